"""What the search charges for a plan that is given, and which plans it marks as not exact."""

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant.judging.compliance import unplanned_compliance
from rbi_sim.planning.plant.proposals import Shortcut
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search import own_best
from tests.builders import day, event, inspection, listed, scenario, steps, vessel, worn

COSTS, FREE = {"B": 30, "C": 10, "replace": 1000, "recoat": 50}, Restrictions()
DATES = {"dates": [f"{year}-01-01" for year in range(2027, 2037)]}


def found_for(part, restrictions=FREE, given=None, **settings):
    own = unplanned_compliance(scenario(part, **{"costs": COSTS} | settings).plant)
    if given is None:
        return own_best.own_best_plans(own, restrictions)
    return own_best.score_plans(
        own.history, np.zeros(1, int), steps(*given), own.limits, restrictions
    )


@pytest.mark.parametrize(
    ("when", "planning", "price", "charge"),
    [
        ("2031-01-01", {}, 1000, 0),
        ("2027-01-01", {}, 1000, 250),
        ("2031-01-01", {"discount_rate": 0.1}, 1000 / 1.1**4, 0),
        ("2031-01-01", {"margin": 1}, 1000, 0),
        ("2031-01-01", {"margin": 2}, 1000, 1000),
        ("2031-01-02", {"margin": 2}, 1000, 1000),
        ("2031-01-03", {"margin": 2}, 1000, 0),
        ("2031-01-01", {"margin": 2, "dates": ["2031-01-01"]}, 1000, 0),
    ],
)
def test_a_replacement_is_charged_for_unused_wall_and_for_leaving_no_margin(
    when, planning, price, charge
):
    found = found_for(worn(cost_access=7), given=[f"0 {when} replace"], planning=planning)
    assert (found.cost[0], found.metal_charge[0]) == approx((price + charge, charge), abs=1e-6)
    assert found.earliness[0] == day("2037-01-02") - day(when)


def test_access_and_stops_are_left_out_of_a_plans_own_cost():
    given = [
        "0 2031-01-01 replace",
        "0 2031-01-01 thinning C",
        "0 2033-01-01 recoat",
        "0 2035-01-01 thinning B",
    ]
    settings = {"turnarounds": ["2036-01-01"], "costs": COSTS | {"unplanned_shutdown": 500}}
    for paid in (
        FREE,
        Restrictions(paid_visits={0: [day("2031-01-01")]}, paid_stops={0: [day("2031-01-01")]}),
    ):
        assert found_for(worn(cost_access=7), paid, given, **settings).cost[0] == approx(1090)


@pytest.mark.parametrize(
    ("part", "settings", "shortcuts"),
    [
        (worn(), {"planning": DATES}, Shortcut.NONE),
        (worn(), {}, Shortcut.DATE_GRID),
        (worn(0.01, target_max_interval=15), {}, Shortcut.NONE),
        (worn(0.01, target_max_interval=15, cost_access=1), {}, Shortcut.DATE_GRID),
        (
            worn(0.01, target_max_interval=15),
            {"planning": {"discount_rate": 0.1}},
            Shortcut.DATE_GRID,
        ),
        (worn(0.01, target_max_interval=15, external_corrosion_rate=0.01), {}, Shortcut.DATE_GRID),
        (
            worn(),
            {
                "planning": DATES,
                "events": [event("2037-01-01", "service_change", corrosion_rate=0.2)],
            },
            Shortcut.APPROXIMATE,
        ),
        (
            worn(),
            {
                "planning": DATES,
                "events": [event("2037-01-02", "service_change", corrosion_rate=0.2)],
            },
            Shortcut.NONE,
        ),
        (
            worn(),
            {
                "planning": DATES,
                "events": [event("2027-01-01", "service_change", corrosion_rate=0.2)],
            },
            Shortcut.NONE,
        ),
        (
            worn(),
            {
                "planning": DATES,
                "inspections": [inspection("2029-01-01", "thinning", "B", measured_thickness=6.5)],
            },
            Shortcut.APPROXIMATE,
        ),
        (
            worn(),
            {"planning": DATES, "inspections": [inspection("2029-01-01", "thinning", "B")]},
            Shortcut.NONE,
        ),
    ],
)
def test_a_plan_says_why_it_may_not_be_the_best(part, settings, shortcuts):
    assert found_for(part, **settings).shortcuts[0] == shortcuts


@pytest.mark.parametrize(
    ("restrictions", "plan"),
    [
        (FREE, ["0 2030-01-01 thinning C", "0 2031-01-01 replace"]),
        (Restrictions(renewals=False), ["0 2030-01-01 thinning C"]),
        (Restrictions(renewals=False, grades="AB"), ["0 2030-01-01 thinning B"]),
        (
            Restrictions(renewals=False, not_before=np.array([day("2032-01-01")])),
            ["0 2032-01-01 thinning C"],
        ),
        (Restrictions(renewals=False, closed=np.arange(3654) > 500), ["0 2028-01-01 thinning C"]),
        (Restrictions(left_alone=["thinning"]), ["0 2030-01-01 replace"]),
    ],
)
def test_a_search_keeps_to_what_it_may_use(restrictions, plan):
    assert (
        listed(found_for(worn(target_max_interval=15), restrictions, planning=DATES).work) == plan
    )


@pytest.mark.parametrize(("price", "job"), [(9, "replace"), (11, "amine C")])
def test_a_renewal_is_bought_where_it_is_the_cheaper_way_to_hold(price, job):
    part = vessel(amine_susceptibility="low", target_max_interval=15, cost_replace=price)
    assert listed(found_for(part).work) == [f"0 2030-01-01 {job}"]


def test_under_total_cost_a_job_that_a_target_needs_keeps_to_max_advance():
    part, costs = (
        vessel(amine_susceptibility="medium", cof_financial=1e5, target_max_interval=20),
        {"C": 25_000},
    )
    free, limited = (
        found_for(part, costs=costs, planning=DATES | {"objective": "total_cost"} | own)
        for own in ({}, {"max_advance": 2})
    )
    assert listed(free.work) == ["0 2027-01-01 amine C"]
    assert (listed(limited.work), limited.shortcuts[0]) == (
        ["0 2027-01-01 amine C", "0 2033-01-01 amine C"],
        Shortcut.APPROXIMATE,
    )


def test_cases_that_are_searched_a_few_at_a_time_get_the_same_plans(monkeypatch):
    parts = [worn(0.2 + n / 50, component=str(n), target_max_interval=13 + n) for n in range(5)]
    whole = found_for(parts, planning=DATES)
    monkeypatch.setattr(own_best, "_CASES_AT_ONCE", 3)
    monkeypatch.setattr(own_best, "_RENEWED_AT_ONCE", 2)
    assert listed(found_for(parts, planning=DATES).work) == listed(whole.work)
