"""Plans for relief devices and bundles."""

from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import rbi_sim
from rbi_sim.assets.kind import Work
from rbi_sim.cli import main
from rbi_sim.days import to_day
from rbi_sim.simulation.assets.history import AssetHistory, LinkedComponents
from tests.assets import test_bundles as bundles
from tests.assets import test_relief_devices as devices

STOPS = [date(year, 4, 1) for year in (2028, 2031, 2034, 2037, 2040)]
PRICES = {"cost_A": 20_000, "cost_B": 9000, "cost_C": 3000}


def valves(rows, **settings):
    table = pd.DataFrame([devices.DEVICE | {"cost_overhaul": 2000} | row for row in rows])
    usual = {"units": "US", "rbi_date": date(2027, 1, 1), "targets": {"financial_risk": 9000}}
    return rbi_sim.Scenario.from_frames(relief_devices=table, **usual | settings)


def test_a_spared_valve_is_overhauled_on_its_due_date_and_another_in_a_turnaround():
    spared = {"device": "PSV-2", "spared": "yes", "target_financial_risk": 5000}
    made = valves([{}, spared], turnarounds=STOPS)
    due = rbi_sim.assess(made).relief_devices["due_date"]
    plan = rbi_sim.plan(made)
    first = plan.actions.groupby("component")["date"].min()
    assert first["PSV-2"] == due[1]
    assert first["PSV-1"] == max(pd.Timestamp(stop) for stop in STOPS if stop <= due[0].date())
    assert plan.holds


def test_the_code_interval_binds_only_if_it_is_a_target():
    loose = valves([{"start_date": "2023-06-01"}], targets={"financial_risk": 1e6})
    plan = rbi_sim.plan(loose)
    assert plan.actions.empty
    assert any("past the code's interval" in note.message for note in plan.notes)
    held = rbi_sim.plan(loose.with_changes(targets={"code_interval": True}))
    assert list(held.actions["date"].astype(str)) == ["2028-06-01", "2033-06-01"]
    assert list(held.actions["job"]) == ["PSV-1/overhaul/1", "PSV-1/overhaul/2"]


def test_a_target_that_overhauls_cannot_hold_is_a_decision():
    plan = rbi_sim.plan(valves([{}], targets={"financial_risk": 100}))
    assert list(plan.status["status"]) == ["cannot_hold"]
    assert plan.actions["date"].diff().min().days >= 365
    assert "second device" in plan.decisions["options"].iloc[0]


def test_a_valve_plan_comes_true():
    made = valves([{"chatter": "yes"}], turnarounds=STOPS, targets={"financial_risk": 21_000})
    plan = rbi_sim.plan(made)
    assert "leaked" in set(plan.actions["expected_finding"])
    done = plan.actions.rename(columns={"component": "device", "expected_finding": "finding"})
    later = made.with_changes(
        rbi_date=date(2037, 1, 1),
        relief_tests=done[["device", "date", "action", "effectiveness", "finding"]],
    )
    risk = rbi_sim.assess(later).relief_devices["financial_risk"].iloc[0]
    assert risk == pytest.approx(plan.simulation.timeline["financial_risk"].iloc[-1], rel=1e-12)


@pytest.mark.parametrize(
    ("column", "finding"),
    [("expected_reading", "measured_thickness"), ("expected_life", "remaining_life")],
)
def test_a_bundle_plan_comes_true(column, finding):
    made = bundles.scenario({"mttf": 20, "rate_factor": 1.3} | PRICES, turnarounds=STOPS)
    plan = rbi_sim.plan(made)
    assert set(plan.actions["action"]) == {"inspect", "replace"}
    done = plan.actions.rename(columns={"component": "bundle", column: finding})
    later = made.with_changes(
        rbi_date=date(2047, 1, 1),
        bundle_work=done[["bundle", "date", "action", "effectiveness", finding]],
    )
    risk = rbi_sim.assess(later).bundles["financial_risk"].iloc[0]
    assert risk == pytest.approx(plan.simulation.timeline["bundle_risk"].iloc[-1], rel=1e-9)


