"""Which date goes with each column of readings."""

from itertools import combinations, pairwise
from typing import TypeAlias

import numpy as np

from rbi_sim.reading.profiles import Profile
from rbi_sim.scenario.drafting.wall_evidence import READ, Evidence, holds
from rbi_sim.scenario.plant.columns import header_words as words
from rbi_sim.scenario.plant.register.unused_columns import middle
from rbi_sim.scenario.plant.thickness.survey_headers import LATEST, is_date

# The columns of one survey, each a spot.
Spots: TypeAlias = list[Profile]


def date_readings(walls: Evidence) -> None:
    """Place the readings and their dates, and ask about those that do not pair off."""
    column_map = walls.column_map
    dates = {walls.survey(column): column for column in reversed(walls.dates)}
    surveys: dict[str, Spots] = {}
    for column in walls.readings:
        label = walls.survey(column)
        # Numbered readings with no numbered dates are the spots of one visit.
        is_spot = label.isdigit() and not is_date(label) and label not in dates
        surveys.setdefault("" if is_spot else label, []).append(column)
    for label in [label for label in surveys if is_date(label) and label not in dates]:
        column_map.chosen[f"reading {label}"] = surveys.pop(label)
    if len(surveys) > 1 and surveys.keys() <= dates.keys():
        pairs = [(spots, dates[label]) for label, spots in surveys.items()]
    else:
        pairs = _by_order(walls, _one_a_date(walls, surveys))
    for number, (spots, dated) in enumerate(pairs, start=1):
        column_map.chosen |= {f"reading {number}": spots, f"date {number}": [dated]}
    if not pairs:
        _map_latest(walls, _one_a_date(walls, surveys))
    _ask_of_dates(walls)


def _one_a_date(walls: Evidence, surveys: dict[str, Spots]) -> list[Spots]:
    """Columns that name no survey are one each, if that many dates are left for them."""
    unnamed, named = surveys.get("", []), [spots for label, spots in surveys.items() if label]
    are_spots = any(walls.take_turns(*pair) for pair in combinations(unnamed, 2))
    if len(unnamed) == len(walls.dates) - len(named) and not are_spots:
        return [*named, *([column] for column in unnamed)]
    return list(surveys.values())


def _by_order(walls: Evidence, surveys: list[Spots]) -> list[tuple[Spots, Profile]]:
    """The thickest readings with the earliest date, if the rows and the headers agree."""
    if not len(surveys) == len(walls.dates) > 1 or not all(map(walls.dates_a_survey, walls.dates)):
        return []
    dates = sorted(walls.dates, key=lambda column: middle(column.days))
    read = np.isfinite(np.sum([walls.least(spots) for spots in surveys], axis=0))
    if not all(holds(a.days < b.days, a.days + b.days) for a, b in pairwise(dates)):
        return []
    if len(surveys) == 2 and "previous" in (walls.survey(spots[0]) for spots in surveys):
        surveys = sorted(surveys, key=lambda spots: walls.survey(spots[0]) != "previous")
        return list(zip(surveys, dates, strict=True))
    if not read.any():
        return []
    surveys = sorted(surveys, key=lambda spots: -walls.least(spots)[read].mean())
    falls = all((walls.least(a) > walls.least(b))[read].mean() > 0.5 for a, b in pairwise(surveys))
    first, last = walls.survey(surveys[0][0]), walls.survey(surveys[-1][0])
    agree = falls and last != "previous" and first not in ("current", "latest")
    return list(zip(surveys, dates, strict=True)) if agree else []


def _map_latest(walls: Evidence, surveys: list[Spots]) -> None:
    column_map = walls.column_map
    latest = [spots for spots in surveys if walls.survey(spots[0]) != "previous"]
    if len(latest) == 1:
        column_map.chosen[READ] = latest[0]
    why = 'its date is not plain. For a day that the file lacks, answer as "reading 2019-06-03"'
    for column in (column for spots in surveys if [spots] != latest for column in spots):
        choices = (READ, "previous reading")
        column_map.ask(
            column, why, *(choices[::-1] if walls.survey(column) == "previous" else choices)
        )
    if walls.readings and not surveys:  # Each has its date in its header.
        return
    sure = [c for c in walls.dates if walls.dates_a_survey(c) and walls.survey(c) != "previous"]
    named = [c for c in sure if words.words_of(c.header) & {*words.SURVEY, *LATEST}]
    if (named or sure) == [_last(walls)]:
        column_map.chosen["date"] = named or sure


def _last(walls: Evidence) -> Profile | None:
    return max(walls.dates, key=lambda column: middle(column.days), default=None)


def _ask_of_dates(walls: Evidence) -> None:
    column_map = walls.column_map
    start = () if "start_date" in column_map.chosen else ("start_date",)
    for column in (column for column in walls.dates if column in column_map.free):
        is_last = column is _last(walls)
        read = ("date", "previous date") if is_last else ("previous date", "date")
        is_wanted = is_last and READ in column_map.chosen and not walls.dated_outside
        is_likely = walls.dates_a_survey(column) or is_wanted
        choices = (*read, *start) if is_likely else (*start, "ignore", *read)
        column_map.ask(column, "it may be the date of a survey", *choices)
