"""`[values]`: the user's own words, and what each stands for."""

from collections.abc import Iterable, Mapping
from typing import Any

from rbi_sim.problems import Messages, did_you_mean
from rbi_sim.reading.cells import CellError, as_text
from rbi_sim.reading.columns import Column, Kind, fold
from rbi_sim.reading.values import CellReader, word_key
from rbi_sim.scenario.settings.settings_files import RawSettings


def own_words(
    values: Mapping[str, Mapping[Any, Any]],
    columns: Iterable[Column],
    raw: RawSettings,
    messages: Messages,
) -> dict[str, dict[str, Any]]:
    """By column, each word as `word_key` gives it, and the cell that it is read as."""
    by_name: dict[str, list[Column]] = {}
    for column in columns:
        by_name.setdefault(column.name, []).append(column)
    words: dict[str, dict[str, Any]] = {}
    for name, pairs in values.items():
        if name not in by_name:
            messages.problem(
                raw.locate(["values", name]),
                f"there is no such column.{did_you_mean(name, by_name)}",
            )
            continue
        for key, value in pairs.items():
            try:
                theirs, ours = _oriented(by_name[name], str(key), value)
                for word in theirs:
                    if words.setdefault(name, {}).setdefault(word_key(word), ours) != ours:
                        raise CellError(f'"{word}" is given two meanings')
            except CellError as error:
                messages.problem(raw.locate(["values", name, str(key)]), str(error))
    return words


def _oriented(columns: list[Column], key: str, value: Any) -> tuple[list[Any], Any]:
    """The user's words and our value, whichever side of the = each was written on."""
    if isinstance(value, dict):
        raise CellError("it should be a word, or a list of words")
    if isinstance(value, list | tuple):
        if not _fit(columns, key):
            raise CellError(f'"{key}" is not a value of this column.{_choices(columns)}')
        return list(value), key
    left, right = _fit(columns, key), _fit(columns, value)
    if columns[0].kind not in (Kind.CHOICE, Kind.FLAG):
        return ([value], key) if left > right and value != "" else ([key], value)
    if value == "" and columns[0].required:
        raise CellError(f"it is empty.{_choices(columns)}")
    if value == "" or right > left or fold(key) == fold(as_text(value)):
        return [key], value
    if left > right:
        return [value], key
    if left:
        raise CellError(
            f'either could be your word. Put yours in a list, as in {key} = ["{as_text(value)}"]'
        )
    raise CellError(f'neither "{key}" nor "{value}" is a value of this column.{_choices(columns)}')


def _fit(columns: list[Column], word: Any) -> int:
    """2 for one of our own choices, 1 for anything else that the column reads, and otherwise 0."""
    if any(fold(as_text(word)) in map(fold, column.options) for column in columns):
        return 2
    for column in columns:
        try:
            if CellReader(column)(word) is not None and (column.knows or bool)(as_text(word)):
                return 1
        except CellError:
            continue
    return 0


def _choices(columns: list[Column]) -> str:
    options = dict.fromkeys(option for column in columns for option in column.options)
    return f" Use one of: {', '.join(options)}" if options else ""
