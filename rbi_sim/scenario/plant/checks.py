"""Mistakes that show only when two cells, or two tables, are read together."""

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.damage.registry import INSPECTABLE, NAMES, NO_MECHANISM
from rbi_sim.days import to_day
from rbi_sim.problems import Messages, Note, NoteKind
from rbi_sim.reading.table import MOST_REPORTED
from rbi_sim.reading.units import shown
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, UNGRADED, Action, Finding
from rbi_sim.scenario.plant.derivation import Damage
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import NO_CONFIG, Origin, Steps
from rbi_sim.scenario.plant.thickness.walls import WallColumns

# A wall is never this many times its furnished thickness, so such a reading has the wrong unit.
_THICKEST_READING = 2.0
NOTHING_ASSESSED = (
    "nothing is assessed: no mechanism has the data that it needs on any component. A DF or risk "
    "of 0 here does not mean that the plant is safe. Give corrosion_rate, readings, "
    "external_driver or a susceptibility, or map your columns to them"
)


def check_values(plant: Plant, messages: Messages) -> None:
    configs, walls = plant.configs, plant.damage.walls
    for smaller, larger, quantity, may_equal in [
        ("yield_strength", "tensile_strength", "stress", True),
        ("allowable_stress", "tensile_strength", "stress", True),
        ("cladding_thickness", "thickness", "length", False),
    ]:
        low, high = configs[smaller], configs[larger]
        for config in np.flatnonzero(low > high if may_equal else low >= high)[
            :MOST_REPORTED
        ].tolist():
            messages.problem(
                configs.cell(config, smaller),
                f"{shown(low[config], quantity, 'SI')} should be under {larger}, "
                f"{shown(high[config], quantity, 'SI')}. Check both values and their units",
            )
    names = configs["component"]
    if (
        overloaded := plant.damage.walled[walls.config] & (walls.load_thickness >= walls.thickness)
    ).any():
        messages.warn(
            "the stress exceeds the flow stress even at the furnished thickness. Check the "
            "pressure, diameter and units",
            names[walls.config[overloaded]],
        )
    columns = WallColumns(configs, plant.locations)
    if (
        thin := np.fmax(columns["min_thickness"], columns["structural_thickness"]) > walls.thickness
    ).any():
        messages.warn(
            "the minimum thickness is more than the furnished thickness", names[walls.config[thin]]
        )


def configs_in_force(steps: Steps) -> Array:
    """The configuration that holds once each step is taken. The steps are in order."""
    return np.asarray(
        steps.config[
            np.maximum.accumulate(np.where(steps.config != NO_CONFIG, np.arange(len(steps)), 0))
        ]
    )


def is_assessed(damage: Damage, steps: Steps, config: Array) -> Array:
    """Whether the mechanism that each step names is active then."""
    active = np.zeros(len(steps), dtype=bool)
    for code in np.unique(steps.mechanism[steps.mechanism != NO_MECHANISM]).tolist():
        rows = steps.mechanism == code
        active[rows] = damage.active(NAMES[code])[config[rows]]
    return active


