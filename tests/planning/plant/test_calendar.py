"""A plan keeps to a calendar that people can work to."""

from datetime import date

import icalendar
import pandas as pd
import pytest

import rbi_sim
from rbi_sim.report.results import Results
from tests.builders import TODAY, inspection, messages, reading, said, scenario, vessel

COSTS = {"A": 12000, "B": 5000, "C": 2000}
TARGETS = {"df": 100, "min_thickness": False}
DAY = pd.Timedelta(days=1)


def plant(components, inspections=(), **settings):
    return scenario(components, inspections, **{"costs": COSTS, "targets": TARGETS} | settings)


def jobs(*arguments, method="optimal", **settings):
    return rbi_sim.plan(plant(*arguments, **settings), method).actions


def fleet():
    return [vessel(component=f"V-{n}", corrosion_rate=0.055 + 0.005 * n) for n in range(8)]


@pytest.mark.parametrize("method", ["optimal", "standard"])
@pytest.mark.parametrize(
    ("rhythm", "months"), [("quarter", {1, 4, 7, 10}), ("half_year", {1, 7}), ("year", {1})]
)
def test_campaigns_fall_on_working_days_and_leave_the_margin(method, rhythm, months):
    found = jobs(fleet(), method=method, planning={"campaigns": rhythm, "margin": 45})
    dates = found["date"].dt
    assert len(found) >= 7 and set(dates.month) <= months
    assert (dates.day_of_week < 5).all() and dates.day.between(10, 12).all()
    first = found["date"] == "2027-01-11"
    assert (found["date"] + 45 * DAY <= found["due_by"])[~first].all()


def test_work_waits_for_the_lead_time_and_overdue_work_for_nothing_else():
    result = rbi_sim.plan(plant(vessel(ssc_susceptibility="medium"), planning={"lead_time": 20}))
    job, status = result.actions.iloc[0], result.status.iloc[0]
    # A DF of 10 × age^1.1 passes 100 at 8.11 years.
    assert (job.date.date(), job.due_by.date()) == (date(2027, 1, 21), date(2023, 2, 11))
    assert "already over" in job.reason and "do it at once" in job.reason
    assert (status.status, status.days_over_target) == ("overdue", 20)


def test_due_by_is_the_last_day_that_holds():
    built = plant(vessel(corrosion_rate=0.07), costs={"B": 5000}, planning={"campaigns": "year"})
    work = rbi_sim.plan(built).actions
    over = [
        rbi_sim.simulate(built, work.assign(date=work["due_by"] + late * DAY)).status[
            "days_over_target"
        ][0]
        for late in (0, 1)
    ]
    assert (len(work), over) == (1, [0, 1])


def test_max_advance_limits_how_early_work_is_done_to_share_a_visit():
    pair = [
        vessel(component=name, equipment="E", corrosion_rate=rate)
        for name, rate in (("a", 0.07), ("b", 0.06))
    ]
    costs = COSTS | {"access": 20_000}
    free, limited = (jobs(pair, costs=costs, planning=own) for own in ({}, {"max_advance": 1}))
    assert free["date"].nunique() == 1 and (free["due_by"] - free["date"]).max() > 366 * DAY
    assert limited["date"].nunique() == 2


def test_work_on_one_piece_of_equipment_shares_a_visit_that_is_free():
    rows = [
        vessel(component=name, corrosion_rate=rate) for name, rate in (("a", 0.06), ("b", 0.059))
    ]
    apart, together = jobs(rows), jobs([row | {"equipment": "E"} for row in rows])
    assert (apart["date"].nunique(), together["date"].nunique()) == (2, 1)
    assert together["cost"].sum() == apart["cost"].sum()
    assert "share a visit" in together["reason"][1]


def test_new_metal_and_an_intact_coating_are_not_inspected_for_credit():
    new = vessel(start_date="2026-10-01", caustic_susceptibility="medium")
    assert jobs(new)["date"].min().date() == date(2027, 10, 1)
    coated = vessel(material="austenitic", external_clscc_susceptibility="high", coating_life=15)
    assert jobs(coated, targets={"df": 40})["date"].min().year == 2030


def test_the_code_interval_is_half_the_remaining_life_then_held():
    drum = vessel(corrosion_rate=0.1, min_thickness=7.4, allowable_stress=140)
    past = [inspection("2024-01-01", "thinning", "B", measured_thickness=9.1)]
    result = rbi_sim.plan(plant(drum, past, targets={"code_interval": True}))
    # 17 years are left in 2024, so the first is due after 8.5, and the next 4.25 after that.
    read = result.actions.query("mechanism == 'thinning'")
    years = (read["date"] - pd.Timestamp("2024-01-01")).dt.days / 365.25
    assert years.tolist() == pytest.approx([8.5, 12.75], abs=0.005)
    assert result.holds and "code interval for a thickness reading" in read["reason"].iloc[0]


