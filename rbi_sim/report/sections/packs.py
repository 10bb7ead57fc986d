"""A list of work for each campaign and turnaround, to print and take to the plant."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rbi_sim.planning.plans import Plan
from rbi_sim.report.field_sheet import WALLS, field_sheet
from rbi_sim.report.sections.blocks import Block, Heading, Section, Text, table_of
from rbi_sim.report.sections.visits import occasions, worded
from rbi_sim.report.wording import counted, money
from rbi_sim.scenario.loader import Scenario

_COLUMNS = (
    "equipment component job work status scope access hours due_by locations expected_reading "
    "caution"
)
_TITLES = {"locations": "Locations to read", "expected_reading": "Thinnest expected"}
_WALL_TITLES = {"min_thickness": "Minimum", "call_below": "Call an engineer under"}
_MOST_NAMED, _MOST_WALLS = 30, 2000


def pack_sections(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    work, settings = worded(plan.actions), scenario.settings
    opened = work["action"].isin(["replace", "repair", "overhaul"])
    work["access"] = np.select(
        [work["days_out"].notna(), work["turnaround"].astype(bool), opened],
        ["tank out of service", "shut down", "isolated, unit running"],
        "on stream",
    )
    walls = field_sheet(scenario, plan.actions).dropna(subset=["expected_reading"])
    walls = walls[walls["mechanism"] != ""]
    named = walls[walls["location"] != ""]
    work["locations"] = work["job"].map(named.groupby("job")["location"].agg(_listed))
    work["status"] = work["status"].replace("planned", "")
    walls_on = dict(iter(walls.groupby("planned_for")))
    work["caution"] = _cautions(work, plan.decisions)
    on_line = occasions(work) == "pipeline"
    work.loc[on_line, "access"] = ""
    for (day, is_line), jobs in work.groupby(["date", on_line]):
        totals = [counted(len(jobs), "job")]
        totals += [f"{hours:,.0f} hours"] if (hours := jobs["hours"].sum(skipna=False)) > 0 else []
        if (cost := jobs["cost"].sum(skipna=False)) > 0:
            totals.append(f"costing {money(cost, settings.currency)}")
        blocks: list[Block] = [Text(f"{', '.join(totals)}.")]
        for unit, own in jobs.sort_values(["equipment", "component"]).groupby("unit"):
            table = table_of(
                own,
                _COLUMNS,
                settings.units,
                "plan.csv",
                titles=_TITLES,
                most=5 * len(own),
                shown=0,
            )
            blocks += [Heading(str(unit)), table] if unit else [table]
        date = str(day)[:10]
        if not is_line and date in walls_on:
            table = table_of(
                walls_on[date],
                " ".join(["job location", *WALLS]),
                settings.units,
                "the field_results sheet",
                titles=_WALL_TITLES,
                most=_MOST_WALLS,
                shown=0,
            )
            blocks += [Heading("Readings to take"), table]
        kind = "Turnaround," if jobs["turnaround"].any() else "Campaign,"
        title = f"{'Pipeline work due by' if is_line else kind} {date}"
        yield Section(f"pack-{date}" + "-line" * bool(is_line), title, blocks)


def _cautions(work: pd.DataFrame, decisions: pd.DataFrame) -> "pd.Series[str]":
    """What was put to an engineer for a day no later than the job's, if nothing has replaced it."""
    if decisions.empty:
        return pd.Series("", index=work.index)
    replaced = work[work["action"] == "replace"].groupby("component")["date"].min()
    jobs = work[["component", "date", "job"]].merge(
        decisions[["component", "date", "finding"]], on="component", suffixes=("", "_to_decide")
    )
    renewed_on = replaced.reindex(jobs["component"]).to_numpy()
    settled = (jobs["date_to_decide"] <= renewed_on) & (renewed_on < jobs["date"])
    jobs = jobs[(jobs["date_to_decide"] <= jobs["date"]) & ~settled]
    words = jobs["finding"] + jobs["date_to_decide"].dt.strftime(" (to decide by %Y-%m-%d)")
    return work["job"].map(words.groupby(jobs["job"]).agg("; ".join)).fillna("")


def _listed(names: "pd.Series[str]") -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f", and {more} more in field_results" * (more > 0))
