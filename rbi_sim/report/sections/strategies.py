"""The strategy comparison."""

from rbi_sim.comparison.compare import Comparison
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.line_text import what_fails
from rbi_sim.report.plots import strategies as plots
from rbi_sim.report.sections.blocks import Block, Chart, Heading, Section, Text, table_of
from rbi_sim.report.wording import with_unknown_costs

_SAMPLED_TITLES = {
    "sampled_inspection_cost": "Inspection",
    "sampled_follow_up_cost": "Follow-up",
    "sampled_repair_cost": "Repair",
    "sampled_expected_loss": "Expected loss",
    "sampled_total_cost": "Total cost",
    "sampled_saving": "Saving on the code intervals",
    "sampled_unpriced": "Unpriced jobs",
    "sampled_expected_failures": "Expected failures",
    "jobs_changed_a_year": "Jobs changed a year",
}


def strategies_section(comparison: Comparison, system: UnitSystem) -> Section:
    blocks: list[Block] = []
    table = with_unknown_costs(comparison.table)
    if len(comparison.risk_over_time):
        columns = (
            "strategy inspections inspection_cost repair_cost expected_loss total_cost saving "
            "unpriced days_over_target expected_failures dominated_by"
        )
        cut = len(comparison.table) > plots.MOST_STRATEGIES
        blocks += [Text(comparison.answer)] if comparison.answer else []
        blocks += [
            Text(
                "An optimal strategy plans its own repairs, and the others follow one rule. "
                "A saving is against the code intervals. "
                "The table is as if every inspection confirms the expected rate. Days over "
                "target are summed over "
                "components. A strategy is dominated by one that is no worse in cost, mean risk "
                "and days over target."
                + f" The charts show the first {plots.MOST_STRATEGIES} strategies."
                * cut
            ),
            table_of(table, columns, system, "comparison.csv", shown=20),
            Chart.of(
                plots.total_cost(comparison),
                "Total cost, by its parts",
                "Means over the sampled runs." * bool(len(comparison.sampled)),
            ),
            Chart.of(plots.strategy_risk(comparison, system), "Plant risk under each strategy"),
            Chart.of(
                plots.cost_against_risk(comparison, system),
                "Cost against risk",
                "Lower and further left is better.",
            ),
        ]
    if len(comparison.target_sweep):
        caption = "The optimal plan with the DF, POF and risk targets multiplied as marked."
        chart = plots.target_sweep(comparison, system)
        blocks.append(Chart.of(chart, "What a tighter or looser target costs", caption))
    if len(comparison.sampled):
        columns = " ".join(["strategy", *_SAMPLED_TITLES])
        blocks += [
            Heading("With sampled findings"),
            table_of(table, columns, system, "comparison.csv", titles=_SAMPLED_TITLES),
            Chart.of(plots.failures(comparison), "Failures under each strategy"),
        ]
    if len(comparison.grades):
        columns = (
            "component best_grade next_grade extra_cost failures_avoided cost_per_failure_avoided"
        )
        grades = comparison.grades.sort_values("cost_per_failure_avoided", kind="stable")
        blocks += [
            Heading("Which grade pays, at the code intervals"),
            table_of(grades, columns, system, "grades.csv"),
        ]
    if len(comparison.pipelines):
        columns = (
            "pipeline strategy cost digs inspections first_ili peak_pof days_over_target "
            "expected_failures shortest_life"
        )
        blocks += [
            Heading("Strategies for pipelines"),
            table_of(comparison.pipelines, columns, system, "pipeline_comparison.csv", shown=20),
            *map(Text, filter(None, [what_fails(comparison.pipelines)])),
        ]
    return Section("strategies", "Strategies", blocks)
