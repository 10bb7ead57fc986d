"""Strategies side by side.

Start at `compare`. `strategies` makes each plan, `on_paper` adds it up as the standard expects it
to go, and `sampled/` follows it as it may really go.
"""
