"""The first screen: what must be decided, the next work, and the cost against the code's."""

import pandas as pd

from rbi_sim.comparison.compare import Comparison
from rbi_sim.planning.pipeline.forecast import Forecast
from rbi_sim.planning.plans import Plan
from rbi_sim.report.sections.blocks import Block, Folded, Heading, Section, Text, Tiles, table_of
from rbi_sim.report.sections.lines import with_urgent_digs
from rbi_sim.report.sections.visits import occasions, work_table
from rbi_sim.report.wording import counted, money
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.checks import NOTHING_ASSESSED

Tile = tuple[str, str, bool]
_STATUSES = {
    ("overdue",): "overdue, which the plan puts right",
    ("deferred", "not_held"): "deferred, or not held by this plan",
    ("not_checked",): "not checked: no target, or a mechanism that is not assessed",
}


_NEXT = {
    "campaign": "next campaign work",
    "turnaround": "next turnaround work",
    "pipeline": "first digs due",
}


def decisions(
    scenario: Scenario, plan: Plan, comparison: Comparison | None, forecast: Forecast | None
) -> Section:
    system, currency = scenario.settings.units, scenario.settings.currency
    work, status = plan.actions, plan.status.sort_values("act_by", kind="stable")
    tiles, blocks = _to_decide(scenario, plan)
    lists: list[Block] = []
    for codes, words in _STATUSES.items():
        if len(rows := status[status["status"].isin(codes)]):
            tiles.append((f"{len(rows):,}", words, True))
            table = table_of(rows, "component unit act_by reason", system, "plan_status.csv")
            lists.append(Folded(f"{len(rows):,} {words}", [table]))
    for chosen, words, column in (
        (status["inspections"] == 0, "get no inspection in the period", "reason"),
        (
            status["next_target_date"].notna(),
            "pass a target soon after the plan date",
            "next_target_date",
        ),
    ):
        if len(rows := status[chosen]):
            tiles += [(f"{len(rows):,}", words, False)] * (column == "reason")
            table = table_of(rows, f"component unit {column}", system, "plan_status.csv")
            lists.append(Folded(f"{len(rows):,} {words}", [table]))
    kinds = occasions(work).where(work["action"] != "ili")
    for kind, name in _NEXT.items():
        rows = work[kinds == kind]
        if len(rows := rows[rows["date"] == rows["date"].min()]):
            day, cost = str(rows["date"].iloc[0].date()), rows["cost"].sum(skipna=False)
            words = counted(len(rows), "job") + (f", {money(cost, currency)}" * bool(cost > 0))
            tiles.append((day, f"{name}: {words}", False))
            lists.append(Folded(f"{name.capitalize()}, {day}: {words}", [work_table(rows, system)]))
    if forecast:
        tiles, blocks = with_urgent_digs(tiles, blocks, forecast, system)
    if len(runs := work["date"][work["action"] == "ili"]):
        tiles.append((str(runs.min().date()), "next ILI, if the planned digs are done", False))
    total = "Not priced" if pd.isna(plan.cost) else money(plan.cost, currency)
    tiles.append((total, f"cost of {counted(len(work), 'job')} in all", False))
    if comparison:
        blocks = [*_against_the_code(comparison, currency), *blocks]
    return Section("decisions", "Decisions", [Tiles(tiles), *blocks, *lists])


def _to_decide(scenario: Scenario, plan: Plan) -> tuple[list[Tile], list[Block]]:
    if scenario.plant and scenario.plant.nothing_is_assessed:
        text = Text(f"{NOTHING_ASSESSED[0].upper()}{NOTHING_ASSESSED[1:]}.")
        return [("Nothing", "is assessed, so no risk is known", True)], [text]
    system, rows = scenario.settings.units, plan.decisions
    tiles: list[Tile] = []
    blocks: list[Block] = []
    if len({line.period[0] for line in scenario.pipelines}) > 1:
        blocks.append(Text("No line's plan starts before its own last reading."))
    if len(rows):
        tiles.append(
            (f"{len(rows):,}", f"to decide, the earliest by {rows['date'].min().date()}", True)
        )
        table = table_of(
            rows.sort_values("date", kind="stable"),
            "component date finding options",
            system,
            "decisions.csv",
            titles={"date": "Decide by"},
            shown=5,
        )
        blocks += [Heading("To decide, since inspection cannot settle them"), table]
    elif scenario.plant:
        tiles.append(("0", "to decide", False))
    unheld = plan.status[plan.status["status"] == "cannot_hold"]
    if len(others := unheld[~unheld["component"].isin(rows["component"])]):
        tiles.append((f"{len(others):,}", "over target whatever the plan does", True))
        table = table_of(others, "component unit act_by reason", system, "plan_status.csv")
        blocks += [Heading("Over target whatever the plan does"), table]
    return tiles, blocks


def _against_the_code(comparison: Comparison, currency: str | None) -> list[Block]:
    if comparison.baseline in (None, comparison.best):
        return []
    rows = comparison.table
    pair = pd.concat(
        [rows[rows["strategy"] == name] for name in (comparison.best, comparison.baseline)]
    )
    if pair["inspection_cost"].isna().any():
        return []
    sides = [
        f"“{row['strategy']}” spends {money(row['inspection_cost'], currency)} on "
        f"{counted(row['inspections'], 'inspection')}, and expects "
        f"{row['expected_failures']:.3g} failures, with {row['days_over_target']:,.0f} "
        "component-days over target"
        for row in pair.to_dict("records")
    ]
    lead = "The cheapest strategy of those that hold the most, against the code intervals"
    return [Text(f"{lead}: {'. '.join(sides)}.")]
