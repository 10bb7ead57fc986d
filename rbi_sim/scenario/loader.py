"""A whole scenario, read and checked."""

import datetime
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.assets.kind import Assets, Work
from rbi_sim.assets.loading import plan_columns, read_assets
from rbi_sim.assets.registry import every_kind
from rbi_sim.days import to_day
from rbi_sim.logbook.store import FILE_NAME, Logbook, read_logbook
from rbi_sim.problems import InputError, Location, Messages, Note, merged, refusal
from rbi_sim.reading import workbooks
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Conventions, Table
from rbi_sim.scenario.given_plans import GivenPlan, HasActions, given_plan
from rbi_sim.scenario.pipeline import pipeline_columns
from rbi_sim.scenario.pipeline.pipeline import Pipeline, read_pipeline
from rbi_sim.scenario.plant.building import build_plant, empty_plant
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import EVENTS, INSPECTIONS, PLAN, READINGS
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.register.tables import read_plant_tables, sheet_passed_over
from rbi_sim.scenario.plant.steps import Steps
from rbi_sim.scenario.programme.known_jobs import Programme, programme_of
from rbi_sim.scenario.programme.records import Records
from rbi_sim.scenario.settings import settings_files
from rbi_sim.scenario.settings.changes import changed
from rbi_sim.scenario.settings.checks import check_settings, given_date
from rbi_sim.scenario.settings.kept_changes import with_kept_changes
from rbi_sim.scenario.settings.overrides import owner_standard
from rbi_sim.scenario.settings.schema import Settings
from rbi_sim.scenario.settings.settings_files import RawSettings
from rbi_sim.scenario.settings.words import own_words

_EVERY_COLUMN = (
    *(column for kind in every_kind() for table in kind.columns.values() for column in table),
    *COMPONENTS,
    *INSPECTIONS,
    *EVENTS,
    *PLAN,
    *pipeline_columns.CRACKS,
    *pipeline_columns.LISTING,
    *pipeline_columns.LOADING,
    *pipeline_columns.LINE_EVENTS,
    *pipeline_columns.FIELD_MEASUREMENTS,
)