def check_history(plant: Plant, messages: Messages) -> None:
    settings, configs, damage, steps = plant.settings, plant.configs, plant.damage, plant.steps
    config = configs_in_force(steps)
    names = configs["component"][steps.component]

    def refuse(rows: Array, column: str, message: str) -> None:
        for origin, table in plant.tables.items():
            if origin is Origin.COMPONENTS:
                continue
            mask = np.zeros(len(table), dtype=bool)
            mask[steps.row[rows & (steps.origin == origin)]] = True
            table.refuse(messages, mask, column, message)

    def warn(rows: Array, message: str) -> None:
        if rows.any():
            messages.warn(message, names[rows])

    assessed, read = is_assessed(damage, steps, config), ~np.isnan(steps.reading)
    supplied = np.zeros(len(steps), dtype=bool)
    for name, values in damage.supplied.items():
        supplied |= (steps.mechanism == NAMES.index(name)) & ~np.isnan(values[config])
    if not messages.problems:  # An unreadable cell may be why a mechanism is not assessed.
        refuse(
            read & ~assessed & ~supplied,
            "measured_thickness",
            "this mechanism is not assessed for the component, so the reading would be lost. Give "
            "the component its corrosion_rate or external_driver, or name the mechanism that "
            "suits its insulation",
        )
        refuse(
            (steps.action == Action.RECOAT) & ~(configs["coating_life"][config] > 0),
            "coating_life",
            "a recoat needs the life of the new coating",
        )
        refuse(
            (steps.action == Action.RELINE)
            & ~(damage.wall_loss["thinning"].barrier_life[config] > 0),
            "liner_type",
            "a new liner needs a liner_type or liner_life, on a component with a corrosion_rate",
        )
    refuse(
        steps.reading
        > _THICKEST_READING * damage.walls.thickness[damage.walls.first[config] + steps.location],
        "measured_thickness",
        "this is more than twice the furnished thickness, which suggests the wrong unit or "
        "component",
    )

    cracked = np.isin(steps.finding, (Finding.CRACKS, Finding.CRACKS_REPAIRED))
    ever_cracked = np.isin(
        steps.component * len(NAMES) + steps.mechanism,
        (steps.component * len(NAMES) + steps.mechanism)[cracked],
    )
    graded = (steps.action == Action.INSPECT) & (steps.grade != NO_CREDIT)
    for code in np.unique(steps.mechanism[graded]).tolist():
        rows, name = graded & (steps.mechanism == code), NAMES[code]
        if name in INSPECTABLE:
            warn(
                rows & ~assessed & ~ever_cracked,
                f"inspections for {name} earn nothing where that mechanism is not calculated",
            )
        else:
            warn(rows & ~cracked, f"inspections for {name} earn no credit under the standard")
    warn(
        cracked & supplied,
        "cracks were found, but the DF that you supplied for that mechanism stands",
    )
    warn(
        (read | (steps.finding != Finding.NONE)) & (steps.day > to_day(settings.period[0])),
        "a reading or finding is dated after rbi_date, and is taken as a what-if",
    )
    vouched = read & (steps.grade == UNGRADED)
    for name, wall in damage.wall_loss.items():
        if (rows := vouched & (steps.mechanism == NAMES.index(name)) & ~wall.local[config]).any():
            messages.assume(
                "a reading of general damage that belongs to no inspection is taken as reliable: "
                "it restarts the DF, and earns no credit",
                names[rows],
            )
    same_day = pd.DataFrame({"c": steps.component, "d": steps.day, "m": steps.mechanism})[
        graded
    ].duplicated()
    warn(
        np.isin(np.arange(len(steps)), same_day.index[same_day]),
        "two inspections of one mechanism share a date, and both are credited",
    )


def check_coverage(plant: Plant, messages: Messages) -> None:
    """Warn of components whose risk would look low only because data is missing."""
    settings, configs, damage = plant.settings, plant.configs, plant.damage
    components, names, covered = configs.components, configs["component"], damage.assessed
    if plant.nothing_is_assessed:
        messages.notes.insert(0, Note(NoteKind.WARNING, NOTHING_ASSESSED))
    # Damage from an earlier service still counts, so one configuration that has some is enough.
    covered = np.isin(configs.component, configs.component[covered | configs.cracks_found])
    if not covered.all():
        messages.warn(
            "no mechanism is assessed, so the DF and risk are shown as 0", names[~covered]
        )
    for (mechanism, columns), rows in plant.suspected.items():
        message = f"the data points to {mechanism}, so the DF is too low until you give {columns}"
        messages.warn(message, plant.names[rows])
    for basis in ("area", "financial", "safety"):
        target, column = f"{basis}_risk", f"cof_{basis}"
        wanted = components.given(f"target_{target}") | (
            getattr(settings.targets, target) is not None
        )
        if (lacking := wanted[configs.component] & np.isnan(configs[column])).any():
            messages.warn(f"the {target} target cannot be checked without {column}", names[lacking])
    walled = damage.walled
    own_target = components.given("target_min_thickness")[configs.component]
    target_given = settings.targets.min_thickness
    if (lacking := (own_target | (target_given not in (False, None))) & ~walled).any():
        messages.warn(
            "the min_thickness target cannot be checked without a corrosion rate", names[lacking]
        )
    if (later := components["start_date"] > to_day(settings.period[0])).any():
        messages.warn(
            "the start date is after rbi_date, so there is no risk until then",
            components["component"][later],
        )
    units = set(components["unit"].tolist())
    for turnaround in settings.turnarounds:
        if turnaround.unit is not None and turnaround.unit not in units:
            messages.warn(
                f'the turnaround of {turnaround.date} is for unit "{turnaround.unit}", which has '
                "no component"
            )
