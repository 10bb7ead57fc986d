import pandas as pd
import pytest
import tomlkit

import rbi_sim
from tests.assets import test_relief_devices as valves
from tests.assets.plain_bundles import bundle, bundles, done
from tests.builders import TODAY, inspection, rows, said, worn


def test_each_year_takes_the_one_bundle_that_it_can_pay_for():
    found = rbi_sim.plan(
        bundles(
            *(bundle(name) for name in "abcde"), plan_date="2031-06-01", budget={"per_year": 100}
        )
    )
    assert rows(found.actions, "date") == [
        "2027-12-31",
        "2028-12-31",
        "2029-01-02",
        "2030-01-01",
        "2031-01-01",
    ]
    assert sorted(found.status["days_over_target"]) == [0, 0, 0, 364, 729]
    assert len(said(found, "is put off, to fit the caps")) == 2
    assert found.budget["planned"].tolist() == [100] * 5


def test_the_cap_goes_to_the_bundle_with_the_most_risk_above_its_target():
    def costly(name, loss):
        return bundle(
            name,
            target_probability=None,
            leak_environment_cost=loss,
            target_financial_risk=0.632 * (loss + 100),
        )

    for losses, name in (((1e4, 1e6), "b"), ((1e6, 1e4), "a")):
        found = rbi_sim.plan(
            bundles(
                *map(costly, "ab", losses),
                plan_date="2029-12-01",
                turnarounds=["2028-06-01"],
                budget={"per_turnaround": 100},
            )
        )
        assert rows(found.actions, "component") == [name]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "no turnarounds are given"),
        ({"planning": {"objective": "total_cost"}}, "is planned for work_cost"),
    ],
)
def test_what_is_said_only_of_an_asset_that_gets_work(settings, words):
    parts = bundle(), bundle("idle", life=90)
    assert said(rbi_sim.plan(bundles(*parts, **settings)), words) == {"E"}
    assert said(rbi_sim.plan(bundles(*parts, turnarounds=["2028-01-01"])), words) is None


@pytest.mark.parametrize(
    ("end", "held", "names"),
    [("2031-01-01", False, None), ("2031-01-02", False, {"PSV-1"}), ("2031-01-02", True, None)],
)
def test_a_valve_that_goes_past_the_codes_interval_is_warned_of(end, held, names):
    given = valves.scenario(
        {"start_date": "2026-01-01"}, plan_date=end, targets={"code_interval": held}
    )
    found = rbi_sim.plan(given)
    assert said(found, "goes past the code's interval") == names
    assert said(found, "has no price, and counts as none") == ({"PSV-1"} if held else None)


@pytest.mark.parametrize(("when", "names"), [("2028-01-01", None), ("2028-01-02", {"E"})])
def test_given_work_outside_a_turnaround_is_warned_of(when, names):
    plan = pd.DataFrame([{"component": "E", "date": when, "action": "replace"}])
    assert (
        said(
            rbi_sim.simulate(bundles(bundle(), turnarounds=["2028-01-01"]), plan),
            "planned outside one",
        )
        == names
    )


@pytest.mark.parametrize(
    ("equipment", "inspected", "access"),
    [("X", [], 30), ("X", ["2029-01-02"], 0), ("X", ["2029-01-03"], 30), ("Y", ["2029-01-02"], 7)],
)
def test_a_bundle_pays_to_open_its_exchanger_unless_booked_work_does(equipment, inspected, access):
    tables = {"components": pd.DataFrame([worn(0.01, equipment="X", cost_access=30)])}
    tables["inspections"] = pd.DataFrame(
        [inspection(when, "thinning", "C") for when in ["2020-01-01", *inspected]]
    )
    found = rbi_sim.plan(
        bundles(bundle(equipment=equipment), plan_date="2030-01-01", costs={"access": 7}, **tables)
    )
    assert rows(found.actions[found.actions["component"] == "E"], "cost access_cost") == [
        (100 + access, access)
    ]
    assert found.budget["planned"].sum() == 100 + access


def test_this_years_work_has_used_up_some_of_its_cap():
    work = [
        done("2026-12-31"),
        done("2027-01-01", "inspect", effectiveness="C"),
        done("2027-06-02"),
    ]
    found = rbi_sim.plan(bundles(bundle(), work=work, rbi_date="2027-06-01"))
    assert found.budget["spent"][:2].tolist() == [10, 0]


def issued_bundle(folder, **changes):
    """Its replacement is committed for 2029-01-02."""
    pd.DataFrame([bundle(**changes)]).to_csv(folder / "bundles.csv", index=False)
    given = {"rbi_date": TODAY, "plan_date": "2032-01-01", "bundles": "bundles.csv"}
    (folder / "scenario.toml").write_text(
        tomlkit.dumps(given | {"overrides": {"bundle_uncertainty": dict.fromkeys("ABCDE", 0)}})
    )
    if not changes:
        rbi_sim.issue(folder, "Planner", through="2030-01-01")
    return folder


@pytest.mark.parametrize(
    ("life", "today", "expected"),
    [
        (5.001, None, ("2029-01-02", "committed")),
        (90, None, ("2029-01-02", "committed")),
        (3.9, None, ("2028-11-26", "committed")),
        (4.001, "2029-03-01", ("2029-03-01", "overdue")),
    ],
)
def test_committed_work_stays_unless_it_is_too_late_or_was_missed(tmp_path, life, today, expected):
    found = rbi_sim.plan(rbi_sim.load(issued_bundle(issued_bundle(tmp_path), life=life), today))
    assert rows(found.actions, "job date status") == [("E/replace/1", *expected)]


def test_nothing_is_added_before_a_deferral_ends(tmp_path):
    rbi_sim.defer(
        issued_bundle(tmp_path),
        "E/replace/1",
        "2029-06-01",
        reason="Spares",
        by="Lead",
        accept_risk=True,
    )
    assert rows(rbi_sim.plan(rbi_sim.load(tmp_path)).actions, "date status") == [
        ("2029-06-01", "deferred")
    ]
