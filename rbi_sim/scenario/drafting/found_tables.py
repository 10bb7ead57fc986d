"""The tables in the user's files: what each is, and what its columns mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from rbi_sim.days import to_day
from rbi_sim.problems import misspelling_of
from rbi_sim.reading.columns import Column, fold
from rbi_sim.reading.headers import IGNORE, UNDECIDED, Vocabulary, name_and_unit
from rbi_sim.reading.units import UnitSystem
from rbi_sim.scenario.drafting import name_columns, other_columns, wall_columns
from rbi_sim.scenario.drafting.column_map import ColumnMap
from rbi_sim.scenario.drafting.questions import Question, about_a_column
from rbi_sim.scenario.drafting.sheets import Sheet, meanings
from rbi_sim.scenario.drafting.wall_evidence import Evidence, Said, said_of, survey_date_columns
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import EVENTS, INSPECTIONS, READINGS
from rbi_sim.scenario.plant.thickness.survey_dates import dates_around
from rbi_sim.scenario.plant.thickness.survey_headers import SurveyHeaders, survey_of

COLUMNS_OF: dict[str, Sequence[Column]] = {
    "components": COMPONENTS,
    "readings": READINGS,
    "inspections": INSPECTIONS,
    "events": EVENTS,
}
# These are mapped by their cells too.
_BY_CELLS = ("component", "thickness", "min_thickness", "measured_thickness", "date")
_EITHER = Vocabulary([*READINGS, *(c for c in COMPONENTS if c.name == "description")], {})


@dataclass
class FoundTable:
    """`matched` has each of our columns' headers, and `mapping` what loading must be told."""

    reference: str
    role: str = ""  # empty if it is none of our tables
    header_row: int = 0
    rows: int = 0
    matched: dict[str, list[str]] = field(default_factory=dict)
    mapping: dict[str, list[str]] = field(default_factory=dict)
    words: dict[str, dict[str, str]] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    # Headers that are ignored on purpose, each with the reason.
    passed: dict[str, str] = field(default_factory=dict)
    # The dates above its header or in its name, any of which may be its survey's.
    dates_around: list[str] = field(default_factory=list)


def found_tables(
    sheets: Sequence[Sheet], system: UnitSystem | None, today: date
) -> list[FoundTable]:
    """`system` has the units of the columns that state none, if that is known."""
    column_maps = [ColumnMap(sheet, system, to_day(today)) for sheet in sheets]
    roles = [_role(column_map) or _joins_others(column_map, sheets) for column_map in column_maps]
    # A register is named first, since its names say which column of a survey is the component.
    names: set[str] = set()
    built: dict[str, float] = {}
    for role in ("components", "readings"):
        for column_map in (p for p, own in zip(column_maps, roles, strict=True) if own == role):
            if role == "readings":
                name_columns.name_survey(column_map, names, survey_date_columns(column_map))
            else:
                others = [
                    p
                    for p, own in zip(column_maps, roles, strict=True)
                    if own and p is not column_map
                ]
                texts = {t for p in others for column in p.sheet.columns for t in column.distinct}
                name_columns.name_register(column_map, texts, alone=not others)
                names |= {t for column in column_map.of("component")[:1] for t in column.distinct}
            walls = Evidence(column_map, built)
            wall_columns.map_walls(walls, surveys=role == "readings")
            built |= (
                dict(zip(walls.names, walls.as_built, strict=True)) if role == "components" else {}
            )
    roles = [
        r if p.chosen.keys() & {"component", "equipment"} else ""
        for p, r in zip(column_maps, roles, strict=True)
    ]
    plant = [
        p for p, role in zip(column_maps, roles, strict=True) if role in ("components", "readings")
    ]
    given = {
        name.partition(" [")[0] for p in plant for name, c in p.chosen.items() if c[0].distinct
    }
    given |= {
        d.choices[0].partition(" [")[0]
        for p in plant
        for d in p.doubts.values()
        if d.choices[0].startswith("nps")
    }
    for column_map in plant:
        other_columns.offers(column_map, given)
        wall_columns.ask_of_mils(column_map)
    other_columns.map_wall_pressure(plant)
    return [
        _described(column_map, role) for column_map, role in zip(column_maps, roles, strict=True)
    ]


def _role(column_map: ColumnMap) -> str:
    """Which of our tables it is. The columns that its role does not depend on are mapped."""
    sheet = column_map.sheet
    if not sheet.columns or not sheet.rows:
        return ""
    names = meanings([column.header for column in sheet.columns])
    graded = {"date", "effectiveness"} <= names and (
        "mechanism" in names or "location" not in names
    )
    grades = [c for c in sheet.columns if meanings([c.header]) == {"effectiveness"}]
    graded &= "mechanism" in names or not names & {"specification", "material"} or len(grades) > 1
    role = "events" if {"event", "date"} <= names else "inspections" if graded else ""
    if not role:
        other_columns.by_headers(column_map, _EITHER, leave=_BY_CELLS)
        other_columns.by_cells(column_map)
        if "cml" in names or wall_columns.has_readings(Evidence(column_map, {})):
            column_map.chosen.pop("description", None)
            return "readings"
        if not ({"date", "mechanism"} <= names or _is_a_history(column_map, names)):
            for name in ("location", "mechanism", "effectiveness"):
                column_map.chosen.pop(name, None)
            walls = set(map(said_of, column_map.free)) - {None, Said.NOTHING}
            return (
                "components" if walls or column_map.chosen.keys() - {"description", "unit"} else ""
            )
        column_map.chosen, column_map.doubts, column_map.words, role = {}, {}, {}, "inspections"
    other_columns.by_headers(column_map, Vocabulary(COLUMNS_OF[role], {}))
    if role == "inspections":
        other_columns.map_grades(column_map)
    else:
        other_columns.map_wall_pressure([column_map])
    equipment = [c for c in column_map.free if meanings([c.header]) == {"equipment"}]
    if equipment and "component" not in column_map.chosen:
        column_map.chosen["component"] = equipment[:1]
    return role


