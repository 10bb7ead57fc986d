"""Corrosion rates estimated from process data (API RP 581, Annex 2.B), on arrays.

Start at `registry`, which lists the `services/`. They read their inputs through `conditions`.
"""
