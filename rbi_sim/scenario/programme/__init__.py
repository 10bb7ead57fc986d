"""What the logbook and the `status` of rows say of a scenario: what is done, and what is owed.

Start at `records`.
"""
