"""Reads the tables of every kind of asset that a scenario has, and their rows of a given plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rbi_sim.assets.kind import Assets, Site, Work
from rbi_sim.assets.recorded import with_recorded_work
from rbi_sim.assets.registry import KINDS, every_kind, kind_named
from rbi_sim.days import to_day
from rbi_sim.problems import Messages
from rbi_sim.reading.columns import Column, number, text
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Table, codes
from rbi_sim.scenario.plant.building import empty_plant
from rbi_sim.scenario.plant.columns.history import PLAN
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.programme.records import Records
from rbi_sim.scenario.settings.overrides import owner_standard
from rbi_sim.scenario.settings.schema import Settings
from rbi_sim.scenario.settings.settings_files import RawSettings


def read_assets(
    settings: Settings, raw: RawSettings, reader: Reader, plant: Plant | None, records: Records
) -> tuple[Assets[Any], ...]:
    """The kinds that have any rows. What is wrong with them is left among the messages."""
    messages = reader.messages
    named = [kind for kind, names in KINDS.items() if any(_has(settings, n) for n in names)]
    refused = settings.has_plant and plant is None and messages.problems
    if not named or settings.rbi_date is None or refused:
        return ()
    if plant is None:
        period = (to_day(settings.period[0]), to_day(settings.period[1]))
        standard = owner_standard(settings.overrides, raw, messages)
        site = Site(settings, standard, empty_plant(settings, period))
    else:
        site = Site(plant.settings, plant.standard, plant)
    taken = {*site.plant.names, *(line.name for line in settings.pipelines)}
    kinds = []
    for name in named:
        own = replace(reader, messages=Messages(strict=messages.strict))
        assets = _read_kind(name, site, raw, own, taken, records)
        # A saved workbook may have had a sheet of this name since before it had a meaning.
        unnamed = all(n in raw.found_sheets or not _has(settings, n) for n in KINDS[name])
        others = plant is not None or settings.pipelines
        if own.messages.problems and unnamed and others and not messages.strict:
            messages.warn(
                f"the sheets of {name} are not used: {own.messages.problems[0]}. To see all that "
                f'is wrong with them, add the setting {name}, with the value "#{name}"'
            )
            continue
        messages.problems += own.messages.problems
        messages.notes += own.messages.notes
        if assets is not None:
            kinds.append(assets)
            taken |= set(assets.names)
    if plant is None and not (kinds or settings.pipelines or messages.problems):
        messages.problem(raw.origin, "it has 0 components, and no rows of any other kind of asset")
    return tuple(kinds)


def _has(settings: Settings, table: str) -> bool:
    return getattr(settings, table) is not None


def _read_kind(
    name: str, site: Site, raw: RawSettings, reader: Reader, taken: set[str], records: Records
) -> Assets[Any] | None:
    kind, settings, messages, tables = kind_named(name), site.settings, reader.messages, {}
    for role, columns in kind.columns.items():
        table = None
        if _has(settings, role):
            mapping = getattr(settings.columns, role)
            table = reader.table(getattr(settings, role), role, columns, mapping)
        tables[role] = Table.empty(columns) if table is None else table
    register = tables[name]
    if not len(register):
        for role in (role for role in tables if len(tables[role]) and not messages.problems):
            messages.problem(raw.locate([role]), f"this needs a {name} table too")
        return None
    clash = np.array([tag in taken for tag in register[kind.tag]], dtype=bool)
    register.refuse(messages, clash, kind.tag, "a component or another asset has this name too")
    stopped = {stop.unit.casefold(): stop.unit for stop in settings.turnarounds if stop.unit}
    units = [stopped.get(unit.casefold(), unit) for unit in register["unit"]]
    register.values["unit"] = np.array(units, dtype=object)
    work = KINDS[name][-1]
    tables[work] = with_recorded_work(tables[work], kind.tag, register[kind.tag], records)
    # Cells that were refused read as empty, and their results are never shown.
    with np.errstate(all="ignore"):
        return kind(tables, site, messages)


def plan_columns() -> tuple[Column, ...]:
    """The columns of a plan, with the work and the expected findings of every kind."""
    actions = [action for kind in every_kind() for action in kind.actions]
    wider = {
        column.name: replace(column, options=tuple(dict.fromkeys([*column.options, *actions])))
        for column in PLAN
        if column.name == "action"
    }
    added = [text(name, "Ignored.", lenient=True) for name in ("kind", "expected_finding")]
    added.append(number("expected_life", "years", "Ignored.", lenient=True))
    return (*(wider.get(column.name, column) for column in PLAN), *added)


def planned_work(
    table: Table, kinds: Sequence[Assets[Any]], messages: Messages
) -> tuple[dict[str, Work], Table]:
    """By kind, its rows of a plan; and the rows that are left."""
    work, left = {}, np.ones(len(table), dtype=bool)
    action = np.where(table.given("action"), table["action"], "inspect")
    for assets in kinds:
        owner = codes(table["component"], list(assets.names))
        own, fits = owner >= 0, np.isin(action, assets.actions)
        why = f"work on a {assets.noun} is one of: {', '.join(assets.actions)}"
        table.refuse(messages, own & ~fits, "action", why)
        ungraded = own & fits & (action == "inspect") & ~table.given("effectiveness")
        table.refuse(messages, ungraded, "effectiveness", "an inspection needs its grade")
        early = own & (table["date"] < assets.start[owner])
        table.refuse(messages, early, "date", "this is before its start_date")
        rows = np.flatnonzero(own & fits & table.given("date") & ~early)
        given = Work.of(
            owner[rows], table["date"][rows], action[rows], table["effectiveness"][rows]
        )
        # Work that the scenario schedules, or has done since, counts once.
        known = set(_identities(assets.work))
        work[assets.name] = given[np.array([key not in known for key in _identities(given)], bool)]
        left &= ~own
    usual = next(column.options for column in PLAN if column.name == "action")
    stray = left & ~np.isin(action, usual)
    table.refuse(messages, stray, "action", "no asset of this name can have this work")
    return work, table.only(np.flatnonzero(left & ~stray))


def _identities(work: Work) -> list[tuple[int, int, str]]:
    return list(zip(work.case.tolist(), work.day.tolist(), work.action.tolist(), strict=True))
