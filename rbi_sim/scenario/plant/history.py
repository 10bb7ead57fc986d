"""The inspections, events and plan tables, checked against the components."""

from dataclasses import replace

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.registry import CRACKING, NAMES, NO_MECHANISM, WALL_LOSS
from rbi_sim.days import to_date
from rbi_sim.problems import Messages, did_you_mean
from rbi_sim.reading.joins import rows_for
from rbi_sim.reading.table import Table, codes, refuse_repeats
from rbi_sim.scenario.plant.columns.components import CHANGEABLE
from rbi_sim.scenario.plant.columns.history import (
    EFFECTIVENESS,
    LINE_WORK,
    NO_CREDIT,
    UNGRADED,
    Action,
    Finding,
)
from rbi_sim.scenario.plant.steps import Origin, Steps

_WALL_LOSS = [NAMES.index(mechanism.name) for mechanism in WALL_LOSS]
_CRACKING = [NAMES.index(mechanism.name) for mechanism in CRACKING]
_EXTERNAL = [
    NAMES.index(name) for name in ("external_corrosion", "cui", "external_clscc", "cui_clscc")
]
_MOST_SUGGESTED = 20
_OF_THE_METAL = ("specification", "normalized", "nps", "schedule", "outside_diameter")


def _placed(table: Table, components: Table, messages: Messages) -> tuple[Array, Array]:
    """Each row's component and day. A row that cannot be placed has component -1."""
    names = components["component"]
    component = rows_for(table["component"], names)
    unknown = (component < 0) & table.given("component")
    suggested = set(np.flatnonzero(unknown)[:_MOST_SUGGESTED].tolist())

    def not_found(row: int) -> str:
        tag = table["component"][row]
        hint = did_you_mean(tag, names[:20_000]) if row in suggested else ""
        return f'"{tag}" is not in {components.location}.{hint}'

    table.refuse(messages, unknown, "component", not_found)
    start, day = np.append(components["start_date"], np.nan)[component], table["date"]
    table.refuse(
        messages,
        day < start,
        "date",
        lambda row: (
            f"{to_date(day[row])} is before the component's start date, {to_date(start[row])}"
        ),
    )
    return np.where((day >= start) | np.isnan(start), component, -1), np.nan_to_num(day)


def inspection_steps(table: Table, components: Table, messages: Messages) -> Steps:
    component, day = _placed(table, components, messages)
    refuse_repeats(
        table,
        ["component", "date", "mechanism", "effectiveness", "location"],
        "inspection of",
        messages,
    )
    mechanism = codes(table["mechanism"], NAMES)
    finding = codes(table["finding"], [finding.name.lower() for finding in Finding], Finding.NONE)
    known = mechanism != NO_MECHANISM
    for wrong, column, message in [
        (
            table.given("measured_thickness") & ~np.isin(mechanism, _WALL_LOSS),
            "measured_thickness",
            "a reading belongs on a row for thinning, external_corrosion or cui",
        ),
        (
            (finding == Finding.CRACKS) & ~np.isin(mechanism, [*_CRACKING, NAMES.index("htha")]),
            "finding",
            "cracks belong on a row for the cracking mechanism (other_scc if it is not known) or "
            "htha",
        ),
        (
            (finding == Finding.CRACKS_REPAIRED) & ~np.isin(mechanism, _CRACKING),
            "finding",
            "repaired cracks belong on a row for the cracking mechanism (other_scc if it is not "
            "known)",
        ),
        (
            (finding == Finding.COATING_FAILED) & ~np.isin(mechanism, _EXTERNAL),
            "finding",
            "a failed coating belongs on a row for an external mechanism",
        ),
    ]:
        table.refuse(messages, wrong & known, column, message)
    steps = Steps.of(
        component,
        day,
        Action.INSPECT,
        mechanism=mechanism,
        grade=codes(table["effectiveness"], EFFECTIVENESS, NO_CREDIT),
        finding=finding,
        reading=table["measured_thickness"],
        origin=Origin.INSPECTIONS,
        row=np.arange(len(table)),
    )
    return steps[(component >= 0) & known]


