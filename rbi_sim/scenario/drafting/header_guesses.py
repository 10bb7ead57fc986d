"""Looser readings of a header than loading allows. The draft shows each to the user."""

import re
from functools import lru_cache

from rbi_sim.reading.columns import fold
from rbi_sim.reading.headers import name_and_unit
from rbi_sim.scenario.plant.columns import header_words as words
from rbi_sim.scenario.plant.columns.identity import COMPONENT

_FILLER = words.listed("rep exp expected estimated est suggested of the as wall in")
# A header with any other word may mean something that we do not know of.
WALL_WORDS = (
    words.WALL
    | words.AS_BUILT
    | words.REQUIRED
    | words.MEASURED
    | words.SURVEY
    | words.listed("minimum rep of the as at in plate shell pipe metal value lowest least code")
)
RATE_WORDS = (
    words.RATE
    | _FILLER
    | words.listed(
        "corrosion internal thinning average measured current governing selected long term lt"
    )
)

# In each list, an earlier phrase is preferred. The words of a phrase may come in any order.
_PHRASES = {
    "component": "component id, component, line id, circuit id, pipe id, piping id, line, "
    "circuit, id",
    "equipment": "equipment id, vessel id, equipment, vessel",
    "description": "component description, equipment description, service",
    "unit": "unit id, plant unit, process area",
    "component_type": "api component type, component type, equipment type",
    "start_date": "date service, year service, start date, commission date, commissioned, "
    "commissioning date, year installed, date installed, startup date, year original, date "
    "original, install date, installation date",
    "specification": "material specification, material grade, pipe specification",
    "thickness": "original thickness, nominal thickness, design thickness, thickness, t nominal",
    "min_thickness": "minimum required thickness, minimum thickness, required thickness, "
    "retirement thickness, t minimum, t required",
    "outside_diameter": "outside diameter, outer diameter, external diameter",
    "inside_diameter": "inside diameter, internal diameter",
    "nps": "nominal pipe size, nb, nominal bore, dn",
    "pressure": "design pressure, mawp",
    "release_pressure": "maximum operating pressure, operating pressure",
    "design_temperature": "design temperature",
    "operating_temperature": "operating temperature, maximum operating temperature",
    "joint_efficiency": "je, joint efficiency, weld efficiency",
    "allowable_stress": "allowable, allow stress",
    "corrosion_allowance": "corrosion allowance, corrosion allow",
    "corrosion_rate": "internal corrosion rate, internal cr, corrosion rate",
    "external_corrosion_rate": "external corrosion rate, external cr",
    "thinning_type": "corrosion type",
    "free_water": "water",
    "ph": "water ph",
    "piping_class": "piping class, api class, service class",
    "location": "cml id, tml id, location id, point, point id, monitoring location",
    "measured_thickness": "measured thickness, actual thickness, current thickness, ut thickness, "
    "measured, actual, measurement",
    "date": "inspection date, measured date, measurement date, date read, test date",
    "mechanism": "damage type, damage mech, dmg mech, dmg mechanism",
    "effectiveness": "inspection grade, inspection category",
}
# Headers that only the user can place.
_DOUBTFUL = {
    "diameter, nominal diameter, shell diameter": ("inside_diameter", "outside_diameter"),
    "class, rbi class, rbiclass, line class": ("piping_class",),
}


def _words(header: str) -> frozenset[str]:
    return words.words_of(re.sub(r"\([^()]*\)\s*$", "", name_and_unit(header)[0])) - _FILLER


_KNOWN = {
    _words(phrase): (column, rank)
    for column, phrases in _PHRASES.items()
    for rank, phrase in enumerate(phrases.split(", "))
}


@lru_cache(maxsize=2**14)
def guess(header: str) -> tuple[str, int] | None:
    """The column that a header may mean, and how far down that column's list it is.

    >>> guess("Exp. Internal C.R (mm/yr)"), guess("OrigThick"), guess("Max Thickness")
    (('corrosion_rate', 1), ('thickness', 0), None)
    """
    # By itself, ID is as likely to be an inside diameter as a name.
    name, unit = name_and_unit(header)
    if fold(name) == "id" and unit:
        return "inside_diameter", 0
    return None if fold(name) in ("id", "no") else _KNOWN.get(_words(header))


def could_be(header: str) -> tuple[str, ...]:
    if fold(header) == "id":
        return ("component", "inside_diameter")
    listed = (
        c for phrases, c in _DOUBTFUL.items() if _words(header) in map(_words, phrases.split(", "))
    )
    return next(listed, ())


def rank(header: str, column: str) -> int:
    """How far down a column's list of phrases a header is. One that is not in it comes last."""
    found = guess(header)
    return found[1] if found and found[0] == column else len(_KNOWN)


def component_rank(header: str) -> int | None:
    """As `rank`, or None if the header does not name a component."""
    found = rank(header, "component")
    is_alias = fold(header) in map(fold, COMPONENT.aliases)
    return found if found < len(_KNOWN) or is_alias else None


def names_a_line(header: str) -> bool:
    """Whether it says what it names, as "Line No" does and "Tag" does not."""
    return bool(_words(header) - {"id"})
