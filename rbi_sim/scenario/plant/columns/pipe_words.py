"""Pipe sizes and schedules as registers write them."""

import re

from rbi_sim.construction import pipe_sizes
from rbi_sim.reading import units
from rbi_sim.reading.cells import CellError, quoted
from rbi_sim.reading.columns import fold
from rbi_sim.reading.numbers import read_fraction

_SIZE = re.compile(
    r"""(?i)(nps|dn|nb)?\s*(\d[\d ./,-]*?)\s*(?:["”″\\']+|(in\.?|inch|inches|mm))?\s*(nps|nb|dn)?"""
)
_SCHEDULE = re.compile(
    r"(?:^|\b(?:SCHEDULE|SCHED|SCH|S)[\s./-]*)(\d+(?:[ -]?S(?!/))?)\b(?![.\d])|\b(STD|XS|XXS)\b"
)
_SCHEDULE_WORDS = {"STANDARD": "STD", "EXTRA STRONG": "XS", "XH": "XS", "XXH": "XXS"}
_SMALLEST_BORE = 15
_FRACTIONS = {"1⁄2": " 1/2", "½": " 1/2", "¼": " 1/4", "¾": " 3/4"}


def read_size(text: str, header_unit: str) -> float:
    """A nominal size in inches. A reducer has that of its larger end.

    >>> read_size('1-1/2"', ""), read_size("DN100", ""), read_size('6"x4"', "")
    (1.5, 4.0, 6.0)
    >>> read_size("20NB", ""), read_size('20" NB', ""), read_size("6 NB", "")
    (0.75, 20.0, 6.0)
    """
    written = text[:40]
    for sign, plain in _FRACTIONS.items():
        written = written.replace(sign, plain)
    sizes = []
    for part in re.split("[xX×]", written):
        match = _SIZE.fullmatch(part.strip())
        digits = match[2].strip().replace(",", ".") if match else ""
        fraction = read_fraction(digits)
        if not match or not (fraction or re.fullmatch(r"\d+(\.\d+)?", digits, re.A)):
            raise CellError(f"{quoted(text)} is not a pipe size, such as 4, 1-1/2 or DN100")
        size = fraction[0] if fraction else float(digits)
        metric = fold(match[3] or match[1] or header_unit) in ("mm", "dn") or (
            text.upper().startswith("DN")
        )
        # A nominal bore is in mm, unless it is marked as inches or is too small to be.
        bore = "nb" in (fold(match[1] or ""), fold(match[4] or ""), fold(header_unit))
        in_inches = re.search(r"""(?i)["”″\\']|in""", written) or units.is_inch(header_unit)
        as_dn = size >= _SMALLEST_BORE and pipe_sizes.is_size(pipe_sizes.size_of_dn(size))
        metric |= fold(match[4] or "") == "dn" or (bore and as_dn and not in_inches)
        sizes.append(pipe_sizes.size_of_dn(size) if metric else size)
    if not all(map(pipe_sizes.is_size, sizes)):
        raise CellError(
            f"{quoted(text)} is not a nominal pipe size. For DN, put [mm] in the header"
        )
    return max(sizes)


def read_schedule(text: str, _: str) -> str:
    """A schedule, by itself or in a description.

    >>> read_schedule("40S", ""), read_schedule("TEE, BW, ASME B16.9, Sch 80", "")
    ('40S', '80')
    """
    written = text.upper()[:300].removesuffix(".0")
    matches = _SCHEDULE.finditer(_SCHEDULE_WORDS.get(written, written))
    found = {
        (m[1] or m[2]).replace(" ", "").replace("-", "")
        for m in matches
        if not m[0][0].isdigit() or m[0] == written
    }
    if len(found) != 1 or not found <= set(pipe_sizes.SCHEDULES):
        raise CellError(f"{quoted(text)} names no pipe schedule, such as 40, 10S or XS")
    return found.pop()
