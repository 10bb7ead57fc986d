"""Pipelines through time: their events, and the cracks that grow between them.

Start at `state` for the events, `fitted_line` for the growth, and `failures` for when each crack
fails.
"""
