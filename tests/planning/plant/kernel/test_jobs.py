import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search.kernel import jobs
from rbi_sim.planning.plant.search.kernel.records import LAST_OPEN, NEXT_OPEN, NO_CREDIT_YET
from tests.builders import day, event, inspection, iso, vessel, worn
from tests.planning.plant.kernel.problems import date_of, laid_out

A, B, C, D = range(4)
DAYS = ["2027-06-01", "2028-06-01", "2029-06-01", "2030-06-01", "2033-06-01"]
AMINE = vessel(amine_susceptibility="low")


def on_dates(part, *seen, planning=None, **settings):
    return laid_out(part, *seen, planning={"dates": DAYS} | (planning or {}), **settings)


def text(when):
    return iso(when) if abs(when) < NEVER else "never" if when > 0 else "none"


def after(p, *done):
    credit = NO_CREDIT_YET
    for when, grade in done:
        credit = jobs.credit_after(p, p.dates[date_of(p, when)].period, 0, credit, day(when), grade)
    return credit


@pytest.fixture(scope="module")
def plain():
    return on_dates(AMINE, planning={"discount_rate": 0.1})


@pytest.mark.parametrize(
    ("when", "last", "following"),
    [
        ("2026-12-31", "none", DAYS[0]),
        ("2027-01-01", "none", DAYS[0]),
        (DAYS[1], DAYS[1], DAYS[1]),
        ("2037-01-01", DAYS[4], "never"),
        ("2037-01-02", DAYS[4], "never"),
    ],
)
def test_the_open_days_either_side(plain, when, last, following):
    assert [text(jobs.open_day_of(plain, 0, way, day(when))) for way in (LAST_OPEN, NEXT_OPEN)] == [
        last,
        following,
    ]


def test_a_day_outside_the_table_takes_its_nearer_end():
    table = np.array([[10, 11, 12]] * 2)
    found = [
        jobs.open_day(table, 10, way, when)
        for way in (LAST_OPEN, NEXT_OPEN)
        for when in (9, 10, 12, 13)
    ]
    assert found == [-NEVER, 10, 12, 12, 10, 10, 12, NEVER]


@pytest.mark.parametrize(
    ("when", "years", "expected"),
    [
        ("2028-02-29", 1, "2029-02-28"),
        ("2027-01-31", 0.25, "2027-04-30"),
        ("2027-01-15", 10, "2037-01-15"),
        ("2027-03-01", 10, "never"),
        ("2027-01-01", 0.1, "2027-02-07"),
        ("2027-01-01", np.nan, "never"),
    ],
)
def test_whole_months_end_on_the_same_day_of_the_month(plain, when, years, expected):
    assert text(jobs.years_after(plain, day(when), years)) == expected


def test_costs_are_discounted_from_today(plain):
    assert jobs.discount_on(plain, day("2031-01-01")) == approx(1.1**-4)


@pytest.mark.parametrize(
    ("part", "method", "done", "restarted", "counts"),
    [
        (AMINE, {}, "AC", 1, [1, 0, 1, 0]),
        (AMINE, {}, "BDD", 0, [0, 1, 0, 2]),
        (worn(0.01), {}, "CBC", 1, [0, 1, 1, 0]),
        (worn(0.01), {"count_earlier_inspections": True}, "CBC", 1, [0, 1, 2, 0]),
    ],
)
def test_what_inspections_earn(part, method, done, restarted, counts):
    p = on_dates(part, method=method, targets={"max_interval": 3})
    credit = after(p, *zip(DAYS, map("ABCD".index, done), strict=False))
    assert (text(credit.restarted_on), list(int(credit.counts).to_bytes(4, "little"))) == (
        DAYS[restarted],
        counts,
    )
    year = 2026 + len(done)
    assert (text(credit.ready), text(credit.due)) == (f"{year + 1}-06-01", f"{year + 3}-06-01")


@pytest.mark.parametrize(
    ("rate", "due"),
    [(0.01, "2037-01-02"), (0.25, "2029-06-01"), (0.5, "2029-06-01"), (0.21, "2030-09-25")],
)
def test_the_codes_next_reading_follows_the_life_that_is_left(rate, due):
    assert (
        text(after(on_dates(worn(rate), targets={"code_interval": True}), (DAYS[0], B)).due) == due
    )


def test_credit_from_before_a_scheduled_replacement_is_lost():
    p = on_dates(AMINE, events=[event(DAYS[1], "replace")])
    assert [after(p, *((when, A) for when in DAYS[:n])).counts for n in (1, 2, 3)] == [1, 1, 1]
    assert text(after(p, (DAYS[0], A), (DAYS[1], A)).restarted_on) == DAYS[0]


