"""A table of loading blocks or of counted cycles, as a loading."""

from dataclasses import replace

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, SECONDS_PER_YEAR
from rbi_sim.days import to_date
from rbi_sim.pipeline.cycles import Cycles
from rbi_sim.pipeline.loading import Loading, Spectrum
from rbi_sim.problems import Messages
from rbi_sim.reading.table import EMPTY_CELL, Table
from rbi_sim.scenario.settings.pipelines import PipelineSettings


def loading_of(
    table: Table, max_pressure: float, needed_from: float, messages: Messages
) -> Loading | None:
    """`needed_from` is the first day that the blocks must cover."""
    if not len(table):
        messages.problem(table.location, "it has no loading blocks")
    if not len(table) or table.unreadable or not table.given("start").all():
        return None
    start, end = table["start"], table["end"]
    order = np.argsort(start, kind="stable")
    following = np.full(len(table), np.nan)
    following[order[:-1]] = start[order[1:]]
    table.refuse(messages, end < start, "end", "this is before the block's start")
    table.refuse(messages, following == start, "start", "another block starts on this day too")
    table.refuse(
        messages,
        (end > following) & (following > start),
        "end",
        lambda row: f"this overlaps the next block, which starts on {to_date(following[row])}",
    )
    # An end may be the block's last day or the next block's first.
    table.refuse(
        messages,
        end + 1 < following,
        "end",
        lambda row: (
            f"nothing covers the time from here to {to_date(following[row])}. Add a block, with "
            "frequency 0 if the line was idle"
        ),
    )
    table.refuse(
        messages,
        (start == start.min()) & (start > needed_from),
        "start",
        lambda _: f"the loading must be known from the first reading, on {to_date(needed_from)}",
    )

    peak = np.where(table.given("max_pressure"), table["max_pressure"], max_pressure)
    spectra = (
        Spectrum.block(peak[row], table["stress_ratio"][row], table["frequency"][row])
        for row in order
    )
    return Loading(start[order[1:]] / DAYS_PER_YEAR, tuple(spectra))


def _with_periods(table: Table, line: PipelineSettings, messages: Messages) -> Table | None:
    """The table with every cell filled, from the settings for a column that it lacks."""
    values, ones = dict(table.values), np.ones(len(table))
    if "cycles" not in table.headers:
        values["cycles"] = ones
        messages.warn(f"{table.location}: there is no cycles column, so each row is one cycle")
    if not {"start", "end"} & set(table.headers):
        if line.record.period is None:
            messages.problem(
                table.location,
                "these cycles have no dates. Over what period were they counted? Give it under "
                'the pipeline, as in record.period = "1 yr", or add start and end columns',
            )
            return None
        values |= {"start": 0 * ones, "end": line.record.period * DAYS_PER_YEAR * ones}
    table = replace(table, values=values)
    for name in ("start", "end", "cycles"):
        table.refuse(messages, ~table.given(name), name, EMPTY_CELL)
    return table if all(table.given(name).all() for name in table.columns) else None


def loading_of_counts(table: Table, line: PipelineSettings, messages: Messages) -> Loading | None:
    """Each period's mix holds until the next starts. The first reaches back, and the last on.

    A count does not say how long each cycle lasts, so a period's cycles share its time equally.
    """
    if not len(table):
        messages.problem(table.location, "it has no cycles")
    if not len(table) or (filled := _with_periods(table, line, messages)) is None:
        return None
    table = filled
    low, high, start, end = (
        table[name] for name in ("min_pressure", "max_pressure", "start", "end")
    )
    starts, first, period = np.unique(start, return_index=True, return_inverse=True)
    known = len(messages.problems)
    table.refuse(messages, low > high, "min_pressure", "this is above max_pressure")
    table.refuse(messages, end <= start, "end", "this is not after the period's start")
    table.refuse(
        messages, end != end[first][period], "end", "another row of this period ends on another day"
    )
    table.refuse(
        messages,
        end > np.append(starts[1:], np.inf)[period],
        "end",
        "this overlaps the next period",
    )
    table.refuse(
        messages,
        high > 2 * line.max_pressure,
        "max_pressure",
        "this is over twice the line's max_pressure, which suggests the wrong unit",
    )
    if len(messages.problems) > known:
        return None
    spectra = []
    for number, row in enumerate(first):
        rows = (period == number) & (high - low >= line.record.least_range)
        seconds, count = (
            (end[row] - start[row]) * SECONDS_PER_YEAR / DAYS_PER_YEAR,
            table["cycles"][rows],
        )
        lasting = np.full(len(count), seconds / max(count.sum(), 1))
        spectra.append(
            Cycles(high[rows], low[rows], count, lasting, 0 * count).spectrum(
                seconds, high[period == number].max()
            )
        )
    messages.assume(
        f"{table.location}: a period's cycles are taken to last equally long, and the last "
        f"period's mix to go on"
    )
    return Loading(starts[1:] / DAYS_PER_YEAR, tuple(spectra))
