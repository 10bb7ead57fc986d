import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant.judging.targets import Limits, Target, risk_basis
from tests.builders import reading, scenario, worn

GFF, NAN, INF = 3.06e-5, np.nan, np.inf
TARGETS = {
    "df": 500,
    "pof": 400 * GFF,
    "area_risk": 3000 * GFF,
    "financial_risk": 2e8 * GFF,
    "safety_risk": 300 * GFF,
}


def test_each_target_comes_to_a_df_and_the_least_binds():
    parts = [
        worn(cof_area=10, cof_financial=1e6, cof_safety=0.5),
        worn(component="own", cof_area=0, target_df=50),
    ]
    limits = Limits.of(
        scenario(parts, targets=TARGETS | {"max_interval": 3}).plant, np.array([1, 2])
    )
    assert limits.dfs == approx(np.array([[500, 400, 300, 200, 600], [100, 800, INF, INF, INF]]))
    assert (limits.df, limits.binding.tolist()) == (
        approx([200, 100]),
        [Target.FINANCIAL_RISK, Target.DF],
    )
    assert (limits.thickness.tolist(), limits.interval.tolist()) == ([6, 6], [3, 3])
    assert [own.follows_code[0] for own in (limits, limits.following_code(True))] == [False, True]


@pytest.mark.parametrize(
    ("general", "own", "walls"),
    [
        (True, None, [6, 7]),
        (True, 8, [8, 8]),
        (5, None, [5, 5]),
        (False, None, [NAN, NAN]),
        (False, 8, [8, 8]),
    ],
)
def test_the_thickness_target_of_each_location(general, own, walls):
    read = [reading("2020-01-01", 9, "a"), reading("2020-01-01", 9, "b", min_thickness=7)]
    plant = scenario(
        worn(target_min_thickness=own), readings=read, targets={"min_thickness": general}
    ).plant
    limits = Limits.of(plant)
    assert limits.least_wall == approx(walls, nan_ok=True)
    assert limits.with_every_minimum(plant).least_wall == approx(
        np.where(np.isnan(walls), [6, 7], walls)
    )


@pytest.mark.parametrize(
    ("other", "basis"),
    [
        ({"cof_area": 1, "cof_financial": 1}, "financial_risk"),
        ({"cof_area": 1}, "area_risk"),
        ({"cof_financial": None}, "pof"),
    ],
)
def test_risk_is_added_up_in_the_measure_that_all_have(other, basis):
    assert (
        risk_basis(
            scenario([worn(cof_area=1, cof_financial=1), worn(component="b", **other)]).plant
        )
        == basis
    )
