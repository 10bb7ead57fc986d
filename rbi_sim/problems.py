"""What the reader tells the user: problems that stop a run, and notes that go with its results."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import StrEnum

import pandas as pd

MOST_SHOWN = 50
_OPPOSITES = (
    ("min", "max"),
    ("internal", "external"),
    ("inside", "outside"),
    ("inner", "outer"),
    ("above", "below"),
    ("low", "high"),
    ("before", "after"),
)


@dataclass(frozen=True)
class Location:
    """A place in the input. Rows count from 1, as a spreadsheet shows them."""

    file: str
    sheet: str = ""
    row: int | None = None
    column: str = ""
    setting: str = ""

    def __str__(self) -> str:
        row_word = "line" if self.file.lower().endswith(".toml") else "row"
        parts = [
            self.file,
            self.sheet and f"sheet {self.sheet}",
            self.row and f"{row_word} {self.row}",
            self.column and f'column "{" ".join(self.column.split())}"',
            self.setting and f"setting {self.setting}",
        ]
        return ", ".join(str(part) for part in parts if part)


@dataclass(frozen=True)
class Problem:
    """One cause. Where several rows share it, `rows` has them all and `location` is the first."""

    location: Location
    message: str
    rows: tuple[int, ...] = field(default=(), repr=False)

    def __str__(self) -> str:
        return f"{self.location}: {self.message}"


class InputError(ValueError):
    """The input cannot be used. `problems` holds everything that was found wrong with it."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.problems = tuple(problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_SHOWN]]
        if len(self.problems) > MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - MOST_SHOWN} more")
        return "\n".join(lines)


def refusal(location: Location, message: str) -> InputError:
    return InputError([Problem(location, message)])


class NoteKind(StrEnum):
    WARNING = "warning"
    SCREENING = "screening"
    OVERRIDE = "override"
    ASSUMPTION = "assumption"


@dataclass(frozen=True)
class Note:
    """Something that the user should know. `subjects` names the components or cracks concerned."""

    kind: NoteKind
    message: str
    subjects: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.message} ({some_of(self.subjects)})" if self.subjects else self.message


@dataclass(frozen=True)
class UnusedColumn:
    """`choices` has what it could be, the likeliest first. `lacking` says that no other column
    gives the first of them.
    """

    location: Location
    role: str
    looks_like: str
    choices: tuple[str, ...]
    lacking: bool
    samples: tuple[str, ...]


@dataclass
class Messages:
    """Collects problems and notes, so that one run reports them all."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # Each column that is needed but empty, and the subjects that need it.
    needs: dict[str, list[str]] = field(default_factory=dict)
    # By column, each cell that was refused, and why.
    refused: dict[str, dict[str, str]] = field(default_factory=dict)
    # Each unused column that may hold something that a result depends on.
    unused: list["UnusedColumn"] = field(default_factory=list)
    # The scenario's `input.strict`.
    strict: bool = False

    def doubt(self, location: Location, message: str, subjects: Iterable[str] = ()) -> None:
        """An error under `input.strict`. Otherwise a warning, so that saved scenarios load."""
        if self.strict:
            names = list(dict.fromkeys(subjects))
            self.problem(location, f"{message} ({some_of(names)})" if names else message)
        else:
            self.warn(f"{location}: {message}", subjects)

    def problem(self, location: Location, message: str) -> None:
        self.problems.append(Problem(location, message))

    def problem_in_rows(self, location: Location, message: str, rows: Sequence[int]) -> None:
        """One problem for all the rows that share a cause."""
        rows = sorted(set(rows))
        if len(rows) > 1:
            message += f" (in {len(rows):,} rows: {some_of([str(row) for row in rows])})"
        self.problems.append(Problem(location, message, tuple(rows)))

    def warn(self, message: str, subjects: Iterable[str] = ()) -> None:
        self.note(NoteKind.WARNING, message, subjects)

    def assume(self, message: str, subjects: Iterable[str] = ()) -> None:
        self.note(NoteKind.ASSUMPTION, message, subjects)

    def note(self, kind: NoteKind, message: str, subjects: Iterable[str] = ()) -> None:
        self.notes.append(Note(kind, message, tuple(dict.fromkeys(subjects))))

    def raise_problems(self) -> None:
        if self.problems:
            distinct = dict.fromkeys(self.problems)
            raise InputError(sorted(distinct, key=_reading_order))


def _reading_order(problem: Problem) -> tuple[str, str, int]:
    return problem.location.file, problem.location.sheet, problem.location.row or 0


def merged(notes: Iterable[Note]) -> tuple[Note, ...]:
    """One note for each message, the most pressing kinds first."""
    subjects: dict[tuple[NoteKind, str], dict[str, None]] = {}
    for note in notes:
        subjects.setdefault((note.kind, note.message), {}).update(dict.fromkeys(note.subjects))
    joined = [Note(kind, message, tuple(names)) for (kind, message), names in subjects.items()]
    return tuple(sorted(joined, key=lambda note: list(NoteKind).index(note.kind)))


def notes_table(notes: Iterable[Note]) -> pd.DataFrame:
    rows = [
        (note.kind.value, note.message, len(note.subjects), some_of(note.subjects, 200))
        for note in merged(notes)
    ]
    return pd.DataFrame(rows, columns=["kind", "note", "count", "applies_to"])


def some_of(names: Sequence[str], most: int = 4) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def closest(word: str, options: Iterable[str], cutoff: float = 0.7) -> str | None:
    """The likeliest option meant. One that differs in a number, or says the opposite, is not.

    >>> closest("tickness", ["thickness"]), closest("V-101", ["V-102"]), closest("max", ["min"], 0)
    ('thickness', None, None)
    """
    word = word.casefold()
    folded = {option.casefold(): option for option in options}
    matches = get_close_matches(word, folded, n=5, cutoff=cutoff)
    return next((folded[match] for match in matches if not _means_another(word, match)), None)


def _means_another(word: str, option: str) -> bool:
    numbers = [[n.lstrip("0") for n in re.findall(r"\d+", text)] for text in (word, option)]
    return numbers[0] != numbers[1] or any(
        one in a and other not in a and other in b and one not in b
        for one, other in _OPPOSITES
        for a, b in ((word, option), (option, word))
    )


def misspelling_of(word: str, options: Iterable[str]) -> str | None:
    """The option that a word is a slip of the keys for. One with a word more or less is not.

    >>> misspelling_of("thicknes", ["thickness"]), misspelling_of("maxthickness", ["thickness"])
    ('thickness', None)
    """
    alike = [option for option in options if abs(len(option) - len(word)) <= 1 + (len(word) > 13)]
    return closest(word, alike, cutoff=0.84)


def did_you_mean(word: str, options: Iterable[str]) -> str:
    options = list(options)
    # Excel drops the zeros that a tag starts with.
    padded = (o for o in options if o != word and o.lstrip("0") == word.lstrip("0"))
    match = next(padded, None) or closest(word, options)
    return f' Did you mean "{match}"?' if match else ""
