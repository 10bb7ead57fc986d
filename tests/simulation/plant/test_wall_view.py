"""Remaining life, as the first day on which a plain sum of the losses reaches the minimum."""

from itertools import product

import numpy as np
from pytest import approx

import rbi_sim
from tests.builders import scenario, worn

YEARS = np.arange(0, 200, 0.002)  # from 2015


def test_life_and_wall_follow_both_surfaces_under_a_liner_and_a_coating():
    kinds = ("general", "local")
    cases = list(product((0, 0.2), (0.05, 0.3), (0, 8, 24), (0, 16, 32), kinds, kinds))
    parts = [
        worn(inside, 5, component=str(n), external_corrosion_rate=outside, coating_life=coated)
        | {"thinning_type": within, "external_type": without}
        | ({"liner_type": "glass", "liner_life": lined, "liner_condition": "good"} if lined else {})
        for n, (inside, outside, lined, coated, within, without) in enumerate(cases)
    ]
    table = rbi_sim.assess(scenario(parts)).table
    for (inside, outside, lined, coated, *types), row in zip(
        cases, table.itertuples(), strict=True
    ):
        losses = inside * np.maximum(YEARS - lined, 0), outside * np.maximum(YEARS - coated, 0)
        wall = 10 - (np.maximum(*losses) if types == ["local", "local"] else sum(losses))
        assert row.expected_thickness == approx(np.interp(12, YEARS, wall), abs=1e-3)
        assert row.remaining_life == approx(max(YEARS[(wall <= 5).argmax()] - 12, 0), abs=0.01)
