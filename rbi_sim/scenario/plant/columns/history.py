"""The columns of the inspections, events and plan tables."""

import math
from dataclasses import replace
from enum import IntEnum

from rbi_sim.damage.grades.requirements import ACCESS, wording
from rbi_sim.damage.registry import INSPECTABLE, MECHANISMS, NAMES
from rbi_sim.damage.standard import GRADES
from rbi_sim.reading.columns import POSITIVE, choice, day, flag, number, text
from rbi_sim.scenario.plant.columns.components import CHANGEABLE, COMPONENTS
from rbi_sim.scenario.plant.columns.identity import COMPONENT
from rbi_sim.scenario.plant.columns.shared import MONEY
from rbi_sim.scenario.settings.schema import OTHER_WORK
from rbi_sim.scenario.settings.work_status import STATUS

EFFECTIVENESS = (*GRADES, "E")
LINE_WORK = ("dig", "ili", "pressure_reduction", "pressure_test")
NO_CREDIT = EFFECTIVENESS.index("E")
# The grade of a reading that belongs to no inspection.
UNGRADED = len(EFFECTIVENESS)


class Action(IntEnum):
    """What can happen to a component, in the order taken within one day.

    Inspections come before the work that they may have prompted, so that a thin reading is
    never put down to the new part.
    """

    START = 0
    READING = 1
    INSPECT = 2
    REPAIR = 3
    SERVICE_CHANGE = 4
    REPLACE = 5
    REINSULATE = 6
    RECOAT = 7
    RELINE = 8
    REPLACE_LOCATION = 9  # A `replace` event that names one thickness location.
    # In sampled runs only. Its `reading` is the loss measured, over the loss first expected.
    FOLLOW_UP = 10
    PATCH = 11  # Of a tank bottom.


class Finding(IntEnum):
    NONE = 0
    CRACKS = 1
    CRACKS_REPAIRED = 2
    COATING_FAILED = 3


_MECHANISM_WORDS = {
    "thinning": "internal thinning,internal corrosion,thin",
    "external_corrosion": "external",
    "acscc": "carbonate",
    "amine": "amine scc",
    "caustic": "caustic scc",
    "clscc": "chloride,chloride scc",
    "hic_hf": "hic/sohic-hf",
    "hic_h2s": "hic/sohic-h2s",
    "pascc": "polythionic,pta",
}
MECHANISM = choice(
    "mechanism",
    NAMES,
    "The damage mechanism.",
    aliases="damage mechanism, dm",
    synonyms={
        name: f"{m.title},{_MECHANISM_WORDS.get(name, name)}" for name, m in MECHANISMS.items()
    },
)
GRADE = choice(
    "effectiveness",
    EFFECTIVENESS,
    "The inspection's effectiveness. E earns no credit.",
    aliases="grade, inspection effectiveness, effectiveness category",
    synonyms={
        grade: f"{word},{word} effective,{grade} {word} effective"
        for grade, word in zip(GRADES, ("highly", "usually", "fairly", "poorly"), strict=True)
    }
    | {"E": "ineffective,none,e ineffective"},
)
_READING = number(
    "measured_thickness",
    "length",
    "A reading of the whole wall, cladding included, where the mechanism acts.",
    possible=(POSITIVE, 1000),
    usual=(0.9, 500),
    may_be_missed=True,
    aliases="thickness reading, reading, ut reading, actual thickness",
)

_LOCATION = text(
    "location",
    "Where the reading was taken. Each location has its own wall.",
    whole=True,
    lenient=True,
    aliases_first=True,
    aliases="cml, tml, cml id, tml id, cml no, tml no, cml number, tml number",
)

_ACCESS = choice(
    "access",
    tuple(ACCESS),
    "How the damage was reached. Empty allows any way that the technique is used.",
    synonyms={"intrusive": "internal,entry", "non_intrusive": "on stream,nii"},
)
_TECHNIQUE = choice(
    "technique",
    tuple(wording("technique")),
    "What was done. With `coverage`, it gives the grade. Rows of one date and mechanism are one "
    "inspection.",
    synonyms={name: text.replace(",", " ") for name, text in wording("technique").items()}
    | {"visual": "vt,visual examination", "ut_spot": "spot ut,utm,spot thickness readings"},
)

# An owner's own table of the work that earns each grade.
GRADE_REQUIREMENTS = (
    choice("mechanism", INSPECTABLE, "Its rows here replace all of ours.", required=True),
    choice("case", "general local lined", "For thinning. Empty means general."),
    replace(_ACCESS, required=True, help="How the damage is reached."),
    choice("grade", GRADES, "A grade with no rows is not on offer.", required=True),
    number(
        "option",
        "",
        "Rows with the same number must all be met.",
        possible=(1, 1000),
        whole=True,
        required=True,
    ),
    replace(_TECHNIQUE, required=True, help="What is done."),
    choice("test", "over at_least", "How the coverage is compared.", required=True),
    number("coverage_pct", "", "The coverage, from 0 to 100.", possible=(0, 100), required=True),
    text("coverage_of", "What it is a share of."),
    text("follow_up", "Further work without which the row is not met."),
    text("sources", "Ignored."),
)

