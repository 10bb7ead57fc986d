"""The work that a later search must keep, once a plan has been issued for the two drums."""

import pytest

import rbi_sim
from rbi_sim.planning.plant.committed import commitments_of
from tests.builders import day, inspection, iso, listed, said
from tests.programme.sites import drums, record, result

A, B = "0 2027-06-01 thinning C", "1 2027-01-01 thinning C"
LATER = ["0 2031-06-01 thinning C", "1 2031-01-01 thinning C"]
WHY = {"reason": "No scaffold", "by": "Lead", "accept_risk": True}


def held(folder, on=None):
    scenario = rbi_sim.load(folder, as_of=on)
    found = commitments_of(scenario)
    return found, scenario.programme.jobs["job"].loc[found.pinned].tolist()


def test_with_nothing_issued_there_is_nothing_to_keep(tmp_path):
    assert commitments_of(rbi_sim.load(drums(tmp_path))) is None


def test_committed_jobs_are_held_and_the_rest_are_kept_if_as_good(issued):
    found, pinned = held(issued)
    assert (listed(found.work), listed(found.issued), pinned) == ([A, B], LATER, [])
    assert (found.unchanged.tolist(), found.restrictions.not_before) == ([True, True], None)


@pytest.mark.parametrize(
    ("changes", "unchanged"),
    [
        ({"parts": {"A": {"corrosion_rate": 0.02}}}, [False, True]),
        ({"targets": {"max_interval": 5}}, [False, False]),
    ],
)
def test_news_of_a_component_or_of_the_settings_frees_its_plan(issued, changes, unchanged):
    assert held(drums(issued, **changes))[0].unchanged.tolist() == unchanged


@pytest.mark.parametrize(("end", "kept"), [("2031-06-01", LATER), ("2031-05-31", LATER[1:])])
def test_only_work_within_the_plan_period_is_kept(issued, end, kept):
    assert listed(held(drums(issued, plan_date=end))[0].issued) == kept


@pytest.mark.parametrize(
    ("today", "pinned"), [("2027-01-01", ["B/thinning/2"]), ("2027-01-02", [])]
)
def test_under_a_cap_a_job_that_was_committed_late_is_not_brought_forward(issued, today, pinned):
    assert held(drums(issued, budget={"hours_per_turnaround": 9}), today)[1] == pinned


def test_a_deferral_pins_its_job_and_closes_the_days_before_it(issued):
    rbi_sim.defer(issued, "A/thinning/2", "2028-01-01", **WHY)
    found, pinned = held(issued)
    assert (listed(found.work)[0], pinned) == ("0 2028-01-01 thinning C", ["A/thinning/2"])
    assert found.restrictions.not_before.tolist() == [day("2028-01-01"), 0]
    assert not held(issued, "2028-01-02")[0].not_before.any()


@pytest.mark.parametrize(
    ("news", "stands"),
    [
        ({"amine_df": 108}, True),
        ({"amine_df": 112}, False),
        ({"amine_df": 150, "target_df": 200}, True),
        ({"thickness": 9.76}, True),
        ({"thickness": 9.74}, False),
    ],
)
def test_a_deferral_ends_with_a_df_a_tenth_higher_or_a_wall_thinner_beyond_error(
    issued, news, stands
):
    before = {"amine_df": 100, "target_df": 50}
    rbi_sim.defer(drums(issued, {"A": before}), "A/thinning/2", "2028-01-01", **WHY)
    assert held(drums(issued, {"A": before | news}))[0].not_before.any() == stands


def test_missed_jobs_of_one_kind_are_min_interval_apart(tmp_path):
    rbi_sim.issue(drums(tmp_path), "Planner", through="2032-01-01")
    days = [iso(own) for own in held(tmp_path, "2031-07-01")[0].work.in_order().day]
    assert days == ["2031-07-01", "2032-07-01"] * 2


@pytest.mark.parametrize(
    ("unit", "first", "when"),
    [
        ("u", "2027-06-01", "2027-06-05"),
        ("v", "2027-06-01", "2027-06-15"),
        ("u", "2027-06-02", "2027-06-15"),
    ],
)
def test_a_job_missed_in_a_turnaround_that_is_under_way_needs_no_lead_time(
    issued, unit, first, when
):
    stop = [{"date": first, "days": 9, "unit": unit}]
    drums(
        issued,
        {"A": {"unit": "u"}, "B": {"unit": "v"}},
        turnarounds=stop,
        planning={"lead_time": 10},
    )
    assert listed(held(issued, "2027-06-05")[0].work)[0] == f"0 {when} thinning C"


def test_the_rest_of_a_short_job_comes_the_next_day_and_breaks_no_rule(issued):
    record(issued, result("A/thinning/2", "2027-06-01", "D"))
    assert listed(held(issued, "2027-06-01")[0].work)[0] == "0 2027-06-02 thinning C"
    assert (
        said(rbi_sim.plan(rbi_sim.load(issued, "2027-06-01")), "closer than min_interval") is None
    )


def test_the_calendar_does_not_bind_committed_work(issued):
    found = rbi_sim.plan(
        rbi_sim.load(drums(issued, planning={"lead_time": 200, "campaigns": "year"}))
    )
    assert (said(found, "within planning.lead_time"), said(found, "neither a campaign")) == (
        None,
        None,
    )


@pytest.mark.parametrize(
    ("lead_time", "first"), [(0, ("2027-01-01", "B")), (152, ("2027-06-01", "C"))]
)
def test_a_committed_job_is_raised_and_brought_forward_unless_the_lead_time_has_begun(
    issued, lead_time, first
):
    worse = {"A": {"corrosion_rate": 0.15, "target_df": 30}}
    actions = rbi_sim.plan(
        rbi_sim.load(
            drums(issued, worse, costs={"B": 500, "C": 200}, planning={"lead_time": lead_time})
        )
    ).actions
    job = actions.set_index("job").loc["A/thinning/2"]
    assert (iso(job["date"]), job["effectiveness"]) == first


def test_two_committed_jobs_that_a_longer_min_interval_brings_too_close_are_warned_of(tmp_path):
    rbi_sim.issue(drums(tmp_path), "Planner", through="2032-01-01")
    for years, names in ((4, None), (4.5, {"A", "B"})):
        seen = [inspection("2020-01-01", "thinning", "C", name) for name in "AB"]
        found = rbi_sim.plan(
            rbi_sim.load(
                drums(
                    tmp_path,
                    tables={"inspections": seen},
                    targets={"df": 900},
                    planning={"min_interval": years},
                )
            )
        )
        assert said(found, "closer than min_interval") == names
