"""Raw settings in, checked settings out, with every mistake placed in its file."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from pydantic import BaseModel, ValidationError

from rbi_sim.days import add_years, to_date, to_day
from rbi_sim.problems import Location, Messages, closest, refusal
from rbi_sim.reading import limits
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.columns import fold
from rbi_sim.reading.dates import DateReader
from rbi_sim.reading.table import Conventions
from rbi_sim.scenario.settings.schema import FORMAT, Settings
from rbi_sim.scenario.settings.settings_files import Key, RawSettings
from rbi_sim.scenario.settings.value_types import Context, sections_in

DEFAULT_PLAN_YEARS = 10
# A two-digit year is read as no more than this many years after the assessment.
_YEARS_AHEAD = 20


def check_settings(raw: RawSettings, messages: Messages) -> tuple[Settings, Conventions]:
    # A workbook may hold the number as text.
    version = str(raw.values.get("format", FORMAT)).removesuffix(".0")
    if re.fullmatch(r"\d+(\.\d+)?", version, re.A) and float(version) > FORMAT:
        raise refusal(
            raw.locate(["format"]),
            f"this scenario is in format {version}, and this version of rbi-sim reads formats "
            f"up to {FORMAT}. Upgrade rbi-sim",
        )
    # These say how the others are written, so they are read first.
    leading = _validated(
        raw,
        _leading(raw.values),
        Conventions(),
        Messages(),
    )
    style = leading or Settings()
    messages.strict = style.input.strict
    written = Conventions(
        style.units,
        style.input.decimal,
        style.input.date_order,
        style.input.encoding,
        style.input.ignore_columns,
        settings_in_a_sheet=bool(raw.origin.sheet),
        require_units=style.input.require_units and "units" not in style.model_fields_set,
    )
    settings = _validated(raw, dict(raw.values), written, messages)
    messages.raise_problems()
    assert settings is not None

    columns = settings.columns.with_meanings(settings.input.headers)
    settings = _with_period(settings.model_copy(update={"columns": columns}), raw, messages)
    _check_together(settings, raw, messages)
    messages.raise_problems()
    if "units" not in settings.model_fields_set:
        messages.assume("units is not set, so it is SI")
    latest = settings.rbi_date.year + _YEARS_AHEAD if settings.rbi_date else Conventions.latest_year
    return settings, replace(written, latest_year=latest)


def _leading(values: Mapping[str, Any]) -> dict[str, Any]:
    """`units` and `input`, without the dates that cannot be read until these are."""
    found = {name: values[name] for name in ("units", "input") if name in values}
    if isinstance(found.get("input"), dict):
        found["input"] = {k: v for k, v in found["input"].items() if k != "survey_dates"}
    return found


def _validated(
    raw: RawSettings, values: dict[str, Any], conventions: Conventions, messages: Messages
) -> Settings | None:
    try:
        return Settings.model_validate(values, context=Context(conventions, messages))
    except ValidationError as failure:
        for error in failure.errors():
            match error["type"]:
                case "extra_forbidden":
                    message = _unknown_setting(error["loc"])
                case "missing":
                    message = "this setting is missing"
                case "model_type" | "dict_type":
                    message = "it should be a table of settings"
                case "tuple_type":
                    message = f"it should be a list, such as one made with [[{error['loc'][-1]}]]"
                case _:
                    message = (
                        error["msg"]
                        .removeprefix("Value error, ")
                        .replace("Input should", "it should")
                    )
            messages.problem(raw.locate(error["loc"]), message)
        return None


def _setting_names(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield prefix + name
        for section in sections_in(field.annotation):
            yield from _setting_names(section, f"{prefix}{name}.")


def _unknown_setting(key: Key) -> str:
    *groups, name = (part for part in key if isinstance(part, str))
    paths = [path.split(".") for path in _setting_names(Settings)]
    # In TOML, a setting written under a [heading] belongs to it, which is easily missed.
    for path in sorted(paths, key=len):
        if fold(path[-1]) == fold(name) and path[:-1] != groups:
            where = (
                f"under [{'.'.join(path[:-1])}]"
                if path[:-1]
                else "at the top, above every [heading]"
            )
            return f"there is no such setting here. It belongs {where}"
    siblings = [path[-1] for path in paths if path[:-1] == groups]
    meant = closest(name, siblings, cutoff=0.6)
    return "there is no such setting. " + (
        f'Did you mean "{meant}"?' if meant else f"Use: {', '.join(siblings)}"
    )


def _with_period(settings: Settings, raw: RawSettings, messages: Messages) -> Settings:
    start, end = settings.rbi_date, settings.plan_date
    if start is None:
        if settings.has_plant or settings.has_other_assets:
            messages.problem(
                raw.locate(["rbi_date"]), "this setting is missing. Give the date of the assessment"
            )
        return settings
    if end is None:
        end = to_date(int(add_years(to_day(start), DEFAULT_PLAN_YEARS)))
        messages.assume(
            f"plan_date is not set, so the plan runs {DEFAULT_PLAN_YEARS} years, to {end}"
        )
    elif end < start:
        messages.problem(raw.locate(["plan_date"]), f"{end} is before rbi_date, {start}")
    elif to_day(end) > add_years(to_day(start), limits.PLAN_YEARS):
        messages.problem(
            raw.locate(["plan_date"]),
            f"the plan period is over the limit of {limits.PLAN_YEARS} years",
        )
    return settings.model_copy(update={"plan_date": end})


def _check_together(settings: Settings, raw: RawSettings, messages: Messages) -> None:
    if not settings.has_plant:
        if not (settings.pipelines or settings.has_other_assets):
            messages.problem(
                raw.locate(["components"]),
                "the scenario needs a components or readings table, [[pipelines]], or both",
            )
        for name in ("inspections", "events"):
            if getattr(settings, name) is not None:
                messages.problem(raw.locate([name]), "this needs a components table too")
    scores = [
        f"management_{way}"
        for way in ("score", "sections", "factor")
        if getattr(settings, f"management_{way}") is not None
    ]
    for name in scores[1:]:
        messages.problem(raw.locate([name]), f"give only one of this and {scores[0]}")
    identities: dict[str, list[object]] = {
        "turnarounds": [(turnaround.date, turnaround.unit) for turnaround in settings.turnarounds],
        "pipelines": [line.name for line in settings.pipelines],
        "strategies": [strategy.name for strategy in settings.strategies],
    }
    for key, items in identities.items():
        seen = set()
        for index, item in enumerate(items):
            if item in seen:
                messages.problem(raw.locate([key, index]), "this repeats an earlier one")
            seen.add(item)


def given_date(value: date | str | None, conventions: Conventions) -> date | None:
    """A date passed to a command or function, read as the scenario's own dates are."""
    if value is None:
        return None
    try:
        return to_date(
            DateReader(conventions.date_order, latest_year=conventions.latest_year)(value)
        )
    except CellError as error:
        raise refusal(Location("the date given"), str(error)) from None
