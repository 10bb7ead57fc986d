"""Text files as people save them: any usual encoding, and any usual delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from rbi_sim.problems import Location, Messages, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949"]
_DELIMITERS = ",;\t|"
_BLOCK = 2**22
HEAD_ROWS = 50


def check_size(path: Path, location: Location, most: int) -> None:
    try:
        if not path.is_file():
            raise refusal(
                location, "there is no such file" if not path.exists() else "this is not a file"
            )
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise refusal(
            location, f"it cannot be opened ({error.strerror}). Close it and try again"
        ) from error
    if size > most:
        raise refusal(
            location, f"it holds {size / 2**20:,.0f} MB, and the limit is {most / 2**20:,.0f} MB"
        )


def detect_encoding(
    path: Path, location: Location, declared: str | None, messages: Messages
) -> str:
    with path.open("rb") as file:
        head = file.read(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise refusal(
            location, "this is a workbook, not a text file. Save it with the ending .xlsx"
        )
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    sample = _first_block_not_utf8(path)
    if sample is None:
        return "utf-8"
    if declared:
        return declared
    # The settings cannot state their own encoding.
    mend = "save it as UTF-8" + (
        "" if path.suffix.lower() == ".toml" else ", or set input.encoding"
    )
    if row := _stray_row(path, sample):
        raise refusal(
            Location(location.file, row=row),
            f"the file looks like UTF-8, but a character here is not. Type it again and {mend}",
        )
    encoding = _guess_code_page(sample)
    messages.warn(
        f"{location.file} is not Unicode, and was read as code page {encoding}. If letters look "
        f"wrong, {mend}"
    )
    return encoding


def _first_block_not_utf8(path: Path) -> bytes | None:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            try:
                decoder.decode(block, final=len(block) < _BLOCK)
            except UnicodeDecodeError:
                return block
    return None


def _stray_row(path: Path, sample: bytes) -> int | None:
    """Where a file that is mostly UTF-8 is not. Read as a code page, it would all be garbled."""
    text = sample.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) < 2 * stray:
        return None
    with path.open(encoding="utf-8", errors="replace") as file:
        return next((at for at, line in enumerate(file, start=1) if "\ufffd" in line), None)


def _guess_code_page(sample: bytes) -> str:
    # Western text has its accents and signs one or two at a time, too few for statistics.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", sample[: 2**16]))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def read_text(path: Path, location: Location, messages: Messages) -> str:
    encoding = detect_encoding(path, location, None, messages)
    try:
        return path.read_text(encoding=encoding)
    except UnicodeError as error:
        raise refusal(
            location, f"it is not readable as {encoding} text. Save it as UTF-8"
        ) from error


def delimited_rows(
    path: Path, location: Location, encoding: str, score: Callable[[Sequence[object]], int]
) -> tuple[str, Iterator[list[str]]]:
    """The delimiter under which some row scores best as a header, and the rows."""
    with path.open(encoding=encoding, errors="replace", newline="") as file:
        head = file.read(2**16).replace("\0", "")

    def merit(delimiter: str) -> tuple[int, int]:
        rows = list(
            islice(csv.reader(io.StringIO(head, newline=""), delimiter=delimiter), HEAD_ROWS)
        )
        return max(map(score, rows), default=0), max(map(len, rows), default=0)

    delimiter = max(_DELIMITERS, key=merit)
    return delimiter, _rows(path, location, encoding, delimiter)


def _rows(path: Path, location: Location, encoding: str, delimiter: str) -> Iterator[list[str]]:
    row = 0
    try:
        with path.open(encoding=encoding, newline="") as file:
            for cells in csv.reader(
                _trimmed(file, delimiter), delimiter=delimiter, skipinitialspace=True, strict=True
            ):
                row += 1
                yield cells
    except csv.Error as error:
        origin = Location(location.file, row=row + 1)
        raise refusal(
            origin, f"a quotation mark here is out of place or never closed ({error})"
        ) from error
    except UnicodeError as error:
        raise refusal(
            location,
            f"it is not readable as {encoding} text. Set input.encoding, or save it as CSV UTF-8",
        ) from error


def _trimmed(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Lines without spaces after a closing quote, which a strict reader would refuse."""
    quoted = re.compile(rf'((?:^|{re.escape(delimiter)}) *"(?:[^"]|"")*+") *')
    return (quoted.sub(r"\1", line) if '" ' in line else line for line in lines)
