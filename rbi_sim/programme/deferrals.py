"""`defer`: puts a job off, or cancels it, on a stated risk."""

import datetime
import json
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.days import to_date, to_dates, to_day
from rbi_sim.logbook import store
from rbi_sim.logbook.frames import iso, to_days
from rbi_sim.logbook.store import Logbook
from rbi_sim.planning.pipeline.digs import studies_of
from rbi_sim.planning.pipeline.replay import Replay, planned_work
from rbi_sim.planning.plant.committed import exposure, open_work, work_before
from rbi_sim.planning.plant.judging.compliance import Compliance, Criterion
from rbi_sim.planning.plant.judging.targets import NEVER, Limits, Target
from rbi_sim.planning.plant.spending import needs_a_stop, steps_of
from rbi_sim.problems import Location, did_you_mean, refusal
from rbi_sim.programme.entries import (
    GivenDate,
    GivenScenario,
    in_turn,
    logbook_of,
    need_a_reason,
    new_entry,
    up_to_date,
    with_logbook,
)
from rbi_sim.reading.units import shown
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.programme.known_jobs import job_table
from rbi_sim.scenario.programme.records import SERIES
from rbi_sim.scenario.settings.checks import given_date
from rbi_sim.simulation.assets.history import AssetHistory, LinkedComponents
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.assessment import risks

FIGURES = "df_total pof area_risk financial_risk expected_thickness min_thickness remaining_life"
_TARGETS = {
    Target.DF: "The DF passes its target",
    Target.POF: "The POF passes its target",
    Target.AREA_RISK: "The area risk passes its target",
    Target.FINANCIAL_RISK: "The financial risk passes its target",
    Target.SAFETY_RISK: "The safety risk passes its target",
    Target.MIN_THICKNESS: "The wall is expected to be under its minimum",
    Target.MAX_INTERVAL: "The longest interval runs out",
    Target.CODE_INTERVAL: "The code interval runs out",
}
_TARGET_OF = {"df_total": Target.DF, "pof": Target.POF}
_TARGET_OF |= {"area_risk": Target.AREA_RISK, "financial_risk": Target.FINANCIAL_RISK}


@dataclass(frozen=True)
class Deferral:
    """A deferral or a cancellation, as it is stored.

    `until` is the job's new date, or the date until which a cancellation holds. `figures` has a row
    for today, the due date and that date, with the risk and the wall if the job is not done by
    then. `targets` has the limits on those. `passed` says which are passed, and so were accepted.
    `entry` is its number in the logbook, or None if it was not stored.
    """

    entry: int | None
    job: str
    component: str
    work: dict[str, str]
    cancelled: bool
    planned_for: datetime.date
    due_by: datetime.date | None
    until: datetime.date
    reason: str
    by: str
    time: str
    revision: int
    passed: list[str]
    cautions: list[str]
    targets: dict[str, float] = field(repr=False)
    figures: pd.DataFrame = field(repr=False)


def defer(
    scenario: GivenScenario,
    job: str,
    to: GivenDate = None,
    *,
    reason: str,
    by: str,
    accept_risk: bool = False,
    cancel: bool = False,
    as_of: GivenDate = None,
    dry_run: bool = False,
) -> Deferral:
    """Put an issued job off, and store the risk and the wall on its new date.

    Args:
        scenario: From `load`, or its path.
        job: Its identifier, as in `plan.csv`.
        to: The new date. For a cancellation, the date until which it holds: by default that of the
            next job of its kind, or else the plan date.
        reason: Why it cannot be done in time.
        by: The approver. This is a record, and not a login.
        accept_risk: Needed if a target or a minimum wall is passed before that date.
        cancel: Drop the job.
        as_of: A date, or "today", in place of `rbi_date`.
        dry_run: Work the figures out, but store nothing.
    """
    need_a_reason(reason)

    def attempt() -> Deferral:
        current = up_to_date(scenario, as_of)
        logbook, entry = current.programme.logbook, new_entry(current, "defer", by, reason)
        own = _open_job(current, job)
        row = _assessed(current, own, _new_date(current, own, to, cancel=cancel), cancel=cancel)
        rows = {"entries": entry, "deferrals": row}
        rows["commitments"] = job_table(own[~own["stored"]]).assign(entry=entry["entry"][0])
        found = deferral_of(logbook.with_rows(rows), logbook.last_entry + 1)
        if dry_run:
            return replace(found, entry=None)
        if found.passed and not accept_risk:
            raise refusal(Location(job), _what_to_accept(current, found))
        store.append(logbook, rows)
        return found

    return in_turn(attempt)


