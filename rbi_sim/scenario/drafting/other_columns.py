"""The columns that are neither names nor walls: by their headers, and then by their cells."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np

from rbi_sim.construction import pipe_sizes, specifications
from rbi_sim.reading import units
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.columns import Column, Kind, fold
from rbi_sim.reading.headers import Vocabulary, name_and_unit
from rbi_sim.reading.profiles import Profile
from rbi_sim.reading.values import CellReader
from rbi_sim.scenario.drafting import header_guesses
from rbi_sim.scenario.drafting.column_map import ColumnMap, Doubt, share
from rbi_sim.scenario.drafting.name_columns import are_fittings
from rbi_sim.scenario.plant.columns import header_words as words
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import GRADE
from rbi_sim.scenario.plant.columns.pipe_words import read_schedule, read_size
from rbi_sim.scenario.plant.register.unused_columns import in_millimetres, middle

_COLUMNS = {column.name: column for column in COMPONENTS}
_NO_INSULATION = re.compile(r"(?i)no?|none|nil|false|0(\.0*)?|bare|un-?insulated|not insulated|ni")
_OF_A_SIZE = words.listed("size bore diameter od nps dn")
_SMALLEST_VESSEL = 150  # mm across


def by_headers(column_map: ColumnMap, vocabulary: Vocabulary, leave: Collection[str] = ()) -> None:
    """For each of our columns but those to `leave`, the header that names it most surely."""
    claims: dict[str, list[tuple[tuple[float, ...], int, Profile]]] = {}
    for position, column in enumerate(column_map.sheet.columns):
        own, guessed = (
            vocabulary.match(position, column.header),
            header_guesses.guess(column.header),
        )
        name = own.column.name if own else guessed[0] if guessed else ""
        if name == "pressure" and "operating" in words.words_of(column.header) and guessed:
            name, own = guessed[0], None
        declared = vocabulary.columns.get(name)
        if (
            declared is None
            or name in leave
            or not _fits(column, declared, own.unit if own else "")
        ):
            continue
        order = guessed[1] if guessed and guessed[0] == name else 0
        exact = own is not None and fold(name_and_unit(column.header)[0]) == fold(name)
        exact = own is not None and own.rank == 1 if name == "location" else exact
        sparse = column.filled.mean() < 0.9 if name == "component" else not column.distinct
        claims.setdefault(name, []).append(((sparse, not exact, order, not own), position, column))
    column_map.chosen |= {name: [min(rivals)[2]] for name, rivals in claims.items()}


def map_wall_pressure(column_maps: Sequence[ColumnMap]) -> None:
    """With no design pressure, the MAWP loads the wall, and the operating pressure comes last."""
    operating = [
        column_map for column_map in column_maps if "release_pressure" in column_map.chosen
    ]
    if not operating or any(c.distinct for p in column_maps for c in p.of("pressure")):
        return
    rated = [p for p in column_maps if any(column.distinct for column in p.of("mawp"))]
    for column_map in rated:
        column_map.chosen["pressure"] = column_map.chosen["mawp"]
    is_open = any("pressure" in doubt.choices for p in column_maps for doubt in p.doubts.values())
    for column_map in [] if rated else operating:
        if is_open:
            why = "it is the pressure on the wall only if no column gives the design pressure"
            column_map.ask(
                column_map.of("release_pressure")[0], why, "release_pressure", "pressure"
            )
        else:
            column_map.chosen["pressure"] = column_map.chosen.pop("release_pressure")


def map_grades(column_map: ColumnMap) -> None:
    """In a table of inspections, "Eff." over the letters A to E is the effectiveness."""
    if "effectiveness" not in column_map.chosen:
        graded = [column for column in column_map.free if are_grades(column)]
        column_map.chosen |= {"effectiveness": graded[:1]} if graded else {}


def are_grades(column: Profile) -> bool:
    is_named = any(
        word.startswith("effect") or word == "efficiency" for word in words.words_of(column.header)
    )
    return is_named and share([column], lambda text: fold(text) in GRADE.spellings) > 0.5


def _fits(column: Profile, declared: Column, unit: str) -> bool:
    """Not so of "Thickness (last)", a "Shape" that lists fittings, or a "Service" of dates."""
    if declared.quantity and unit and not units.is_unit_of(unit, declared.quantity):
        return False
    if declared.kind is Kind.CHOICE and declared.name != "component_type" and are_fittings(column):
        return False
    return not (declared.name == "description" and column.is_dates)


def by_cells(column_map: ColumnMap) -> None:
    """Place what its cells alone make plain."""
    _specifications(column_map)
    _pipe_sizes(column_map)
    _insulation(column_map)
    rates = [
        column for column in column_map.free if column.is_numbers and column.has_unit_of("rate")
    ]
    said = words.words_of(rates[0].header) if len(rates) == 1 else frozenset()
    if said and said <= header_guesses.RATE_WORDS and "corrosion_rate" not in column_map.chosen:
        column_map.chosen["corrosion_rate"] = rates
    if "component_type" not in column_map.chosen:
        typed = [c for c in column_map.free if _are_all(c, "component_type")]
        if typed := [
            c for c in typed if are_fittings(c) or header_guesses.component_rank(c.header) is None
        ]:
            column_map.chosen["component_type"] = typed[:1]


def _is_read(text: str, name: str, unit: str) -> bool:
    with suppress(CellError):
        return CellReader(_COLUMNS[name], unit=unit)(text) is not None
    return False


def _are_all(column: Profile, name: str) -> bool:
    return all(_is_read(text, name, column.unit) for text in column.distinct)


def _specifications(column_map: ColumnMap) -> None:
    chosen, find = column_map.chosen, specifications.find
    given = chosen.get("specification") or chosen.get("material") or []
    prose = [c for c in (*column_map.free, *column_map.of("description")) if not c.is_numbers]
    # A "spec" may be a piping class, with the steel in another column.
    if not given or (share(given, find) == 0 and "material" not in chosen):
        named = [c for c in prose if share([c], find) > 1 / 3]
        given = named[:1] or given
        chosen |= {"specification": given} if named else {}
    elif "material" in chosen and share(given, find) == 0:
        named = [c for c in prose if share([c], find) > 1 / 3]
        chosen |= {"specification": named[:1]} if named else {}
    graded = [*column_map.free, *column_map.of("effectiveness")]
    for grade in (c for c in graded if fold(c.header) in ("grade", "materialgrade", "gr")):
        if given and grade not in given and share([*given, grade], find) > share(given, find):
            column_map.chosen = chosen = {
                n: c for n, c in chosen.items() if c not in (given, [grade])
            }
            chosen["specification"] = [*given, grade]
    if "schedule" not in chosen:
        worded = [c for c in prose if share([c], _names_schedule) > 1 / 3 and not are_fittings(c)]
        worded += [
            c
            for c in column_map.free
            if np.isnan(c.numbers[c.filled]).any() and share([c], _names_schedule) == 1
        ]
        chosen |= {"schedule": worded[:1]} if worded else {}
    if any(
        column in column_map.of("specification", "schedule")
        for column in column_map.of("description")
    ):
        del chosen["description"]


def _names_schedule(text: str) -> bool:
    with suppress(CellError):
        return bool(read_schedule(text, ""))
    return False


def _are_sizes(column: Profile, unit: str) -> bool:
    def is_size(text: str) -> bool:
        with suppress(CellError):
            return bool(read_size(text, unit))
        return False

    return share([column], is_size) > 0.9


def _sizes_a_wall(size: Profile, column_map: ColumnMap) -> bool:
    """Whether it holds several pipe sizes, and another column has a wall that each is made in."""
    if len(size.distinct) < 3 or not size.is_numbers or not _are_sizes(size, "in"):
        return False
    for wall in (c for c in column_map.free if c.is_numbers and not c.is_whole and c is not size):
        pairs = set(zip(size.numbers, in_millimetres(wall, column_map.system), strict=True))
        if all(pipe_sizes.is_made(nps, mm) for nps, mm in pairs if nps > 0 and mm > 0):
            return True
    return False


def _pipe_sizes(column_map: ColumnMap) -> None:
    """A size of 20 may be 20 inches or DN 20, whose wall is a seventh as thick."""
    free = [] if "nps" in column_map.chosen else column_map.free
    if sizes := [column for column in free if _sizes_a_wall(column, column_map)]:
        column_map.chosen["nps"] = sizes[:1]
    size = column_map.one("nps")
    if size is None or not size.distinct or size.unit:
        return
    said, as_dn = words.words_of(size.header), _are_sizes(size, "mm") and size.is_numbers
    if "dn" in said or (as_dn and not _are_sizes(size, "in")):
        column_map.chosen["nps [mm]"] = column_map.chosen.pop("nps")
    elif as_dn and "nps" not in said and np.nanmin(size.numbers) > 10:
        column_map.ask(size, "its sizes may be in inches or DN", "nps [in]", "nps [mm]")


def _insulation(column_map: ColumnMap) -> None:
    """Insulation must not go unseen, whether a column gives its material, a code or a thickness."""
    chosen, known = column_map.chosen, _COLUMNS["insulation_type"].spellings.keys() - {"unknown"}
    headed = chosen.pop("insulation_type", [])
    for column in headed or column_map.free:
        said = words.words_of(column.header)
        covered = [text for text in column.distinct if not _NO_INSULATION.fullmatch(text)]
        bare = [text for text in column.distinct if text not in covered]
        is_about_it = "insulation" in said and not column.is_dates and not said & _NOT_WHETHER
        # Short codes such as H and PP say why it is insulated, and not with what.
        are_codes = column.is_numbers or all(len(text) < 4 for text in covered)
        if known & set(map(fold, covered)) or (headed and not (are_codes and column.distinct)):
            chosen["insulation_type"] = [column]
            column_map.words |= {"insulation_type": dict.fromkeys(bare, "")} if bare else {}
            return
        if is_about_it and "insulated" not in chosen:
            chosen["insulated"] = [column]
            answers = dict.fromkeys(covered, "yes") | dict.fromkeys(bare, "no")
            if unread := {t: a for t, a in answers.items() if not _is_read(t, "insulated", "")}:
                column_map.words["insulated"] = unread


_NOT_WHETHER = frozenset({"condition", "removed", "removal", "cost", "by", "id", "interval"})


def offers(column_map: ColumnMap, given: Collection[str]) -> None:
    """Ask about each unused column that could hold what would otherwise be assumed or worked out.

    `given` has our columns that some table gives.
    """
    for column in column_map.free:
        listed = header_guesses.could_be(column.header)
        if listed == ("piping_class",):
            if "piping_class" not in given:
                column_map.doubts[column] = Doubt(
                    "it may be the API 570 class", listed, needed=False
                )
        elif choices := [
            n for n in listed or _could_hold(column, column_map, given) if _is_lacking(n, given)
        ]:
            column_map.ask(column, "it could give what no other column does", *choices)


def _is_lacking(name: str, given: Collection[str]) -> bool:
    sizes = {"inside_diameter", "outside_diameter", "nps"}
    if name in sizes:
        return not sizes & {*given}
    if name == "pressure":
        return not {"pressure", "mawp"} & {*given}
    if name == "release_pressure":
        return name not in given and ("fluid" in given or "pressure" not in given)
    return name not in given


def _could_hold(column: Profile, column_map: ColumnMap, given: Collection[str]) -> list[str]:
    said = words.words_of(column.header)
    if column.is_dates:
        is_other = said & (words.NOT_A_SURVEY - words.BUILT | words.SURVEY)
        return [] if is_other or middle(column.days) > column_map.today else ["start_date"]
    if column.has_unit_of("pressure") or (
        column.is_numbers and "pressure" in said and not column.unit
    ):
        is_stress = middle(column.values("pressure", column_map.system or "SI")) > 60
        names = ["allowable_stress", "yield_strength", "tensile_strength"]
        if is_stress:
            return [] if "specification" in given and not said & words.REQUIRED else names
        return [] if "test" in said else ["pressure", "release_pressure"]
    if column.has_unit_of("temperature") or (column.is_numbers and "temperature" in said):
        is_other = said & {"minimum", "ambient", "surface", "test", "pwht"}
        return [] if is_other else ["design_temperature", "operating_temperature"]
    found = []
    if column.is_numbers and not column.unit and {*column.distinct} <= {*pipe_sizes.SCHEDULES}:
        found += ["schedule"] * ("thickness" not in given)
    other = bool(said & (words.NOT_A_WALL | words.COUNTED | words.RATE) and not said & _OF_A_SIZE)
    other |= bool(column.unit) and not column.has_unit_of("length")
    if not other and not said & words.WALL and not _is_serial(column):
        found += ["nps"] * (
            _are_sizes(column, column.unit) and _is_by_component(column, column_map)
        )
        is_length = column.is_numbers and (column.has_unit_of("length") or said & {"diameter"})
        if is_length and middle(in_millimetres(column, column_map.system)) >= _SMALLEST_VESSEL:
            found += ["inside_diameter", "outside_diameter"]
    if (
        column.is_numbers
        and not column.unit
        and set(column.numbers[column.filled]) <= _EFFICIENCIES
    ):
        found += ["joint_efficiency"] * (not column.is_whole)
    if "component_type" not in given and "nps" not in given and "type" in said:
        found.append("component_type")
    return found


_EFFICIENCIES = {1.0, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.65, 0.6}


def _is_by_component(column: Profile, column_map: ColumnMap) -> bool:
    """A line has one size, or a few."""
    names = column_map.of("component")
    return column_map.count([*names, column]) <= 2.5 * column_map.count(names)


def _is_serial(column: Profile) -> bool:
    return len(column.numbers) > 2 and bool((np.diff(column.numbers) == 1).all())
