"""Settings as written, with some of them changed."""

from collections.abc import Mapping, MutableMapping
from typing import Any, TypeAlias

import pandas as pd

# A path in the settings, such as `("pipelines", 0, "grade")`. Positions in a list count from 0.
Setting: TypeAlias = tuple[str | int, ...]


def changed(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A section changes key by key, and `None` removes a setting. Later edits to the tables and
    lists that are given do not reach the result.

    >>> changed({"targets": {"pof": 1, "df": 2}, "name": "a"}, {"targets": {"df": 3}, "name": None})
    {'targets': {'pof': 1, 'df': 3}}
    """
    found = dict(values)
    for key, value in changes.items():
        if value is None:
            found.pop(key, None)
        elif isinstance(value, Mapping) and isinstance(found.get(key), Mapping):
            found[key] = changed(found[key], value)
        else:
            found[key] = _copied(value)
    return found


def put(settings: MutableMapping[str, Any], setting: Setting, value: Any) -> None:
    """Give a setting a value, making any group that it needs. A list must have the position."""
    group: Any = settings
    for name in setting[:-1]:
        group = group[name] if isinstance(name, int) else group.setdefault(name, {})
    group[setting[-1]] = value


def written(values: Mapping[str, Any], setting: Setting) -> Any:
    """A setting's value as it is written, or None."""
    found: Any = values
    try:
        for name in setting:
            found = found[name]
    except (LookupError, TypeError):
        return None
    return found


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping):
        return changed({}, value)
    if isinstance(value, list | tuple):
        return [_copied(each) for each in value]
    return value.copy(deep=False) if isinstance(value, pd.DataFrame) else value