@pytest.mark.parametrize(
    ("part", "scheduled", "earlier", "allowed"),
    [
        (AMINE, "2030-06-01", [], True),
        (AMINE, "2030-05-31", [], False),
        (AMINE, "2028-06-02", [], False),
        (AMINE, "2020-01-01", [(DAYS[1], C)], True),
        (AMINE, "2020-01-01", [(DAYS[2], C)], False),
        (AMINE | {"start_date": "2028-06-01"}, None, [], True),
        (AMINE | {"start_date": "2028-06-02"}, None, [], False),
    ],
)
def test_a_job_keeps_min_interval_and_has_damage_to_find(part, scheduled, earlier, allowed):
    p = on_dates(part, *[inspection(scheduled, "amine", "C")] * bool(scheduled))
    assert jobs.is_allowed(p, date_of(p, DAYS[2]), 0, after(p, *earlier), C) == allowed


@pytest.mark.parametrize(
    ("start", "when", "margin", "needed"),
    [
        ("2018-05-31", 3, 0, True),
        ("2018-06-01", 3, 0, False),
        ("2018-06-01", 3, 1, True),
        ("2013-06-01", 0, 0, True),
        ("2013-06-02", 0, 0, False),
    ],
)
def test_an_interval_needs_a_job_on_its_last_chance_or_within_a_year(start, when, margin, needed):
    p = on_dates(
        AMINE | {"start_date": start}, targets={"max_interval": 15}, planning={"margin": margin}
    )
    assert jobs.interval_needs(p, date_of(p, DAYS[when]), 0, NO_CREDIT_YET, 0) == needed


@pytest.mark.parametrize(
    ("start", "misses"),
    [("2014-05-31", False), ("2014-06-01", True), ("2014-06-10", True), ("2014-06-11", False)],
)
def test_a_job_leaves_no_margin_if_something_falls_due_within_it(start, misses):
    p = on_dates(
        AMINE | {"start_date": start}, targets={"max_interval": 15}, planning={"margin": 10}
    )
    assert jobs.misses_margin(p, date_of(p, DAYS[2]), 0) == misses


def test_a_job_had_an_earlier_chance_unless_the_calendar_or_min_interval_barred_it(plain):
    def had(date, *done):
        return jobs.had_earlier_chance(plain, date_of(plain, DAYS[date]), 0, after(plain, *done), C)

    assert [had(0), had(1), had(2, (DAYS[0], C)), had(2, (DAYS[1], C))] == [
        False,
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(("start", "early"), [("2014-05-31", False), ("2014-06-01", True)])
def test_a_job_is_too_early_if_nothing_is_due_within_max_advance_or_before_the_next_chance(
    start, early
):
    p = on_dates(
        AMINE | {"start_date": start}, targets={"max_interval": 15}, planning={"max_advance": 0.5}
    )
    date = date_of(p, DAYS[1])
    assert jobs.is_needed_within(p, date, 0, 0, 0) != early
    assert jobs.is_needed_within(p, date, 0, 0, 365)


@pytest.mark.parametrize(
    ("part", "planning", "shows_no_rate", "early"),
    [
        ({}, {}, False, False),
        ({}, {}, True, True),
        ({"target_max_interval": 14.4}, {}, True, False),
        ({"target_df": 175}, {}, True, False),
        ({"target_df": 200}, {}, True, True),
        ({"target_df": 200}, {"max_advance": 1}, False, True),
        ({"target_df": 200}, {"max_advance": 2}, False, False),
    ],
)
def test_a_job_is_too_early_only_if_it_could_wait(part, planning, shows_no_rate, early):
    """The DF passes 175 in 2028, and 200 in March 2030."""
    p = on_dates(AMINE | part, planning=planning)
    assert jobs.is_too_early(p, date_of(p, DAYS[1]), 0, NO_CREDIT_YET, C, shows_no_rate) == early


@pytest.mark.parametrize(("when", "early"), [(1, True), (2, False)])
def test_just_in_time_a_job_waits_for_its_last_chance(when, early):
    p = on_dates(AMINE | {"target_df": 200})
    p.current[0].just_in_time = 1
    assert jobs.is_too_early(p, date_of(p, DAYS[when]), 0, NO_CREDIT_YET, C, False) == early


@pytest.mark.parametrize(("replaced", "ready"), [(DAYS[0], "none"), ("2027-05-31", DAYS[1])])
def test_min_interval_does_not_run_on_from_the_old_part(replaced, ready):
    p = on_dates(AMINE, events=[event(replaced, "replace")])
    assert text(jobs.ready_day(p, p.current[0].last_period, after(p, (DAYS[0], C)))) == ready


def test_a_need_counts_though_scheduled_work_ends_it_before_the_next_chance():
    for target, needed in ((175, True), (190, False)):
        p = on_dates(AMINE | {"target_df": target}, events=[event("2029-01-01", "replace")])
        assert jobs.is_needed_within(p, date_of(p, DAYS[1]), 0, 0, 900) == needed
