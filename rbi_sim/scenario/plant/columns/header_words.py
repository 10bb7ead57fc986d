"""The words of a header, and what each says of its column. The cells have their say elsewhere."""

import re
from functools import lru_cache

from rbi_sim.reading.headers import name_and_unit

_FULL = {
    short: word
    for word, shorts in {
        "design": "des dsgn",
        "operating": "op oper operation working",
        "pressure": "press pres",
        "temperature": "temp tmp",
        "thickness": "thk thick thkns thks thicknesses wt",
        "original": "orig initial init furnished built asbuilt",
        "nominal": "nom tnom",
        "minimum": "min",
        "maximum": "max",
        "average": "avg ave mean",
        "required": "req reqd rqd treq",
        "measured": "meas measurement measurements",
        "reading": "readings rdg read",
        "actual": "act tact",
        "previous": "prev prior",
        "diameter": "dia diam",
        "corrosion": "corr",
        "internal": "int",
        "external": "ext",
        "material": "mat matl",
        "specification": "spec",
        "equipment": "equip eqp eq asset item",
        "component": "comp part",
        "inspection": "insp inspected",
        "insulation": "ins insul insulated lagging lagged",
        "efficiency": "eff",
        "joint": "jt jnt",
        "service": "svc serv",
        "date": "dt",
        "id": "no number num nr name tag ref",
    }.items()
    for short in shorts.split()
}


def listed(words: str) -> frozenset[str]:
    return frozenset(words.split())


WALL = listed("thickness wall t tmin mawt")
AS_BUILT = listed("original nominal design new specified fabricated")
REQUIRED = listed(
    "required retirement retire tmin mawt allowable allowed acceptable permissible limit"
)
MEASURED = listed("measured reading actual current ut utm last latest previous present found")
RATE = listed("rate cr mpy ltcr stcr")
SURVEY = listed("survey surveyed inspection measured reading ut utm ndt test tested examined taken")
BUILT = listed("original installed install installation commissioned commissioning service start")
NOT_A_SURVEY = BUILT | listed(
    "next due retirement expiry planned scheduled print printed issue issued report reported rev "
    "revised revision export exported created modified updated approved calibration calibrated "
    "coating painted"
)
# With one of these, a column is no wall, whatever else its header says.
NOT_A_WALL = listed(
    "insulation coating paint cladding lining liner jacket diameter od radius length width height "
    "depth elevation distance size nps dn bore loss lost life deviation difference tolerance "
    "pressure temperature velocity flow cost percent years interval age hardness weight offset "
    "predicted projected forecast step block probe"
)
# These say so only if no word names a wall.
COUNTED = listed(
    "id count qty quantity class category priority rank rev revision sheet page row index "
    "sequence factor efficiency ph score risk year unit area x y z latitude longitude"
)


@lru_cache(maxsize=4096)
def words_of(header: str) -> frozenset[str]:
    """Its words without its unit, in lower case and written out.

    >>> sorted(words_of("OrigThick (in)")), sorted(words_of("Exp. C.R"))
    (['original', 'thickness'], ['cr', 'exp'])
    """
    name, unit = name_and_unit(header[:200])
    name = header[:200] if len(unit) == 1 and header.endswith(unit) else name
    name = re.sub(r"\b((?:[A-Za-z]\.)+[A-Za-z])\b", lambda m: m[1].replace(".", ""), name)
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold())
    return frozenset(_FULL.get(word, word) for word in words)
