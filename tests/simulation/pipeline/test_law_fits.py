import numpy as np
import pytest
from pytest import approx

from rbi_sim.simulation.pipeline.law_fits import fit_laws, weights_of
from tests.pipeline.lines import SIZED, blocks, crack, k, line

CYCLES = 1e-4 * 365.25 * 86_400  # in a year
CRACKS = [*crack("A", 1, 1.6), *crack("B", 2, 2.4), *crack("C", 3.2, 3.1)]


def fits(laws, cracks=CRACKS, **settings):
    (pipeline,) = line(
        cracks, **SIZED | {"model": "auto", "growth_rate": None} | settings
    ).pipelines
    evidence = pipeline.cracks.evidence
    found = fit_laws(pipeline, laws, evidence, np.ones(len(pipeline.cracks), bool))
    return found, weights_of(found, evidence)


@pytest.mark.parametrize(("settings", "rate"), [({}, 0.3), ({"growth_rate": 0.5}, 0.5)])
def test_each_laws_prior_is_centred_on_the_fixed_rate_at_the_median_depth(settings, rate):
    (flat, cubic), _ = fits(["constant_rate", "cubic"], **settings)
    assert (flat.grid.scale, cubic.grid.scale) == approx(
        (rate, rate / (CYCLES * (0.3 * k(2.4)) ** 3))
    )
    assert (flat.is_steep, cubic.is_steep) == (False, True)


@pytest.mark.parametrize(
    ("others", "curvatures"), [([], [4, 5, 6, 7]), (["constant_rate"], [4.5, 6.5])]
)
def test_the_constant_load_law_shares_its_prior_among_some_curvatures(others, curvatures):
    found, weights = fits(["high_ph_constant", *others])
    own = found[: len(curvatures)]
    assert [np.log(k(2.4) ** 2) - fit.log_lambda1 for fit in own] == approx(curvatures)
    assert [fit.prior for fit in found] == approx([1 / len(own)] * len(own) + [1] * len(others))
    if not others:
        assert weights == approx([0.25] * 4)


def test_a_law_that_gives_no_growth_is_left_out_unless_it_is_the_only_one():
    for laws, kept in ((["cubic", "constant_rate"], "constant_rate"), (["cubic"], "cubic")):
        assert [fit.law for fit in fits(laws, loading=blocks(frequency=0))[0]] == [kept]


def test_one_run_has_the_fixed_rate_of_each_kind():
    found, _ = fits(["cubic"], crack("A", 2))
    assert [(fit.grid.scale, fit.is_steep) for fit in found] == [(0.3, False), (0.6, True)]
