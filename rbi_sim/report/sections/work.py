"""The schedule, and its cost against the budget."""

from rbi_sim.planning.plans import Plan
from rbi_sim.report.plots.work import SCHEDULE_ROWS, cost_by_year, schedule
from rbi_sim.report.sections.blocks import Block, Chart, Heading, Section, table_of
from rbi_sim.report.sections.visits import work_table
from rbi_sim.report.wording import counted
from rbi_sim.scenario.loader import Scenario


def work_section(scenario: Scenario, plan: Plan) -> Section:
    blocks: list[Block] = []
    work, system = plan.actions, scenario.settings.units
    if len(work):
        busy, caption = work["component"].nunique(), ""
        if busy > SCHEDULE_ROWS:
            caption = f"The first {SCHEDULE_ROWS} of {busy:,} that have work. plan.csv has all."
        blocks.append(Chart.of(schedule(scenario, plan), "Schedule", caption))
    capped = plan.budget.dropna(subset="cap")
    if work["cost"].notna().any():
        caption = "Not discounted." + " No budget is set." * capped.empty
        if unpriced := int(work["cost"].isna().sum()):
            caption += f" Left out, having no price: {counted(unpriced, 'action')}."
        blocks.append(Chart.of(cost_by_year(scenario, plan), "Cost by year", caption))
    if len(capped):
        columns, titles = (
            "period resource cap spent planned needed",
            {"needed": "Needed to defer nothing"},
        )
        table = table_of(capped, columns, system, "budget.csv", titles=titles, shown=30)
        blocks += [Heading("Budget"), table]
    if len(plan.deferred):
        table = work_table(plan.deferred, system)
        table.source = "deferred.csv"
        blocks += [Heading("Deferred to meet a cap"), table]
    return Section("schedule", "Schedule and cost", blocks)