@pytest.mark.parametrize(("life", "start"), [(9, 2025), (14, 2022), (20, 2018), (30, 2015)])
def test_no_choice_of_work_in_the_turnarounds_is_cheaper(life, start):
    bundle = {"life": life, "start_date": date(start, 1, 1)} | PRICES
    made = bundles.scenario(bundle, turnarounds=STOPS, plan_date=date(2042, 1, 1))
    (assets,) = made.assets
    prices = {"": 0, "A": 50_000, "B": 39_000, "C": 33_000, "new": 120_000}
    plans = np.array(list(product(prices, repeat=len(STOPS))))
    case, stop = np.nonzero(plans != "")
    renews = plans[case, stop] == "new"
    work = Work.of(
        case,
        np.array([to_day(day) for day in STOPS])[stop],
        np.where(renews, "replace", "inspect"),
        np.where(renews, "", plans[case, stop]),
    )
    history = AssetHistory(assets, LinkedComponents(assets), work, np.zeros(len(plans), int))
    costs = np.vectorize(prices.get)(plans).sum(axis=1)
    plan = rbi_sim.plan(made)
    found = plan.status["days_over_target"].iloc[0], plan.cost
    assert found == min(zip(history.days_over[0], costs, strict=True))


def test_a_cap_moves_work_earlier_and_only_then_defers_it():
    rows = [{"device": f"PSV-{n}", "start_date": "2024-06-01"} for n in range(2)]
    made = valves(rows, targets={"code_interval": True}, plan_date=date(2031, 1, 1))
    moved = rbi_sim.plan(made.with_changes(budget={"per_year": 2000}))
    assert list(moved.actions["date"].dt.year) == [2028, 2029]
    assert moved.holds
    short = rbi_sim.plan(made.with_changes(budget={"per_year": 1000}))
    assert list(short.status["status"]) == ["deferred"] * 2
    assert list(short.deferred["outcome"]) == ["dropped"] * 2


def test_a_bundle_shares_the_opening_of_its_exchanger():
    shell = devices.DRUM | {"equipment": "E-1", "cost_access": 7000}
    visit = {"component": "V-1", "date": STOPS[0], "mechanism": "thinning", "effectiveness": "B"}
    settings = {"components": pd.DataFrame([shell]), "plan_date": date(2034, 1, 1)}
    alone = bundles.scenario({"mttf": 20, "equipment": "E-1"} | PRICES, **settings)
    shared = alone.with_changes(inspections=pd.DataFrame([visit]))
    plans = [rbi_sim.plan(s).actions.query("status != 'scheduled'") for s in (alone, shared)]
    assert [list(plan["access_cost"]) for plan in plans] == [[7000], [0]]


def test_a_given_plan_is_judged():
    made = valves([{}], turnarounds=STOPS)
    plan = rbi_sim.plan(made)
    assert list(rbi_sim.simulate(made, plan).status["status"]) == ["planned"]
    assert list(rbi_sim.simulate(made, plan.actions.iloc[1:]).status["status"]) == ["not_held"]


def test_each_strategy_says_what_it_does():
    strategies = [
        {"name": "Code", "kind": "code_interval", "grade": "B"},
        {"name": "Two years", "kind": "fixed_interval", "grade": "B", "interval": 2},
        {"name": "Nothing", "kind": "none"},
    ]
    made = valves([{"start_date": "2023-06-01"}], strategies=strategies)
    assert list(rbi_sim.compare(made).by_kind["jobs"]) == [2, 5, 0]
    rule = rbi_sim.compare(bundles.scenario({"mttf": 20}, strategies=strategies)).by_kind["rule"]
    assert rule[0].startswith("no such rule")


def test_a_file_of_valves_alone_is_a_scenario(tmp_path):
    pd.DataFrame([devices.DEVICE]).to_csv(tmp_path / "valves.csv", index=False)
    (tmp_path / "scenario.toml").write_text(
        'units = "US"\nrbi_date = 2027-01-01\nrelief_devices = "valves.csv"\n'
        "[targets]\ncode_interval = true\n"
    )
    out, runner = tmp_path / "out", CliRunner()
    for command in (["run"], ["simulate", "--plan", str(out / "plan.csv"), "--strict"]):
        where = out if command == ["run"] else tmp_path / "again"
        result = runner.invoke(main, [*command, str(tmp_path), "--out", str(where)])
        assert result.exit_code == 0, result.output
    assert list(pd.read_csv(out / "relief_devices.csv")["device"]) == ["PSV-1"]
    for page in ("report.html", "work_packs.html"):
        assert "PSV-1" in (out / page).read_text(encoding="utf-8")
