import numpy as np
import pytest

from rbi_sim.assets.kind import Work
from rbi_sim.simulation.assets.history import AssetHistory, LinkedComponents
from tests.assets import test_relief_devices as valves
from tests.assets.plain_bundles import bundle, bundles, done
from tests.builders import day, iso, steps


def history_of(scenario, planned=None, asset=None):
    (assets,) = scenario.assets
    return AssetHistory(assets, LinkedComponents(assets), planned, asset)


def spans(stretches):
    names = ("start", "risk_from", "interval_from", "end")
    days = zip(*(map(iso, getattr(stretches, name)) for name in names), strict=True)
    return [f"{case} {' '.join(own)}" for case, own in zip(stretches.case, days, strict=True)]


@pytest.fixture(scope="module")
def lived():
    rows = (
        bundle(target_max_interval=5),
        bundle("F", "2033-01-01"),
        bundle("G", target_probability=None),
    )
    return history_of(bundles(*rows, work=[done("2030-02-01"), done("2037-01-02")]))


def test_each_stretch_says_when_it_passes_each_kind_of_target(lived):
    assert spans(lived.stretches) == [
        "0 2027-01-01 2029-01-02 2030-01-02 2030-02-01",
        "0 2030-02-01 2034-02-02 2035-02-02 2037-01-02",
        "1 2033-01-01 2037-01-02 2037-01-02 2037-01-02",
        "2 2027-01-01 2037-01-02 2037-01-02 2037-01-02",
    ]
    over, missed = lived.days_over
    assert (over.tolist(), missed.tolist()) == ([395 + 1065, 0, 0], [395 + 30 + 1065 + 700, 0, 0])
    assert lived.stretches.days_over(day("2029-01-12"))[0].tolist() == [10, 0, 0, 0]


def test_frozen_no_work_is_done_after_the_first_day(lived):
    frozen = lived.between(day("2027-01-01"), day("2031-01-01"), frozen=True)
    assert spans(frozen)[0] == "0 2027-01-01 2029-01-02 2030-01-02 2031-01-02"
    assert frozen.case.tolist() == [0, 2]


def test_a_step_is_in_force_from_its_day_and_the_start_before_that(lived):
    days = np.array([*map(day, ("2030-01-31", "2030-02-01", "2020-01-01"))])
    assert lived.step_on(np.array([0, 0, 1]), days).tolist() == [0, 1, 3]


@pytest.mark.parametrize(
    ("years", "crossing"),
    [
        (3, ("2028-01-02", "max_interval", "2028-01-01")),
        (4, ("2029-01-02", "failure_probability", "2029-01-02")),
        (5, ("2029-01-02", "failure_probability", "2029-01-02")),
    ],
)
def test_an_interval_is_due_on_its_last_day_and_a_risk_on_its_first_over(years, crossing):
    first, target, due = history_of(
        bundles(bundle(target_max_interval=years), bundle("F", life=90))
    ).first_crossings()
    assert (iso(first[0]), target[0], iso(due[0])) == crossing
    assert (iso(first[1]), target[1]) == ("", "")


def test_each_case_of_one_asset_has_its_own_plan():
    planned = Work.of([2, 0, 2], [*map(day, ("2033-01-01", "2029-01-02", "2029-01-01"))], "replace")
    lived = history_of(bundles(bundle("F", life=90), bundle()), planned, np.array([1, 0, 1]))
    assert lived.planned_steps.tolist() == [5, 1, 4]
    assert lived.days_over[0].tolist() == [day("2037-01-02") - day("2033-01-03"), 0, 0]


def test_a_valve_reads_its_components_df_and_the_days_on_which_that_may_fall():
    drum = {"thinning_df": None, "material": "carbon_steel", "amine_susceptibility": "medium"}
    (assets,) = valves.scenario(drum=drum).assets
    linked = LinkedComponents(assets, steps("0 2030-01-01 amine B", "0 2030-01-01 ssc B"))
    assert [*map(iso, linked.changes[1])] == ["2000-01-01", "2030-01-01"]
    dfs, _ = linked.on(
        np.zeros(3, int), np.array([*map(day, ("1999-01-01", "2004-01-01", "2034-01-01"))])
    )
    assert dfs == pytest.approx([0, 100 * 4**1.1, 10 * 4**1.1])
    assert [*map(iso, AssetHistory(assets, linked).stretches.start)] == ["2027-01-01", "2030-01-01"]


def test_an_asset_with_every_kind_of_risk_target_is_judged_on_the_first_that_it_passes():
    lived = history_of(bundles(bundle(target_financial_risk=100 * (1 - np.exp(-1 / 8)))))
    first, target, _ = lived.first_crossings()
    assert (iso(first[0]), target[0]) == ("2027-01-02", "financial_risk")
