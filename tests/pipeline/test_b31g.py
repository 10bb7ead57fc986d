"""B31G against its published examples, and Modified B31G against working by hand."""

import numpy as np
import pytest
from pytest import approx

import rbi_sim
from rbi_sim.pipeline.b31g import CorrodedPipe
from tests.pipeline.corroded import PSI, corroded, pit


# ASME B31G-1991, Appendix A, as transcribed in the GitHub repository omega1x/pipenostics.
@pytest.mark.parametrize(
    ("diameter", "wall", "smys", "factor", "depth", "length", "psi"),
    [
        (30, 0.438, 52_000, 0.72, 0.10, 7.5, 1093),
        (20, 0.250, 35_000, 0.50, 0.18, 10, 284),
        (24, 0.432, 52_000, 0.72, 0.13, 30, 1037),
        (24, 0.432, 52_000, 0.72, 0.30, 30, 453),
        (24, 0.281, 52_000, 0.72, 0.08, 15, 690),
    ],
)
def test_the_published_safe_pressures(diameter, wall, smys, factor, depth, length, psi):
    built = corroded(
        [pit("A", 100 * depth / wall, 25.4 * length)],
        outside_diameter=f"{diameter} in",
        wall_thickness=f"{wall} in",
        smys=f"{smys} psi",
        max_pressure="400 psi",
        design_factor=factor,
        metal_loss={"method": "b31g"},
    )
    found = rbi_sim.forecast(built).metal_loss.iloc[0]
    assert found.safe_pressure / PSI == approx(psi, abs=1)
    assert found.erf == approx(400 / psi, rel=0.004)


@pytest.mark.parametrize("modified", [False, True])
def test_the_critical_depth_fails_at_its_pressure(modified):
    length = np.array([20.0, 200, 290, 2000])
    pipe = CorrodedPipe(610, np.full(4, 7.1), length, np.full(4, 360.0), modified)
    depth = pipe.critical_depth(7.5)
    assert depth[0] == approx(0.8 * 7.1)  # A short pit leaks first.
    assert pipe.failure_pressure(depth)[1:] == approx(7.5)
    assert pipe.critical_depth(20.0) == approx(0, abs=1e-6)
