"""The columns of the tube bundles, and of the work on them."""

from dataclasses import replace

from rbi_sim.assets.bundles.formulas import TABLES
from rbi_sim.assets.kind import DESCRIPTION, UNIT, WORK_DATE
from rbi_sim.damage.standard import GRADES
from rbi_sim.reading.columns import POSITIVE, choice, day, number, text
from rbi_sim.scenario.plant.columns.history import GRADE
from rbi_sim.scenario.plant.columns.shared import MONEY
from rbi_sim.scenario.settings.work_status import STATUS

REPAIRS = dict(zip(*(TABLES["life_extension"][c] for c in ("action", "factor")), strict=True))
ACTIONS = ("inspect", *REPAIRS, "replace")
LONGEST_LIFE = 1000
_LIFE = {"possible": (0.05, LONGEST_LIFE)}
_BUNDLE = text(
    "bundle",
    "The bundle's tag, which no component may have.",
    required=True,
    aliases="tag, tag no, bundle tag, bundle id, bundle no, tube bundle",
)

BUNDLES = (
    _BUNDLE,
    text(
        "equipment",
        "Its exchanger, whose `cost_access` it shares.",
        aliases="exchanger, equipment id, equipment tag, exchanger tag",
    ),
    UNIT,
    DESCRIPTION,
    day(
        "start_date",
        "When it went in. Work before it is ignored.",
        required=True,
        aliases="in service date, service date, install date, installation date, installed",
    ),
    number("weibull_shape", "", "Weibull β.", default=3.0, possible=(0.5, 20), aliases="beta"),
    number(
        "life",
        "years",
        "The characteristic life of like bundles. A bundle needs this, `mttf`, a failed or worn "
        "life, or a finding.",
        aliases="characteristic life, eta",
        **_LIFE,
    ),
    number(
        "mttf",
        "years",
        "The mean time to failure of like bundles.",
        aliases="mean time to failure, mean life",
        **_LIFE,
    ),
    text("failed_lives", "In years, with `;` between: earlier bundles that leaked."),
    text("worn_lives", "The same, of those that came out unfit for another run."),
    text("sound_lives", "The same, of those that did neither."),
    number(
        "tube_thickness",
        "length",
        "The mean wall as supplied. A reading needs it.",
        possible=(0.2, 50),
        aliases="tube wall, tube wall thickness",
    ),
    number(
        "failure_fraction",
        "fraction",
        "The share of that wall which is left at failure. A reading needs it.",
        possible=(0, 0.99),
    ),
    number(
        "rate_factor",
        "",
        "Multiplies a measured rate from then on.",
        default=1.0,
        possible=(1, 100),
    ),
    number("production_cost", "money_per_day", "The unit's margin.", **MONEY),
    number(
        "rate_reduction",
        "fraction",
        "The share of production lost while it is out. 0 with a full bypass.",
        default=1.0,
        possible=(0, 1),
    ),
    number("outage_factor", "", "Multiplies that loss.", default=1.0, possible=(0, 1e6)),
    number("unplanned_days", "days", "The production lost to a leak.", possible=(0, 1000)),
    number(
        "planned_days",
        "days",
        "The production lost to a planned change. 0 in a turnaround.",
        default=0.0,
        possible=(0, 1000),
    ),
    number("bundle_cost", "money", "The price of a new bundle.", **MONEY),
    number(
        "material_factor",
        "",
        "Multiplies a `bundle_cost` that is for carbon steel (Part 5, Table 5.3).",
        default=1.0,
        possible=(POSITIVE, 1000),
    ),
    number("maintenance_cost", "money", "To pull, clean and refit it.", **MONEY),
    number("leak_environment_cost", "money", "Any other loss from a leak.", **MONEY),
    *(
        number(
            f"cost_{grade}",
            "money",
            "An inspection, without the pull. It puts that grade on offer. With none, `[costs]`.",
            family="cost_<grade>",
            **MONEY,
        )
        for grade in GRADES
    ),
    *(
        number(
            f"hours_{work}",
            "hours",
            "The crew-hours of that work, with the pull.",
            family="hours_<grade or replace>",
            possible=(0, 1e6),
        )
        for work in (*GRADES, "replace")
    ),
    number(
        "hurdle_rate",
        "fraction",
        "The return that work must give, for the advice on whether it pays.",
        default=0.0,
        possible=(0, 10),
    ),
    number(
        "target_financial_risk",
        "money",
        "The most risk allowed: the chance of a leak so far, times its cost.",
        possible=(POSITIVE, 1e18),
    ),
    number(
        "target_probability",
        "fraction",
        "The highest chance of a leak so far that is allowed.",
        possible=(POSITIVE, 1),
    ),
    number(
        "target_max_interval",
        "years",
        "The longest time without an inspection or a replacement.",
        possible=(1 / 12, 200),
    ),
)

WORK = (
    _BUNDLE,
    WORK_DATE,
    choice(
        "action",
        ACTIONS,
        "An inspection, a repair that takes some of its age off, or a new bundle.",
        required=True,
        aliases="work, activity, work done",
        synonyms={
            "inspect": "inspection,inspected",
            "replace": "replaced,replacement,new bundle",
            "plug": "plugged,plugging,plug tubes",
            "rotate": "rotated",
            "retube": "retubed",
        },
    ),
    replace(GRADE, help="An inspection's grade, by your own rules. The standard has no scopes."),
    number(
        "measured_thickness",
        "length",
        "The mean wall of the tubes, for general corrosion only.",
        possible=(POSITIVE, 50),
        aliases="mean wall, average wall, mean thickness",
    ),
    number(
        "remaining_life",
        "years",
        "The life that the inspector finds is left, for any other damage.",
        possible=(0, LONGEST_LIFE),
    ),
    STATUS,
)
