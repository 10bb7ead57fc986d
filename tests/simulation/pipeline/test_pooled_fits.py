import numpy as np
import pytest
from pytest import approx

from rbi_sim.simulation.pipeline.fitted_line import fitted_lines
from rbi_sim.simulation.pipeline.pooled_fits import some_of_the_cracks
from rbi_sim.simulation.pipeline.state import run_line
from tests.pipeline.lines import SIZED, crack, line, years

CYCLES = 1e-4 * 365.25 * 86_400  # in a year
POOLED = SIZED | {"model": "constant_rate", "growth_rate": None, "samples": 200}
TWO_LAWS = POOLED | {"model": ["constant_rate", "near_neutral"]}


def fitted(*series, **settings):
    cracks = [row for n, depths in enumerate(series) for row in crack(str(n), *depths)]
    return fitted_lines(line(cracks, **POOLED | settings))[0]


@pytest.mark.parametrize(("most", "kept"), [(2, [1, 6]), (3, [1, 4, 6]), (9, [1, 2, 4, 5, 6])])
def test_some_of_the_cracks_are_evenly_spread(most, kept):
    among = np.isin(np.arange(8), [1, 2, 4, 5, 6])
    assert np.flatnonzero(some_of_the_cracks(among, most)).tolist() == kept


@pytest.mark.parametrize(
    ("series", "settings", "basis"),
    [
        ([(1, 2)], {}, ["2 readings, with sizing error"]),
        ([(1, 2)], SIZED, ["fixed rate, with sizing error"]),
        ([(1,)], {}, ["no crack was read twice, so rates are spread about the fixed rate"]),
        (
            [(1, 2, 2), (2,), (2, 1.9)],
            {},
            [
                "3 readings, pooled with the line",
                "seen once; its rate is drawn from the line's",
                "2 readings, pooled with the line; it seems to shrink, which is put down to "
                "sizing error",
            ],
        ),
    ],
)
def test_the_basis_of_each_crack(series, settings, basis):
    assert fitted(*series, **settings).fit.basis.tolist() == basis


@pytest.mark.parametrize("model", ["constant_rate", "cubic"])
def test_fine_readings_give_back_the_coefficient_and_the_depth(model):
    def law(k):
        return CYCLES * (0.3 * k) ** 3 if model == "cubic" else 1

    own = fitted((1, 2), model=model, sizing_tolerance="0.05 mm")
    coefficient = years(law, 1, 2) / 4
    assert np.median(own.fit.coefficients) == approx(coefficient, rel=0.08)
    assert own.fit.drawn[0].typical == approx([coefficient], rel=0.1)
    assert own.depths[0] == approx([2, 2.05], abs=0.02)


def test_each_law_has_samples_in_proportion_and_the_weights_add_up():
    own = fitted((1, 1.5, 2), (1, 1.2, 1.6), **TWO_LAWS)
    state, fit = run_line(own.pipeline), own.fit
    (ensemble,) = fit.ensembles(state)
    assert [part.depth.shape[1] for part in ensemble.parts] == approx(200 * fit.weights, abs=0.5)
    assert next(fit.ensembles(state, every=4)).depth.shape[1] == approx(50, abs=1)
    (chosen_on, first), (judged_on, second) = (
        next(fit.weighted_ensembles(state, judging=j)) for j in (False, True)
    )
    assert (first.sum(), second.sum()) == approx((1, 1))
    assert not np.array_equal(chosen_on.depth, judged_on.depth)
    assert fit.coefficients is None


@pytest.mark.parametrize(("count", "counts_alone"), [(9, False), (10, True)])
def test_the_steepest_law_bounds_lives_by_itself_only_among_many_cracks(count, counts_alone):
    fit = fitted(*[(1, 1.2)] * count, **TWO_LAWS).fit
    assert fit.steepest.sum() == counts_alone * round(200 * fit.weights[1])


def test_a_line_can_be_fitted_again_as_if_near_neutral_cracking_were_ruled_out():
    gentle = fitted((1, 1.5), **TWO_LAWS).without_steep_laws()
    assert [fit.law for fit in gentle.fit.fits] == ["constant_rate"]
    for model in ("constant_rate", "cubic"):
        assert fitted((1, 1.5), model=model).without_steep_laws() is None
