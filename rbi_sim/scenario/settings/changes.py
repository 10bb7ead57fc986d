"""Settings as written, with some of them changed."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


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


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping):
        return changed({}, value)
    if isinstance(value, list | tuple):
        return [_copied(each) for each in value]
    return value.copy(deep=False) if isinstance(value, pd.DataFrame) else value
