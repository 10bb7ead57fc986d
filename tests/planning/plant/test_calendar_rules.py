import numpy as np
import pytest

from rbi_sim.planning.plant.inspection_days import InspectionDays
from rbi_sim.planning.plant.judging import calendar_rules
from rbi_sim.planning.plant.judging.compliance import judge, unplanned_compliance
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.restrictions import Restrictions
from tests.builders import day, event, inspection, iso, scenario, steps, worn

ONE = np.zeros(1, int)


def unplanned(*seen, part=None, events=(), **settings):
    done = [
        inspection(own[0], "thinning", own[1], measured_thickness=own[2] if len(own) > 2 else None)
        for own in seen
    ]
    return unplanned_compliance(scenario(part or worn(0.01), done, events, **settings).plant)


def text(days):
    return " ".join(iso(own) if abs(own) < NEVER else "never" for own in np.ravel(days))


def test_the_nearest_open_day_follows_the_unit_and_the_need_of_a_shutdown():
    stops = [{"date": "2029-04-02", "unit": "u"}, "2033-04-04"]
    parts = [worn(unit="u"), worn(component="b", unit="v")]
    plant = scenario(parts, turnarounds=stops, planning={"campaigns": ["2030-06-03"]}).plant
    work = steps(
        "0 2030-01-01 replace",
        "1 2030-01-01 replace",
        "0 2030-01-01 thinning C",
        "1 2030-06-03 thinning C",
    )
    assert (
        text(calendar_rules.open_day(plant, work, work.day, later=False))
        == "2029-04-02 never 2029-04-02 2030-06-03"
    )
    assert (
        text(calendar_rules.open_day(plant, work, work.day, later=True))
        == "2033-04-04 2033-04-04 2030-06-03 2030-06-03"
    )


@pytest.mark.parametrize(
    ("seen", "settings", "ready"),
    [
        ([], {}, "2015-01-01 " * 4),
        ([("2026-06-01", "C")], {}, "2027-06-01 " * 4),
        ([("2026-06-01", "E")], {}, "2015-01-01 " * 4),
        ([("2026-06-01", "C")], {"targets": {"df": 0.01}}, "2015-01-01 " * 2 + "2027-06-01 " * 2),
        (
            [("2026-06-01", "C")],
            {"targets": {"max_interval": 0.5}},
            "2015-01-01 " * 2 + "2027-06-01 " * 2,
        ),
        ([("2026-01-01", "C")], {"targets": {"df": 0.01}}, "2027-01-01 " * 4),
        ([("2026-06-01", "C")], {"targets": {"code_interval": True}}, "2015-01-01 " * 4),
        (
            [("2026-06-01", "C", 9.9)],
            {"targets": {"code_interval": True}},
            "2015-01-01 " * 2 + "2027-06-01 " * 2,
        ),
        ([("2026-06-01", "C")], {"events": [event("2026-06-01", "replace")]}, "2026-06-02 " * 4),
    ],
)
def test_the_first_day_for_each_grade(seen, settings, ready):
    found = unplanned(*seen, **settings)
    step = found.history.step_on(ONE, day("2027-01-01"))
    assert (
        text(calendar_rules.ready_days(found.history, found.limits, step, ONE)[0]) == ready.strip()
    )


@pytest.mark.parametrize(
    ("replaced", "scheduled"), [("2030-01-01", "2030-01-01"), ("2029-12-31", "never")]
)
def test_a_scheduled_inspection_counts_only_for_the_same_part(replaced, scheduled):
    found = unplanned(("2030-01-01", "C"), events=[event(replaced, "replace")])
    assert text(calendar_rules.ready_days(found.history, found.limits, ONE, ONE)[1]) == scheduled


@pytest.mark.parametrize(
    ("waits", "mechanism", "useful"),
    [(True, 0, "2016-01-01"), (True, 1, "2031-01-01"), (True, 6, "never"), (False, 6, "never")],
)
def test_there_is_damage_to_find_once_metal_has_aged_and_its_coating_ended(
    waits, mechanism, useful
):
    found = unplanned(
        part=worn(external_corrosion_rate=0.1, coating_life=16), planning={"wait_for_damage": waits}
    )
    assert text(calendar_rules.useful_from(found.history, ONE, ONE + mechanism)) == useful


@pytest.mark.parametrize(
    ("planned", "close"),
    [
        ("2029-01-01", ""),
        ("2029-01-02", "2030-01-01"),
        ("2031-05-31", "2031-05-31"),
        ("2031-06-01", ""),
    ],
)
def test_only_a_pair_with_a_planned_job_is_too_close(planned, close):
    found = unplanned(("2030-01-01", "C"), ("2030-06-01", "C"))
    history = judge(found, steps(f"0 {planned} thinning C", "0 2030-01-01 amine C")).history
    assert text(history.steps.day[calendar_rules.too_close(history, found.limits)]) == close


@pytest.mark.parametrize(
    ("due", "ready", "planning", "expected"),
    [
        ("2028-06-01", "2027-01-01", {}, "2028-06-01"),
        ("2028-06-01", "2027-01-01", {"margin": 31}, "2028-05-01"),
        ("2028-06-01", "2028-07-01", {}, "2028-07-01"),
        ("2029-06-01", "2027-01-01", {}, "2029-01-01"),
        ("2030-06-01", "2029-01-01", {}, "2029-01-01"),
        ("2030-06-01", "2029-01-02", {}, "2031-01-01"),
        ("2031-01-01", "2027-01-01", {}, "2031-01-01"),
        ("2028-06-01", "2037-01-02", {}, "never"),
    ],
)
def test_an_inspection_by_rule_keeps_clear_of_a_scheduled_one(due, ready, planning, expected):
    found = unplanned(("2030-01-01", "C"), planning=planning)
    days = InspectionDays(found.history, found.limits, ONE, ONE, Restrictions())
    assert text(days.nearest(ONE, 2, ONE + day(due), ONE + day(ready))) == expected
    assert text(days.nearest(ONE, 3, ONE + day(due), ONE + day(ready))) == "never"
