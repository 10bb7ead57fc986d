"""The one scenario that is open, its plan, and whether its files have changed since."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import rbi_sim
from rbi_sim.comparison.compare import Comparison
from rbi_sim.logbook.store import FILE_NAME
from rbi_sim.planning.pipeline.forecast import Forecast
from rbi_sim.planning.plans import Plan
from rbi_sim.problems import Location, refusal
from rbi_sim.programme.progress import Progress, issued_method
from rbi_sim.report.outlook import Outlook
from rbi_sim.report.results import Results
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.settings.kept_changes import changes_file

Stamps = dict[Path, tuple[int, int] | None]


@dataclass(eq=False)
class Planned:
    """A scenario with its plan. The rest is worked out when a page first needs it."""

    scenario: Scenario
    plan: Plan
    comparison: Comparison | None = None
    grids: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def outlook(self) -> Outlook | None:
        return Outlook(self.scenario.plant, self.plan) if self.scenario.plant else None

    @cached_property
    def progress(self) -> Progress:
        return Progress(self.plan, self.scenario)

    @cached_property
    def forecast(self) -> Forecast | None:
        return rbi_sim.forecast(self.scenario) if self.scenario.pipelines else None

    @property
    def is_issued(self) -> bool:
        return bool(self.scenario.programme.logbook.last_revision)

    @property
    def results(self) -> Results:
        return Results(
            self.scenario,
            "rbi-sim serve SCENARIO",
            plan=self.plan,
            comparison=self.comparison,
            forecast=self.forecast,
            progress=self.progress if self.is_issued else None,
        )


class Session:
    """Every tab shares it. New scenarios get a folder of their own within `folder`."""

    def __init__(self, folder: Path, file: Path | None) -> None:
        self.folder, self.file = folder, file and file.resolve()
        self.as_of: str | None = None
        self.planned: Planned | None = None
        self._stamps: Stamps = {}
        self._lock = threading.RLock()

    def open(self, file: Path, as_of: str | None = None) -> Planned:
        """Read and plan a scenario. If that fails, the one that was open stays so."""
        with self._lock:
            file = file.resolve()
            earlier = self.planned if file == self.file else None
            # Taken before the reading, so that an edit during it is noticed afterwards.
            stamps = _stamps([*self._stamps] * (earlier is not None))
            stamps |= _stamps([file, changes_file(file), file.parent / FILE_NAME])
            scenario = rbi_sim.load(file, as_of)
            stamps = _stamps(list(scenario.input_hashes)) | stamps
            method = issued_method(scenario)
            plan = (
                earlier.plan.update(scenario)
                if earlier and earlier.plan.method == method
                else rbi_sim.plan(scenario, method)
            )
            self.planned = Planned(scenario, plan)
            self.file, self.as_of, self._stamps = file, as_of, stamps
            return self.planned

    def current(self) -> Planned:
        """The plan for the files as they are now."""
        if self.planned is not None and self.is_current(self.planned):
            return self.planned
        with self._lock:
            assert self.file is not None
            if self.planned is None or not self.is_current(self.planned):
                return self.open(self.file, self.as_of)
            return self.planned

    def is_current(self, seen: Planned) -> bool:
        return seen is self.planned and self._stamps == _stamps(list(self._stamps))

    @contextmanager
    def acting_on(self, seen: Planned) -> Iterator[None]:
        """Nothing is stored on the strength of a page that is out of date."""
        with self._lock:
            if not self.is_current(seen):
                raise refusal(
                    Location("this page"),
                    "the scenario has changed since it was drawn, outside the workbench or in "
                    "another tab. Nothing was stored. Reload the page",
                )
            yield


def _stamps(paths: list[Path]) -> Stamps:
    found: Stamps = {}
    for path in paths:
        try:
            found[path] = (status := path.stat()).st_mtime_ns, status.st_size
        except OSError:
            found[path] = None
    return found
