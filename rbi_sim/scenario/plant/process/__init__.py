"""Fills in the consequences and corrosion rates that process data gives.

Start at `consequences` or `rates`. `notes` says what either lacked or assumed.
"""
