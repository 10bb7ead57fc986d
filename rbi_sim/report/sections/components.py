"""The component table, and what each row opens to."""

from collections.abc import Iterator

import pandas as pd

from rbi_sim.consequence.level_1 import Consequence
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.outlook import Outlook
from rbi_sim.report.plots import component as plots
from rbi_sim.report.plots.style import Scale, risk_scale
from rbi_sim.report.sections.blocks import (
    Block,
    Folded,
    Heading,
    Plot,
    Section,
    Text,
    add_details,
    table_of,
)
from rbi_sim.report.sections.plant import cell_of, consequence_bases, matrix_key
from rbi_sim.report.sections.visits import work_table
from rbi_sim.report.wording import STATUS_WORDS, mechanism_title
from rbi_sim.simulation.plant.explanation import explain_component

MOST_LISTED, MOST_DETAILED = 2000, 100
_DETAIL_BYTES = 4_000_000
_EVENT_TITLES = {
    "effectiveness": "Grade",
    "df_before": "Total DF before",
    "df_after": "Total DF after",
    **{f"posterior_{state}_after": f"Posterior, state {state}" for state in (1, 2, 3)},
}


def components_section(outlook: Outlook) -> Section:
    cases = outlook.ranking[:MOST_LISTED]
    frame, titles = component_rows(outlook, cases)
    table = table_of(
        frame,
        " ".join(frame.columns),
        outlook.system,
        "assessment.csv",
        titles=titles,
        most=MOST_LISTED,
        shown=100,
    )
    table.name, table.total = "component-table", len(outlook.plant)
    table.filters = ("Unit", "Status", "Mechanism")
    for basis in consequence_bases(outlook):
        for index, view in enumerate(outlook.views.values()):
            for row, cell in zip(table.rows, cell_of(view.iloc[cases], basis), strict=False):
                row.matrix_cells += f" {matrix_key(basis, index)}{cell}"
    detailed = add_details(table, component_details(outlook, cases[:MOST_DETAILED]), _DETAIL_BYTES)
    words = "Highest risk first. Choose a name to open it, or a heading to sort."
    if detailed < table.total:
        words = (
            f"To keep this page small, it lists the {len(table.rows):,} highest risks of "
            f"{table.total:,} components, and the first {detailed:,} open to their detail. The "
            "matrices and totals count them all. results.xlsx lists every one, and "
            "rbi-sim explain gives the steps for any."
        )
    return Section("components", "Components", [Text(words), table])


def explanation_block(steps: pd.DataFrame, title: str, system: UnitSystem) -> Folded:
    blocks: list[Block] = []
    for section, own in steps.groupby("section", sort=False):
        titles = {"text": "Value"}
        table = table_of(own, "item text source", system, "rbi-sim explain", titles=titles, shown=0)
        blocks += [Heading(str(section)), table]
    return Folded(title, blocks)


def component_rows(outlook: Outlook, cases: list[int]) -> tuple[pd.DataFrame, dict[str, str]]:
    """A row for each of some components, and the titles of the columns that need one."""
    today, status = outlook.today.iloc[cases], outlook.plan.status.iloc[cases]
    first = outlook.plan.actions.drop_duplicates("component").set_index("component")["date"]
    frame = today.assign(
        status=status["status"].map(STATUS_WORDS),
        mechanism=today["governing_mechanism"].map(mechanism_title),
        now=today[outlook.basis],
        without=outlook.end_without[outlook.basis],
        target_date=status["target_date"],
        next_work=first.reindex(today["component"]).to_numpy(),
        cost=status["cost"],
        **{"with": outlook.end_with[outlook.basis]},
    )
    scale = risk_scale(outlook.basis, outlook.system)
    columns = "component unit status mechanism df_total" + " pof" * (outlook.basis != "pof")
    frame = frame[f"{columns} now without with target_date next_work cost".split()]
    frame.attrs["quantities"] = dict.fromkeys(("now", "without", "with"), scale.quantity)
    return frame, {
        "df_total": "DF today",
        "pof": "POF today",
        "now": f"{scale.title} today",
        "without": "At plan date, no plan",
        "with": "At plan date, with plan",
    }


def component_details(outlook: Outlook, cases: list[int]) -> Iterator[list[Block]]:
    workings, plant = outlook.workings(cases), outlook.plant
    of_case = {
        plant.configs.component[config]: one.found for config, one in workings.consequences.items()
    }
    for case in cases:
        steps = explain_component(outlook.unplanned, case, plant.period[0], workings)
        story = explanation_block(steps, "Today's risk, step by step", outlook.system)
        yield [*_trend_blocks(outlook, case, of_case.get(case)), story]


def _trend_blocks(outlook: Outlook, case: int, consequence: Consequence | None) -> list[Block]:
    trend, system, plan = outlook.trend(case), outlook.system, outlook.plan
    blocks: list[Block] = [Text(f"{plan.status['reason'].iloc[case]}.")]
    if flags := outlook.today["flags"].iloc[case]:
        blocks.append(Text(f"Note: {flags}."))
    if len(trend.risk):
        caption = "The target line is the tightest DF, POF or risk target, in the axis's measure."
        blocks.append(
            Plot.of(plots.risk_chart(trend, system), "Risk", caption * bool(trend.set_by))
        )
        blocks.append(Plot.of(plots.df_chart(trend), "DF by mechanism"))
    blocks += _wall_and_consequence(outlook, case, consequence)
    if len(work := plan.actions[plan.actions["component"] == outlook.plant.names[case]]):
        blocks += [
            Heading("Planned work"),
            work_table(work.drop(columns=["component", "unit"]), system),
        ]
    if len(events := trend.events):
        table = table_of(
            events.assign(mechanism=events["mechanism"].map(mechanism_title)),
            "date event origin mechanism effectiveness finding measured_thickness df_before "
            "df_after posterior_1_after posterior_2_after posterior_3_after",
            system,
            "event_log.csv",
            titles=_EVENT_TITLES,
            shown=0,
        )
        blocks += [Heading("History, and the posterior after each inspection"), table]
        if events["posterior_1_after"].notna().any():
            blocks.append(Text("State 1 is wall loss at the expected rate; 2 and 3 are faster."))
    return blocks


def _wall_and_consequence(
    outlook: Outlook, case: int, found: Consequence | None
) -> Iterator[Block]:
    if walls := outlook.walls(case):
        count, most = walls.thickness.shape[1], plots.MOST_LOCATIONS
        caption = "A line is the thinnest spot, which a reading of the other surface may not show."
        caption += f" The {most} of {count} locations closest to their minimum." * (count > most)
        yield Plot.of(plots.wall_chart(walls, outlook.system), "Wall, with the plan", caption)
    if found:
        scale = Scale("Consequence areas", "area", outlook.system)
        caption = "From process data. The largest counts, unless cof_area is typed."
        if (areas := plots.area_bars(found, scale))["bars"]:  # A tank bottom has none.
            yield Plot(scale.label, areas, caption)
        caption = "From process data. Their sum counts, unless cof_financial is typed."
        yield Plot("Cost of one failure", plots.cost_bars(found), caption)
