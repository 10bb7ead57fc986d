"""Which columns name the component and the location. The cells decide as much as the headers."""

import re
from collections.abc import Collection

from rbi_sim.reading.profiles import Profile
from rbi_sim.scenario.drafting import header_guesses
from rbi_sim.scenario.drafting.column_map import ColumnMap, share
from rbi_sim.scenario.plant.columns import header_words as words

_FITTING = re.compile(
    r"(?i)(\d+\W*(deg)?\s*)?((straight|lr|sr|conc|ecc|blind)\W*)?(elbow|ell|bend|tee|reducer|pipe|"
    r"straight|flange|valve|cap|weld|[ws][a-z]+olet|nipple|coupling|branch|run|spool)s?"
    r"(\W*(run|pipe|45|90|lr|sr))*"
)
# A column headed with one of these names something other than a part of the plant.
_NOT_A_NAME = words.listed(
    "gauge gage instrument probe serial inspector technician operator by report drawing dwg pid "
    "order wo procedure method technique remarks remark comments comment notes note status guid "
    "description material specification class fluid service size schedule rating type unit"
)


def are_fittings(column: Profile) -> bool:
    return share([column], _FITTING.fullmatch) > 0.6


def _may_name(column: Profile) -> bool:
    return (
        column.filled.mean() >= 0.9
        and not column.is_dates
        and not column.unit
        and not words.words_of(column.header) & _NOT_A_NAME
        and max(map(len, column.distinct)) <= 50
    )


def _are_tags(column: Profile) -> bool:
    return not column.is_numbers and share([column], lambda text: re.search(r"\d", text)) > 0.8


def _is_among(column: Profile, names: Collection[str]) -> bool:
    found = sum(text in names for text in column.distinct)
    return found > len(column.distinct) / 2 and not are_fittings(column)


def has_tags_among(column: Profile, names: Collection[str]) -> bool:
    return _may_name(column) and _are_tags(column) and _is_among(column, names)


def _headed_as_components(column_map: ColumnMap) -> list[Profile]:
    """The surest first. A column that has gaps, or that lists fittings, is the last resort."""
    ranks = {
        column: (column.filled.mean() < 0.9, are_fittings(column), rank)
        for column in column_map.free
        if (rank := header_guesses.component_rank(column.header)) is not None
    }
    return sorted(ranks, key=ranks.__getitem__)


def name_register(column_map: ColumnMap, others: Collection[str], *, alone: bool) -> None:
    """A row for each component, which may be named only by its equipment and its type within that.

    `others` has the names in the other tables, and `alone` says that there are none.
    """
    rows, chosen = len(column_map.sheet.columns[0].cells), column_map.chosen
    headed = _headed_as_components(column_map)
    unheaded = [c for c in column_map.free if c not in headed and _may_name(c)]
    unique = [
        c for c in (*headed, *unheaded) if column_map.count([c]) == rows and not are_fittings(c)
    ]
    shared = [column for column in unique if _is_among(column, others) and not column.is_numbers]
    if named := shared or [column for column in unique if column in headed]:
        chosen["component"] = named[:1]
        return
    for first in (*headed, *column_map.of("equipment")):
        for second in (*column_map.of("equipment"), *headed, *column_map.of("component_type")):
            both = sorted({first, second}, key=column_map.sheet.columns.index)
            if column_map.count([first]) < rows == column_map.count(both):
                chosen["component"] = both
                return
    tags = [column for column in unique if _are_tags(column)]
    if headed:
        chosen["component"] = headed[:1]
    elif "equipment" in chosen:
        if alone or "component_type" in chosen:
            chosen["component"] = chosen["equipment"]
    elif named := tags or [column for column in unique if not column.is_numbers]:
        chosen["component"] = named[:1]


