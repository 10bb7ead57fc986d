"""The kernel's DFs and scores, against the formulas written apart."""

import pytest
from pytest import approx

from rbi_sim.planning.plant.judging.compliance import unplanned_compliance
from rbi_sim.planning.plant.search.kernel import damage
from rbi_sim.planning.plant.search.kernel.records import NO_CREDIT_YET, SHORTFALL_UNIT, Credit
from tests.builders import day, event, inspection, reading, scenario, vessel, worn
from tests.planning.plant.kernel.problems import laid_out
from tests.reference import cracking_df, wall_df

FEW = {"planning": {"dates": ["2031-01-01"]}}
ON, THEN = day("2035-01-01"), day("2031-01-01")
SEEN = inspection("2020-01-01", "thinning", "C")


def credit(restarted, **counts):
    packed = sum(n << 8 * "ABCD".index(grade) for grade, n in counts.items())
    return Credit(THEN if restarted else NO_CREDIT_YET.restarted_on, THEN, packed, 0, 0)


def df_of(p, own, index=0):
    return damage.mechanism_df(p, damage.period_on(p, ON), index, own, float(ON))


@pytest.mark.parametrize(
    ("own", "method", "expected"),
    [
        (NO_CREDIT_YET, {}, wall_df(2, grades="C")),
        (credit(False, C=1, D=2), {}, wall_df(2, grades="CCDD")),
        (credit(True, B=1), {}, wall_df(0.4, 8.4, grades="B")),
        (credit(True, B=1), {"count_earlier_inspections": True}, wall_df(0.4, 8.4, grades="BC")),
    ],
)
def test_a_walls_df_under_a_credit(own, method, expected):
    assert df_of(laid_out(vessel(corrosion_rate=0.1), SEEN, method=method, **FEW), own) == approx(
        expected
    )


def test_the_worst_location_governs_and_each_is_read_on_its_own_line():
    read = [reading("2023-01-01", 9.2, "slow"), reading("2023-01-01", 8.8, "fast")]
    recoated = [event("2033-01-01", "recoat", coating_life=5)]
    p = laid_out(vessel(corrosion_rate=0.1), readings=read, events=recoated, **FEW)
    assert [df_of(p, own) for own in (NO_CREDIT_YET, credit(True, A=1))] == approx(
        [wall_df(1.8, 8.8), wall_df(0.6, 7.6, grades="A")]
    )


@pytest.mark.parametrize(
    ("own", "base", "age"),
    [
        (NO_CREDIT_YET, 33, 12),
        (credit(True, C=1), 20, 4),
        (credit(False, D=2), 20, 12),
        (credit(True, A=20), 1, 4),
    ],
)
def test_a_cracking_df_under_a_credit(own, base, age):
    p = laid_out(
        vessel(amine_susceptibility="medium"), inspection("2023-01-01", "amine", "C"), **FEW
    )
    assert df_of(p, own) == approx(cracking_df(base, age))


@pytest.mark.parametrize(
    ("changes", "total", "inspectable"),
    [
        ({}, 10 + 20 + 7 + 100, 10 + 20 + 7),
        ({"thinning_type": "local", "external_type": "local"}, 20 + 7 + 100, 20 + 7),
        ({"thinning_type": "local"}, 10 + 20 + 7 + 100, 10 + 20 + 7),
        ({"hic_h2s_df": 50, "cui_df": 30}, 10 + 30 + 50 + 100, 10 + 20 + 7),
    ],
)
def test_the_total_takes_the_largest_of_each_term(changes, total, inspectable):
    cracks = {
        "amine_susceptibility": "low",
        "ssc_susceptibility": "low",
        "htha_susceptibility": "low",
    }
    p = laid_out(worn(external_corrosion_rate=0.1, **cracks, **changes), **FEW)
    p.states.df = [10, 20, 7, 3]
    assert [damage.total_of(p, 0, float(ON), only) for only in (False, True)] == [
        total,
        inspectable,
    ]


@pytest.mark.parametrize("cracked", [False, True])
def test_the_scores_between_dates_add_up_to_the_simulators_shortfall(cracked):
    part = worn(
        0.2, amine_susceptibility="low", ssc_susceptibility="medium", htha_susceptibility="low"
    )
    seen = [inspection("2020-01-01", "ssc", "B", finding="cracks")] * cracked
    settings = FEW | {"targets": {"df": 400, "pof": 0.03, "max_interval": 18}}
    p = laid_out(part, *seen, **settings)
    total = sum(damage.score_until_next(p, date) for date in range(p.current[0].dates))
    assert (
        total
        == unplanned_compliance(scenario(part, seen, **settings).plant).shortfall[0]
        * SHORTFALL_UNIT
    )


@pytest.mark.parametrize(
    ("changes", "only", "count"),
    [
        ({}, -1, 3),
        ({}, 0, 3),
        ({}, 1, 2),
        ({"htha_df": 150}, -1, 2),
        ({"target_max_interval": 20}, -1, 5),
        ({"target_max_interval": 20}, 1, 3),
        ({"target_df": 300}, -1, 0),
    ],
)
def test_the_misses_that_an_inspection_could_put_right(changes, only, count):
    """Amine cracking gives 270, and sulfide cracking 27."""
    p = laid_out(
        vessel(amine_susceptibility="low", ssc_susceptibility="low", target_df=100) | changes, **FEW
    )
    assert damage.needs_on(p, 0, ON, only) == count
