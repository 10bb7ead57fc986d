"""Days over target, against a plain look at every day. Low amine cracking gives 10·age^1.1."""

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant.judging import compliance
from rbi_sim.planning.plant.judging.compliance import (
    DAY_OVER,
    Criterion,
    judge,
    unplanned_compliance,
)
from rbi_sim.planning.plant.judging.job_needs import first_passed, needs_of
from rbi_sim.planning.plant.judging.targets import NEVER, Target
from tests.builders import day, inspection, iso, scenario, steps, vessel, worn

DAYS = np.arange(day("2027-01-01"), day("2037-01-02"))
DF = 10 * ((DAYS - day("2015-01-01")) / 365.25) ** 1.1
AMINE = {"amine_susceptibility": "low"}


def judged(part, *inspections, **settings):
    return unplanned_compliance(scenario(part, inspections, **settings).plant)


def first(over):
    return DAYS[over.argmax()]


def test_each_criterion_is_missed_from_its_own_day():
    targets = {"df": 220, "pof": 260 * 3.06e-5, "max_interval": 20}
    found = judged(vessel(**AMINE, thinning_df=20, htha_df=30), targets=targets)
    expected = {
        (Criterion.TOTAL, Target.DF, -1): first(DF + 50 > 220),
        (Criterion.TOTAL, Target.POF, -1): first(DF + 50 > 260),
        (Criterion.INSPECTABLE, Target.DF, -1): first(DF > 220),
        (Criterion.ALONE, Target.DF, 6): first(DF > 220),
        (Criterion.INTERVAL, Target.MAX_INTERVAL, 6): day("2035-01-01"),
    }
    misses = found.misses
    assert (
        dict(
            zip(
                zip(misses.criterion, misses.target, misses.mechanism, strict=True),
                misses.start,
                strict=True,
            )
        )
        == expected
    )
    assert len(set(misses.key)) == len(expected)
    over = (DF + 50 > 220).sum()
    assert (found.days_over[0], found.first_day[0], found.trigger[0]) == (
        over,
        first(DF + 50 > 220),
        Target.DF,
    )
    assert found.shortfall[0] == over * DAY_OVER + sum(
        DAYS[-1] + 1 - start for start in expected.values()
    )


def test_unrepaired_cracks_count_twice_by_themselves():
    found = judged(
        vessel(**AMINE),
        inspection("2020-01-01", "amine", "B", finding="cracks"),
        targets={"df": 100},
    )
    assert found.shortfall.tolist() == [len(DAYS) * (DAY_OVER + 3)]


def test_the_excess_risk_is_the_area_above_the_target():
    parts = [vessel(component="held", thinning_df=1, cof_area=9), vessel(**AMINE, cof_area=100)]
    expected = 100 * 3.06e-5 * np.maximum(DF - 200, 0).sum() / 365.25
    assert judged(parts, targets={"df": 200}).excess_risk("area_risk") == approx(
        [0, expected], rel=1e-6
    )


@pytest.mark.parametrize(
    ("part", "targets", "least", "driven"),
    [
        (vessel(thinning_df=9, cof_area=1e6), {"area_risk": 1}, 10, True),
        (vessel(thinning_df=10, cof_area=1e6), {"area_risk": 1}, 10, False),
        (vessel(thinning_df=9, cof_area=1e6), {"area_risk": 1}, None, False),
        (vessel(thinning_df=9), {"df": 1}, 10, False),
        (
            vessel(ssc_susceptibility="low", cof_area=1e6),
            {"area_risk": 1, "max_interval": 5},
            99,
            False,
        ),
    ],
)
def test_a_risk_is_put_down_to_consequence_only_if_every_df_is_small(part, targets, least, driven):
    found = judged(part, targets=targets, planning={"min_df": least} if least else {})
    assert compliance.driven_by_consequence(found).tolist() == [driven]
    assert len(compliance.cases_in_need(found)) == (not driven)


def needs(part, *lines, **settings):
    unplanned, work = judged(part, **settings), steps(*lines).in_order()
    found = needs_of(judge(unplanned, work), unplanned.history, unplanned.history.components, work)
    return found, first_passed(unplanned, work.component, found)


def test_a_job_is_needed_from_the_first_day_that_would_be_lost_without_it():
    lines = (
        "0 2027-03-01 amine C",
        "0 2031-01-01 amine C",
        "1 2030-01-01 replace",
        "1 2035-01-01 replace",
    )
    parts = [vessel(**AMINE, target_max_interval=6), worn(component="b")]
    found, passed = needs(parts, *lines)
    assert [iso(own) if own < NEVER else "" for own in found.day] == [
        "2027-03-01",
        "2033-03-01",
        "2031-01-02",
        "",
    ]
    assert [*map(iso, found.since[:3])] == ["2027-01-01", "2033-03-01", "2031-01-02"]
    assert [*map(iso, passed[:3])] == ["2021-01-01", "2033-03-01", "2031-01-02"]
    assert found.target[:3].tolist() == [Target.MAX_INTERVAL] * 2 + [Target.MIN_THICKNESS]
    assert found.too_thin.tolist() == [NEVER, NEVER, day("2031-01-02"), NEVER]
    assert not found.in_part.any()


@pytest.mark.parametrize(("rate", "together"), [(0.25, True), (0.01, False)])
def test_jobs_of_which_any_one_would_do_are_needed_in_part(rate, together):
    found, _ = needs(worn(rate), "0 2029-01-01 replace", "0 2030-01-01 replace")
    assert (found.day.tolist(), found.in_part.tolist()) == ([NEVER] * 2, [together] * 2)


def test_of_targets_passed_on_one_day_the_tightest_is_named():
    found, passed = needs(
        vessel(**AMINE), "0 2027-01-01 amine A", targets={"df": 100, "pof": 50 * 3.06e-5}
    )
    assert (found.target[0], found.criterion[0]) == (Target.POF, Criterion.TOTAL)
    assert passed[0] == day("2015-01-01") + np.ceil(365.25 * 5 ** (1 / 1.1))
