"""`decisions.csv`: what a plan leaves for an engineer, since no inspection can settle it."""

from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.arrays import starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.damage.registry import MECHANISMS, NAMES
from rbi_sim.days import to_date, to_dates
from rbi_sim.planning.plant.judging.targets import RISKS
from rbi_sim.planning.plant.tables.diagnosis import Diagnosis
from rbi_sim.planning.plant.tables.reasons import crossing
from rbi_sim.planning.plant.tables.remedies import (
    consequence_cut,
    wall_remedies,
    what_safeguards_achieve,
)
from rbi_sim.planning.status import Cause
from rbi_sim.reading.units import shown
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Origin
from rbi_sim.simulation.plant.history import History

_FIGURES = ("wall_to_restore", "rate_cut", "pressure_cut", "consequence_cut")
_OPTIONS = {
    Cause.WALL_LOSS: "Measure the wall, then repair, rerate or replace",
    Cause.NO_CREDIT: "Assess it, change the conditions, or upgrade the material",
    Cause.CONSEQUENCE: "Improve detection, isolation or mitigation, hold less inventory, or "
    "accept the risk",
    Cause.NO_TURNAROUND: "Add a stop or a campaign, qualify an on-stream technique, or defer "
    "formally",
    Cause.INSPECTION_LIMIT: "Offer a better grade, mitigate the damage, or upgrade the material",
}
_CRACKS = "Assess them for fitness for service, or grind out and repair"
_HTHA = "Lower the temperature or hydrogen pressure, examine by a specialist, or upgrade the steel"


def decisions_table(diagnosis: Diagnosis) -> pd.DataFrame:
    history, plant = diagnosis.planned.history, diagnosis.plant
    parts = [_walls(diagnosis), *_cracks(history), _htha(history)]
    listed = pd.concat([part[["component", "mechanism"]] for part in parts])
    missed = _other_misses(diagnosis)
    told = pd.MultiIndex.from_frame(missed[["component", "mechanism"]]).isin(
        pd.MultiIndex.from_frame(listed)
    )
    parts.append(missed[~told | ~missed["cause"].isin([Cause.WALL_LOSS, Cause.NO_CREDIT])])
    table = pd.concat(
        [part for part in parts if len(part)] or [_rows(plant, np.zeros(0, dtype=int), np.zeros(0))]
    )
    return table.sort_values(["date", "component"], kind="stable", ignore_index=True)


def _rows(plant: Plant, component: Array, day: Array, **given: Any) -> pd.DataFrame:
    words = ("cause", "mechanism", "location", "finding", "options")
    return pd.DataFrame(
        {
            **{
                name: plant.components[name][component]
                for name in ("component", "equipment", "unit")
            },
            "date": to_dates(day),
            **{
                name: np.broadcast_to(np.array(given.get(name, ""), dtype=object), len(day))
                for name in words
            },
            **{name: np.broadcast_to(given.get(name, np.nan), len(day)) for name in _FIGURES},
        }
    )


def _percent(share: float) -> str:
    """Rounded up, so that the cut is enough."""
    if 0.99 < share < 1:
        return "over 99 %"
    return f"{np.ceil(100 * share - 1e-9):.0f} %"


def _walls(diagnosis: Diagnosis) -> pd.DataFrame:
    plant, found = diagnosis.plant, wall_remedies(diagnosis.planned)

    def length(value: float) -> str:
        return shown(value, "length", plant.settings.units)

    findings, options = [], []
    late = _lateness(diagnosis.planned.history, found.case, found.day, (Action.REPLACE,))
    for row, day in enumerate(found.day.tolist()):
        state = "is already under" if day == plant.period[0] else "reaches"
        findings.append(f"The wall {state} its minimum of {length(found.minimum[row])}{late[row]}")
        ways = [f"restore {length(np.ceil(10 * found.wall[row]) / 10)} of wall"]
        for name, cut in (("corrosion rate from now", found.rate), ("pressure", found.pressure)):
            ways += [f"cut the {name} by {_percent(cut[row])}"] if 0 < cut[row] < 1 else []
        until = found.until[row]
        end = "the plan date" if until == plant.period[1] else f"its renewal on {to_date(until)}"
        options.append(
            f"Measure it. To last to {end}: {'; or '.join([*ways, 'replace it'])}"
            + " sooner, in a stop or an added turnaround" * bool(late[row])
        )
    return _rows(
        plant,
        found.case,
        found.day,
        cause=Cause.WALL_LOSS.value,
        mechanism=np.array(NAMES, dtype=object)[found.mechanism],
        location=found.location,
        finding=findings,
        options=options,
        wall_to_restore=found.wall,
        rate_cut=found.rate,
        pressure_cut=found.pressure,
    )


