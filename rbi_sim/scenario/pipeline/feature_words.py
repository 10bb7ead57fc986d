"""What a vendor's word for a row of a listing stands for."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.reading.columns import fold

KINDS = ("crack", "metal loss", "dent", "other")
CRACK, METAL_LOSS, DENT, OTHER = range(len(KINDS))
WELD, FITTING, UNKNOWN = -1, -2, -3
GOUGE, CLUSTER = r"\bgoug|\bgroove\b", r"cluster|\bcocl\b"
_PATTERNS = (
    r"crack|\bscc\b|\b(crac|cral|crcl|gwcr|lwcr|swcr)\b|colony",
    r"loss|corrosion|corroded|pitting|pinhole|erosion|thinning|\b(corr|ml|pits?|deml)\b|"
    f"{GOUGE}|{CLUSTER}",
    r"\bden(ts?|p|k)\b|\bdeml\b|deformation",
    r"anomal|lamination|inclusion|indication|defect|flaw|wrinkle|buckle|ovality|bulge|ripple|blister|"
    r"arc (strike|burn)|hard spot|spalling|grinding|undercut|porosity|manufacturing|lack of|damage|"
    r"\bleak(s|ing|age)?\b(?!.*(clamp|repair|sleeve|detect))|"
    r"\b(anom|arcs|buck|grin|gwan|lami|lwan|mian|oval|swan|wrin)\b",
)
_NOT_A_GIRTH_WELD = r"seam|long|spiral|repair|deposit|sleeve|weldolet"
_FITTINGS = (
    r"weld|valve|\btee\b|bend|flange|\btap\b|off ?take|marker|\bagm\b|support|magnet|attachment|"
    r"composite|clock ?spring|"
    r"casing|sleeve|wrap|coat|repair|launch|receive|trap|anode|cathodic|clamp|anchor|fitting|"
    r"stopple|installation|crossing|patch|\b(wall thickness|wt|diameter)\b.*\b(change|transition)|"
    r"change (in|of) (wall|diameter)|\b(wsl|csl|cot|cas)[be]\b"
)
# The words that can be our side of a pair under `[values]`. Adding one would turn round a saved
# pair that has it on the user's side.
_OURS = (
    rf"{_PATTERNS[CRACK]}|loss|corrosion|pitting|cluster|deformation|anomal|lamination|gouge|"
    r"inclusion|indication|\b(corr|cocl|ml|den[tpk]|deml|anom)\b"
)
_DENIED = r"\b(no|non|not|without|w/o)[ -]((associated|with) )?(metal loss|corrosion)"


def _plain(words: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", words)
    return re.sub(_DENIED, "", spaced.casefold().replace("_", " "))


def names_kind(words: str, kind: int) -> bool:
    return bool(re.search(_PATTERNS[kind], _plain(words)))


def says(texts: Array, pattern: str | int) -> Array:
    """A mask of the texts that hold a pattern, or that name a kind."""
    codes, distinct = pd.factorize(texts)
    search = re.compile(_PATTERNS[pattern] if isinstance(pattern, int) else pattern).search
    return np.array([bool(search(_plain(words))) for words in distinct], dtype=bool)[codes]


def kind_of(words: str, chosen: Collection[str] = ()) -> int:
    """`chosen` holds the folded words that the user wants forecast as cracks. Metal loss is
    assessed as what it is, even if it is among them.
    """
    kind = next((kind for kind in range(len(KINDS)) if names_kind(words, kind)), None)
    if kind != METAL_LOSS and any(fold(part) in chosen for part in (words, *words.split(" | "))):
        return CRACK
    if kind is not None:
        return kind
    words = _plain(words)
    if re.search(r"weld|\bgwd?\b", words) and not re.search(_NOT_A_GIRTH_WELD, words):
        return WELD
    return FITTING if re.search(_FITTINGS, words) else UNKNOWN


def is_known(words: str) -> bool:
    return kind_of(words) != UNKNOWN


def is_ours(words: str) -> bool:
    return bool(re.search(_OURS, words.casefold().replace("_", " "))) or kind_of(words) == WELD
