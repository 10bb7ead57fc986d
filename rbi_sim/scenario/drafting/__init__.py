"""`init --from`: settings drafted around the user's own files.

Start at `draft.draft_scenario`. `found_tables` finds the tables and their headers, `trial`
tries the draft to learn what only the user can say, and `report.draft_text` writes both as TOML.
"""
