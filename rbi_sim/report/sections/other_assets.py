"""A section for each kind of asset that has tables of its own: relief devices and bundles."""

from collections.abc import Iterator

import pandas as pd

from rbi_sim.report.results import Results
from rbi_sim.report.sections.blocks import Block, Heading, Section, Text, add_details, table_of
from rbi_sim.report.wording import STATUS_WORDS, counted
from rbi_sim.simulation.assets.history import AssetHistory
from rbi_sim.simulation.assets.results import explanation, snapshot

_ROOM_FOR_DETAILS, _MOST_DETAILS = 300_000, 60
_JOB_COLUMNS = (
    "date action effectiveness cost expected_finding expected_reading expected_life reason"
)


def asset_sections(results: Results) -> Iterator[Section]:
    for history in results.plan.simulation._assets if results.plan else ():
        name = history.assets.name
        yield Section(name, name.replace("_", " ").capitalize(), _blocks(results, history))


def _blocks(results: Results, history: AssetHistory) -> list[Block]:
    assert results.plan is not None
    assets, plan, system = history.assets, results.plan, results.scenario.settings.units
    rows = snapshot(AssetHistory(assets, history.plant), assets.today)
    rows = rows.sort_values(assets.summary[0], ascending=False, kind="stable")
    tags, work = rows[assets.tag], plan.actions[plan.actions["component"].isin(assets.names)]
    rows["status"] = tags.map(plan.status.set_index("component")["status"]).map(STATUS_WORDS)
    rows["next_job"] = work.groupby("component")["date"].min().reindex(tags).to_numpy()
    figures = " ".join(assets.summary)
    columns = f"{assets.tag} unit {figures} due_date code_due_date next_job status"
    titles = {"pofod": "Fails on demand", "due_date": "Due with no work"}
    table = table_of(rows, columns, system, f"{assets.name}.csv", titles=titles)

    def details(asset: int) -> list[Block]:
        steps = explanation(
            AssetHistory(assets, history.plant, None, rows.index[[asset]].to_numpy()), assets.today
        )
        shown = table_of(
            steps, "section item text source", system, "explain", titles={"text": "Value"}, shown=12
        )
        jobs = work[work["component"] == tags.iloc[asset]]
        listed = [Heading("Its work"), table_of(jobs, _JOB_COLUMNS, system, "plan.csv")] * bool(
            len(jobs)
        )
        return [*listed, Heading("How it is worked out"), shown]  # type: ignore[list-item]

    add_details(table, map(details, range(min(len(rows), _MOST_DETAILS))), _ROOM_FOR_DETAILS)
    lead = f"{counted(len(rows), assets.noun)} on {results.scenario.settings.period[0]}, by risk."
    if assets.caveat:
        lead += f" {assets.caveat[0].upper()}{assets.caveat[1:]}."
    blocks: list[Block] = [Text(lead), table]
    compared = results.comparison.by_kind if results.comparison else pd.DataFrame()
    if len(compared):
        own = compared[compared["kind"] == assets.name].rename(
            columns={"mean_financial_risk": "mean_risk"}
        )
        own.attrs["quantities"] = {
            "mean_risk": assets.quantities.get("financial_risk", "money_rate")
        }
        columns = "strategy rule jobs work_cost assets_over_target days_over_target mean_risk"
        blocks += [
            Heading("Under each strategy, apart from the components' totals"),
            table_of(own, columns, system, "comparison_by_kind.csv", shown=20),
        ]
    return blocks