def deferrals(scenario: GivenScenario) -> list[Deferral]:
    """All that are stored and not void, oldest first."""
    logbook = logbook_of(scenario)
    rows = logbook["deferrals"]
    return [deferral_of(logbook, entry) for entry in rows["entry"][~logbook.is_void(rows)]]


def deferral_of(logbook: Logbook, entry: int) -> Deferral:
    row = logbook["deferrals"].set_index("entry").loc[entry].to_dict()
    made, kept = logbook["entries"].iloc[entry - 1], json.loads(row["figures"])
    figures = pd.DataFrame(kept["figures"]).astype(dict.fromkeys(FIGURES.split(), float))
    return Deferral(
        entry,
        row["job"],
        kept["component"],
        kept["work"],
        bool(row["cancelled"]),
        datetime.date.fromisoformat(kept["planned_for"]),
        datetime.date.fromisoformat(kept["due_by"]) if kept["due_by"] else None,
        to_date(row["until"]),
        made["reason"],
        made["made_by"],
        made["time"],
        int((logbook["revisions"]["entry"] < entry).sum()),
        kept["passed"],
        kept["cautions"],
        kept["targets"],
        figures.assign(date=to_dates(to_days(figures["date"].tolist()))),
    )


def _open_job(scenario: Scenario, name: str) -> pd.DataFrame:
    programme, given = scenario.programme, Location("the job given")
    own = programme.jobs[programme.jobs["job"] == name]
    if not len(own):
        hint = did_you_mean(name, programme.open_jobs["job"][:20_000])
        mend = "See jobs.csv, from jobs" if programme.logbook.last_revision else "Issue one first"
        raise refusal(given, f'"{name}" is no job of an issued plan.{hint} {mend}')
    if own.index[0] not in programme.open_jobs.index:
        state = "done" if own["done_on"].notna().all() else "cancelled"
        raise refusal(given, f'"{name}" is {state} already. If that is a mistake, void its entry')
    logbook, today = programme.logbook, scenario.plant_or_empty().period[0]
    if logbook.last_revision and (issued := logbook.revision()["as_of"]) > today:
        raise refusal(
            scenario.raw.locate(["rbi_date"]),
            f"{to_date(today)} is before the last revision, of {to_date(issued)}. Give --as-of, or "
            "set rbi_date to today",
        )
    return own


def _new_date(scenario: Scenario, own: pd.DataFrame, to: GivenDate, *, cancel: bool) -> int:
    (today, end), given = scenario.plant_or_empty().period, Location("the date given")
    date, planned = given_date(to, scenario.conventions), own["date"].iloc[0]
    if date is None and not cancel:
        raise refusal(given, "a deferral needs its new date. Give --to")
    if date is None:
        later = scenario.programme.open_jobs.merge(own[SERIES])["date"]
        return int(np.fmin(later[later > max(planned, today)].min(), end))
    if to_day(date) <= planned or to_day(date) < today:
        raise refusal(
            given, f"{date} is not after both the job's date, {to_date(planned)}, and yesterday"
        )
    if to_day(date) > end:
        raise refusal(given, f"{date} is after the plan date, {to_date(end)}. Use --cancel")
    return to_day(date)


