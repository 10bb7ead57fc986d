"""A plant's plan. `plant_planner` takes these in order, for each of the `parts` of a large plant.

1. `judging/` holds a simulated history against its targets.
2. `search/` finds each component's own best plan, or `standard_method` follows API RP 581.
3. `plant_wide/` chooses among plans, to share access and to meet caps.
4. `tables/` describes the plan once it has been replayed.

`prices` and `spending` say what work costs.
"""
