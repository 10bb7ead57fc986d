"""The columns of a pipeline's tables."""

from rbi_sim.reading.columns import POSITIVE, Column, Kind, choice, day, flag, number, text
from rbi_sim.scenario.pipeline.feature_words import is_known
from rbi_sim.scenario.settings.pipelines import GRADE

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
        "The crack, as `cracks.csv` names it.",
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

LISTING = (
    number("distance", "distance", "The odometer reading.", required=True, **_DISTANCE),
    text(
        "type",
        "What the row is: a girth weld, a crack, metal loss, a fitting.",
        aliases="event, event description, feature type, anomaly type, description",
        knows=is_known,
    ),
    text(
        "identification",
        "The Pipeline Operators Forum's closer description, read together with the type.",
        aliases="feature identification, anomaly identification",
        knows=is_known,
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
        "The first day of the period counted. Rows that share it are one count.",
        required=True,
        aliases="from, start date",
    ),
    day("end", "The day on which that period ends.", required=True, aliases="to, end date"),
    number(
        "min_pressure",
        "pressure",
        "The least pressure of the cycle.",
        required=True,
        possible=(0, 100),
        aliases="least pressure, minimum pressure, pmin, low",
    ),
    number(
        "max_pressure",
        "pressure",
        "The greatest.",
        required=True,
        possible=(POSITIVE, 100),
        aliases="greatest pressure, maximum pressure, pmax, high",
    ),
    number(
        "cycles",
        "",
        "How many there were in the period.",
        required=True,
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
    text("crack", "For a repair of one crack only, its name."),
    number(
        "pressure",
        "pressure",
        "The new maximum operating pressure, or the test pressure.",
        possible=(POSITIVE, 100),
    ),
    number("ph", "", "For a change of environment, the new pH.", possible=(0, 14)),
    number("hydrogen", "", "Or the new hydrogen in the steel, in mol/m³.", possible=(1e-6, 1000)),
)

# By their headings in the input reference.
TABLES = {
    "Pipeline: cracks": CRACKS,
    "Pipeline: ILI listing": LISTING,
    "Pipeline: match rulings": RULINGS,
    "Pipeline: loading blocks": LOADING,
    "Pipeline: pressure record": RECORD,
    "Pipeline: counted cycles": COUNTED_CYCLES,
    "Pipeline: events": LINE_EVENTS,
    "Pipeline: field measurements": FIELD_MEASUREMENTS,
}
