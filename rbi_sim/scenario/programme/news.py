"""What has happened since the last issue that could change the plan, in words."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.days import to_date
from rbi_sim.problems import some_of
from rbi_sim.reading.joins import rows_for
from rbi_sim.reading.units import shown
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.once import once_a_scenario

# In mm. A reading within half a thousandth of an inch of the forecast is the forecast, rounded.
AS_EXPECTED = 0.013
_HISTORIES = ("inspections", "events", "readings")
# What these change shows in the components' own inputs, or in the dates of the plan.
_NOT_COMPARED = ("rbi_date", "plan_date", "name", "description", "currency", "by_component")


@dataclass(frozen=True)
class News:
    """`general` bears on every component."""

    general: list[str]
    by_component: dict[str, list[str]]

    def of(self, component: str) -> list[str]:
        return [*self.by_component.get(component, ()), *self.general]


def settings_text(scenario: Scenario) -> str:
    """The settings as JSON, in the units used inside."""

    def plain(value: Any) -> str:
        return "a table" if isinstance(value, pd.DataFrame) else str(value)

    return json.dumps(scenario.settings.model_dump(warnings=False), default=plain)


def input_digests(scenario: Scenario) -> dict[str, str]:
    return {path.name: digest for path, digest in scenario.input_hashes.items()}


def component_inputs(scenario: Scenario) -> pd.DataFrame:
    """Each component's cells, and a checksum of its rows in each of the user's other tables."""
    tables = scenario.programme.own_tables
    if tables is None:
        return pd.DataFrame({"component": pd.Series(dtype=object)})
    names, inputs = tables.components["component"], dict(tables.components.values)
    for name, values in tables.defaults.values.items():
        inputs[f"default {name}"] = values
    for role in _HISTORIES:
        table, total = getattr(tables, role), np.zeros(len(names) + 1, dtype=np.uint64)
        rows = np.zeros(len(table), dtype=np.uint64)
        for name, values in table.values.items():
            cells = pd.util.hash_array(values) ^ pd.util.hash_array(np.array([name], dtype=object))
            rows += cells * table.given(name)
        np.add.at(total, rows_for(table["component"], names), pd.util.hash_array(rows))
        inputs[f"its {role}"] = total[:-1]
    return pd.DataFrame({name: v for name, v in inputs.items() if len(v) == len(names)})


@once_a_scenario
def news_of(scenario: Scenario) -> News:
    """For a scenario whose logbook has a revision."""
    told: dict[str, list[str]] = defaultdict(list)
    for source in (_results, _jobs, _inputs):
        for component, text in source(scenario):
            told[component].append(text)
    return News(list(_general(scenario)), {k: list(dict.fromkeys(v)) for k, v in told.items()})


def _results(scenario: Scenario) -> Iterator[tuple[str, str]]:
    logbook, system = scenario.programme.logbook, scenario.settings.units
    issued = logbook.revision()["entry"]
    rows = logbook.rows_of(logbook.results[logbook.results["entry"] > issued])
    rows["off"] = (rows["measured_thickness"] - rows["expected_reading"]).abs()
    worst = rows[rows["off"] > AS_EXPECTED].sort_values("off").drop_duplicates("job", keep="last")
    for row in worst.to_dict("records"):
        read, expected = (
            shown(round(row[name], 2), "length", system)
            for name in ("measured_thickness", "expected_reading")
        )
        at_cml = f" at {row['location']}" * bool(row["location"])
        yield (
            row["component"],
            f"the reading of {read}{at_cml} on {to_date(row['date'])}, against {expected} forecast",
        )
    for row in rows[~rows["finding"].isin(("", "none"))].to_dict("records"):
        finding = row["finding"].replace("_", " ")
        yield row["component"], f"the finding of {finding} on {to_date(row['date'])}"
    unread = rows[rows["expected_reading"].notna()]
    unread = unread[~unread["job"].isin(rows["job"][rows["measured_thickness"].notna()])]
    for component, job in unread[["component", "job"]].to_numpy().tolist():
        yield component, f"{job} gave no reading"
    voids, owners = logbook["voids"], scenario.programme.jobs.set_index("job")["component"]
    for entry, job in voids[voids["entry"] > issued][["voided", "job"]].to_numpy().tolist():
        results, deferrals = (logbook[name] for name in ("results", "deferrals"))
        own = pd.concat([results, deferrals.assign(component=deferrals["job"].map(owners))])
        for name in own["component"][(own["entry"] == entry) & ((own["job"] == job) | (not job))]:
            yield name, f"entry {entry} was voided"


def _jobs(scenario: Scenario) -> Iterator[tuple[str, str]]:
    logbook, jobs = scenario.programme.logbook, scenario.programme.jobs
    today, last = scenario.plant_or_empty().period[0], logbook.revision()
    recent = {*logbook.issued("plan")["job"]}
    recent |= {*logbook.results["job"][logbook.results["entry"] > last["entry"]]}
    put_off = set(logbook.deferrals.index[logbook.deferrals["entry"] > last["entry"]])
    own = jobs[jobs["job"].isin(recent | put_off) | (~jobs["stored"] & (jobs["follows"] != ""))]
    changed = own["done_on"].notna() | (own["date"] < today) | own["cancelled"]
    for job in own[changed | own["job"].isin(put_off) | ~own["stored"]].to_dict("records"):
        name, date, done_on = job["job"], job["date"], job["done_on"]
        if not np.isnan(done_on):
            if np.isnan(job["since"]):
                text = f"{name} was done outside the plan"
            elif job["done_grade"] != job["effectiveness"]:
                text = f"{name} was done to grade {job['done_grade']}, not {job['effectiveness']}"
            elif done_on != date:
                text = f"{name} was done on {to_date(done_on)}, not {to_date(date)}"
            else:
                continue
        elif job["cancelled"]:
            text = f"{name} was cancelled" + f" ({job['note']})" * bool(job["note"])
        elif job["follows"] and not job["stored"]:
            text = f"{job['follows']} fell short"
        elif date < today:
            text = f"{name} was missed on {to_date(date)}"
        elif name in put_off:
            text = f"{name} was deferred to {to_date(date)}"
        else:
            continue
        yield job["component"], text
    ended = jobs[jobs["cancelled"] & (jobs["until"] >= last["as_of"]) & (jobs["until"] < today)]
    for component, name in ended[["component", "job"]].to_numpy().tolist():
        yield component, f"the cancellation of {name} has run out"


def _inputs(scenario: Scenario) -> Iterator[tuple[str, str]]:
    logbook = scenario.programme.logbook
    old, new = (
        t.set_index("component") for t in (logbook.issued("inputs"), component_inputs(scenario))
    )
    for name in new.index.difference(old.index):
        yield name, "the component is new to the inputs"
    for name in old.index.difference(new.index):
        yield name, "the component has left the inputs"
    both, changed = new.index.intersection(old.index), defaultdict(list)
    for column in dict.fromkeys([*new.columns, *old.columns]):
        before, after = (
            table[column].loc[both].astype(object).fillna("") if column in table else ""
            for table in (old, new)
        )
        for name in both[np.asarray(before != after)]:
            changed[name].append(column)
    for name, columns in changed.items():
        yield name, f"changed input: {some_of(columns)}"
    if not (files := _changed_files(scenario)):
        return
    # What has no row among the components is told only by its files.
    for name in set(logbook.issued("components")["component"]).difference(old.index):
        yield name, f"changed input: {some_of(files)}"


def _changed_files(scenario: Scenario) -> list[str]:
    before = json.loads(scenario.programme.logbook.revision()["inputs"])
    return [
        name
        for name, digest in input_digests(scenario).items()
        if before.get(name) != digest and not name.endswith(".toml")
    ]


def _general(scenario: Scenario) -> Iterator[str]:
    last, settings = scenario.programme.logbook.revision(), scenario.settings
    old, new = (dict(_flat(json.loads(t))) for t in (last["settings"], settings_text(scenario)))
    # A setting that a later version added is in no earlier revision, and is no change.
    known = {name.split(".")[0] for name in old}
    if changed := [
        name
        for name in dict.fromkeys([*new, *old])
        if old.get(name, "") != new.get(name, "")
        and name.split(".")[0] in known - set(_NOT_COMPARED)
    ]:
        yield f"changed setting: {some_of(changed)}"
    tables = [str(name) for name in (settings.grade_table, *settings.own_tables.values()) if name]
    if files := [name for name in _changed_files(scenario) if any(name in t for t in tables)]:
        yield f"changed input: {some_of(files)}"
    if (end := scenario.plant_or_empty().period[1]) != last["plan_date"]:
        yield f"the {'later' if end > last['plan_date'] else 'earlier'} plan date, {to_date(end)}"


def _flat(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in values.items():
        if isinstance(value, dict) and value:
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, "" if value == {} else json.dumps(value)
