"""What a strategy written in Python is told, and what is made of its answer."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.comparison.custom_strategies import Custom
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.simulation.plant import engine
from tests.builders import day, inspection, listed, rows, scenario, vessel
from tests.reference import cracking_df, posterior, wall_df


@dataclass
class Answering:
    answer: object
    asked: list = field(default_factory=list)
    name: str = "Mine"
    adaptive: bool = False

    def plan(self, state, plan_date):
        self.asked += [state, plan_date]
        return self.answer


@pytest.fixture(scope="module")
def plant():
    parts = [
        vessel(corrosion_rate=0.07, amine_susceptibility="low"),
        vessel(component="V-2", corrosion_rate=0.07, start_date="2030-01-01"),
        vessel(component="V-3", fatigue_df=3),
    ]
    return scenario(parts, [inspection("2025-06-01", "thinning", "C")], targets={"df": 90}).plant


def work_of(strategy, plant, since=None):
    return listed(Custom(strategy).work(engine.baseline(plant), Limits.of(plant), since))


def test_it_is_told_the_state_of_each_mechanism_that_inspection_can_lower(plant):
    strategy = Answering(pd.DataFrame())
    assert work_of(strategy, plant) == []
    state, plan_date = strategy.asked
    assert plan_date == date(2037, 1, 1)
    assert rows(state, "case component mechanism today last_inspection") == [
        (0, "V-1", "thinning", "2027-01-01", "2025-06-01"),
        (0, "V-1", "amine", "2027-01-01", "2015-01-01"),
        (1, "V-2", "thinning", "2030-01-01", "2030-01-01"),
    ]
    assert list(state.index) == [0, 1, 2]
    dfs = [wall_df(0.07 * 12, grades="C"), cracking_df(10, 12)]
    assert state["df"][:2].tolist() == approx(dfs)
    assert (state["df_total"][0], state["df_limit"][0]) == approx((sum(dfs), 90))
    odds = state.filter(like="posterior")
    assert list(odds) == ["posterior_1", "posterior_2", "posterior_3"]
    assert odds.iloc[0].tolist() == approx(posterior("low", "C"))
    assert odds.iloc[1].isna().all()


def test_only_work_from_today_to_the_plan_date_is_taken(plant):
    dates = ["2026-12-31", "2027-01-01", "2037-01-01", "2037-01-02", "2029-12-31", "2030-01-01"]
    answer = pd.DataFrame(
        {"case": [0, 0, 0, 0, 1, 1], "date": dates, "mechanism": "thinning", "effectiveness": "B"},
        index=[7] * 6,
    )
    taken = ["0 2027-01-01 thinning B", "0 2037-01-01 thinning B", "1 2030-01-01 thinning B"]
    assert work_of(Answering(answer), plant) == taken
    assert work_of(Answering(answer), plant, np.full(3, day("2027-01-02"))) == taken[1:]


@pytest.mark.parametrize(
    "answer", [None, [], pd.DataFrame({"case": [0]}), pd.DataFrame({"date": ["2030-01-01"]})]
)
def test_an_answer_that_is_no_plan_is_refused(plant, answer):
    with pytest.raises(rbi_sim.InputError, match="columns case and date"):
        work_of(Answering(answer), plant)


def test_two_columns_are_enough_to_be_told_what_else_is_missing(plant):
    with pytest.raises(rbi_sim.InputError, match="mechanism"):
        work_of(Answering(pd.DataFrame({"case": [0], "date": ["2030-01-01"]})), plant)
