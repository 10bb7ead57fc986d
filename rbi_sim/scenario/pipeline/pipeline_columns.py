"""The columns of a pipeline's tables."""

import re
from dataclasses import replace

from rbi_sim.reading.cells import CellError, quoted
from rbi_sim.reading.columns import POSITIVE, Column, Kind, choice, day, flag, number, text
from rbi_sim.reading.numbers import read_number
from rbi_sim.scenario.pipeline.feature_words import is_ours
from rbi_sim.scenario.settings.pipelines import DETECTS, GRADE
from rbi_sim.scenario.settings.work_status import STATUS

_DEPTH_NAMES = (
    "crack depth",
    "metal loss depth",
    "peak depth",
    "max depth",
    "d peak",
    "d max",
    "depth range",
    "depth class",
)
_DEPTHS = (
    Column(
        "depth",
        Kind.RANGE,
        "The depth read, or a bin such as `1-2` or `>4`. A cell may be a percentage of the wall.",
        "length",
        possible=(0, 100),
        aliases=_DEPTH_NAMES,
    ),
    Column(
        "depth_percent",
        Kind.RANGE,
        "The same in percent of the wall; a header of `depth [%]` means this.",
        "percent",
        possible=(0, 100),
    ),
)
_PIPE = (
    number(
        "length",
        "length",
        "The whole surface length. Failure pressure needs it.",
        possible=(0, 50_000),
        aliases="crack length, l, axial length",
    ),
    text(
        "joint",
        "The joint's number, from its upstream weld.",
        aliases="j no, joint no, joint number, jt no, weld number, weld no, girth weld number, gw "
        "no, upstream weld number",
        whole=True,
    ),
    number(
        "wall_thickness",
        "length",
        "The joint's wall. Empty means the line's.",
        possible=(0, 100),
        aliases="t, wt, wall, nominal t, nominal thickness, nominal wall thickness, reference t",
    ),
    GRADE,
    number(
        "smys",
        "stress",
        "The joint's yield strength. Its tensile strength is that of the grade with this yield.",
        possible=(100, 1000),
    ),
    number(
        "tensile_strength",
        "stress",
        "The joint's tensile strength.",
        possible=(100, 1500),
        aliases="smts, uts",
    ),
    flag("seam", "Whether it is at the seam weld. Empty means no, unless its type says so."),
)
_DISTANCE = {
    "possible": (-1e5, 1e7),
    "aliases": "log dist, log distance, ili wheel count, wheel count, odometer, absolute "
    "distance, abs dist, chainage",
}

CRACKS = (
    text(
        "crack",
        "The crack's name. It has a row for each reading.",
        required=True,
        aliases="crack id, feature, feature id, id",
    ),
    day(
        "date",
        "The date of the reading.",
        required=True,
        aliases="inspection date, ili date, run date",
    ),
    *_DEPTHS,
    *_PIPE,
    number("distance", "distance", "Its place along the line.", **_DISTANCE),
    Column("clock", Kind.CLOCK, "Its place round the pipe, as in a listing.", lenient=True),
    flag("dent", "Whether it is in a dent. Empty means no.", aliases="in dent", lenient=True),
    number(
        "metal_loss",
        "length",
        "The depth of any metal loss at it.",
        possible=(0, 100),
        lenient=True,
    ),
)

FIELD_MEASUREMENTS = (
    text(
        "crack",
        "The crack or feature, as `cracks.csv` or `metal_loss.csv` names it.",
        required=True,
        aliases="crack id, feature, feature id, id",
    ),
    day(
        "date",
        "When it was measured. It checks the last run before then. Empty means the last run.",
        aliases="dig date",
    ),
    number(
        "depth",
        "length",
        "Its depth in the ditch.",
        required=True,
        possible=(0, 100),
        aliases="field depth, measured depth, actual depth, true depth",
    ),
)


def _burst(name: str, method: str, *words: str) -> Column:
    aliases = ", ".join(f"{own} {end}".strip() for own in words for end in _BURST_WORDS)
    help = f"The vendor's failure pressure {method}."
    return number(name, "pressure", help, possible=(0, 200), aliases=aliases, lenient=True)


def _percentage(cell: str, _: str) -> float:
    """A tolerance is often written with its sign."""
    value, unit = read_number(re.sub(r"^(±|\+/?-)\s*", "", cell), "")
    if unit not in ("", "%") or not 0 <= value <= 100:
        raise CellError(f"{quoted(cell)} is not a percentage of the wall")
    return value


