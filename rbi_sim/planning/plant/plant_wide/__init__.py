"""What ties a plant's components together: shared access and shutdowns, and the caps.

Start at `plant_plans`. `candidates` makes the plans that `planning.choice` picks from, and
`tidying` gathers visits.
"""
