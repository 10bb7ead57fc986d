"""From a pressure record to the loading at each crack."""

from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from rbi_sim.constants import SECONDS_PER_YEAR, Array
from rbi_sim.pipeline import records
from rbi_sim.pipeline.cycles import Cycles, count_cycles
from rbi_sim.pipeline.loading import Loading
from rbi_sim.problems import Messages, refusal
from rbi_sim.reading.units import UnitSystem, shown
from rbi_sim.scenario.pipeline.record_files import PressureRecord
from rbi_sim.scenario.settings.pipelines import PipelineSettings

# A reading outside these multiples of max_pressure is a fault code, not a pressure.
_LOWEST, _HIGHEST = -0.1, 2.0
_MOST_FAULTS = 0.05
# Places at which cycles are counted from one gauge to the next, both included.
_STATIONS = 9
# A stretch between runs has its own cycles if this much of it was recorded.
_ENOUGH_SECONDS, _MOST_STRETCHES = SECONDS_PER_YEAR / 2, 12
_COARSE_LOSS, _COARSE_STEP = 0.1, 3600


@dataclass(frozen=True)
class LineLoading:
    """The loading at some stations, and the station of each crack."""

    loadings: tuple[Loading, ...]
    station: Array
    # For a record: each gauge's cycles, with the seconds that they were counted over, and its end.
    counted: dict[str, tuple[Cycles, float]] | None = None
    recorded_until: float = -np.inf


def loading_from(
    record: PressureRecord,
    line: PipelineSettings,
    distance: Array,
    read_at: Array,
    system: UnitSystem,
    messages: Messages,
) -> LineLoading:
    """`distance` places the cracks, and `read_at` holds the distinct times of their readings."""
    for name in line.record.gauges.keys() - record.gauges.keys():
        raise refusal(
            replace(record.location, column=name),
            "record.gauges names this gauge, but it is not here. There are: "
            f"{', '.join(record.gauges)}",
        )
    time, order = _in_order(record, messages)
    gauges = {
        name: _cleaned(record, name, time, record.gauges[name][order], line, system, messages)
        for name in line.record.gauges or record.gauges
    }
    gap = line.record.longest_gap * 3600
    counted = {
        name: (_counted(time, values, line), records.covered_seconds(time[~np.isnan(values)], gap))
        for name, values in gauges.items()
    }
    for name, (cycles, seconds) in counted.items():
        if not seconds:
            raise refusal(
                replace(record.location, column=name),
                "it has no two readings within record.longest_gap of each other",
            )
        _describe(
            f"{record.location}, {name}",
            time[~np.isnan(gauges[name])],
            gauges[name],
            cycles,
            seconds,
            read_at,
            messages,
        )

    in_order = sorted(line.record.gauges, key=line.record.gauges.__getitem__)
    if len(in_order) > 1 and not np.isnan(distance).any():
        along = np.interp(
            distance, [line.record.gauges[name] for name in in_order], np.arange(len(in_order))
        )
        stations, station = np.unique(
            np.rint(along * (_STATIONS - 1)) / (_STATIONS - 1), return_inverse=True
        )
        series = (
            records.between_gauges(
                time, gauges[in_order[int(at)]], gauges[in_order[int(np.ceil(at))]], at % 1
            )
            for at in stations
        )
        loadings = tuple(
            _loading(record, time, values, _counted(time, values, line), gap, read_at)
            for values in series
        )
    else:
        worst = max(counted, key=lambda name: counted[name][0].cubed_ranges / counted[name][1])
        if len(gauges) > 1:
            messages.assume(
                f'{record.location}: "{worst}" cycles hardest, and is used for the whole line. To '
                "interpolate, place the gauges under record.gauges and give each crack a distance"
            )
        station, loadings = (
            np.zeros(len(distance), dtype=int),
            (_loading(record, time, gauges[worst], counted[worst][0], gap, read_at),),
        )
    return LineLoading(loadings, station, counted, time[-1] / SECONDS_PER_YEAR)


def _counted(time: Array, values: Array, line: PipelineSettings) -> Cycles:
    cycles = count_cycles(time, values)
    return cycles[cycles.high - cycles.low >= line.record.least_range]


def _in_order(record: PressureRecord, messages: Messages) -> tuple[Array, Array]:
    """Strictly rising times, and the rows that they are for."""
    order = np.arange(len(record.time))
    order = order[::-1] if np.sign(np.diff(record.time)).sum() < 0 else order
    time, changes = records.undo_clock_changes(record.time[order])
    if changes:
        messages.assume(
            f"{record.location}: {changes} repeated hour(s) are taken as the end of daylight saving"
        )
    if len(back := np.flatnonzero(np.diff(time) < 0)):
        messages.warn(
            f"{replace(record.location, row=int(record.rows[order[back[0] + 1]]))}: the time goes "
            f"backwards here, and {len(back) - 1:,} more times. The readings are sorted"
        )
        by_time = np.argsort(time, kind="stable")
        time, order = time[by_time], order[by_time]
    if repeats := int((np.diff(time) == 0).sum()):
        messages.assume(
            f"{record.location}: {repeats:,} readings repeat a timestamp, and are kept in the "
            "order given"
        )
    return records.spread_repeats(time), order


