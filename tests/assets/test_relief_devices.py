"""The expected values are from a separate calculation of API RP 581 Part 5, Section 6."""

from datetime import date

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.constants import M2_PER_FT2

DEVICE = {
    "device": "PSV-1",
    "protects": "V-1",
    "start_date": "2022-01-01",
    "set_pressure": 250,
    "operating_pressure": 200,
    "operating_temperature": 150,
    "inlet_size": 2,
    "capacity": 20_000,
    "fluid_cost": 0.3,
    "production_cost": 100_000,
    "shutdown_days": 2,
    "leak_tolerated": "yes",
}
DRUM = {
    "component": "V-1",
    "component_type": "DRUM",
    "start_date": "2000-01-01",
    "thinning_df": 20,
    "cof_financial": 5e6,
}
GAS_DRUM = {
    "cof_financial": None,
    "inside_diameter": 60,
    "fluid": "c1_c2",
    "phase": "gas",
    "release_pressure": 400,
    "operating_temperature": 100,
    "fluid_mass": 3000,
    "inventory_mass": 40_000,
    "detection": "B",
    "isolation": "B",
    "equipment_cost": 500,
    "production_cost": 100_000,
    "population_density": 0.0001,
    "injury_cost": 2e6,
    "cleanup_cost": 1000,
}
FIRE, BLOCKED = {"case": "fire"}, {"case": "blocked_outlet", "overpressure": 500}


def work(day, action, grade, finding="", **more):
    return {"date": day, "action": action, "effectiveness": grade, "finding": finding, **more}


def scenario(device=None, demands=(FIRE, BLOCKED), tests=(), drum=None, **settings):
    def rows(listed):
        return pd.DataFrame([{"device": "PSV-1"} | row for row in listed]) if listed else None

    usual = {"units": "US", "rbi_date": date(2027, 1, 1), "targets": {"financial_risk": 15_000}}
    return rbi_sim.Scenario.from_frames(
        pd.DataFrame([DRUM | (drum or {})]),
        relief_devices=rows([DEVICE | (device or {})]),
        relief_demands=rows(demands),
        relief_tests=rows(tests),
        **usual | settings,
    )


def assessed(scenario, day=None):
    return rbi_sim.assess(scenario, day).relief_devices.iloc[0]


CASES = {
    "defaults": (
        {},
        (17.925, 15.5, 0.095541, 0.13413, 3.0958e-4, 1547.9, 40_515, 6982.3),
        ("2030-06-08", "2027-01-01"),
    ),
    "a pilot that passed and then failed": (
        {
            "device": {
                "device_type": "pilot",
                "discharge": "atmosphere",
                "operating_temperature": 350,
                "start_date": "2012-01-01",
                "target_financial_risk": 30_000,
            },
            "demands": [{"case": "cooling_loss", "overpressure": 600}],
            "tests": [
                work("2018-01-01", "overhaul", "A", "none"),
                work("2023-01-01", "overhaul", "B", "failed"),
            ],
        },
        (7.3014, 13.078, 0.28717, 0.11748, 0.0039957, 19_979, 23_667, 22_759),
        ("2027-11-01", "2028-01-01"),
    ),
    "one of two bellows valves, near its set pressure": (
        {
            "device": {
                "device_type": "bellows",
                **dict.fromkeys(("open_severity", "leak_severity"), "severe"),
                **dict.fromkeys(("soft_seat", "frequent_lifts", "spared"), "yes"),
                "operating_pressure": 235,
                "area_share": 0.5,
                "discharge": "flare_recovery",
                "start_date": "2019-01-01",
                "target_financial_risk": 150_000,
            },
            "demands": [FIRE, {"case": "control_valve_normal", "overpressure": 700, "count": 2}],
            "tests": [work("2024-01-01", "test", "B", "none")],
            "drum": {"thinning_df": 750, "mawp": 275, "design_margin": 4},
        },
        (9.0134, 7.7222, 0.55371, 0.65291, 0.022612, 113_061, 10_758, 120_085),
        ("2028-11-25", "2024-01-01"),
    ),
    "over a disk, and left failed": (
        {
            "device": {"upstream_disk": "yes", "open_severity": "severe", "clean_service": "yes"},
            "demands": [{"case": "runaway", "demand_factor": 0.01}],
            "tests": [work("2026-06-01", "test", "C", "failed")],
            "drum": {"thinning_df": 0.1},
        },
        (8.5466, 15.5, 1, 0, 0.0034815, 17_407, 40_515, 17_407),
        ("2027-01-01", "2032-01-01"),
    ),
    "a forecast past an overhaul that expects a leak": (
        {
            "device": {"chatter": "yes"},
            "demands": [FIRE, {"case": "thermal_controlled", "cof_financial": 50_000}],
            "tests": [work("2028-04-01", "overhaul", "A")],
        },
        (9.8115, 7.4286, 0.096444, 0.16412, 9.7787e-4, 115.38, 40_515, 6764.5),
        ("2033-03-19", "2033-04-01"),
    ),
    "a consequence from process data": (
        {
            "device": {
                "set_pressure": 500,
                "operating_pressure": 400,
                "operating_temperature": 100,
            },
            "demands": [FIRE, {"case": "power_loss", "overpressure": 1200}],
            "drum": GAS_DRUM,
        },
        (17.925, 15.5, 0.095541, 0.13413, 0.0010768, 7289, 40_515, 12_723),
        ("2027-07-18", "2027-01-01"),
    ),
}
FIGURES = "open_life leak_life pofod leak_probability pof open_risk leak_cost financial_risk"


