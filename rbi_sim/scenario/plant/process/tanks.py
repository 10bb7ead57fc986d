"""Finds the tanks that Part 5 applies to, and fills in the cells that API 653 gives them."""

import numpy as np

from rbi_sim.constants import KG_PER_LB, M_PER_FT, MM_PER_INCH, MM_PER_MIL, Array
from rbi_sim.construction import tanks
from rbi_sim.corrosion.conditions import Conditions
from rbi_sim.corrosion.services.tank_bottom import soil_side
from rbi_sim.damage.tanks import IS_BOTTOM, IS_COURSE, TANK_BOTTOMS
from rbi_sim.formulas.long_tables import LongTables, column_at, positions
from rbi_sim.formulas.tables import Standard, above, fahrenheit
from rbi_sim.formulas.worksheet import Record, Worksheet
from rbi_sim.scenario.plant.columns.components import DEFAULTS
from rbi_sim.scenario.plant.columns.tanks import TANK, TANK_WORK
from rbi_sim.scenario.plant.register.derived import Filler
from rbi_sim.scenario.plant.setups import ESTIMATE

_WIDEST_FEET, _HOTTEST_FAHRENHEIT = 200, 200
_KEPT = (
    "it is assessed as a vessel, as before, and not by the tank method of Part 5. For that, give "
    "api653_maintained and settlement, and "
)


def _warn(filler: Filler, rows: Array, message: str) -> None:
    if rows.any():
        filler.messages.warn(message, filler.names[rows])


def fill_tanks(filler: Filler, standard: Standard, tables: LongTables) -> None:
    configs = filler.configs
    course = tanks.course_number(configs["component_type"])
    bottom = Worksheet.is_one_of(configs["component_type"], TANK_BOTTOMS)
    stated = np.zeros(len(course), dtype=bool)
    if (bottom | (course > 0)).any():
        stated = np.any([~filler.empty(column.name) for column in (*TANK, *TANK_WORK)], axis=0)
        # One method holds for the whole of a component's life.
        stated = (np.bincount(configs.component, stated) > 0)[configs.component]
        _warn(filler, bottom & ~stated, _KEPT + "release_barrier")
        _warn(filler, (course > 0) & ~stated, _KEPT + "fill_height")
        configs.columns[IS_BOTTOM], configs.columns[IS_COURSE] = (
            bottom & stated,
            (course > 0) & stated,
        )
        _fill_bottoms(filler, bottom & stated, standard)
        _fill_courses(filler, course * stated, tables)
    _check_patches(filler, bottom & stated)


def _fill_bottoms(filler: Filler, rows: Array, standard: Standard) -> None:
    configs = filler.configs
    barrier = ~np.isin(configs["release_barrier"], ("", "none"))
    inches = np.where(barrier, *(standard.constant(f"{n}_minimum") for n in ("barrier", "bottom")))
    whole = rows & (configs["component_type"] == "TANKBOTTOM")
    filler.fill("min_thickness", inches * MM_PER_INCH, "API 653, for a bottom", whole)
    _warn(
        filler,
        rows & (configs["corrosion_allowance"] == 0),
        "a corrosion_allowance of 0 keeps a bottom's DF at its floor until the plate is at its "
        "minimum. Leave it empty to count all that is lost",
    )
    _warn(
        filler,
        rows & ~(filler.empty("external_driver") & filler.empty("external_corrosion_rate")),
        "a bottom takes no external DF, since its corrosion_rate is that of both sides",
    )
    _warn(
        filler,
        rows & (filler.empty("patch_thickness") != filler.empty("cost_patch")),
        "patching is not on offer, since it needs both patch_thickness and cost_patch",
    )


