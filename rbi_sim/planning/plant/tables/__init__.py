"""A replayed plan as tables and sentences.

Start at `plan_tables.describe`. `jobs` and `reasons` fill `plan.csv`. `diagnosis` finds why a
target is not held, for `status_table` and `decisions`, whose options come from `remedies`.
"""
