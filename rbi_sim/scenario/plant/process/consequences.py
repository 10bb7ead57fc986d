"""Each configuration's consequences, where none is typed."""

from collections.abc import Mapping
from typing import cast

import numpy as np
import pandas as pd

from rbi_sim.consequence.fluids import fluid_of
from rbi_sim.consequence.level_1 import Consequence, consequence
from rbi_sim.consequence.release import mass_held
from rbi_sim.consequence.tanks import merged, tank_consequence
from rbi_sim.constants import Array
from rbi_sim.construction.tanks import course_number, head_on_course
from rbi_sim.damage.tanks import TANK_BOTTOMS
from rbi_sim.formulas.long_tables import LongTables
from rbi_sim.formulas.tables import Standard
from rbi_sim.formulas.worksheet import Record, Worksheet
from rbi_sim.problems import NoteKind
from rbi_sim.reading.table import Table
from rbi_sim.scenario.plant.columns.components import DEFAULTS
from rbi_sim.scenario.plant.process import notes
from rbi_sim.scenario.plant.register.derived import Filler

SOURCE = "process data"


def sheet_of(columns: Mapping[str, Array], standard: Standard, record: Record) -> Worksheet:
    return Worksheet(columns, DEFAULTS, standard, np.ones(len(columns["fluid"]), bool), record)


def consequence_of(
    columns: Mapping[str, Array], standard: Standard, tables: LongTables, record: Record
) -> Consequence:
    sheet, course = sheet_of(columns, standard, record), course_number(columns["component_type"])
    bottom = sheet.is_one_of(columns["component_type"], TANK_BOTTOMS)
    tanks = sheet.where((bottom | (course > 0)) & sheet.given("fluid"))
    found = consequence(sheet.where(~tanks.scope), tables)
    if not tanks.scope.any():
        return found
    head = head_on_course(
        columns["fill_height"], tanks.where(course > 1).need("course_height"), course
    )
    return cast(
        Consequence, merged(tanks.scope, tank_consequence(tanks, tables, bottom, head), found)
    )


def fill_consequences(
    filler: Filler, standard: Standard, tables: LongTables, defaults: Table
) -> None:
    configs, messages = filler.configs, filler.messages
    if not (named := configs["fluid"] != "").any():
        return
    if not np.isnan(configs["volume"]).all():
        sheet = sheet_of(configs, standard, Record())
        with np.errstate(all="ignore"):
            mass = mass_held(sheet, fluid_of(sheet, tables))
        filler.fill("fluid_mass", mass, "its volume", named)
    filler.defaults(defaults, ("fluid_mass",))
    _fill_inventories(filler)
    filler.defaults(defaults, ("inventory_mass",))
    found = consequence_of(configs, standard, tables, record := Record())
    notes.note_gaps(record, "No consequence is worked out", configs, messages)
    used = np.zeros(len(named), dtype=bool)
    for name, values in found.totals.items():
        if (typed := ~np.isnan(values) & ~np.isnan(configs[name])).any():
            message = f"{name} is typed, and replaces what {SOURCE} gives"
            messages.note(NoteKind.OVERRIDE, message, filler.names[typed])
        used |= filler.fill(name, values, SOURCE, found.found)
    notes.note_results(record, "consequence", used, filler.names, messages)
    unconfirmed = notes.rests_on_unconfirmed(record, len(used))
    configs.columns["unconfirmed"] = configs["unconfirmed"] | (used & unconfirmed)


def _fill_inventories(filler: Filler) -> None:
    """A group holds what its members held at their start, and this one's fluid as it now is."""
    configs = filler.configs
    group, mass = configs["inventory_group"], configs["fluid_mass"]
    if not (grouped := group != "").any():
        return
    count, owner = len(configs.components), configs.component
    code = pd.factorize(np.array([name.casefold() for name in group], dtype=object))[0]
    at_start = np.nan_to_num(mass[:count])
    total = np.bincount(code[:count], at_start, minlength=code.max() + 1)[code]
    others = np.maximum(total - at_start[owner] * (code[owner] == code), 0)
    filler.fill("inventory_mass", others + mass, "its inventory group", grouped)
    if (unknown := grouped & np.isnan(mass)).any():
        filler.messages.warn(
            "fluid_mass is empty, so its inventory group's mass is too low", filler.names[unknown]
        )