_BURST_WORDS = ("pburst", "burst pressure", "failure pressure")
_METAL_LOSS_AND_DENTS = (
    number(
        "width",
        "length",
        "Its width round the pipe, about its clock position.",
        possible=(0, 20_000),
        aliases="w, feature width, circumferential width",
        lenient=True,
    ),
    number(
        "depth_tolerance",
        "length",
        "The tolerance of this row's depth, for metal loss. Empty means the run's.",
        possible=(0, 50),
        aliases="metal loss depth tolerance, depth tol",
        lenient=True,
    ),
    number(
        "depth_tolerance_percent",
        "percent",
        "The same in percent of the wall.",
        possible=(0, 100),
        parse=_percentage,
        lenient=True,
    ),
    number(
        "dent_depth",
        "length",
        "A dent's depth. Empty means `depth`, in a row that names only a dent.",
        possible=(0, 1000),
        aliases="od reduction, id reduction",
        lenient=True,
    ),
    number(
        "dent_depth_percent",
        "percent",
        "The same in percent of the outside diameter.",
        possible=(0, 100),
        lenient=True,
    ),
    flag(
        "girth_weld",
        "Whether it is at a girth weld. One that overlaps a listed weld is.",
        lenient=True,
    ),
    number(
        "seam_distance",
        "length",
        "Its distance round the pipe from the seam. It is at the seam within half its width.",
        possible=(-20_000, 20_000),
        aliases="distance to seam weld, distance to seam",
        lenient=True,
    ),
    Column(
        "seam_position",
        Kind.CLOCK,
        "The clock position of the joint's seam, which serves as `seam_distance` does.",
        aliases=("seam orientation", "long seam orientation"),
        lenient=True,
    ),
    text("seam_type", "The joint's seam, such as ERW.", aliases="pipe type", lenient=True),
    text(
        "comment",
        "Words such as `on seam`, `ON SW` or `affecting girth weld` place it at that weld.",
        aliases="comments, remarks",
        lenient=True,
    ),
    _burst("burst_b31g", "by B31G", "b31g"),
    _burst("burst_modified_b31g", "by Modified B31G", "mod b31g", "modified b31g"),
    _burst("burst_effective_area", "by effective area", "effective area", "rstreng"),
    _burst("burst_pressure", "by a method that it does not name", ""),
)

LISTING = (
    number("distance", "distance", "The odometer reading.", required=True, **_DISTANCE),
    text(
        "type",
        "What the row is: a girth weld, a crack, metal loss, a fitting.",
        aliases="event, event description, feature type, anomaly type, description",
        knows=is_ours,
    ),
    text(
        "identification",
        "The Pipeline Operators Forum's closer description, read together with the type.",
        aliases="feature identification, anomaly identification",
        knows=is_ours,
    ),
    text(
        "feature",
        "The vendor's name for it. Empty means its row number.",
        aliases="feature id, feature number, feature no, anomaly id, id",
    ),
    number(
        "offset",
        "distance",
        "The distance to the upstream weld, of either sign. Used only if welds are not listed.",
        possible=(-1e4, 1e4),
        aliases="to u/s w, distance to u/s gw, up weld dist, l to up weld, distance to upstream "
        "weld, relative distance",
    ),
    Column(
        "clock",
        Kind.CLOCK,
        "The position round the pipe: `4:30`, an Excel time, hours, or degrees under `[deg]`.",
        aliases=("o'clock", "clock position", "orientation"),
    ),
    text("surface", "Internal or external.", aliases="id/od, internal, surface location"),
    *_DEPTHS,
    *_PIPE,
    *_METAL_LOSS_AND_DENTS,
)

# What `where` may say of an anomaly, and the words for it in a reason.
WHERE_WORDS = {
    "top": "in the top of the pipe",
    "bottom": "in the bottom of the pipe",
    "metal_loss": "with metal loss",
    "weld": "at a girth or seam weld",
    "girth_weld": "at a girth weld",
    "seam": "along the seam",
    "erw_seam": "along an ERW or flash-welded seam",
    "crossing": "at a crossing",
    "general": "as general corrosion",
    "gouge": "as a gouge",
}
RESPONSE_RULES = (
    text("rule", "The name of one of our rules, to change it, or a new name.", required=True),
    choice("lines", "gas gas_hca liquid", "Where it applies. A `gas_hca` line takes `gas` too."),
    choice("anomaly", "metal_loss dent", "What it applies to."),
    number("due", "years", "The time from discovery, such as `60 days`.", possible=(0, 100)),
    number(
        "deeper_than",
        "fraction",
        "A share of the wall, or of the diameter for a dent.",
        possible=(0, 1),
    ),
    number("pressure_under", "", "The failure pressure over `max_pressure`.", possible=(0, 10)),
    number("safe_pressure_under", "", "The safe pressure over `max_pressure`.", possible=(0, 10)),
    text(
        "where", f"Words that must all hold, from: {', '.join(f'`{own}`' for own in WHERE_WORDS)}."
    ),
    text("classes", "The class locations that it applies in, such as `3 4`. Empty means all."),
    text("source", "What the reason for a dig cites."),
    flag("used", "No turns the rule off."),
)