def _assessed(scenario: Scenario, own: pd.DataFrame, until: int, *, cancel: bool) -> pd.DataFrame:
    """The row to store."""
    plant, job = scenario.plant_or_empty(), own.iloc[0]
    dates = {"today": plant.period[0], "due date": job["due_by"], "new date": until}
    dates = {name: int(day) for name, day in dates.items() if not np.isnan(day)}
    days = np.array(list(dates.values()))
    kept: dict[str, Any] = {
        "component": job["component"],
        "work": {name: job[name] for name in (*SERIES[1:], "effectiveness")},
        "planned_for": iso([job["date"]])[0],
        "due_by": iso([job["due_by"]])[0],
        "figures": {name: [np.nan] * len(days) for name in FIGURES.split()},
        "targets": {},
        "passed": [],
        "cautions": [],
    }
    share = wall = np.nan
    if job["component"] in plant.names:
        share, wall = _on_a_component(scenario, own.assign(date=until), days, kept, cancel=cancel)
    else:
        _on_a_line(scenario, job, days, kept)
        _on_another_asset(_without_booking(scenario, own), job, days, kept)
        if until > job["due_by"]:
            kept["passed"].append(f"The job is past its due date from {kept['due_by']}")
    # NaN and infinity are no JSON.
    figures = {k: [v if v == v else None for v in values] for k, values in kept["figures"].items()}
    kept["figures"] = {"on": list(dates), "date": iso(days).tolist(), **figures}
    row = {
        "entry": scenario.programme.logbook.last_entry + 1,
        "cancelled": cancel,
        "job": job["job"],
        "figures": json.dumps(kept),
        "until": float(until),
        "df_share": share,
        "wall": wall,
    }
    return pd.DataFrame([row])


def _on_a_component(
    scenario: Scenario, own: pd.DataFrame, days: Any, kept: dict[str, Any], *, cancel: bool
) -> tuple[float, float]:
    """Fills `kept` in. Returns the DF as a share of its limit, and the wall, on the new date."""
    plant, jobs = _without_booking(scenario, own).plant_or_empty(), scenario.programme.jobs
    put_off, today = steps_of(plant, own), plant.period[0]
    before = work_before(open_work(scenario), jobs, put_off, today)
    history, limits = engine.run(plant, put_off.component, before), Limits.of(plant)
    step = history.step_on(0 * days, np.where(days > today, days - 1, days))
    df, view = history.total_df(step, days), history.at_locations(step)
    thickness = view.expected_thickness(days[view.state])
    minimum = plant.damage.walls.minimum[view.wall]
    worst = view.first_by(np.nan_to_num(thickness - minimum, nan=np.inf))
    figures = {"df_total": df, **risks(history, step, df)} | {
        "expected_thickness": thickness[worst],
        "min_thickness": np.where(np.isnan(thickness[worst]), np.nan, minimum[worst]),
        "remaining_life": history.remaining_life(step, days),
    }
    kept["figures"] = {name: values.tolist() for name, values in figures.items()}
    values = limits.values[history.config[step[-1]]]
    kept["targets"] = {n: float(values[t]) for n, t in _TARGET_OF.items() if np.isfinite(values[t])}
    # A target that is reached on the new date itself is held, since the job is done that day.
    between = (today, max(int(days[-1]) - 1, today))
    misses = Compliance(history, limits.with_every_minimum(plant), between=between).misses
    if (
        put_off.action == Action.INSPECT
    ).all():  # It does nothing for another mechanism's interval.
        misses = misses[
            (misses.criterion != Criterion.INTERVAL) | np.isin(misses.mechanism, put_off.mechanism)
        ]
    misses, first = misses[misses.criterion <= Criterion.INTERVAL], np.full(len(Target), NEVER)
    np.minimum.at(first, misses.target, misses.start)
    kept["passed"] = [
        f"{text} {'by' if first[target] == today else 'on'} {to_date(first[target])}"
        for target, text in _TARGETS.items()
        if first[target] < NEVER
    ]
    if len(before):
        others = ", ".join(jobs["job"].loc[before.row])
        kept["cautions"].append(f"The figures take it that this work is done as planned: {others}")
    if not cancel and needs_a_stop(plant, put_off).any():
        kept["cautions"].append("The job needs a shutdown, and its new date is in no turnaround")
    share, wall = exposure(plant, put_off, before)
    return float(share[0]), float(wall[0])


