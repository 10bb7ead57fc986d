"""The reason and the due date of each job in a plan that is written by hand."""

import numpy as np
import pytest

from rbi_sim.planning.plant.judging.compliance import judge, unplanned_compliance
from rbi_sim.planning.plant.judging.job_needs import first_passed, needs_of
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.tables.reasons import due_by, reasons
from tests.builders import inspection, iso, reading, scenario, steps, vessel, worn

DUE_2030 = worn(0.01, target_max_interval=15)
OVERDUE = worn(0.01, target_max_interval=11)
STOPS = {"turnarounds": ["2028-01-01", "2029-01-01", "2032-01-01"]}
IN_A_STOP = STOPS | {"shutdown": {"C": True}}
AMINE = vessel(amine_susceptibility="low")


def told(part, *lines, saving=np.nan, **settings):
    plant, work = scenario(part, **settings).plant, steps(*lines).in_order()
    unplanned = unplanned_compliance(plant)
    needs = needs_of(judge(unplanned, work), unplanned.history, unplanned.history.components, work)
    passed = first_passed(unplanned, work.component, needs)
    days = [iso(own) if own < NEVER else "" for own in due_by(plant, work, needs, passed)]
    return reasons(plant, unplanned.limits, work, needs, passed, np.full(len(work), saving)), days


@pytest.mark.parametrize(
    ("when", "settings", "words"),
    [
        ("2030-01-01", {}, "done on that day"),
        ("2030-01-02", {}, "first open date after it"),
        ("2029-12-22", {"planning": {"margin": 10}}, "done before it, with the margin of 10 days"),
        (
            "2029-12-21",
            {"planning": {"margin": 10}},
            "early, since a later day would cost no less, or not fit other work, "
            "min_interval or a cap",
        ),
        ("2029-06-01", {"planning": {"campaigns": ["2029-06-01"]}}, "last campaign before it"),
        ("2029-06-01", {"planning": {"dates": ["2029-06-01"]}}, "last planning date before it"),
        ("2029-01-01", IN_A_STOP, "last turnaround before it"),
        ("2032-01-01", IN_A_STOP, "first turnaround after it"),
        ("2028-01-01", IN_A_STOP, "in an earlier turnaround, to fit other work or a cap"),
        ("2028-01-01", STOPS, "in a turnaround before it"),
        (
            "2029-06-01",
            IN_A_STOP | {"costs": {"unplanned_shutdown": 9}},
            "no turnaround serves, so the unit is stopped for it",
        ),
        (
            "2029-06-01",
            {"saving": 1250.1},
            "early, to find any faster corrosion in time, which is expected to cost 1,300 "
            "less than on the last open day in time",
        ),
        ("2030-01-01", {"saving": 1250.1}, "done on that day"),
    ],
)
def test_why_a_job_is_on_its_day(when, settings, words):
    assert told(DUE_2030, f"0 {when} thinning C", **settings) == (
        [f"The interval reaches 15 yr on 2030-01-01; {words}"],
        ["2030-01-01"],
    )


@pytest.mark.parametrize(
    ("when", "settings", "words"),
    [
        ("2027-01-01", {}, "do it at once"),
        ("2027-01-11", {"planning": {"lead_time": 10}}, "do it at once, after the lead time"),
        ("2028-01-01", IN_A_STOP, "do it at once, in the first turnaround"),
        (
            "2027-06-01",
            {"planning": {"campaigns": ["2027-06-01"]}},
            "do it at once, in the first campaign",
        ),
        ("2027-01-02", {}, "it has to wait, for min_interval, other work or a cap"),
    ],
)
def test_an_overdue_job_says_since_when(when, settings, words):
    since = (
        "The interval is already over 11 yr on 2027-01-01, as it has been since "
        "2026-01-01 (365 days)"
    )
    assert told(OVERDUE, f"0 {when} thinning C", **settings) == (
        [f"{since}; {words}"],
        ["2026-01-01"],
    )


def test_jobs_that_share_a_visit_or_a_stop_say_so():
    parts, lines = (
        [DUE_2030 | {"component": name, "equipment": "X"} for name in "ab"],
        [f"{n} 2029-06-01 thinning C" for n in (0, 1)],
    )
    for settings, words in (
        ({}, "early, to share a visit"),
        (IN_A_STOP | {"costs": {"unplanned_shutdown": 9}}, "in a stop that other work shares"),
    ):
        assert [words in text for text in told(parts, *lines, **settings)[0]] == [True, True]


