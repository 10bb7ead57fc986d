"""Typed settings, read by the same rules as the cells of a table."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Any, get_args

import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, ValidationInfo

from rbi_sim.days import to_date
from rbi_sim.problems import Messages
from rbi_sim.reading import columns
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.columns import Column, Kind
from rbi_sim.reading.dates import DateReader
from rbi_sim.reading.table import Conventions
from rbi_sim.reading.values import CellReader


@dataclass(frozen=True)
class Context:
    conventions: Conventions
    messages: Messages


class Section(BaseModel):
    """A group of settings. A setting's docstring is its entry in the input reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, arbitrary_types_allowed=True
    )


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The groups of settings that a type holds, however it wraps them."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def read_setting(column: Column, value: Any, info: ValidationInfo) -> Any:
    context = info.context or Context(Conventions(), Messages())
    style = context.conventions
    if isinstance(value, dict | list | tuple):
        raise CellError(f"it should be a single {column.kind}")
    dates = DateReader(
        style.date_order, latest_year=style.latest_year, from_sheet=style.settings_in_a_sheet
    )
    read = CellReader(column, style.system, decimal=style.decimal or "", dates=dates)
    result = read(value)
    if result is None:
        raise CellError("it is empty. Give it a value, or leave the setting out")
    if read.assumed_unit:
        context.messages.assume(
            f"{info.field_name} states no unit, so it is read in {read.assumed_unit}"
        )
    for assumption in sorted(dates.assumptions):
        context.messages.assume(f"{info.field_name}: {assumption}")
    return to_date(result) if column.kind is Kind.DATE else result


def like(column: Column) -> BeforeValidator:
    def validate(value: Any, info: ValidationInfo) -> Any:
        return read_setting(column, value, info)

    return BeforeValidator(validate)


def amount(quantity: str, low: float = 0.0, high: float = 1e15, **more: Any) -> BeforeValidator:
    return like(columns.number("", quantity, "", possible=(low, high), **more))


def one_of(options: str) -> BeforeValidator:
    return like(columns.choice("", options, ""))


def _as_list(value: Any) -> Any:
    """A workbook gives a list of one as a single cell."""
    return value if isinstance(value, list | tuple) else [value]


def _table_reference(value: Any) -> Any:
    if isinstance(value, pd.DataFrame | Path) or (
        isinstance(value, str) and value.strip() and "\0" not in value
    ):
        return value
    raise CellError('it should name a file, such as "components.csv" or "plant.xlsx#Components"')


def default(factory: Callable[[], Any]) -> Any:
    return Field(default_factory=factory)


Listed = BeforeValidator(_as_list)
Day = Annotated[date, like(columns.day("", ""))]
Flag = Annotated[bool, like(columns.flag("", ""))]
Text = Annotated[str, like(columns.text("", "", required=True))]
Money = Annotated[float, amount("money")]
Hours = Annotated[float, amount("hours")]
TableReference = Annotated[str | Path | pd.DataFrame, PlainValidator(_table_reference)]
