import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant import prices
from rbi_sim.planning.plant.restrictions import Restrictions
from tests.builders import scenario, steps, vessel, worn

NAN, THINNING, AMINE = np.nan, 0, 6
WORK = steps(
    *(
        f"0 2030-01-01 {job}"
        for job in ("thinning A", "amine A", "thinning E", "recoat", "replace", "repair")
    )
)


def plant_of(part=None, **settings):
    return scenario(part or worn(), **settings).plant


@pytest.mark.parametrize(("own", "repair"), [({}, 900), ({"cost_repair": 50}, 50)])
def test_a_repair_with_no_price_costs_a_replacement(own, repair):
    plant = plant_of(worn(**own), costs={"A": 10, "amine": {"A": 20}, "recoat": 30, "replace": 900})
    assert prices.of_work(plant, "cost", WORK) == approx(
        [10, 20, NAN, 30, 900, repair], nan_ok=True
    )


@pytest.mark.parametrize(
    ("settings", "stops"),
    [
        ({}, []),
        ({"turnarounds": ["2030-01-01"]}, [4, 5]),
        (
            {
                "turnarounds": ["2030-01-01"],
                "shutdown": {"replace": False, "A": True, "recoat": True},
            },
            [0, 1, 3],
        ),
    ],
)
def test_what_needs_a_shutdown(settings, stops):
    assert (
        np.flatnonzero(prices.of_work(plant_of(**settings), "shutdown", WORK) == 1).tolist()
        == stops
    )


@pytest.mark.parametrize(
    ("own", "costs", "restrictions", "expected"),
    [
        ({}, {"replace": 9}, Restrictions(), [1.02, 1.01, 1, NAN]),
        ({"cost_thinning_D": 4}, {}, Restrictions(), [NAN, NAN, NAN, 4]),
        ({}, {"A": 9, "B": 5}, Restrictions(grades="BC"), [NAN, 5, NAN, NAN]),
        ({}, {"A": 9}, Restrictions(left_alone=["thinning"]), [NAN] * 4),
    ],
)
def test_what_is_on_offer(own, costs, restrictions, expected):
    found = prices.prices_on_offer(
        plant_of(worn(**own), costs=costs), np.array([0]), np.array([THINNING]), restrictions
    )
    assert found[0] == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("part", "costs", "lacking"),
    [
        (worn(cof_financial=1), {"B": 1, "replace": 1}, []),
        (worn(), {"B": 1, "replace": 1}, ["cof_financial"]),
        (worn(cof_financial=1), {"C": 1, "replace": 1}, ["a cost of a follow-up"]),
        (worn(cof_financial=1), {"C": 1, "follow_up": 1}, ["a cost of replacement"]),
        (worn(cof_financial=1), {"amine": {"B": 1}, "replace": 1}, ["a cost of inspection"]),
        (vessel(cof_financial=1, amine_susceptibility="low"), {"C": 1}, []),
        (vessel(cof_financial=1, amine_susceptibility="low"), {}, ["a cost of inspection"]),
        (
            worn(cof_financial=1, component_type="TANKBOTTOM"),
            {"B": 1, "replace": 1},
            ["a model of findings, as a tank does"],
        ),
    ],
)
def test_what_the_total_cost_lacks(part, costs, lacking):
    assert [
        what
        for what, rows in prices.lacks_for_total_cost(plant_of(part, costs=costs)).items()
        if rows[0]
    ] == lacking