def test_the_first_of_two_jobs_is_due_in_time_to_leave_min_interval():
    part = vessel(amine_susceptibility="high", start_date="2026-12-01", target_df=1100)
    texts, days = told(part, "0 2027-01-01 amine D", "0 2028-01-04 amine D", plan_date="2028-08-01")
    assert days[0] == "2027-01-04"
    assert texts[0].endswith("early, to leave min_interval before the next")


def test_overdue_work_that_takes_two_jobs_has_the_second_due_on_its_own_day():
    texts, days = told(
        AMINE | {"target_df": 110},
        "0 2027-01-01 amine D",
        "0 2028-01-01 amine D",
        plan_date="2028-06-01",
    )
    assert texts[1].endswith("it takes more than one job, and this follows as soon as it is of use")
    assert days[1] == "2028-01-01"


@pytest.mark.parametrize(
    ("part", "line", "settings", "start"),
    [
        (worn(), "2031-01-02 replace", {}, "The wall reaches 6 mm on 2031-01-02; done on that day"),
        (
            worn(0.5),
            "2027-01-01 replace",
            {},
            "The wall is already under 6 mm on 2027-01-01, as it has been since 2023-01-02 "
            "(1,460 days); do it at once",
        ),
        (
            worn(),
            "2031-01-02 replace",
            {"readings": [reading("2019-01-01", 9, own) for own in "ab"]},
            "The wall reaches its minimum on",
        ),
        (
            AMINE | {"target_pof": 3.06e-3},
            "2027-01-01 amine A",
            {},
            "POF is already over 3.06e-3 on",
        ),
        (
            AMINE | {"target_df": 100, "htha_df": 900},
            "2027-01-01 amine A",
            {},
            "DF from inspectable damage alone is already over 100 on",
        ),
        (
            AMINE | {"target_df": 100, "ssc_susceptibility": "high"},
            "2027-01-01 amine A",
            {},
            "DF from Amine cracking alone is already over 100 on",
        ),
        (
            worn(0.01, start_date="2020-01-01"),
            "2030-01-01 thinning C",
            {"targets": {"code_interval": True}},
            "The code interval for a thickness reading runs out on 2030-01-01",
        ),
        (
            worn(0.01),
            "2027-01-01 external_corrosion C",
            {"targets": {"code_interval": True}},
            "The code interval for the outside is already over on",
        ),
        (worn(0.01), "2030-01-01 thinning C", {}, "Lowers the risk, but holds no target by itself"),
        (
            AMINE,
            "2030-01-01 amine C",
            {"saving": 40},
            "No target needs it. It is bought to lower the risk sooner, which is expected "
            "to cost 40 less than leaving it out",
        ),
        (
            AMINE | {"target_df": 4000},
            "2027-01-01 repair",
            {"inspections": [inspection("2020-01-01", "amine", "B", finding="cracks")]},
            "Cracks were found. DF is already over",
        ),
    ],
)
def test_what_a_job_is_for(part, line, settings, start):
    assert told(part, f"0 {line}", **settings)[0][0][: len(start)] == start


@pytest.mark.parametrize(
    ("rate", "when", "end"),
    [
        (0.25, "2030-01-01", "Without it, the wall is under its minimum on 2031-01-02"),
        (0.25, "2031-01-02", None),
        (
            0.01,
            "2030-01-01",
            "The wall is thick enough, but no other way is better or cheaper overall",
        ),
    ],
)
def test_a_replacement_for_another_target_says_what_the_wall_would_do(rate, when, end):
    (text,), _ = told(worn(rate, target_max_interval=15), f"0 {when} replace")
    assert text.endswith(end or "done on that day")


def test_a_recoat_is_due_when_it_is_planned():
    part = worn(None, external_corrosion_rate=0.25, recoat_life=20)
    assert told(part, "0 2029-01-01 recoat") == (
        ["The wall reaches 6 mm on 2031-01-02; early enough to save the wall"],
        ["2029-01-01"],
    )
