"""Depths measured at digs, and the corrections that they make to each run."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import to_date
from rbi_sim.pipeline.tool_checks import ToolCheck
from rbi_sim.problems import Messages, did_you_mean
from rbi_sim.reading.table import Table, refuse_repeats
from rbi_sim.scenario.pipeline.anomaly_sets import AnomalySet
from rbi_sim.scenario.settings.pipelines import PipelineSettings

_SHALLOWEST = 0.01  # mm


def _nothing() -> Array:
    return np.zeros(0, dtype=int)


@dataclass(frozen=True)
class FieldChecks:
    """An entry for each measurement, and a check for each run's day."""

    crack: Array = field(default_factory=_nothing)
    run_day: Array = field(default_factory=_nothing)
    read: Array = field(default_factory=_nothing)
    measured: Array = field(default_factory=_nothing)
    tolerance: Array = field(default_factory=_nothing)
    runs: dict[int, ToolCheck] = field(default_factory=dict)


def corrected(
    cracks: AnomalySet, table: Table, line: PipelineSettings, messages: Messages
) -> tuple[AnomalySet, FieldChecks]:
    known, evidence = len(messages.problems), cracks.evidence
    crack = pd.Index(cracks.names).get_indexer(pd.Index(table["crack"]))
    refuse_repeats(table, ["crack", "date"], "measurement of", messages)
    table.refuse(
        messages,
        (crack < 0) & table.given("crack"),
        "crack",
        lambda row: (
            f"there is no crack "
            f'"{table["crack"][row]}".{did_you_mean(table["crack"][row], cracks.names[:20_000])}'
        ),
    )
    if len(messages.problems) > known or table.unreadable or not len(table) or (crack < 0).any():
        return cracks, FieldChecks()
    days = np.rint(evidence.time * DAYS_PER_YEAR).astype(int)
    before = (cracks.rows[crack] >= 0) & ~(days[crack] > table["date"][:, None])
    table.refuse(messages, before.sum(axis=1) == 0, "date", "no run had read this crack by then")
    table.refuse(
        messages,
        table["depth"] > cracks.latest("wall")[crack],
        "depth",
        "this is deeper than the wall. Check the unit",
    )
    run = before.shape[1] - 1 - before[:, ::-1].argmax(axis=1)
    low, high, day = evidence.low[crack, run], evidence.high[crack, run], days[crack, run]
    read, measured = np.where(np.isinf(high), low, (low + high) / 2), table["depth"]
    stated = evidence.error[crack, run] * ndtri((1 + line.sizing_certainty) / 2)
    tolerance = np.where(np.isnan(stated), line.reading_error, stated)

    checks, shift, error = {}, np.zeros(days.shape), evidence.error.copy()
    for when in np.unique(day).tolist():
        own = day == when
        check = checks[when] = ToolCheck.of(
            (read - measured)[own], tolerance[own], line.sizing_certainty
        )
        shift[days == when] = check.bias_used
        error[days == when] = np.maximum(error[days == when], check.error_used)
        (messages.warn if check.tolerance_is == "not met" else messages.assume)(
            f"the run of {to_date(when)} has its tolerance {check.tolerance_is} "
            f"at {check.digs} digs, "
            f"and its depths are corrected by {0 - check.bias_used:+.2f} mm",
            [line.name],
        )
    ends = [
        np.where(np.isfinite(end), np.maximum(end - shift, _SHALLOWEST), end)
        for end in (evidence.low, evidence.high)
    ]
    for end in ends:
        end[crack, run] = np.maximum(measured, _SHALLOWEST)
    evidence = replace(
        evidence, low=ends[0], high=ends[1], error=error, threshold=evidence.threshold - shift
    )
    return replace(cracks, evidence=evidence), FieldChecks(
        crack, day, read, measured, tolerance, checks
    )
