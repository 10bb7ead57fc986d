"""The SQLite file beside a scenario: issued plans, results and deferrals. It does no engineering.

Start at `store`.
"""
