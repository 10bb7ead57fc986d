"""What an inspection may find in a wall that is expected to have lost 1.6 mm by 2031."""

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant.judging.calendar_rules import open_day_table
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.kernel import findings
from rbi_sim.planning.plant.search.kernel.records import NO_CREDIT_YET
from tests.builders import day, event, vessel, worn
from tests.planning.plant.kernel.problems import date_of, laid_out
from tests.reference import state_df

WHEN, COSTS = "2031-01-01", {"B": 50, "C": 20, "follow_up": 100, "replace": 1000}
LOAD = 6 * 140 / (357.5 * 1.1)


def weighing(part, planning=None, **settings):
    planning = {"objective": "total_cost", "dates": [WHEN, "2033-01-01"]} | (planning or {})
    return laid_out(
        {"cof_financial": 0} | part, **{"costs": COSTS, "planning": planning} | settings
    )


def outlook(p):
    return findings.prospects(p, date_of(p, WHEN), 0, NO_CREDIT_YET)


@pytest.mark.parametrize(
    ("earliest", "due", "margin", "may_stop", "expected"),
    [
        (0, 25, 0, True, 20),
        (0, 25, 6, False, 10),
        (11, 25, 6, False, 20),
        (21, 25, 0, False, 30),
        (21, 25, 2, True, 23),
        (21, 22, 5, True, 21),
        (31, 35, 0, False, NEVER),
    ],
)
def test_the_day_on_which_a_thin_wall_is_replaced(earliest, due, margin, may_stop, expected):
    days = np.arange(40)
    assert (
        findings.replacement_day(
            open_day_table(days % 10 == 0, days), 0, earliest, due, margin, may_stop
        )
        == expected
    )


@pytest.mark.parametrize(
    ("rate", "expected"), [(0.1, (0.3, 0.2, False)), (0.015, (0, 0.2, True)), (0.005, (0, 0, True))]
)
def test_a_state_can_be_found_once_its_extra_loss_is_beyond_reading_error(rate, expected):
    second, third, _, _, too_soon = outlook(weighing(worn(rate)))
    assert (second, third, too_soon) == approx(expected)


def test_nothing_is_weighed_for_cracks_or_for_the_cost_of_work():
    for p in (
        weighing(vessel(amine_susceptibility="low")),
        weighing(worn(0.1), {"objective": "work_cost"}),
    ):
        assert outlook(p) == (0, 0, 0, 0, False)
        assert findings.job_cost(p, date_of(p, WHEN), 0, 1, outlook(p)) == (50, 1)
        assert findings.least_outlay(p, 0) == 20


def test_an_inspection_costs_its_price_its_follow_ups_and_what_findings_lead_to():
    p = weighing(worn(0.1), {"discount_rate": 0.1})
    found = 0.3 * 0.8, 0.2 * 0.9
    price = 50 + 100 * (0.5 * 0.3 + sum(found))
    cost = findings.job_cost(p, date_of(p, WHEN), 0, 1, (0.3, 0.2, 700, 900, False))
    assert cost == approx((price / 1.1**4 + 700 * found[0] + 900 * found[1], 1 - sum(found)))
    assert findings.least_outlay(p, 0) == approx((20 + 0.5 * 100) / 1.1 ** (3654 / 365.25))


@pytest.mark.parametrize(
    ("part", "settings", "costs"),
    [
        ({}, {}, (1000, 1000)),
        ({"min_thickness": 5.5}, {}, (0, 1000)),
        ({}, {"planning": {"discount_rate": 0.1}}, (1000 / 1.1 ** (2192 / 365.25), 1000 / 1.1**4)),
        ({}, {"events": [event("2032-06-01", "replace")]}, (0, 1000)),
        (
            {},
            {
                "events": [event("2032-06-01", "replace")],
                "planning": {"dates": [WHEN, "2033-01-01", "2034-01-01"]},
                "turnarounds": ["2034-01-01"],
            },
            (0, 0),
        ),
        (
            {},
            {"turnarounds": ["2033-01-01"], "costs": COSTS | {"unplanned_shutdown": 500}},
            (1000, 1500),
        ),
        ({"corrosion_rate": 0.2}, {"planning": {"dates": [WHEN, "2035-01-01"]}}, (1000, 2000)),
        ({"min_thickness": 5.5}, {"targets": {"max_interval": 2.5}}, (40, 1040)),
    ],
)
def test_a_finding_leads_to_replacements_and_to_the_readings_that_an_interval_wants(
    part, settings, costs
):
    """At twice its rate it reaches 6 mm in 2035. At four times it is under that already."""
    assert outlook(weighing(worn(0.1) | part, **settings))[2:4] == approx(costs)


def test_a_wall_that_is_known_to_be_faster_carries_its_risk_to_the_plan_date():
    years = (np.arange(day(WHEN), day("2037-01-02")) - day("2015-01-01")) / 365.25
    loss = [
        1e6 * 3.06e-5 * sum(state_df(rate * age / 10, LOAD / 10) for age in years) / 365.25
        for rate in (0.08, 0.16)
    ]
    assert outlook(weighing(worn(0.04, cof_financial=1e6)))[2:4] == approx(loss, rel=1e-4)
