"""The mechanisms that inspection can lower, laid side by side for a batch of cases."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from rbi_sim.arrays import starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.damage.registry import NAMES, NO_MECHANISM
from rbi_sim.planning.plant.search.crack_slot import CrackSlot
from rbi_sim.planning.plant.search.mechanism_slot import MechanismSlot
from rbi_sim.planning.plant.search.wall_slot import WallSlot
from rbi_sim.simulation.plant.curves import NO_SPAN, CrackCurves, WallCurves
from rbi_sim.simulation.plant.history import History, Periods

Curves = TypeVar("Curves", WallCurves, CrackCurves)


@dataclass(frozen=True)
class _Track(Generic[Curves]):
    """One mechanism, and its span in each period."""

    mechanism: int
    curves: Curves
    span: Array


def slots_of(history: History, periods: Periods, cases: int) -> list[MechanismSlot]:
    """Wall-loss mechanisms first, and then each case's cracking mechanisms, packed to the left.

    `periods.case` counts from 0 to `cases`.
    """
    slots: list[MechanismSlot] = []
    for side, (wall, spans) in enumerate(zip(history.walls, history.wall_span, strict=True)):
        span = spans[periods.step]
        found = wall.mechanism[span]
        tracks = [
            _Track(code, wall, np.where(found == code, span, NO_SPAN))
            for code in np.unique(found[found != NO_MECHANISM]).tolist()
        ]
        slots += [
            WallSlot(mechanism, curves, periods, history, side)
            for mechanism, curves in _packed(tracks, periods, cases)
        ]
    cracks = [
        _Track(NAMES.index(name), curves, history.span[name][periods.step])
        for name, curves in history.cracks.items()
    ]
    return slots + [
        CrackSlot(mechanism, curves, periods, history.plant.standard)
        for mechanism, curves in _packed(cracks, periods, cases)
    ]


def _packed(
    tracks: list[_Track[Curves]], periods: Periods, cases: int
) -> Iterator[tuple[Array, Curves]]:
    """Each case's first mechanism, then its second, and so on."""
    if not tracks:
        return
    parts = [track.curves[np.append(track.span, NO_SPAN)] for track in tracks]
    joined, size = type(parts[0]).join(parts), len(periods.case) + 1
    present = np.column_stack(
        [np.bincount(periods.case, part.active[:-1], cases) > 0 for part in parts]
    )
    order = np.argsort(~present, axis=1, kind="stable")
    codes = np.array([track.mechanism for track in tracks])
    for column in range(present.sum(axis=1).max(initial=0)):
        track = order[:, column]
        has = present[np.arange(cases), track]
        rows = np.where(
            has[periods.case], track[periods.case] * size + np.arange(size - 1), size - 1
        )
        yield np.where(has, codes[track], NO_MECHANISM), _with_credit_windows(joined[rows], periods)


def _last_where(mask: Array, periods: Periods) -> Array:
    """For each period, the last one of its case so far in which a mask holds, or -1."""
    rows = np.arange(len(mask))
    last = np.maximum.accumulate(np.where(mask, rows, -1))
    return np.where(last >= np.maximum.accumulate(starts_of_groups(periods.case) * rows), last, -1)


def _with_credit_windows(curves: Curves, periods: Periods) -> Curves:
    """An inspection earns nothing while its mechanism is absent or its cracks are unrepaired."""
    barred = (
        curves.unrepaired > 0
        if isinstance(curves, CrackCurves)
        else curves.mechanism == NO_MECHANISM
    )
    last = _last_where(barred, periods)
    reopens = np.where(last >= 0, periods.end[last] + 1, -np.inf)
    return replace(curves, credit_from=np.maximum(curves.credit_from, reopens))


def useful_from(history: History, slot: MechanismSlot) -> Array:
    """By period, the first day on which there could be damage for an inspection to find."""
    plant, periods = history.plant, slot.periods
    if not plant.settings.method.planned_readings:
        return np.full(len(periods.case), -np.inf)
    last = _last_where(slot.curves.unstarted > 0, periods)
    started = np.where(last >= 0, np.ceil(slot.curves.onset[last]), -np.inf)
    return np.asarray(
        np.maximum(started, plant.calendar.next_inspection(history.new_on[periods.step]))
    )