RULINGS = (
    text("run", "The earlier run's name.", required=True),
    text("feature", "The feature in it, as `matches.csv` names it.", required=True),
    text("later_run", "The later run's name.", required=True),
    text("later_feature", "The feature in that.", required=True),
    flag("same", "Whether they are one feature.", required=True),
)

LOADING = (
    day("start", "The block's first day.", required=True, aliases="from, start date"),
    day(
        "end",
        "The day that it ends. The last block goes on whatever it says.",
        aliases="to, end date",
    ),
    number(
        "stress_ratio",
        "fraction",
        "Minimum over maximum pressure, R.",
        required=True,
        possible=(0, 1),
        aliases="r, r ratio",
    ),
    number(
        "frequency",
        "frequency",
        "The frequency of the cycles.",
        required=True,
        possible=(0, 10),
        usual=(0, 0.1),
        aliases="f",
    ),
    number(
        "max_pressure",
        "pressure",
        "The peak of the cycles. Empty means the line's `max_pressure`.",
        possible=(0, 100),
    ),
)

COUNTED_CYCLES = (
    day(
        "start",
        "The first day of the period counted. Rows that share it are one count. A table with no "
        "dates needs `record.period`.",
        aliases="from, start date",
    ),
    day("end", "The day on which that period ends.", aliases="to, end date"),
    number(
        "min_pressure",
        "pressure",
        "The least pressure of the cycle.",
        required=True,
        possible=(0, 100),
        aliases="least pressure, minimum pressure, pmin, low, min",
    ),
    number(
        "max_pressure",
        "pressure",
        "The greatest.",
        required=True,
        possible=(POSITIVE, 100),
        aliases="greatest pressure, maximum pressure, pmax, high, max",
    ),
    number(
        "cycles",
        "",
        "How many there were in the period. Without this column, each row is one.",
        possible=(0, 1e9),
        aliases="count, cycle count, number of cycles",
    ),
)

RECORD = (
    day(
        "date",
        "The date, or the date and time. A UTC offset is honoured.",
        aliases="timestamp, datetime, date time, time stamp",
    ),
    text("time", "The time, if it has a column of its own; or the date and time."),
    number(
        "pressure",
        "pressure",
        "A gauge. Every column whose header has a pressure unit or the word pressure is one.",
        possible=(-1e300, 1e300),
    ),
)

# Of every form of loading, to tell which a table is.
ANY_LOADING = tuple({own.name: own for own in (*LOADING, *COUNTED_CYCLES, *RECORD)}.values())

LINE_EVENTS = (
    day("date", "When it happened or will happen.", required=True),
    choice(
        "event",
        "repair ili pressure_reduction pressure_test environment",
        "What happens.",
        required=True,
        aliases="action",
        synonyms={
            "repair": "dig",
            "pressure_reduction": "pressure change",
            "pressure_test": "hydrotest",
        },
    ),
    text("joint", "For a repair, the joint, as the last run numbers it.", whole=True),
    text(
        "crack",
        "For a repair of one crack or feature only, its name.",
        aliases="crack id, feature, feature id, anomaly, anomaly id",
    ),
    replace(DETECTS, help="For a run that sees one threat only, that threat.", lenient=True),
    number(
        "pressure",
        "pressure",
        "The new maximum operating pressure, or the test pressure.",
        possible=(POSITIVE, 100),
    ),
    number("ph", "", "For a change of environment, the new pH.", possible=(0, 14)),
    number("hydrogen", "", "Or the new hydrogen in the steel, in mol/m³.", possible=(1e-6, 1000)),
    STATUS,
)

# By their headings in the input reference.
TABLES = {
    "Pipeline: cracks": CRACKS,
    "Pipeline: ILI listing": LISTING,
    "Pipeline: match rulings": RULINGS,
    "Pipeline: response rules": RESPONSE_RULES,
    "Pipeline: loading blocks": LOADING,
    "Pipeline: pressure record": RECORD,
    "Pipeline: counted cycles": COUNTED_CYCLES,
    "Pipeline: events": LINE_EVENTS,
    "Pipeline: field measurements": FIELD_MEASUREMENTS,
}