def _without_booking(scenario: Scenario, own: pd.DataFrame) -> Scenario:
    """A job that is booked and still ahead is among the plant's steps, until it is deferred."""
    if not own["stands"].all():
        return scenario
    entry = {"entry": scenario.programme.logbook.last_entry + 1, "cancelled": 1, "figures": ""}
    row = pd.DataFrame([entry]).assign(job=own["job"].iloc[0], until=0.0, df_share=0.0, wall=0.0)
    return with_logbook(scenario, scenario.programme.logbook.with_rows({"deferrals": row}))


def _on_a_line(scenario: Scenario, job: "pd.Series", days: Any, kept: dict[str, Any]) -> None:
    for study in studies_of(scenario):
        if study.pipeline.name != job["component"]:
            continue
        others = [
            event
            for event in planned_work(study.pipeline, study.decided)
            if (event.kind, event.subject) != ("repair", job["joint"]) and event.kind != "ili"
        ]
        timeline = Replay.of(study, others).timeline()
        at = np.minimum(np.searchsorted(to_days(timeline["date"]), days), len(timeline) - 1)
        for name in ("pof", "financial_risk") if len(timeline) else ():
            kept["figures"][name] = timeline[name].iloc[at].tolist()
        if np.isfinite(study.pipeline.pof_limit):
            kept["targets"]["pof"] = float(study.pipeline.pof_limit)
        kept["cautions"].append(
            "The POF is that of the whole line's cracks, in the twelve months to each date, with "
            "its other digs done. For the depth and failure pressure, see rbi-sim explain"
        )


def _on_another_asset(
    scenario: Scenario, job: "pd.Series", days: Any, kept: dict[str, Any]
) -> None:
    """A relief device or a bundle, with no further work on it or on what it protects."""
    for assets in scenario.assets:
        if not len(asset := np.flatnonzero(assets.names == job["component"])):
            continue
        history = AssetHistory(assets, LinkedComponents(assets), None, asset)
        step = history.step_on(0 * days, np.where(days > assets.today, days - 1, days))
        found = assets.results(history.states[step], days, history.plant)
        for name in found.keys() & kept["figures"].keys():
            kept["figures"][name] = found[name].tolist()
            if name in assets.limits and np.isfinite(limit := assets.limits[name][asset[0]]):
                kept["targets"][name] = float(limit)
        ahead = history.between(assets.today, max(int(days[-1]) - 1, assets.today))
        (day,), (target,) = history.first_misses(ahead)
        if target:
            kept["passed"].append(f"The {target} target is passed by {to_date(day)}")
        kept["cautions"] += [f"{text[0].upper()}{text[1:]}" for text in [assets.caveat] if text]


def _what_to_accept(scenario: Scenario, found: Deferral) -> str:
    then, system = found.figures.iloc[-1], scenario.settings.units
    figures = [
        f"{words} {shown(then[name], quantity, system, 3)}"
        for name, words, quantity in (
            ("df_total", "DF", ""),
            ("pof", "POF", ""),
            ("expected_thickness", "wall", "length"),
            ("min_thickness", "minimum", "length"),
        )
        if np.isfinite(then[name])
    ]
    return (
        f"{'. '.join(found.passed)}. "
        + f"On {found.until}: {', '.join(figures)}. " * bool(figures)
        + "Choose an earlier date, or add --accept-risk"
    )
