"""`init --from`: settings drafted around the user's own files.

Start at `draft.draft_scenario`. `sheets` finds each header, and `found_tables` gives its columns
their meanings, through `name_columns`, `wall_columns` and `other_columns`. `trial` then loads the
draft to learn what only the user can say. `report.drafts` is the public form of the result.
"""
