"""The other plans that a component is offered, for the caps and for shared access."""

import numpy as np
import pytest

import rbi_sim
from rbi_sim.planning.plant.judging.compliance import unplanned_compliance
from rbi_sim.planning.plant.plant_wide.candidates import CandidatePlans
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.own_best import own_best_plans
from rbi_sim.planning.plant.spending import plant_caps
from rbi_sim.scenario.plant.steps import Steps
from tests.builders import day, listed, rows, scenario, vessel, worn


def planned(count, caps):
    """Drums that are each due one inspection, at 100, on 2030-06-01."""
    parts = [worn(0.01, component=str(n), start_date="2015-06-01") for n in range(count)]
    settings = {"targets": {"max_interval": 15}, "costs": {"C": 100}, "budget": {"per_year": caps}}
    return rbi_sim.plan(scenario(parts, **settings))


@pytest.mark.parametrize(
    ("closed", "when"),
    [([2030], "2029-12-31"), ([2029, 2030], "2028-12-31"), (range(2027, 2033), "2033-01-01")],
)
def test_work_goes_past_every_year_that_has_no_room(closed, when):
    assert rows(planned(1, dict.fromkeys(closed, 0)).actions, "date") == [when]


def test_like_work_is_spread_over_the_years():
    found = planned(5, 100)
    assert [when[:4] for when in rows(found.actions, "date")] == [
        "2027",
        "2028",
        "2029",
        "2030",
        "2031",
    ]
    assert sorted(found.status["days_over_target"]) == [0, 0, 0, 0, 214]


def candidates_of(parts, *, thorough=False, **settings):
    own = unplanned_compliance(scenario(parts, **settings).plant)
    return CandidatePlans(
        own, own_best_plans(own, Restrictions()), Restrictions(), thorough=thorough
    )


def plans_of(candidates, component=0):
    plans = candidates.of(np.array([component]), may_bend_rules=True)
    return [
        ", ".join(line[2:] for line in listed(plans[np.array([n])].work)) for n in range(len(plans))
    ]


def test_economies_drop_later_jobs_lighten_the_grade_and_leave_a_tight_year():
    part = vessel(
        amine_susceptibility="high", target_df=335, target_max_interval=2, start_date="2020-01-01"
    )
    settings = {
        "plan_date": "2029-10-01",
        "planning": {"dates": ["2027-01-01", "2028-01-01", "2029-01-01"]},
    }
    found = candidates_of(part, costs={"B": 3, "C": 2}, budget={"per_year": {2029: 0}}, **settings)
    found.add_economies(found.best, [cap for cap in plant_caps(found.plant) if cap.limit == 0])
    first = ["2027-01-01 amine B, 2029-01-01 amine C", "", "2027-01-01 amine B"]
    lighter = ["2027-01-01 amine C, 2028-01-01 amine C, 2029-01-01 amine C", "2027-01-01 amine C"]
    assert plans_of(found)[:5] == first + lighter
    assert plans_of(found)[-1] == "2027-01-01 amine C, 2028-01-01 amine B"


def test_what_each_candidate_leaves_over_target_is_counted_from_the_best():
    found = candidates_of(
        worn(cof_financial=5e5), costs={"replace": 100}, planning={"dates": ["2031-01-12"]}
    )
    found.add(np.zeros(1, int), Steps.none())
    offer = found.offer(found.of(np.zeros(1, int), may_bend_rules=True), with_harm=True)
    late = day("2037-01-02") - day("2031-01-12")
    plans = offer.candidates
    assert (plans.days_over.tolist(), plans.unsafe_days.tolist()) == ([0, late], [0, late])
    assert (plans.consequence.tolist(), plans.cost.tolist(), offer.is_complete) == (
        [5e5] * 2,
        [100, 0],
        False,
    )


def test_a_small_plant_offers_every_plan_that_has_no_needless_job():
    part = worn(0.01, target_max_interval=15)
    found = candidates_of(
        part,
        thorough=True,
        costs={"C": 2},
        planning={"dates": ["2028-01-01", "2028-06-01", "2032-01-01"]},
    )
    found.add_economies(found.best, [])
    assert sorted(plans_of(found)) == [
        "",
        *(f"{when} thinning C" for when in ("2028-01-01", "2028-06-01", "2032-01-01")),
    ]


@pytest.mark.parametrize(
    ("access", "days"), [(50, ["2030-01-01"] * 2), (0, ["2030-01-01", "2033-01-01"])]
)
def test_a_component_is_offered_the_days_on_which_its_neighbour_pays_for_access(access, days):
    parts = [worn(0.01, component=str(n), equipment="X", target_max_interval=n) for n in (15, 18)]
    assert (
        rows(rbi_sim.plan(scenario(parts, costs={"C": 2, "access": access})).actions, "date")
        == days
    )
