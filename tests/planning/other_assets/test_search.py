import pytest

import rbi_sim
from tests.assets.plain_bundles import bundle, bundles, done
from tests.builders import rows

NO_RISK = {"target_probability": None, "life": 90}


@pytest.mark.parametrize(
    ("given", "settings", "jobs"),
    [
        ({}, {}, ["2029-01-02 replace", "2033-01-03 replace"]),
        (
            {},
            {"planning": {"margin": 10}},
            ["2028-12-23 replace", "2032-12-14 replace", "2036-12-05 replace"],
        ),
        ({}, {"work": [done("2028-01-01")]}, ["2032-01-02 replace", "2036-01-03 replace"]),
        ({}, {"work": [done("2034-01-01")]}, ["2029-01-02 replace", "2033-01-03 replace"]),
        (NO_RISK | {"target_max_interval": 5}, {}, ["2030-01-01 inspect", "2035-01-01 inspect"]),
        (
            NO_RISK | {"target_max_interval": 5, "cost_C": 101},
            {},
            ["2030-01-01 replace", "2035-01-01 replace"],
        ),
        (
            {"target_max_interval": 3},
            {"plan_date": "2031-06-01"},
            ["2028-01-01 replace", "2031-01-01 inspect"],
        ),
        (
            {},
            {"turnarounds": ["2028-01-01", "2028-12-01", "2032-06-01", "2035-01-01"]},
            ["2028-12-01 replace", "2032-06-01 replace", "2035-01-01 replace"],
        ),
        ({}, {"turnarounds": ["2030-01-01"], "plan_date": "2033-01-01"}, ["2030-01-01 replace"]),
        (
            {"life": 0.751, "start": "2026-01-01"},
            {"plan_date": "2028-06-01"},
            ["2027-01-01 replace", "2028-01-01 replace"],
        ),
    ],
)
def test_each_job_is_the_cheapest_and_on_its_last_open_day(given, settings, jobs):
    found = rbi_sim.plan(bundles(bundle(**given), **settings))
    assert [
        " ".join(row)
        for row in rows(found.actions[found.actions["status"] != "scheduled"], "date action")
    ] == jobs


def test_assets_that_are_searched_together_get_the_plans_that_they_get_alone():
    each = [
        bundle("a"),
        bundle("b", life=90),
        bundle("c", "2026-06-01", target_max_interval=2),
        bundle("d", life=2.5),
    ]
    alone = [row for own in each for row in rows(rbi_sim.plan(bundles(own)).actions, "job date")]
    assert sorted(rows(rbi_sim.plan(bundles(*each)).actions, "job date")) == sorted(alone)
