"""Targets, and the search for work that holds them."""
