"""The figures behind a dig, in words that an engineer can check against the listing."""

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR
from rbi_sim.days import to_date
from rbi_sim.planning.pipeline.response import FeatureSizes
from rbi_sim.reading.units import shown
from rbi_sim.scenario.pipeline.anomaly_sets import AnomalySet
from rbi_sim.scenario.pipeline.pipeline import Pipeline

ONLY_NEAR_NEUTRAL = "Only near-neutral cracking would need this dig"


def _readings(anomalies: AnomalySet, row: int, scale: float, unit: str) -> str:
    """Each as it was read, times `scale`, with its year."""
    own, parts = anomalies.evidence, []
    digits, unit = 2 if unit == "%" else 3, "inch" if unit == "in" else unit
    for time, low, high in zip(own.time[row], own.low[row], own.high[row], strict=True):
        ends = [f"{float(f'{end * scale:.{digits}g}'):g}" for end in (low, high)]
        size = (
            ends[0] if low == high else f"over {ends[0]}" if np.isinf(high) else " to ".join(ends)
        )
        if not np.isnan(low):
            size = "not listed" if np.isneginf(low) else f"{size} {unit}".replace(" %", "%")
            parts.append(f"{size} in {to_date(time * DAYS_PER_YEAR + 1e-6).year}")
    return ", ".join(parts)


def about_a_crack(pipeline: Pipeline, crack: int, chance: float, ili: int) -> str:
    """`chance` is that of its failing before the day `ili`, or NaN."""
    number, unit = shown(1.0, "length", pipeline.units, 9).split()
    share = pipeline.cracks.deepest[crack] / pipeline.geometry.wall[crack]
    words = (
        f"Readings: {_readings(pipeline.cracks, crack, float(number), unit)} ({share:.0%} of the "
        "wall at its deepest)"
    )
    if np.isnan(chance):
        return words
    size = (
        "under 0.01%" if chance < 1e-4 else "over 99%" if chance > 0.99 else f"{100 * chance:.2g}%"
    )
    limit = pipeline.failure_means.removeprefix("a listed crack ")
    return (
        f"{words}. Undug, its chance of {limit} before the next ILI, on {to_date(ili)}, is {size}"
    )


def about_earlier_runs(pipeline: Pipeline, feature: int) -> str:
    """A rule's time counts from the last run, though an earlier one may have started it."""
    own, runs = pipeline.features, pipeline.runs
    if runs is None or len(seen := np.flatnonzero(runs.tracks.rows[own.track[feature]] >= 0)) < 2:
        return ""
    return (
        f"It was first listed in {runs.listings[seen[0]].run.date.year}, and is due sooner if an "
        "earlier run showed it to meet the rule"
    )


def about_a_feature(pipeline: Pipeline, feature: int, sizes: FeatureSizes) -> str:
    own, loss, parts = pipeline.features, pipeline.metal_loss, []

    def with_unit(value: float, quantity: str) -> str:
        return shown(value, quantity, pipeline.units)

    if own.is_dent[feature]:
        depth = own.dent_depth[feature] / pipeline.settings.outside_diameter
        clock = own.clock[feature]
        minutes = 0 if np.isnan(clock) else round(clock % 360 * 2) % 720
        parts.append(
            (
                "The dent's depth is not listed"
                if np.isnan(depth)
                else f"The dent is {depth:.1%} of the diameter"
            )
            + (
                ", and it has no clock"
                if np.isnan(clock)
                else f", and it is at {minutes // 60 or 12}:{minutes % 60:02d}"
            )
        )
    if loss and not np.isnan(sizes.depth[feature]):
        row = int(np.searchsorted(loss.rows, feature))
        read = f"Readings: {_readings(loss.readings, row, 100 / own.wall[feature], '%')}"
        if (length := loss.pipe.length[row]) > 0:
            read += f"; {with_unit(length, 'length')} long"
        judged = f"Judged at {sizes.depth[feature]:.0%} of the wall"
        tolerance = loss.tolerance[row] / own.wall[feature]
        estimate = sizes.depth[feature] - tolerance
        if estimate > loss.depth[row] / own.wall[feature] + 0.005:
            judged += f", from an estimate of {estimate:.0%}"
        judged += f", with a tolerance of {tolerance:.0%}" * bool(tolerance)
        if (joined := int((loss.flaw == loss.flaw[row]).sum())) > 1:
            judged += f", as one flaw of {joined} features and as deep as the deepest"
        if (pressure := sizes.failure_pressure[feature]) >= 0:
            judged += f", where it fails at {with_unit(pressure, 'pressure')}"
        parts += [read, judged]
        if 0 < sizes.life[feature] < np.inf:
            parts.append(f"Its life is {sizes.life[feature]:.1f} yr")
    if own.old_depth[feature] or own.old_dent_depth[feature]:
        parts.append("Its last listing gives no depth, so an earlier run's is used")
    if own.old_length[feature]:
        parts.append("Its last listing gives no length, so an earlier run's is used")
    if own.lost[feature]:
        parts.append("The last run does not list it, so check whether it has been repaired")
    if repair := own.old_repair[feature]:
        parts.append(f"It lies in a {repair}, which restores no strength")
    return ". ".join(parts)