def name_survey(column_map: ColumnMap, others: Collection[str], dates: list[Profile]) -> None:
    """Each component has several locations, and each location may have a row for each date.

    `others` has the names in the other tables, and `dates` the columns that may date a survey.
    """
    chosen, rows = column_map.chosen, len(column_map.sheet.columns[0].cells)
    headed = _headed_as_components(column_map)
    unheaded = [c for c in column_map.free if c not in headed and _may_name(c) and c.is_whole]
    named = _component(column_map, headed, unheaded, others)
    if named is None:
        if located := chosen.get("location"):  # The report of one vessel may name only its parts.
            chosen["component"] = located
        return
    chosen["component"] = [named]
    if not _is_among(named, others):
        _qualify(column_map, named, headed, unheaded, dates)
    if (
        column_map.count(key := [*column_map.of("component", "location", "mechanism"), *dates])
        == rows
    ):
        if "location" in chosen or column_map.count(chosen["component"]) == rows:
            return
        # Locations that were read on different days must not be taken for one that was read often.
        rest = [c for c in column_map.free if c in (*headed, *unheaded) and not c.is_numbers]
        by_day = column_map.count([*chosen["component"], *dates])
        for column in rest:
            if column_map.count(chosen["component"]) < column_map.count([named, column]) <= by_day:
                column_map.ask(column, "it may name the locations", "location", "ignore")
        return
    # Of the columns that tell the rows apart, the one that makes the fewest locations is likeliest.
    rest = [c for c in column_map.free if c in (*headed, *unheaded)]
    rest = [c for c in rest if column_map.count([*key, c]) >= (rows + column_map.count(key)) / 2]
    rest.sort(
        key=lambda c: (-column_map.count([*key, c]), column_map.count([named, c]), c.is_numbers)
    )
    if (
        rest
        and "location" not in chosen
        and not (dates and _differs_in_every_row(column_map, rest[0], dates))
    ):
        chosen["location"] = rest[:1]
    elif rest:
        why = "several rows have one location and date, and it tells them apart"
        column_map.ask(rest[0], why, "location", "component", "ignore")


def _differs_in_every_row(column_map: ColumnMap, column: Profile, dates: list[Profile]) -> bool:
    """Whether it may number the readings, in a table that has a row for each survey."""
    own = column_map.of("component")
    repeated = column_map.count([*own, *dates]) > column_map.count(own)
    return repeated and column_map.count([*own, column]) == len(column.cells)


def _component(
    column_map: ColumnMap, headed: list[Profile], unheaded: list[Profile], others: Collection[str]
) -> Profile | None:
    equipment = column_map.of("equipment")
    tags = [column for column in unheaded if _are_tags(column)]
    shared = [c for c in (*headed, *equipment, *unheaded) if _is_among(c, others)]
    if shared := [column for column in shared if column not in unheaded or not column.is_numbers]:
        return shared[0]
    sure = [column for column in (*headed, *equipment) if not are_fittings(column)]
    located = column_map.of("location")
    # One name all the way down, beside a column that has several, is that of a gauge or a site.
    if several := [column for column in sure if len(column.distinct) > 1]:
        is_location = not located and column_map.count(several[:1]) == len(several[0].cells)
        return (
            sure[0] if is_location and header_guesses.names_a_line(sure[0].header) else several[0]
        )
    rivals = [c for c in tags if 1 < len(c.distinct) < len(c.cells) and located]
    if sure and rivals and not header_guesses.names_a_line(sure[0].header):
        column_map.passed[sure[0]] = "it holds one name only"
        return rivals[0]
    words_only = [c for c in unheaded if not c.is_numbers and not are_fittings(c)]
    # A component has several locations, so of two names it is the one that comes in longer runs.
    guessed = sorted(tags or words_only, key=lambda c: (len(c.distinct) == 1, _runs(c)))
    return next(iter([*sure, *guessed, *headed]), None)


def _runs(column: Profile) -> tuple[int, int]:
    return int((column.texts[1:] != column.texts[:-1]).sum()), len(column.distinct)


def _qualify(
    column_map: ColumnMap,
    named: Profile,
    headed: list[Profile],
    unheaded: list[Profile],
    dates: list[Profile],
) -> None:
    """A name such as "Shell" that recurs under several vessels needs the vessel's name too."""
    chosen, rows = column_map.chosen, len(named.cells)
    for other in (*column_map.of("equipment"), *headed, *unheaded):
        both = column_map.count([*chosen["component"], other])
        recurs = column_map.count(chosen["component"]) < both and len(other.distinct) < rows
        by_day = dates and column_map.count([*dates, other]) == column_map.count(dates)
        if (
            not recurs
            or other.filled.mean() < 0.9
            or are_fittings(other)
            or other in column_map.of("location")
        ):
            continue
        if other not in unheaded and ("location" in chosen or not _are_tags(named)):
            chosen["component"] = sorted(
                [*chosen["component"], other], key=column_map.sheet.columns.index
            )
        elif (
            "location" in chosen and _are_tags(other) and not by_day and both > len(other.distinct)
        ):
            why = f'one name under "{named.header}" has several of these, and may be several things'
            column_map.ask(other, why, "component", "ignore")