def _fill_courses(filler: Filler, course: Array, tables: LongTables) -> None:
    configs, wanted = filler.configs, (course > 0) & filler.empty("min_thickness")
    head = tanks.head_on_course(configs["fill_height"], configs["course_height"], course)
    sized = (course > 0) & ~np.isnan(head) & ~filler.empty("inside_diameter")
    needs = "fill_height, inside_diameter, and above course 1 course_height"
    _warn(filler, wanted & ~sized, f"its minimum is a vessel's, since API 653's needs {needs}")
    filler.hint("pressure", f"For API 653's minimum, give {needs}", wanted & ~sized)
    riveted, unknown = configs["riveted"] == 1, "API 653, for steel that is not known"
    filler.fill("yield_strength", tanks.UNKNOWN_YIELD, unknown, sized)
    filler.fill("tensile_strength", tanks.UNKNOWN_TENSILE, unknown, sized)
    weld = "API 653, for a butt weld of unknown origin"
    filler.fill("joint_efficiency", tanks.UNKNOWN_JOINT_EFFICIENCY, weld, sized & ~riveted)
    stress = tanks.allowable_stress(
        configs["yield_strength"], configs["tensile_strength"], course, riveted
    )
    filler.fill("allowable_stress", stress, "API 653, for its course", sized)

    wanted &= sized
    fluids = tables["fluids"]
    tabled = column_at(fluids, "liquid_density", positions(configs["fluid"], fluids["fluid"]))
    filler.fill("specific_gravity", configs["liquid_density"] / 1000, "liquid_density", wanted)
    _warn(
        filler,
        filler.fill(
            "specific_gravity", tabled * KG_PER_LB / M_PER_FT**3 / 1000, "its fluid", wanted
        ),
        "specific_gravity is that of the standard's fluid, which runs light, so the minimum may be "
        "too thin. Give that of the heaviest product",
    )
    filler.fill("specific_gravity", 1.0, "water", wanted)
    across, strength = (
        configs["inside_diameter"],
        configs["allowable_stress"] * configs["joint_efficiency"],
    )
    minimum = tanks.course_minimum(head, across, configs["specific_gravity"], strength)
    filler.fill("min_thickness", minimum, "API 653: 2.6·(H − 1)·D·G/(S·E)", wanted)
    beyond = above(across / 1000 / M_PER_FT, _WIDEST_FEET)
    beyond |= above(fahrenheit(configs["operating_temperature"]), _HOTTEST_FAHRENHEIT)
    _warn(
        filler,
        wanted & beyond,
        "API 653's formula for the minimum is meant for up to 200 ft across and 200 °F. Give "
        "min_thickness",
    )


def _check_patches(filler: Filler, bottoms: Array) -> None:
    configs, events = filler.configs, filler.configs.events
    patched = events["event"] == "patch"
    fits = np.isin(np.arange(len(events)), configs.event[bottoms])
    known = np.isin(np.arange(len(events)), configs.event)
    why = "a patch is for a tank bottom that has the tank columns"
    events.refuse(filler.messages, patched & known & ~fits, "event", why)
    why = "a patch needs the thinnest plate that it left"
    events.refuse(
        filler.messages, patched & ~events.given("measured_thickness"), "measured_thickness", why
    )


def fill_soil_rates(filler: Filler, standard: Standard, tables: LongTables) -> None:
    """The underside's part of a rate that was estimated. It follows `fill_rates`."""
    configs = filler.configs
    if not (bottom := configs[IS_BOTTOM]).any():
        return
    estimated = configs.derived.get("corrosion_rate", np.full(len(bottom), "")) == ESTIMATE
    own = (
        bottom
        & estimated
        & np.array(["tank_bottom" in text for text in configs["corrosion_service"]])
    )
    if own.any():
        with np.errstate(all="ignore"):
            mpy = soil_side(Conditions(configs, DEFAULTS, standard, own, Record(), tables))
        filler.fill("soil_side_rate", mpy * MM_PER_MIL, ESTIMATE, own)
    lined = ~np.isin(configs["liner_type"], ("", "none")) | (configs["liner_life"] > 0)
    _warn(
        filler,
        bottom & lined & filler.empty("soil_side_rate"),
        "soil_side_rate is empty, so all of corrosion_rate is taken to act from below, and the "
        "liner earns nothing",
    )