def test_an_external_mechanism_is_looked_at_every_five_years_under_the_code():
    past = [inspection("2025-03-01", "external_corrosion", "C")]
    read, drum = (
        [reading("2027-01-01", 9.99, mechanism="external_corrosion")],
        vessel(external_corrosion_rate=0.001),
    )
    found = jobs(drum, past, readings=read, targets={"code_interval": True}, plan_date="2036-12-31")
    assert found["date"].dt.strftime("%Y-%m-%d").tolist() == ["2030-03-01", "2035-03-01"]


def test_an_edited_plan_off_the_calendar_is_warned_of():
    built = plant(
        vessel(corrosion_rate=0.07), planning={"campaigns": ["2028-01-08"], "lead_time": 30}
    )
    plan = rbi_sim.plan(built)
    assert "falls on a Saturday" in messages(plan)
    words = messages(rbi_sim.simulate(built, plan.actions.assign(date="2027-01-05")))
    assert "within planning.lead_time" in words and "neither a campaign nor a turnaround" in words


def test_a_job_keeps_its_name_and_its_calendar_entry_when_its_date_moves(tmp_path):
    def issue(rate):
        past = [inspection("2020-01-01", "thinning", "D")]
        built = plant(vessel(corrosion_rate=rate), past, costs={"B": 5000})
        plan = rbi_sim.plan(built)
        Results(built, "plan", plan=plan).write(tmp_path)
        (event,) = icalendar.Calendar.from_ical((tmp_path / "plan.ics").read_bytes()).walk("VEVENT")
        return plan.actions["job"].tolist(), event

    (names, first), (again, moved), (_, same), (none, dropped) = map(
        issue, (0.07, 0.068, 0.068, 0.01)
    )
    assert names == again == ["V-1/thinning/2"] and none == []
    assert first["UID"] == moved["UID"] == dropped["UID"] and first["DTSTART"] != moved["DTSTART"]
    assert [e["SEQUENCE"] for e in (first, moved, same, dropped)] == [0, 1, 1, 2]
    assert dropped["STATUS"] == "CANCELLED"


def test_the_refinery_plan_can_be_issued(refinery_plan):
    work = refinery_plan.actions.query("status != 'scheduled'")
    inspections = work[work["action"] == "inspect"]
    assert (work["date"].dt.day_of_week < 5).all() and work["date"].nunique() <= len(work) / 2
    assert inspections["turnaround"].sum() >= 4
    assert work["job"].is_unique and (work["scope"] != "").all()


def test_overdue_work_does_not_wait_for_a_turnaround_to_share_its_access():
    row = vessel(corrosion_rate=0.15, amine_susceptibility="high")
    work = jobs(
        row,
        costs=COSTS | {"access": 10_000},
        turnarounds=[{"date": date(2028, 4, 3)}],
        shutdown={"amine": dict.fromkeys("ABC", True)},
    )
    first = work.groupby("mechanism")["date"].min().dt.date
    assert first.to_dict() == {"thinning": TODAY, "amine": date(2028, 4, 3)}


@pytest.mark.parametrize(("read_on", "late"), [("2016-06-01", {"V-1"}), ("2026-06-01", None)])
def test_a_code_date_that_has_passed_is_warned_of_unless_it_is_a_target(read_on, late):
    def planned(**targets):
        row, read = vessel(corrosion_rate=0.01), [reading(read_on, 9.9)]
        return rbi_sim.plan(plant(row, readings=read, targets=TARGETS | targets))

    assert said(planned(), "overdue by the API 510") == late
    assert said(planned(code_interval=True), "overdue by the API 510") is None


def test_a_location_that_a_survey_missed_is_read_without_waiting_for_min_interval():
    read = [reading("2017-04-01", 9.95, place) for place in "12"]
    last = [inspection("2026-10-01", "thinning", "C", location="1", measured_thickness=9.9)]
    targets = TARGETS | {"code_interval": True}
    found = rbi_sim.plan(plant(vessel(corrosion_rate=0.01), last, readings=read, targets=targets))
    first = found.actions.query("mechanism == 'thinning'")["date"].min()
    assert first.date() == date(2027, 4, 1)  # Ten years after its last reading.
    assert found.holds and said(found, "closer than min_interval") is None