INSPECTIONS = (
    COMPONENT,
    day(
        "date",
        "When it was done or is scheduled. It counts from that day on.",
        required=True,
        aliases="inspection date, insp date",
    ),
    replace(MECHANISM, required=True),
    replace(GRADE, help=f"{GRADE.help} It is needed unless `technique` is given."),
    replace(_ACCESS, lenient=True),
    replace(_TECHNIQUE, lenient=True),
    number(
        "coverage",
        "fraction",
        "The share of its area that was covered.",
        possible=(0, 1),
        lenient=True,
    ),
    flag("followed_up", "Whether what it showed was followed up. Empty means yes.", lenient=True),
    replace(_READING, aliases=(*_READING.aliases, "thickness")),
    _LOCATION,
    choice(
        "finding",
        "none cracks cracks_repaired coating_failed",
        "What was found. `cracks` are cracks left unrepaired, or HTHA damage. Empty means nothing.",
        aliases="findings, result",
        synonyms={
            "none": "no,clean,ok,nothing,no cracks,no damage,no findings,no indications",
            "cracks": "crack,cracked,cracking,cracks found,cracks not repaired,unrepaired,damage",
            "cracks_repaired": "repaired,crack repaired,cracks found and repaired,cracks removed",
        },
    ),
    STATUS,
)

EVENTS = (
    COMPONENT,
    day("date", "When it happened or will happen.", required=True, aliases="event date"),
    choice(
        "event",
        "reading repair service_change replace reinsulate recoat reline patch",
        "What happens.",
        required=True,
        aliases="action, event type",
        synonyms={
            "reading": "thickness reading",
            "repair": "repaired,crack repair",
            "service_change": "change of service,change service,service",
            "replace": "replaced,replacement,upgrade",
            "reinsulate": "reinsulation",
            "recoat": "recoating,repaint",
            "reline": "liner renewal,renew liner,relining",
        },
    ),
    replace(
        MECHANISM,
        help="For a reading, the wall-loss mechanism (thinning if empty). For a repair, the "
        "cracks repaired (all if empty).",
    ),
    _READING,
    _LOCATION,
    STATUS,
    *(replace(column, family="<component column>") for column in CHANGEABLE),
)

# What a location may have of its own, where it differs from its component.
LOCATION_COLUMNS = (
    "thickness",
    "min_thickness",
    "nps",
    "schedule",
    "outside_diameter",
    "corrosion_allowance",
)
_AS_BUILT = ("as built", "as built thickness", "original thickness", "initial thickness", "nominal")

READINGS = (
    COMPONENT,
    _LOCATION,
    day(
        "date",
        "When it was read. Without this column, it is above the header, in the sheet's name, or "
        "in `input.survey_dates`.",
        aliases="reading date, survey date, inspection date",
        may_be_missed=True,
    ),
    # A reading in the wrong unit is told from its neighbours, and not from its size.
    replace(_READING, usual=(0, math.inf)),
    replace(MECHANISM, help="The wall-loss mechanism that acts there. Empty means thinning."),
    replace(GRADE, help="The survey's effectiveness, if it is not in the inspections table."),
    *(
        replace(
            column,
            help=f"The location's own {column.name}. Empty takes the component's.",
            aliases=column.aliases + (_AS_BUILT if column.name == "thickness" else ()),
        )
        if column.name in LOCATION_COLUMNS
        else replace(column, required=False, family="<other component column>")
        for column in COMPONENTS
        if column.name not in ("component", "description")
    ),
)

PLAN = (
    COMPONENT,
    day("date", "When the work is done.", required=True),
    choice(
        "action",
        ("inspect", *OTHER_WORK, "repair", "reinsulate", "reline", "patch", *LINE_WORK),
        "The work. The last four are for a pipeline, named under `component`.",
        default="inspect",
        synonyms={"inspect": "inspection"},
    ),
    MECHANISM,
    GRADE,
    text("joint", "The joint to dig.", whole=True),
    number(
        "pressure",
        "pressure",
        "The new maximum operating pressure, or the test pressure.",
        possible=(POSITIVE, 100),
    ),
    number("cost", "money", "Ignored: the scenario prices the work again.", **MONEY),
    *(
        text(name, "Ignored.")
        for name in ("reason", "equipment", "unit", "access_cost", "hours", "turnaround")
    ),
    *(text(name, "Ignored.", lenient=True) for name in ("job", "due_by", "scope", "location")),
    text("status", "A row that says `scheduled` counts once with the scenario's.", lenient=True),
    *(
        text(name, "Ignored.", lenient=True)
        for name in ("shutdown_cost", "expected_saving", "days_out")
    ),
    number("expected_reading", "length", "Ignored.", possible=(0, math.inf), lenient=True),
)
