"""A module for each corrosive service, which `corrosion.registry` lists.

Start at `oxidation`, the shortest.
"""
