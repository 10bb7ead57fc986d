"""Grades for inspections that are recorded by technique and coverage."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.construction.code_intervals import is_tank
from rbi_sim.damage.grades.requirements import GradeTable, Requirement, Work
from rbi_sim.damage.tanks import TANK_BOTTOMS
from rbi_sim.problems import Messages
from rbi_sim.reading.joins import rows_for
from rbi_sim.reading.table import EMPTY_CELL, MISSING_COLUMN, Table
from rbi_sim.scenario.plant.configurations import Configurations
from rbi_sim.scenario.plant.steps import Steps

_OF_A_LINER = {"holiday", "disbond"}


def owner_grades(table: Table | None, messages: Messages) -> GradeTable:
    if table is None or table.unreadable:
        return GradeTable()
    thinning = table["mechanism"] == "thinning"
    table.refuse(messages, table.given("case") & ~thinning, "case", "only thinning has cases")
    columns = {name: table[name] for name in Requirement._fields} | {
        "case": np.where(thinning & ~table.given("case"), "general", table["case"]),
        "sources": np.full(len(table), np.nan),
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return GradeTable([Requirement._make(row) for row in rows])


def with_grades(
    table: Table, configs: Configurations, events: Steps, grades: GradeTable, messages: Messages
) -> Table:
    """The inspections, with each one's rows of work graded and made into one row."""
    ungraded = ~table.given("effectiveness") & ~table.unreadable.get("effectiveness", np.False_)
    described = ungraded & table.given("technique")
    if len(table) and not {"effectiveness", "technique"} & table.values.keys():
        header = replace(table.location, row=table.header_row, column="effectiveness")
        messages.problem(header, MISSING_COLUMN)
    else:
        table.refuse(messages, ungraded & ~described, "effectiveness", EMPTY_CELL)
    if not described.any():
        return table
    table.refuse(
        messages,
        described & ~table.given("coverage"),
        "coverage",
        "a technique needs its coverage, such as 75 % or 0.75, unless the grade is given",
    )
    if (unsaid := described & ~table.given("followed_up")).any():
        messages.assume("followed_up is empty, and is taken as yes", table["component"][unsaid])

    values = {
        name: table[name].copy() for name in ("effectiveness", "measured_thickness", "finding")
    }
    local, kept = _is_local(table, configs, events), np.ones(len(table), dtype=bool)
    types = configs.components["component_type"][
        rows_for(table["component"], configs.components["component"])
    ]
    tank = np.array(
        [("tank_bottom" if kind in TANK_BOTTOMS else "tank") * is_tank(kind) for kind in types]
    )
    keys = pd.DataFrame({name: table[name] for name in ("component", "date", "mechanism")})
    for rows in map(np.asarray, keys.groupby(list(keys), sort=False).indices.values()):
        if described[rows].any():
            typed = [grade for grade in table["effectiveness"][rows] if grade]
            grade = min(typed) if typed else _grade(table, rows, (local, tank), grades, messages)
            values["effectiveness"][rows[described[rows]]] = grade
            _merge(rows[values["effectiveness"][rows] == grade], table["location"], values, kept)
    return replace(table, values=table.values | values).only(np.flatnonzero(kept))


def _is_local(table: Table, configs: Configurations, events: Steps) -> Array:
    """By row, whether thinning was local on its date."""
    component = rows_for(table["component"], configs.components["component"])
    config = component.copy()
    changes = events[events.config >= 0]
    for owner, day, new in zip(changes.component, changes.day, changes.config, strict=True):
        config[(component == owner) & (table["date"] > day)] = new
    return np.asarray(configs["thinning_type"][config] == "local")


def _grade(
    table: Table, rows: Array, kinds: tuple[Array, Array], grades: GradeTable, messages: Messages
) -> str:
    local, tank = kinds
    mechanism, name, case = table["mechanism"][rows[0]], table["component"][rows[:1]], ""
    if mechanism == "thinning":
        case = "local" if local[rows[0]] else "general"
        case = "lined" if set(table["technique"][rows]) & _OF_A_LINER else case
    case = str(tank[rows[0]]) or case
    if mechanism and not grades.covers(mechanism, case):
        messages.problem(
            table.cell(rows[0], "effectiveness"),
            f"{'a tank' if tank[rows[0]] else mechanism} has no table of techniques, so give "
            f"the grade",
        )
    done = [
        Work(
            table["access"][r],
            table["technique"][r],
            table["coverage"][r],
            table["followed_up"][r] != 0,
        )
        for r in rows
    ]
    grade, confirmed = grades.grade(mechanism, case, done)
    if grade == "E":
        messages.warn(
            f"an inspection's technique and coverage earn no credit for {mechanism}", name
        )
    else:
        messages.assume(
            f"a {mechanism} inspection is graded {grade} from its technique and coverage", name
        )
    if not confirmed:
        messages.warn(f"the coverage for grade {grade} of {mechanism} is unconfirmed", name)
    return grade


def _merge(rows: Array, location: Array, values: dict[str, Array], kept: Array) -> None:
    """Keep one row for each location, with the thinnest reading and the worst finding."""
    for cml in set(location[rows]):
        same = rows[location[rows] == cml]
        values["measured_thickness"][same[0]] = np.fmin.reduce(values["measured_thickness"][same])
        found = set(values["finding"][same])
        worst = ("cracks", "cracks_repaired", "coating_failed", "none", "")
        values["finding"][same[0]] = next(finding for finding in worst if finding in found)
        kept[same[1:]] = False
