"""Decisions for pipelines: what to dig, and when to run the next ILI."""
