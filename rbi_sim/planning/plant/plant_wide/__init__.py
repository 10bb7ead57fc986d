"""From each component's own best plan to the best plan for the plant.

Start at `choice.plant_wide_plan`. It gathers other plans in `candidates`, picks one for each
component in `integer_programme`, and leaves the last touches to `tidying`.
"""