def _cleaned(
    record: PressureRecord,
    name: str,
    time: Array,
    values: Array,
    line: PipelineSettings,
    system: UnitSystem,
    messages: Messages,
) -> Array:
    location, usual = f"{record.location}, {name}", shown(line.max_pressure, "pressure", system)
    nulls = np.isnan(values)
    faulty = (values < _LOWEST * line.max_pressure) | (values > _HIGHEST * line.max_pressure)
    if nulls.all() or faulty.sum() > _MOST_FAULTS * (~nulls).sum():
        trouble = (
            "it has no readings"
            if nulls.all()
            else f"{faulty.sum():,} readings are far outside 0 to max_pressure, {usual}, which "
            "suggests the wrong unit"
        )
        raise refusal(replace(record.location, row=int(record.rows[0]), column=name), trouble)
    values = np.where(faulty, np.nan, values)
    spiking = records.spikes(
        time, values, line.record.spike_height * line.max_pressure, line.record.spike_seconds
    )
    if faulty.any() or spiking.any():
        messages.warn(
            f"{location}: {faulty.sum():,} impossible readings and {spiking.sum():,} spikes are "
            "left "
            "out"
        )
    if nulls.any() or (values < 0).any():
        messages.assume(
            f"{location}: {nulls.sum():,} empty readings are passed over, and "
            f"{(values < 0).sum():,} "
            "just under 0 are taken as 0"
        )
    values = np.where(spiking, np.nan, np.maximum(values, 0))
    highest = float(np.nanmax(values))
    if not 0.2 <= highest / line.max_pressure <= 1.1:
        messages.warn(
            f"{location}: its highest reading is {shown(highest, 'pressure', system)}, and "
            f"max_pressure is {usual}. Check both and their units"
        )
    return values


def _describe(
    location: str,
    time: Array,
    values: Array,
    cycles: Cycles,
    seconds: float,
    read_at: Array,
    messages: Messages,
) -> None:
    """`time` is that of the readings that are not null."""
    needed, gaps = (
        np.ptp(read_at) * SECONDS_PER_YEAR if len(read_at) else 0,
        time[-1] - time[0] - seconds,
    )
    scaled = (
        f", scaled by {needed / seconds:,.1f} to the time between the runs"
        if seconds < 0.95 * needed
        else ""
    )
    messages.assume(
        f"{location}: {cycles.count.sum():,.1f} cycles in {seconds / 86_400:,.1f} days recorded "
        f"({max(gaps, 0) / 86_400:,.1f} more are gaps){scaled}, and taken to go on"
    )
    # A record that resolves its cycles loses little when every other reading is dropped.
    step = float(np.median(np.diff(time)))
    halved = count_cycles(time[::2], values[~np.isnan(values)][::2]).cubed_ranges
    if step >= _COARSE_STEP or halved < (1 - _COARSE_LOSS) * cycles.cubed_ranges:
        lost = 1 - halved / cycles.cubed_ranges if cycles.cubed_ranges else 0
        messages.warn(
            f"{location}: sampling may be too coarse, and cycles missed. The usual step is "
            f"{step:,.0f} s, and half the readings give {lost:.0%} less fatigue"
        )


def _loading(
    record: PressureRecord, time: Array, values: Array, cycles: Cycles, gap: float, read_at: Array
) -> Loading:
    """The whole record's cycles, except in a stretch between runs that has enough of its own."""
    known = ~np.isnan(values)
    time, values = time[known], values[known]
    if not (seconds := records.covered_seconds(time, gap)):
        raise refusal(
            record.location,
            "two gauges have no time in common, so nothing can be interpolated between them",
        )
    spectra = [cycles.spectrum(seconds, values.max())]
    if not 1 < len(read_at) <= _MOST_STRETCHES:
        return Loading.unchanging(spectra[0])
    for start, end in zip(
        read_at * SECONDS_PER_YEAR, [*read_at[1:] * SECONDS_PER_YEAR, np.inf], strict=True
    ):
        inside, own = (time >= start) & (time < end), records.covered_seconds(time, gap, start, end)
        if own >= _ENOUGH_SECONDS and inside.any():
            spectra.append(
                cycles[(cycles.time >= start) & (cycles.time < end)].spectrum(
                    own, values[inside].max()
                )
            )
        else:  # With nothing recorded since the last run, the stretch before it goes on.
            spectra.append(spectra[-1 if np.isinf(end) else 0])
    changed = np.array([one is not other for one, other in pairwise(spectra)])
    return Loading(read_at[changed], (spectra[0], *compress(spectra[1:], changed)))
