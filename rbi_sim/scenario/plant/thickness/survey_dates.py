"""A survey's date where its table has none: above the header, or in the sheet's name."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from rbi_sim.reading.cells import is_blank
from rbi_sim.reading.headers import title
from rbi_sim.scenario.plant.columns.header_words import NOT_A_SURVEY, SURVEY, words_of
from rbi_sim.scenario.plant.thickness.survey_headers import is_date

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"""(?ix) (?<![\d-]) (?: \d{{4}}[-/.]\d\d?[-/.]\d\d? | \d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)
    | \d\d?(?:st|nd|rd|th)?[-\s]*{_MONTH}[-\s,]*(?:\d{{4}}|\d\d)
    | {_MONTH}[-\s]*(?:\d\d?(?:st|nd|rd|th)?,?\s+)?\d{{4}}
    | \d{{4}}-\d\d | (?:19|20)\d\d(?:\d{{4}})? ) (?!-?\d)"""
)


def dates_in(text: str) -> Iterator[tuple[str, str]]:
    """Each date that a text holds, after the words that lead up to it.

    >>> list(dates_in("Surveyed 4 May 2026, next due 2031"))
    [('Surveyed ', '4 May 2026'), (', next due ', '2031')]
    """
    start = 0
    for match in _DATE.finditer(text[:300].replace("_", " ")):
        if is_date(match[0]):
            yield text[start : match.start()], match[0]
            start = match.end()


def dates_around(above: Sequence[Sequence[Any]], sheet: str) -> list[tuple[str, str]]:
    """Each date above a header or in its sheet's name, after its label."""
    found = []
    for row in above:
        texts = [title(cell) for cell in row if not is_blank(cell)]
        for before, text in zip(["", *texts], texts, strict=False):
            found += [(label.strip() or before, day) for label, day in dates_in(text)]
    return found + list(dates_in(sheet))


def survey_dates(above: Sequence[Sequence[Any]], sheet: str) -> list[str]:
    """Of those, the ones that are given as the survey's. A whole date outranks a year."""
    found = []
    for label, day in dates_around(above, sheet):
        words = words_of(label) - {"date", "of", "on"}
        if not words & NOT_A_SURVEY and (not words or words & (SURVEY | {"thickness"})):
            found.append(day)
    whole = [day for day in found if len(day) > 4]
    return list(dict.fromkeys(whole or found))
