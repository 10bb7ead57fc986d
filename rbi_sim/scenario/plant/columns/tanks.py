"""Atmospheric storage tanks. A bottom or course with any of these is assessed by Part 5."""

from dataclasses import replace

from rbi_sim.formulas.long_tables import tables_of
from rbi_sim.reading.columns import POSITIVE, choice, flag, number
from rbi_sim.scenario.plant.columns.shared import LEVEL_WORDS, MONEY, RATE, WALL

_FACTORS = tables_of("rbi_sim.corrosion")["tank_bottom_factors"]
_SHARE = {"possible": (0, 1)}


def _values_of(column: str) -> list[str]:
    return list(_FACTORS["value"][_FACTORS["column"] == column])


TANK = tuple(
    replace(column, lenient=True)
    for column in (
        number(
            "fill_height",
            "distance",
            "The highest liquid level. It gives a course its minimum, and a consequence needs it.",
            possible=(POSITIVE, 60),
            aliases="max fill height, maximum fill height, max liquid level",
        ),
        number(
            "course_height",
            "distance",
            "Needed above course 1. If they differ, the mean of the courses below this one.",
            possible=(0.3, 10),
        ),
        number(
            "specific_gravity",
            "",
            "Of the heaviest product, for a course's minimum. Empty takes the fluid's density.",
            possible=(0.3, 3),
        ),
        choice(
            "release_barrier",
            "none api650 other",
            "A membrane or second bottom that shows a leak, and whether it is built to API 650.",
            default="none",
            aliases="release prevention barrier, rpb",
            synonyms={"none": "no"},
        ),
        flag("riveted", "Whether the tank is riveted.", default=0.0),
        flag("api653_maintained", "No multiplies the thinning DF by 5.", default=0.0),
        choice(
            "settlement",
            "acceptable excessive none_on_concrete not_evaluated",
            "As judged by API 653.",
            default="not_evaluated",
        ),
        number(
            "soil_side_rate",
            "rate",
            "The part of a bottom's rate that acts from below, and goes on under a liner.",
            **RATE,
        ),
        choice(
            "tank_pad",
            _values_of("tank_pad"),
            "What the bottom lies on. `concrete` and `asphalt` are whole slabs.",
        ),
        choice(
            "tank_drainage",
            _values_of("tank_drainage"),
            "Whether storm water runs off, collects at the base, or often covers a third of it.",
        ),
        flag("wet_product", "Whether water and sediment lie on the bottom."),
        flag("steam_coil", "Whether the tank has a heating coil.", default=0.0),
        flag("water_draw", "Whether water is drawn weekly, or after each receipt.", default=0.0),
        choice(
            "environmental_sensitivity",
            "none low medium high",
            "Sets the prices of cleaning up. `none` is for a harmless product.",
            synonyms=LEVEL_WORDS,
        ),
        number("leaves_dike", "fraction", "The share of a spill that leaves the dike.", **_SHARE),
        number("stays_on_site", "fraction", "The share of that which stays on site.", **_SHARE),
        number("stays_on_land", "fraction", "The share of the rest that stays dry.", **_SHARE),
        choice(
            "subsoil",
            tables_of("rbi_sim.consequence")["subsoils"]["subsoil"].tolist(),
            "The ground under a bottom.",
        ),
        number("groundwater_depth", "distance", "Under a bottom.", possible=(0, 2000)),
    )
)

TANK_WORK = tuple(
    replace(column, lenient=True)
    for column in (
        number(
            "cost_entry",
            "money",
            "To empty, clean and refill the tank. The largest of its components' is paid once for "
            "each date.",
            **MONEY,
        ),
        number("entry_days", "days", "How long an entry keeps it out.", possible=(0, 2000)),
        number("outage_cost", "money_per_day", "Of a planned day out of service.", **MONEY),
        number("patch_thickness", "length", "The thinnest plate that patching leaves.", **WALL),
        number(
            "cost_patch",
            "money",
            "To patch a bottom. With `patch_thickness`, it puts patching on offer.",
            **MONEY,
        ),
        number("hours_patch", "hours", "The crew-hours of patching.", possible=(0, 1e6)),
        flag("shutdown_patch", "Whether patching needs a turnaround."),
    )
)