@dataclass(frozen=True, eq=False)
class Scenario:
    """A checked scenario, from `load` or `Scenario.from_frames`.

    `name` and `notes` are public. The other fields are the package's own, and may change.
    """

    name: str
    notes: tuple[Note, ...]
    settings: Settings
    plant: Plant | None
    pipelines: tuple[Pipeline, ...]
    strategy_plans: Mapping[str, Steps]
    origin: Location
    conventions: Conventions
    input_hashes: Mapping[Path, str]
    raw: RawSettings
    file: Path | None
    assets: tuple[Assets[Any], ...] = ()
    strategy_asset_work: Mapping[str, Mapping[str, Work]] = field(default_factory=dict)
    programme: Programme = field(default_factory=Programme)

    def __repr__(self) -> str:
        components = len(self.plant) if self.plant else 0
        return f"<Scenario {self.name!r}: {components} components, {len(self.pipelines)} pipelines>"

    @staticmethod
    def from_frames(
        components: pd.DataFrame | None = None,
        inspections: pd.DataFrame | None = None,
        events: pd.DataFrame | None = None,
        **settings: Any,
    ) -> "Scenario":
        """Build a scenario from DataFrames, and settings named as in `scenario.toml`.

        The frames are read as files are, so a header may state its unit, as `thickness [in]` does.
        One that does not is in the scenario's `units`.

        Args:
            components: A row for each component.
            inspections: Past and scheduled inspections.
            events: Replacements, repairs, recoats and changes of service.
            **settings: Such as `rbi_date` and `targets`. One that names a table, as `readings` and
                a pipeline's `cracks` do, may be a DataFrame too.
        """
        tables = {"components": components, "inspections": inspections, "events": events}
        values = settings | {name: table for name, table in tables.items() if table is not None}
        raw = RawSettings(changed({}, values), Location("the settings"), {})
        return build_scenario(raw, None, Messages())

    def with_changes(self, **settings: Any) -> "Scenario":
        """An edited copy, checked as a fresh load would be. Neither this nor any file is changed.

        Args:
            **settings: Named as in `scenario.toml`, and in its units unless a value states its own.
                A dict changes only the keys that it has, `None` removes a setting, and a DataFrame
                takes the place of a table. Change one component's cells through `by_component`,
                as in `by_component={"V-1": {"corrosion_rate": "0.2 mm/yr"}}`.

        Raises:
            InputError: If the edited scenario cannot be used, or if a file that this one was read
                from has changed since, so that the copy would differ in more than the edit.
        """
        now = file_hashes([path for path in self.input_hashes if path.exists()])
        for path, digest in self.input_hashes.items():
            if now.get(path) != digest:
                raise refusal(
                    Location(path.name), "it has changed since it was read. Load it again"
                )
        raw = replace(self.raw, values=changed(self.raw.values, settings))
        return build_scenario(raw, self.file, Messages())

    @property
    def can_be_assessed(self) -> bool:
        """Whether it has anything but pipelines, which are forecast instead."""
        return self.plant is not None or bool(self.assets)

    def require_plant(self) -> Plant:
        if self.plant is None:
            raise refusal(
                self.origin, "this scenario has no components table. For pipelines, use forecast"
            )
        return self.plant

    def plant_or_empty(self) -> Plant:
        if self.plant is not None:
            return self.plant
        if self.assets:
            return self.assets[0].site.plant
        starts, ends = zip(*(line.period for line in self.pipelines), strict=True)
        return empty_plant(self.settings, (min(starts), max(ends)))

    def read_plan(self, plan: HasActions | pd.DataFrame | str | PathLike[str]) -> GivenPlan:
        """The work in a plan, its frame or its file, checked against this scenario."""
        plan = plan if isinstance(plan, pd.DataFrame | str | PathLike) else plan.actions
        messages = Messages()
        reader = Reader(Path(), None, self.conventions, messages)
        if isinstance(
            plan, pd.DataFrame
        ):  # Result tables are in SI, whatever the scenario's units.
            reader.conventions = replace(self.conventions, system="SI")
        table = reader.table(
            plan if isinstance(plan, pd.DataFrame) else Path(plan), "plan", plan_columns()
        )
        given = (
            GivenPlan(Steps.none(), {}, ())
            if table is None
            else given_plan(table, self.plant, self.pipelines, messages, self.assets)
        )
        messages.raise_problems()
        return replace(given, notes=merged(messages.notes))


def load(path: str | PathLike[str], as_of: datetime.date | str | None = None) -> Scenario:
    """Read a scenario, with all that the logbook beside it has recorded.

    Args:
        path: A `.toml` file, an `.xlsx` workbook, or a folder that holds `scenario.toml`.
        as_of: A date, or "today", in place of `rbi_date`.

    Raises:
        InputError: Listing every problem found, if the scenario cannot be used.
    """
    file, messages = scenario_file(Path(path)), Messages()
    is_workbook = file.suffix.lower() in (*workbooks.ENDINGS, ".xls")
    raw = (
        with_kept_changes(settings_files.from_workbook(file, messages), file, messages)
        if is_workbook
        else settings_files.from_toml(file, messages)
    )
    return build_scenario(dated(raw, as_of), file, messages)


def dated(raw: RawSettings, as_of: datetime.date | str | None) -> RawSettings:
    """The settings with another `rbi_date`, if one is given, and with "today" made a date."""
    day = raw.values.get("rbi_date") if as_of is None else as_of
    if isinstance(day, str) and day.strip().lower() == "today":
        day = datetime.date.today()
    elif as_of is None:
        return raw
    elif "date_order" not in str(raw.values.get("input", "")):
        day = given_date(as_of, Conventions())  # A slip is then not blamed on the file.
    return replace(raw, values={**raw.values, "rbi_date": day})


