import numpy as np
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.simulation.pipeline import depth_curves
from tests.builders import rows
from tests.pipeline.lines import FIXED, SIZED, STEEL, crack, line


def test_a_curve_is_one_point_past_the_limit_and_forty_years_at_the_most():
    cracks = [*crack("gone", 6), *crack("slow", 1.2, 1.0)]
    curves = rbi_sim.forecast(line(cracks, **FIXED | {"growth_rate": 0.01})).growth
    assert curves["crack"].value_counts().to_dict() == {"slow": 33, "gone": 1}
    last = rows(curves, "date depth linear_depth fixed_rate_depth")[-1]
    assert last == approx(("2066-01-01", 1.6, 1.2, 1.6))


def test_a_long_line_has_fewer_points_and_samples_for_the_same_band(monkeypatch):
    def band():
        return rbi_sim.forecast(line([*crack("A", 3), *crack("B", 2)], **SIZED)).growth

    whole = band()
    monkeypatch.setattr(depth_curves, "_FEW_CRACKS", 1)
    few = band()
    assert len(few) == 18
    for column in ("depth_p5", "depth", "depth_p95"):
        # A sample lies anywhere in its cell of the grid, which is 0.16 mm wide.
        assert few[column][:9].to_numpy() == approx(whole[column][:33:4].to_numpy(), abs=0.08)


def test_before_a_survived_test_a_crack_is_drawn_no_deeper_than_after_it():
    test = [{"date": "2027-01-01", "event": "pressure_test", "pressure": 11}]
    cracks = [*crack("shallow", 1, length=200), *crack("deep", 3, length=200)]
    curves = rbi_sim.forecast(line(cracks, test, **FIXED, **STEEL)).growth.groupby("crack")["depth"]
    assert curves.is_monotonic_increasing.all()
    assert curves.first()["shallow"] == approx(1)
    assert curves.first()["deep"] < 3


@pytest.mark.parametrize("settings", [FIXED, SIZED])
def test_the_last_reading_is_predicted_from_two_earlier_ones(settings):
    cracks = [*crack("A", 0.6, 2.2, 3.0), *crack("twice", 1, 2), *crack("B", 1.0, 2.6, 4.4)]
    found = rbi_sim.forecast(line(cracks, **settings))
    table = found.cracks
    assert table["predicted_depth"].tolist() == approx([3.8, np.nan, 4.2], abs=0.06, nan_ok=True)
    assert table["linear_prediction_error"].tolist() == approx([0.8, np.nan, -0.2], nan_ok=True)
    summary = rows(
        found.pipelines, "cracks_tested prediction_bias prediction_rms linear_prediction_rms"
    )
    assert summary == [approx((2, 0.3, 0.34**0.5, 0.34**0.5), abs=0.06)]


def test_a_straight_line_never_predicts_a_shallower_crack():
    table = rbi_sim.forecast(line(crack("A", 2.0, 1.6, 2.1), **FIXED)).cracks
    assert rows(table, "linear_prediction_error prediction_error") == [approx((-0.5, 1.5))]