def _first_periods(history: History, mask: Array) -> tuple[Array, Array]:
    """The cases in which a mask over the periods ever holds, and the first day that it does."""
    periods, rows = history.periods(), np.flatnonzero(mask)
    rows = rows[starts_of_groups(periods.case[rows])]
    return periods.case[rows], periods.start[rows]


def _lateness(history: History, case: Array, day: Array, remedies: tuple[Action, ...]) -> list[str]:
    """Words on the planned work that puts each case right after a day, or "" if there is none."""
    steps, step = history.steps, history.step_on(case, day)
    mended_on = history.next_day_of(np.isin(steps.action, remedies) & (steps.origin == Origin.PLAN))
    return [
        f". The plan puts it right on {to_date(then)}, {then - since:,.0f} days late"
        if then < np.inf
        else ""
        for since, then in zip(day.tolist(), mended_on[step].tolist(), strict=True)
    ]


def _cracks(history: History) -> list[pd.DataFrame]:
    step, parts = history.periods().step, []
    for name, curves in history.cracks.items():
        case, day = _first_periods(history, curves.unrepaired[history.span[name][step]] > 0)
        found = f"Cracks were found and are not repaired ({MECHANISMS[name].title})"
        late = _lateness(history, case, day, (Action.REPAIR, Action.REPLACE))
        words = {"cause": "unrepaired_cracks", "mechanism": name, "options": _CRACKS}
        parts.append(
            _rows(history.plant, case, day, finding=[found + own for own in late], **words)
        )
    return parts


def _htha(history: History) -> pd.DataFrame:
    periods = history.periods()
    dfs = history.with_supplied(
        history.uninspectable_dfs(periods.step, periods.start), periods.step
    )
    return _rows(
        history.plant,
        *_first_periods(history, dfs.get("htha", 0 * periods.step) > 0),
        cause="htha",
        mechanism="htha",
        finding="The steel is susceptible to HTHA, for which no inspection earns credit",
        options=_HTHA,
    )


def _other_misses(diagnosis: Diagnosis) -> pd.DataFrame:
    plant, miss, limits = diagnosis.plant, diagnosis.miss, diagnosis.planned.limits
    rows = np.flatnonzero(np.isin(diagnosis.cause, [cause.value for cause in _OPTIONS]))
    by_risk = np.isin(miss.target[rows], list(RISKS))
    cut = np.where(by_risk, consequence_cut(diagnosis.planned)[diagnosis.cases[rows]], np.nan)
    step = diagnosis.planned.history.step_on(diagnosis.cases[rows], miss.since[rows])
    gains = what_safeguards_achieve(
        plant, diagnosis.planned.history.config[step], miss.target[rows]
    )
    options = [
        _OPTIONS[Cause(cause)]
        + (
            f". A consequence {_percent(share)} lower would hold the risk targets"
            if share > 0
            else ""
        )
        + gain
        for cause, share, gain in zip(diagnosis.cause[rows], cut, gains, strict=True)
    ]
    return _rows(
        plant,
        diagnosis.cases[rows],
        miss.since[rows],
        cause=diagnosis.cause[rows],
        mechanism=np.where(diagnosis.culprit[rows] == "none", "", diagnosis.culprit[rows]),
        finding=[crossing(plant, limits, miss, row) for row in rows.tolist()],
        options=options,
        consequence_cut=cut,
    )
