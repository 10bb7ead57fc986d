"""Entries, patches and the rules of the search for tanks."""

import numpy as np
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.planning.plant.judging.compliance import unplanned_compliance
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.tanks import entry
from rbi_sim.planning.plant.tanks.jobs import beaten
from rbi_sim.planning.plant.tanks.search import TankSearch
from tests.builders import day, inspection, listed, rows, said, scenario, steps, worn

TANK = {
    "equipment": "T",
    "inside_diameter": 20_000,
    "fill_height": 10,
    "pressure": None,
    "specific_gravity": 1,
}
BOTTOM = worn(0.01, component="floor", component_type="TANKBOTTOM", cost_entry=1000, **TANK)
COURSE = worn(
    0.01, component="shell", component_type="COURSE-1", entry_days=10, outage_cost=5, **TANK
)
THIN = BOTTOM | {"corrosion_rate": 0.25, "patch_thickness": 9, "cost_patch": 50}
COSTS = {"A": 30, "B": 20, "C": 10, "replace": 500}


def planned(parts, **settings):
    return rbi_sim.plan(scenario(parts, **{"costs": COSTS} | settings))


def test_which_work_needs_an_entry_and_what_that_costs():
    plant = scenario(
        [BOTTOM, COURSE, worn(equipment="T"), COURSE | {"component": "lone", "equipment": None}]
    ).plant
    kinds = ("thinning A", "thinning B", "external_corrosion A", "replace", "recoat")
    found = entry.needs_entry(
        plant, steps(*(f"{n} 2030-01-01 {kind}" for n in range(3) for kind in kinds))
    )
    assert found.reshape(3, -1).astype(int).tolist() == [[1, 1, 0, 1, 0], [1, 0, 0, 1, 0], [0] * 5]
    assert entry.entry_prices(plant).tolist() == [1050, 1050, 0, 50]


@pytest.mark.parametrize(
    ("changes", "possible"),
    [({}, True), ({"patch_thickness": 6}, False), ({"cost_patch": None}, False)],
)
def test_a_patch_needs_a_price_and_must_leave_more_than_the_minimum(changes, possible):
    assert entry.can_be_patched(scenario(THIN | changes).plant).tolist() == [possible]


@pytest.mark.parametrize(
    ("days", "coded", "own"), [(0, False, False), (0, True, True), (10, False, True)]
)
def test_a_course_has_the_tanks_search_if_it_has_an_entry_or_the_code(days, coded, own):
    plant = scenario(
        [COURSE | {"entry_days": days}, worn()], targets={"code_interval": coded}
    ).plant
    assert entry.has_own_search(plant).tolist() == [own, False]


def test_a_thin_bottom_is_patched_after_the_cheapest_scan_that_maps_it():
    actions = planned(THIN | {"entry_days": 12}).actions
    assert rows(actions, "date action effectiveness cost due_by days_out") == [
        ("2031-01-02", "inspect", "B", 520, "2031-01-02", 12),
        ("2031-01-02", "patch", "", 550, "2031-01-02", 0),
    ]
    assert actions["reason"][0] == "It finds the plate that the patch of the same day is for"
    assert actions["scope"][1].startswith(
        "With the tank empty and clean. Patch all plate that is under 9 mm"
    )


@pytest.mark.parametrize(
    ("changes", "settings", "jobs"),
    [
        ({"cost_patch": 490}, {}, ["2031-01-02 replace"]),
        ({"patch_thickness": 7}, {}, ["2031-01-02 replace"]),
        (
            {"patch_thickness": 7, "cost_entry": 10},
            {},
            [
                f"{when} {job}"
                for when in ("2031-01-02", "2035-01-03")
                for job in ("inspect", "patch")
            ],
        ),
        ({"cost_patch": None}, {"planning": {"margin": 32}}, ["2030-12-01 replace"]),
        (
            {"cost_patch": None},
            {"planning": {"dates": ["2029-01-01", "2031-01-02"], "margin": 32}},
            ["2029-01-01 replace"],
        ),
        (
            {"cost_patch": None},
            {"planning": {"dates": ["2032-01-01", "2033-01-01"]}},
            ["2032-01-01 replace"],
        ),
        ({"cost_patch": None}, {"budget": {"per_year": {2031: 0}}}, ["2030-12-31 replace"]),
        ({"corrosion_rate": 0.01}, {"targets": {"max_interval": 15}}, ["2030-01-01 inspect"]),
    ],
)
def test_the_cheapest_work_with_its_entries_is_on_its_last_open_day(changes, settings, jobs):
    assert [
        " ".join(row) for row in rows(planned(THIN | changes, **settings).actions, "date action")
    ] == jobs


