"""Single cells: what counts as empty, and what is left of text once it is tidied."""

import re
import unicodedata

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\x1a\0"))
# An East Asian keyboard types letters, digits and brackets in full-width forms.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN = _INVISIBLE | _FULL_WIDTH | dict.fromkeys(map(ord, "\u00a0\u202f\u2009\u3000"), " ")
_DASHES = re.compile(r"[-–—−]+|\[-\]|\(-\)")
_EMPTY_WORDS = {"n/a", "na", "n.a.", "null", "<null>", "nan", "\\n", "(blank)", "not applicable"}
_NOT_TAKEN = re.compile(
    r"(?i)n[./ ]?[tmri]\.?|n/d|(un|in|not |non[- ]?)access[ai]ble|no (access|reading|data|"
    r"signal|echo|scaffold(ing)?)|not (taken|read|measured|tested|inspected|done|available|"
    r"recorded|possible)|unable( to \w+)?|missed|skipped|obstructed|blocked"
)
_EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?]|#{2,})")
# Stands in a cell for a formula that was saved without its result.
NO_VALUE = "#FORMULA-WITHOUT-VALUE"
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class ShownNumber(str):
    """A workbook's number with the unit that its format shows. It was not typed as text."""


class CellError(ValueError):
    """A cell that cannot be read. The message says why, and how to mend it."""


class UnitNotStated(CellError):
    """A bare number, in a scenario that asks for every unit."""


def clean(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_PLAIN)).strip()


def is_blank(cell: object, *, dashes: bool = False) -> bool:
    if not isinstance(cell, str):
        return cell is None
    text = clean(cell)
    return not text or (dashes and bool(_DASHES.fullmatch(text)))


def stands_for_empty(text: str) -> bool:
    return not text or bool(_DASHES.fullmatch(text)) or text.casefold() in _EMPTY_WORDS


def says_not_taken(text: str) -> bool:
    """Whether a cell says that no measurement was made, as "NT" and "inaccessible" do."""
    return bool(_NOT_TAKEN.fullmatch(text.strip("()*. ")))


def refuse_excel_errors(text: str) -> None:
    if text == NO_VALUE:
        raise CellError("this formula has no saved value. Open the workbook in Excel and save it")
    if _EXCEL_ERROR.fullmatch(text):
        raise CellError(f'"{text}" is a spreadsheet error. Mend the formula, or empty the cell')


def guard_formula(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. `unguard_formula` undoes it."""
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_STARTS) else text


def unguard_formula(text: str) -> str:
    return (
        text[1:] if text.startswith("'") and text.lstrip("'").startswith(FORMULA_STARTS) else text
    )


def quoted(cell: object) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def as_text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
