"""Decisions for pipelines: what to dig, and when to run the next ILI.

Start at `digs.studies_of`, which chooses the work by the `repair_rules` for cracks and the
`response` rules for metal loss and dents. `replay` judges it, and `forecast` writes the tables.
"""
