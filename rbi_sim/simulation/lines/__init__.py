"""Pipelines through time: their events, and the cracks that grow between them."""
