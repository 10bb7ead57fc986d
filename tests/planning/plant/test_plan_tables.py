import pytest

import rbi_sim
from tests.builders import inspection, rows, said, scenario, vessel, worn


def test_each_component_has_its_count_its_cost_and_the_next_target_after_the_plan():
    years = {"held": 8, "near": 23, "edge": 24, "far": 24.1}
    parts = [worn(0.01, component=name, target_max_interval=own) for name, own in years.items()]
    seen = [
        inspection(when, "thinning", "C", "held")
        for when in ("2020-01-01", "2027-01-01", "2037-01-02")
    ]
    found = rbi_sim.plan(
        scenario([*parts, worn(component="over", target_max_interval=23)], seen, costs={"C": 7})
    )
    assert rows(found.status, "status actions cost inspections next_target_date") == [
        ("planned", 1, 7, 2, ""),
        ("no_action", 0, 0, 0, "2038-01-01"),
        ("no_action", 0, 0, 0, "2039-01-01"),
        ("no_action", 0, 0, 0, ""),
        ("cannot_hold", 0, 0, 0, ""),
    ]
    assert said(found, "within 2 years after plan_date") == {"near", "edge"}
    assert said(found, "no inspection is planned") == {"near", "edge", "far", "over"}


@pytest.mark.parametrize(("start", "names"), [("2017-01-01", None), ("2016-12-31", {"V-1"})])
def test_a_reading_that_the_code_wanted_before_today_is_warned_of(start, names):
    assert (
        said(rbi_sim.plan(scenario(worn(0.01, start_date=start))), "overdue by the API 510")
        == names
    )


@pytest.mark.parametrize(
    ("part", "targets", "expected"),
    [
        (vessel(), {"df": 9}, ("not_checked", "", "No mechanism is assessed")),
        (vessel(thinning_df=5), {}, ("not_checked", "", "No target applies")),
        (
            vessel(thinning_df=5),
            {"df": 9},
            ("no_action", "", "Every target holds to the plan date"),
        ),
        (worn(0.01), {}, ("no_action", "", "Every target holds to the plan date")),
        (
            worn(0.01),
            {"max_interval": 15},
            (
                "planned",
                "max_interval",
                "The interval reaches 15 yr on 2030-01-01 without the plan",
            ),
        ),
    ],
)
def test_a_status_claims_no_more_than_was_checked(part, targets, expected):
    assert rows(rbi_sim.plan(scenario(part, targets=targets)).status, "status target reason") == [
        expected
    ]


@pytest.mark.parametrize(
    ("caps", "expected"),
    [
        ({2027: 0, 2028: 0}, ("moved", "2029-01-01", "C")),
        (0, ("dropped", "", "")),
        ({2027: 1, 2028: 0, 2029: 0}, ("regraded", "2027-01-01", "C")),
    ],
)
def test_deferred_work_says_what_became_of_it(caps, expected):
    part = vessel(amine_susceptibility="high", target_df=400)
    settings = {"plan_date": "2029-12-31", "costs": {"A": 1.5, "C": 1}}
    found = rbi_sim.plan(scenario(part, budget={"per_year": caps}, **settings))
    assert rows(
        found.deferred, "date effectiveness outcome planned_date planned_effectiveness"
    ) == [("2027-01-01", "A", *expected)]
    assert rows(found.status, "status cause") == [("deferred", "budget")]