@pytest.mark.parametrize("name", CASES)
def test_check_values(name):
    given, figures, dates = CASES[name]
    row = assessed(scenario(**given), "2031-01-01" if "forecast" in name else None)
    assert list(row[FIGURES.split()]) == pytest.approx(figures, rel=5e-5)
    assert (str(row["due_date"].date()), str(row["code_due_date"].date())) == dates


def test_the_area_risk_is_at_the_overpressure():
    row = assessed(scenario(**CASES["a consequence from process data"][0]))
    assert row["area_risk"] / M2_PER_FT2 == pytest.approx(8.9247, rel=1e-5)


def test_a_sprung_flange_has_the_small_hole_alone():
    made = scenario(demands=[{"case": "thermal"}], drum=GAS_DRUM)
    result = rbi_sim.assess(made)
    small = result.consequence.query("hole == 'small'").iloc[0]
    row = result.relief_devices.iloc[0]
    assert row["pof"] == pytest.approx(0.1 * row["pofod"])
    assert row["area_risk"] == pytest.approx(row["pof"] * small["fire_injury_area"])


def test_a_planned_row_whose_date_has_passed_earns_nothing():
    missed = scenario(tests=[work("2026-06-01", "overhaul", "A", status="planned")])
    assert assessed(missed)["age"] == pytest.approx(5, abs=0.01)
    assert any("earns nothing" in note.message for note in missed.notes)


def test_it_reads_the_df_of_the_day():
    events = pd.DataFrame(
        [{"component": "V-1", "date": "2028-01-01", "event": "service_change", "thinning_df": 200}]
    )
    changed, same = scenario(demands=[BLOCKED], events=events), scenario(demands=[BLOCKED])
    for day, ratio in (("2027-12-31", 1), ("2028-01-01", 10)):
        assert assessed(changed, day)["pof"] == pytest.approx(ratio * assessed(same, day)["pof"])


@pytest.mark.parametrize(
    ("given", "column", "words"),
    [
        ({"device": {"protects": "V-1; V-9"}}, "protects", 'no component or equipment "V-9"'),
        ({"device": {"set_pressure": None}}, "set_pressure", "empty"),
        ({"demands": [{"case": "other"}]}, "frequency", "needs a frequency"),
        ({"demands": [FIRE | {"device": "PSV-9"}]}, "device", 'has no "PSV-9"'),
        ({"tests": [work("2024-01-01", "polish", "A")]}, "action", "polish"),
        ({"device": {"device": "V-1"}, "demands": ()}, "device", "has this name too"),
    ],
)
def test_bad_input_names_its_cell(given, column, words):
    with pytest.raises(rbi_sim.InputError) as raised:
        scenario(**given)
    (problem,) = raised.value.problems
    assert (problem.location.column, problem.location.row) == (column, 2)
    assert words in problem.message


def test_explain_adds_up_to_the_result():
    steps = rbi_sim.explain(scenario(), "PSV-1").steps
    losses = steps.loc[steps["item"] == "Losses of containment", "value"]
    assert losses.sum() == pytest.approx(3.0958e-4, rel=5e-5)


def test_a_valve_that_stayed_shut_is_overdue_whatever_its_risk():
    failed = [work("2026-10-01", "test", "A", "failed")]
    plan = rbi_sim.plan(scenario(tests=failed, targets={"financial_risk": 1e9}))
    job = plan.actions.query("component == 'PSV-1'").iloc[0]
    assert (job["action"], job["due_by"]) == ("overhaul", pd.Timestamp("2026-10-01"))


def test_a_set_pressure_far_over_the_vessels_is_queried():
    def warned(**device):
        notes = rbi_sim.assess(scenario(device, drum=DRUM | {"mawp": 250})).notes
        return any("set_pressure is over 110 %" in note.message for note in notes)

    assert warned(set_pressure=10 * DEVICE["set_pressure"])
    assert not warned()
