"""What a change would do: the risk, the plan and the cost, beside the present ones."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.problems import Note, NoteKind, merged
from rbi_sim.report.plots.component import risk_chart
from rbi_sim.report.plots.style import risk_scale
from rbi_sim.report.sections.blocks import Block, Heading, Plot, Text, table_of
from rbi_sim.report.sections.visits import worded
from rbi_sim.report.wording import STATUS_WORDS, figure
from rbi_sim.workbench.session import Planned

_SAME_JOB = ["component", "date", "action", "mechanism", "effectiveness", "joint"]


def side_by_side(present: Planned, tried: Planned, name: str = "") -> list[Block]:
    """`name` is the one asset that the change is to, if there is one."""
    system = present.scenario.settings.units
    blocks: list[Block] = []
    for title, asset in [(name, name)] * bool(name) + [("In all", "")]:
        table = pd.DataFrame({"present": _figures(present, asset), "tried": _figures(tried, asset)})
        table = table.fillna("").reset_index(names="measure")
        shown = table_of(table, "measure present tried", system, "", titles={"tried": "What if"})
        blocks += [Heading(title), shown]
    known = {note.message: {*note.subjects} for note in _warnings(present)}
    for note in _warnings(tried):
        new = tuple(name for name in note.subjects if name not in known.get(note.message, ()))
        if new or note.message not in known:
            blocks.append(Text(f"With the change: {replace(note, subjects=new)}."))
    jobs = pd.concat([_only_in(present, tried, "Dropped"), _only_in(tried, present, "Added")])
    if not len(jobs):
        return [*blocks, Text("No job changes.")]
    jobs = worded(jobs.sort_values(["component", "date"], kind="stable"))
    listed = table_of(jobs, "component change date work cost reason", system, "plan.csv, once kept")
    return [*blocks, Heading("Jobs that change"), listed]


def risk_curves(present: Planned, tried: Planned, case: int) -> list[Block]:
    return [
        Plot.of(risk_chart(trend, outlook.system), title)
        for title, outlook in (("At present", present.outlook), ("What if", tried.outlook))
        if outlook and len((trend := outlook.trend(case)).risk)
    ]


def _warnings(planned: Planned) -> list[Note]:
    notes = merged([*planned.scenario.notes, *planned.plan.notes])
    return [note for note in notes if note.kind is NoteKind.WARNING]


def _figures(planned: Planned, name: str) -> dict[str, str]:
    def own(table: pd.DataFrame, column: str = "component") -> pd.DataFrame:
        return table[table[column] == name] if name else table

    status, jobs, found = own(planned.plan.status), own(planned.plan.actions), {}
    if name and len(status):
        found["Status"] = STATUS_WORDS[status["status"].iloc[0]]
    if (outlook := planned.outlook) and (not name or name in outlook.plant.names):
        scale = risk_scale(outlook.basis, outlook.system)
        chosen = outlook.plant.names == name if name else slice(None)
        for when, day in zip(("today", "at the plan date"), outlook.plant.period, strict=True):
            risk = np.nansum(outlook.risk_on(day)[chosen])
            found[f"{scale.label}, {when}"] = figure(float(scale(risk)))
    if planned.forecast and len(lines := own(planned.forecast.pipelines, "pipeline")):
        found["Shortest life of an anomaly [yr]"] = figure(lines["shortest_life"].min())
        found["Digs"] = figure(lines["digs"].sum())
        found["Next ILI"] = figure(lines["next_ili_with_all_digs"].min())
    return found | {
        "Days over target": figure(status["days_over_target"].sum()),
        "Jobs": figure(len(jobs)),
        "First job": figure(jobs["date"].min()),
        "Cost of the jobs": figure(jobs["cost"].sum(skipna=False)) or "not priced",
    }


def _only_in(one: Planned, other: Planned, change: str) -> pd.DataFrame:
    ours, theirs = (pd.MultiIndex.from_frame(each.plan.actions[_SAME_JOB]) for each in (one, other))
    return one.plan.actions[~ours.isin(theirs)].assign(change=change)