def _is_a_history(column_map: ColumnMap, names: set[str]) -> bool:
    """Whether it has dated rows, with grades or several to a tag, and nothing of a register."""
    columns = column_map.sheet.columns
    tags = [c for c in columns if meanings([c.header]) & {"component", "equipment"}]
    repeats = bool(tags) and column_map.count(tags) < len(tags[0].cells)
    is_bare = column_map.chosen.keys() <= {"equipment", "description", "unit", "effectiveness"}
    is_bare &= set(map(said_of, column_map.free)) <= {None, Said.NOTHING}
    return "date" in names and is_bare and (repeats or any(map(other_columns.are_grades, columns)))


def _joins_others(column_map: ColumnMap, sheets: Sequence[Sheet]) -> str:
    """A sheet that says something of the other sheets' components must not be dropped unasked."""
    others = [column for s in sheets if s is not column_map.sheet for column in s.columns]
    names = {text for column in others for text in column.distinct}
    has_walls = any(said_of(c) and not c.is_whole for c in column_map.free)
    if not has_walls or not any(name_columns.has_tags_among(c, names) for c in column_map.free):
        return ""
    return "readings" if Evidence(column_map, {}).is_dated else "components"


def _described(column_map: ColumnMap, role: str) -> FoundTable:
    sheet = column_map.sheet
    is_surveyed = any(re.match("read|measured|location", name) for name in column_map.chosen)
    is_open = column_map.doubts or any(map(said_of, column_map.free))
    if role == "readings" and "thickness" in column_map.chosen and not (is_surveyed or is_open):
        role = "components"  # Its one wall has turned out to be as built.
        column_map.passed |= dict.fromkeys(
            column_map.chosen.pop("date", ()), "no reading goes with it"
        )
    found = FoundTable(sheet.reference, role, sheet.header_row, sheet.rows, words=column_map.words)
    if not role:
        return found
    found.dates_around = [
        day for _, day in dates_around(sheet.above, sheet.reference.rpartition("/")[2])
    ]
    found.matched = {
        name: [c.header for c in columns] for name, columns in column_map.chosen.items()
    }
    found.passed = {column.header: why for column, why in column_map.passed.items()}
    vocabulary = (SurveyHeaders if role == "readings" else Vocabulary)(COLUMNS_OF[role], {})
    # What loading would make of each header, if it were told nothing.
    headers = [column.header for column in sheet.columns]
    own = {h.text: h.column.name for h in vocabulary.match_row(headers) if h}
    for name, theirs in found.matched.items():
        survey = name.removeprefix("reading ")
        is_plain = (
            all(survey_of(own.get(header, "")) == survey for header in theirs) and len(survey) > 3
        )
        if not is_plain and [header for header in own if own[header] == name] != theirs:
            found.mapping[name] = theirs
    if "mawp" in found.matched and found.matched["mawp"] == found.matched.get("pressure"):
        found.mapping["mawp"] = found.matched["mawp"]
    for column, doubt in column_map.doubts.items():
        # An answer adds to a name that is mapped, and would replace one that is not.
        joined = {"component", "location"} & {*doubt.choices} & found.matched.keys()
        found.mapping |= {name: found.matched[name] for name in sorted(joined)}
        asked = about_a_column(role, sheet.reference, column.header, doubt.why, doubt.choices)
        found.questions.append(replace(asked, samples=column.samples, needed=doubt.needed))
    used = {header for theirs in found.matched.values() for header in theirs}
    asked_about = [question.column for question in found.questions]
    found.unused = [h for h in headers if h not in {*used, *asked_about, *found.passed}]
    absent = [a for a, (c, _) in vocabulary.names.items() if c.name not in column_map.chosen]
    # Loading would take these for one of ours, or for a misspelling of one.
    mistaken = [
        h for h in found.unused if h in own or misspelling_of(fold(name_and_unit(h)[0]), absent)
    ]
    # A wall that is left out must be asked about, and so must not be ignored.
    walls = [c.header for c in column_map.free if said_of(c) and c.header in mistaken]
    walls = [header for header in walls if role in ("components", "readings")]
    for column in (column for column in column_map.free if column.header in walls):
        choices = ("measured_thickness",) * (role == "readings") + ("thickness", "min_thickness")
        why = "it looks like a wall, but is not used"
        asked = about_a_column(role, sheet.reference, column.header, why, (IGNORE, *choices))
        found.questions.append(replace(asked, samples=column.samples))
        found.unused.remove(column.header)
    found.mapping[IGNORE] = [*found.passed, *(h for h in mistaken if h not in walls)]
    found.mapping[UNDECIDED] = [question.column for question in found.questions if question.needed]
    return found
