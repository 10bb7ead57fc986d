"""Crack growth and remaining life for the pipelines of a scenario."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.scenario.days import to_dates
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.pipelines import Pipeline
from rbi_sim.scenario.problems import Findings, Note, merged, refusal
from rbi_sim.simulation.crack_fits import Fits, fit_cracks, fixed_rate_of

_CURVE_POINTS = 21


@dataclass(frozen=True)
class Forecast:
    """`cracks` and `growth` are as in `cracks.csv` and `crack_growth.csv`."""

    cracks: pd.DataFrame
    growth: pd.DataFrame
    notes: tuple[Note, ...]


def dates_of(years: Array) -> Array:
    return to_dates(years * DAYS_PER_YEAR + 1e-6)


def forecast(scenario: Scenario) -> Forecast:
    """Forecast every crack of every pipeline."""
    if not scenario.pipelines:
        raise refusal(scenario.origin, "this scenario has no [[pipelines]] to forecast")
    findings, cracks, growth = Findings(), [], []
    for pipeline in scenario.pipelines:
        line, fits = pipeline.settings, fit_cracks(pipeline, pipeline.readings)
        if line.stress_intensity == "edge_swri_2011":
            findings.warn(
                "edge_swri_2011 repeats a misprint that understates K and can overstate life. Use "
                "edge for real lines",
                [line.name],
            )
        limit = line.depth_limit * pipeline.geometry.wall
        life, left, rate = (
            fits.time_at(limit) - fits.time,
            np.maximum(limit - fits.depth, 0),
            pipeline.readings.last_rate,
        )
        cracks.append(
            pd.DataFrame(
                {
                    "pipeline": line.name,
                    "crack": pipeline.names,
                    "last_reading": dates_of(fits.time),
                    "depth": fits.depth,
                    "growth_rate": fits.rate(limit),
                    "remaining_life": life,
                    "failure_date": dates_of(fits.time + life),
                    "failure_pressure": np.nan,
                    "reassess_by": dates_of(fits.time + life / 2),
                    "linear_life": left / np.where(rate > 0, rate, np.nan),
                    "fixed_rate_life": left / fixed_rate_of(line),
                    "coefficient": fits.growth.coefficient,
                    "lambda_1": np.where(
                        fits.modelled & (line.model == "high_ph_constant"),
                        np.exp(fits.growth.log_lambda1),
                        np.nan,
                    ),
                    "basis": fits.basis,
                }
            )
        )
        growth.append(_curves(pipeline, fits, limit))
    return Forecast(
        pd.concat(cracks, ignore_index=True),
        pd.concat(growth, ignore_index=True),
        merged([*scenario.notes, *findings.notes]),
    )


def _curves(pipeline: Pipeline, fits: Fits, limit: Array) -> pd.DataFrame:
    depth = np.linspace(fits.depth, np.maximum(limit, fits.depth), _CURVE_POINTS, axis=1)
    time = np.column_stack([fits.time_at(column) for column in depth.T])
    return pd.DataFrame(
        {
            "pipeline": pipeline.settings.name,
            "crack": np.repeat(pipeline.names, _CURVE_POINTS),
            "date": dates_of(time.ravel()),
            "depth": depth.ravel(),
        }
    )