def event_steps(table: Table, components: Table, messages: Messages) -> Steps:
    component, day = _placed(table, components, messages)
    refuse_repeats(
        table, ["component", "date", "event", "mechanism", "location"], "event of", messages
    )
    action = codes(table["event"], [action.name.lower() for action in Action])
    mechanism = codes(table["mechanism"], NAMES)
    reading, repair, known = action == Action.READING, action == Action.REPAIR, action >= 0
    unnamed = reading & ~table.given("mechanism")
    if unnamed.any():
        messages.assume(
            "a reading that names no mechanism is taken for thinning", table["component"][unnamed]
        )
    mechanism = np.where(unnamed, NAMES.index("thinning"), mechanism)

    changes = {c.name: table.given(c.name) for c in CHANGEABLE if c.name in table.values}
    changed = np.any([np.zeros(len(table), bool), *changes.values()], axis=0)
    rules = [
        (
            reading & ~table.given("measured_thickness"),
            "measured_thickness",
            "a reading needs this",
        ),
        (
            ~reading & (action != Action.PATCH) & table.given("measured_thickness"),
            "measured_thickness",
            'a reading needs a row of its own, with the event "reading"',
        ),
        (
            reading & ~np.isin(mechanism, _WALL_LOSS),
            "mechanism",
            "a reading is for thinning, external_corrosion or cui",
        ),
        (
            repair & (mechanism != NO_MECHANISM) & ~np.isin(mechanism, _CRACKING),
            "mechanism",
            "a repair is for a cracking mechanism. For new wall, use replace or a reading",
        ),
        (
            (action == Action.SERVICE_CHANGE) & ~changed & (not table.unreadable),
            "event",
            "a change of service needs a new value in a component column, such as corrosion_rate",
        ),
    ]
    for name, given in changes.items():
        if table.columns[name].lenient:
            misplaced = given & (reading | ((name in _OF_THE_METAL) & (action != Action.REPLACE)))
            if misplaced.any():
                messages.warn(
                    f"{table.location}: {name} is not used on an event that cannot change it",
                    table["component"][misplaced],
                )
                table.values[name] = np.where(misplaced, table.columns[name].empty(1), table[name])
            continue
        rules.append(
            (given & reading, name, "a reading changes nothing else. Add a service_change row")
        )
        if name in ("thickness", "material", "cladding_thickness"):
            rules.append(
                (given & (action != Action.REPLACE), name, "only a replacement changes this")
            )
    for wrong, column, message in rules:
        table.refuse(messages, wrong & known, column, message)
    steps = Steps.of(
        component,
        day,
        action,
        mechanism=np.where(reading | repair, mechanism, NO_MECHANISM),
        grade=np.where(reading, UNGRADED, NO_CREDIT),
        reading=np.where(reading, table["measured_thickness"], np.nan),
        origin=Origin.EVENTS,
        row=np.arange(len(table)),
    )
    return steps[(component >= 0) & known].in_order()


def reading_steps(table: Table, components: Table, messages: Messages) -> Steps:
    """A step for each row. One that only lists a location has no reading, and takes the start."""
    unread = ~table.given("measured_thickness") | ~table.given("date")
    start = np.append(components["start_date"], np.nan)[
        rows_for(table["component"], components["component"])
    ]
    dated = replace(table, values=table.values | {"date": np.where(unread, start, table["date"])})
    component, day = _placed(dated, components, messages)
    if (unnamed := ~unread & ~table.given("mechanism")).any():
        messages.assume(
            "a reading that names no mechanism is taken for thinning", table["component"][unnamed]
        )
    if (blank := unread & (component >= 0)).any():
        messages.warn(f"{table.location}: some rows have no reading", table["component"][blank])
    mechanism = codes(table["mechanism"], NAMES, NAMES.index("thinning"))
    fits = np.isin(mechanism, _WALL_LOSS)
    table.refuse(
        messages, ~fits, "mechanism", "a reading is for thinning, external_corrosion or cui"
    )
    steps = Steps.of(
        component,
        day,
        Action.READING,
        mechanism=mechanism,
        grade=np.where(unread, UNGRADED, codes(table["effectiveness"], EFFECTIVENESS, UNGRADED)),
        reading=np.where(unread, np.nan, table["measured_thickness"]),
        origin=Origin.READINGS,
        row=np.arange(len(table)),
    )
    return steps[(component >= 0) & fits]


def plan_steps(table: Table, components: Table, messages: Messages) -> Steps:
    component, day = _placed(table, components, messages)
    refuse_repeats(table, ["component", "date", "action", "mechanism"], "work on", messages)
    table.refuse(
        messages,
        np.isin(table["action"], LINE_WORK),
        "action",
        "this is work for a pipeline, not for a component",
    )
    table.refuse(
        messages,
        np.isin(table["action"], ("reinsulate", "reline")),
        "action",
        "this work changes the component, so it belongs in the events table",
    )
    action = codes(table["action"], [action.name.lower() for action in Action], Action.INSPECT)
    inspect = np.isin(table["action"], ("", "inspect")) & ~table.unreadable.get("action", np.False_)
    for name in ("mechanism", "effectiveness"):
        table.refuse(messages, inspect & ~table.given(name), name, "an inspection needs this")
    if (blank := inspect & ~table.given("action")).any():
        messages.assume(
            "a row of the plan with no action is an inspection", table["component"][blank]
        )
    return Steps.of(
        component,
        day,
        action,
        mechanism=np.where(inspect, codes(table["mechanism"], NAMES), NO_MECHANISM),
        grade=np.where(inspect, codes(table["effectiveness"], EFFECTIVENESS, NO_CREDIT), NO_CREDIT),
        row=np.arange(len(table)),
    )[component >= 0]