@pytest.mark.parametrize(("grade", "when"), [("A", "2029-06-01"), ("B", "2030-01-01")])
def test_a_bottom_is_inspected_early_only_if_booked_work_has_emptied_the_tank(grade, when):
    booked = [inspection("2029-06-01", "thinning", grade, "shell")]
    actions = planned([BOTTOM | {"target_max_interval": 15}, COURSE], inspections=booked).actions
    assert rows(actions[actions["component"] == "floor"], "date effectiveness cost") == [
        (when, "C", 10 if grade == "A" else 1060)
    ]


def test_a_plan_is_scored_with_the_rules_that_it_bends():
    found = unplanned_compliance(
        scenario(THIN, costs=COSTS, planning={"lead_time": 30, "discount_rate": 0.1}).plant
    )
    work = steps(
        *("0 2031-01-01 thinning B", "0 2031-01-01 patch"),
        *("1 2031-01-01 thinning C", "1 2031-01-01 patch"),
        "2 2027-01-01 replace",
        *("3 2031-01-01 thinning C", "3 2031-06-01 thinning C"),
    )
    scored = TankSearch(found.history, found.limits, Restrictions()).scored(np.zeros(4, int), work)
    assert ((scored.rules_bent > 0).tolist(), (scored.shortfall > 0).tolist()) == (
        [False, True, True, True],
        [False, False, False, True],
    )
    assert scored.cost[:3] == approx([70 / 1.1**4, 60 / 1.1**4, 500])


def test_a_row_is_beaten_by_one_of_its_group_that_is_no_worse_in_anything():
    figures = np.array([[1, 5], [2, 4], [2, 5], [1, 5], [9, 9]])
    assert beaten(np.array([0, 0, 0, 0, 1]), figures).tolist() == [False, False, True, True, False]


@pytest.mark.parametrize(
    ("words", "given", "spared"),
    [
        ("entry has no price", ({"cost_entry": None}, {}), ({}, {})),
        ("DF under 10", ({}, {"pof": 7e-3}), ({}, {"pof": 7.5e-3})),
        ("DF under 10", ({}, {"pof": 1e-3}), ({"target_pof": 1e-3}, {})),
        ("none of its risk targets", ({}, {"area_risk": 1}), ({"cof_area": 1}, {"area_risk": 1})),
        ("none of its risk targets", ({}, {"safety_risk": 1}), ({}, {"safety_risk": 1, "df": 100})),
    ],
)
def test_what_is_said_of_a_bottom(words, given, spared):
    found = [
        said(planned([BOTTOM | own, worn(0.01)], targets=targets), words)
        for own, targets in (given, spared)
    ]
    assert found == [{"floor"}, None]


def test_with_no_prices_a_bottom_gets_the_lightest_grade():
    assert rows(
        planned(BOTTOM | {"target_max_interval": 15}, costs={}).actions, "date effectiveness"
    ) == [("2030-01-01", "C")]


@pytest.mark.parametrize(("target", "grade"), [(25, "C"), (10, "B"), (6.5, "A")])
def test_a_bottom_gets_the_cheapest_grade_that_holds_its_df(target, grade):
    """By 2035 it has lost 0.3 of its plate, for a base DF of 125, 21, 9 or 6."""
    part = BOTTOM | {
        "corrosion_rate": 0.15,
        "target_df": target,
        "api653_maintained": "yes",
        "settlement": "acceptable",
    }
    found = planned(
        part | {"corrosion_allowance": 4}, plan_date="2035-01-01", costs={"A": 30, "B": 20, "C": 10}
    )
    assert (rows(found.actions, "date effectiveness"), found.holds) == (
        [("2027-01-01", grade)],
        True,
    )


def test_work_on_a_tank_keeps_to_the_days_after_a_deferral():
    found = unplanned_compliance(scenario(BOTTOM | {"target_max_interval": 15}, costs=COSTS).plant)
    search = TankSearch(
        found.history, found.limits, Restrictions(not_before=np.array([day("2032-03-03")]))
    )
    plans = search.best_plans(np.zeros(1, int))
    assert (listed(plans.work), plans.shortfall[0]) == (["0 2032-03-03 thinning C"], 0)


def test_a_course_has_its_outside_and_its_wall_held_to_api_653():
    actions = planned(
        COURSE | {"start_date": "2024-01-01"}, targets={"code_interval": True}
    ).actions
    assert sorted(rows(actions, "date mechanism")) == [
        ("2029-01-01", "external_corrosion"),
        ("2029-01-01", "thinning"),
        ("2034-01-01", "external_corrosion"),
    ]
    assert actions["days_out"].isna().all()


def test_an_interval_takes_the_cheapest_grade_whichever_that_is():
    found = planned(BOTTOM | {"target_max_interval": 15}, costs={"A": 30, "B": 5, "C": 10})
    assert rows(found.actions, "effectiveness") == ["B"]
