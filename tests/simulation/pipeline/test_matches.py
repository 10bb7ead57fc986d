"""Two runs of one line. The first tool's odometer reads 2 m further on."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

import rbi_sim
from tests.builders import rows
from tests.pipeline.corroded import corroded, marker, pit, run_of
from tests.pipeline.lines import crack, line


@pytest.fixture(scope="module")
def matched():
    first = run_of(
        [
            pit("a", "10-20", 30, at=15.1, clock="6:20"),
            pit("gone", 12, at=50),
            marker("girth weld", 29),
        ],
        date(2020, 1, 1),
    )
    first["file"]["distance [m]"] += 2
    last = run_of([pit("A", 30, 40, at=15), pit("new", ">80", at=60)])
    return rbi_sim.match(corroded(runs=[first, last], sizing_tolerance="10 %"))


def test_each_sighting_is_a_row_on_the_last_runs_odometer(matched):
    table = matched.features.set_index("feature", drop=False).loc[["a", "A", "gone", "new"]]
    assert rows(table, "anomaly date joint offset distance odometer depth length") == [
        approx(("A", "2020-01-01", "20", 2.9, 15, 17.1, 1.5, 30)),
        approx(("A", "2026-01-01", "20", 2.9, 15, 15, 3, 40)),
        approx((table["anomaly"]["gone"], "2020-01-01", "50", 5.1, 50, 52, 1.2, 20)),
        approx(("new", "2026-01-01", "60", 3, 60, 60, 8, 20)),
    ]
    assert table["row"].tolist() == [4, 4, 9, 9]
    assert table["confidence"].notna().tolist() == [True, False, False, False]


def test_the_alignment_counts_welds_and_features(matched):
    columns = "welds welds_matched share_matched largest_drift features features_matched_later"
    assert rows(matched.alignment, columns) == [
        approx((9, 8, 8 / 9, 2, 2, 1)),
        approx((8, 8, 1, 0, 2, 0)),
    ]


def test_a_weld_that_the_last_run_lacks_has_no_joint(matched):
    first = matched.welds.iloc[:9]
    assert rows(first, "joint") == ["10", "20", "30", "", "40", "50", "60", "70", "80"]
    assert first["odometer"].to_numpy() - first["distance"].to_numpy() == approx(np.full(9, 2))


def test_a_line_with_no_runs_is_refused():
    with pytest.raises(rbi_sim.InputError, match="to match"):
        rbi_sim.match(line(crack("A", 1, 2)))