def scenario_file(path: Path) -> Path:
    if not path.is_dir():
        return path
    for name in ("scenario.toml", "scenario.xlsx"):
        if (path / name).exists():
            return path / name
    raise refusal(Location(str(path)), "this folder has no scenario.toml or scenario.xlsx")


def name_of(file: Path) -> str:
    return file.resolve().parent.name if file.stem == "scenario" else file.stem


def build_scenario(
    raw: RawSettings, file: Path | None, messages: Messages, logbook: Logbook | None = None
) -> Scenario:
    """`logbook` takes the place of the one beside the file."""
    raw = dated(raw, None)
    for change in raw.kept_changes:
        messages.warn(change)
    settings, conventions = check_settings(raw, messages)
    conventions = replace(
        conventions, words=own_words(settings.values, _EVERY_COLUMN, raw, messages)
    )
    folder = file.parent if file else Path()
    reader = Reader(folder, file if raw.origin.sheet else None, conventions, messages)
    if logbook is None:
        logbook = read_logbook(folder.resolve() / FILE_NAME) if file else Logbook()
    today = to_day(settings.rbi_date) if settings.rbi_date else np.nan
    records = Records(logbook, today, settings.method.survey_days, messages)
    plant = _read_plant(settings, raw, reader, records) if settings.has_plant else None
    lines = [
        read_pipeline(settings, index, raw, reader, records.line_events)
        for index in range(len(settings.pipelines))
    ]
    for index, line in enumerate(settings.pipelines):
        if plant and line.name in plant.names:
            messages.problem(
                raw.locate(["pipelines", index, "name"]), "a component has this name too"
            )
    assets, plans = read_assets(settings, raw, reader, plant, records), {}
    for strategy in settings.strategies:
        if (
            strategy.file is not None
            and (plant or assets)
            and (table := reader.table(strategy.file, "plan", plan_columns())) is not None
        ):
            plans[strategy.name] = given_plan(
                table, plant, list(filter(None, lines)), messages, assets
            )
    messages.raise_problems()
    pipelines = tuple(line for line in lines if line is not None)
    names = {*(plant.names if plant else ()), *(line.name for line in pipelines)}
    names |= {name for kind in assets for name in kind.names}
    programme = programme_of(records, plant, pipelines, names)
    return Scenario(
        settings.name or (name_of(file) if file else "scenario"),
        merged(messages.notes),
        plant.settings if plant else settings,
        plant,
        pipelines,
        {name: given.work for name, given in plans.items()},
        raw.origin,
        conventions,
        file_hashes([*([file] if file and file.exists() else []), *raw.other_files, *reader.paths]),
        raw,
        file and file.resolve(),
        assets=assets,
        strategy_asset_work={name: given.asset_work for name, given in plans.items()},
        programme=programme,
    )


def _read_plant(
    settings: Settings, raw: RawSettings, reader: Reader, records: Records
) -> Plant | None:
    messages = reader.messages
    standard = owner_standard(settings.overrides, raw, messages)
    tables = read_plant_tables(settings, raw, reader)
    if tables is None:
        return None
    own = (tables.components, tables.inspections, tables.events)
    if settings.has_other_assets and not any(map(len, own)):
        return None  # The template has every sheet, whichever are filled in.
    tables = records.plant_tables(tables)
    try:
        if "readings" in raw.found_sheets and settings.components and len(tables.readings):
            # A workbook may have had a sheet of this name since before it had a meaning.
            build_plant(settings, standard, tables, trial := Messages())
            if trial.problems:
                bare = replace(tables, readings=Table.empty(READINGS))
                build_plant(settings, standard, bare, without := Messages())
                if not without.problems:
                    messages.warn(sheet_passed_over(trial))
                    tables = bare
        return build_plant(settings, standard, tables, messages)
    except InputError as error:
        messages.problems.extend(error.problems)
        return None


def file_hashes(paths: Sequence[Path]) -> dict[Path, str]:
    hashes = {}
    for path in dict.fromkeys(path.resolve() for path in paths):
        with path.open("rb") as file:
            hashes[path] = hashlib.file_digest(file, "sha256").hexdigest()
    return hashes
