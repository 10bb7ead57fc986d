"""The Level 1 consequence of failure (API RP 581, Part 3, Section 4), on arrays.

Start at `level_1.consequence`. It takes a fluid from `fluids` and each hole's flow from `release`,
and weighs the areas of `flammable`, `toxic` and `splash`.
"""
