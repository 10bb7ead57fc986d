"""Pipelines: the next ILI, the dig list, each line's charts, and the cracks."""

import pandas as pd

from rbi_sim.planning.pipeline.digs import studies_of
from rbi_sim.planning.pipeline.forecast import Forecast
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.plots import browser
from rbi_sim.report.plots import lines as plots
from rbi_sim.report.sections.blocks import (
    Block,
    Chart,
    Heading,
    Plot,
    Section,
    Text,
    add_details,
    table_of,
)
from rbi_sim.report.sections.components import explanation_block
from rbi_sim.report.wording import counted
from rbi_sim.scenario.loader import Scenario
from rbi_sim.simulation.pipeline.explanation import explain_crack

Tile = tuple[str, str, bool]
MOST_LINES, MOST_LISTED, MOST_DETAILED = 12, 500, 25
_DETAIL_BYTES, _CHART_BYTES = 800_000, 1_000_000
_TITLES = {
    "next_ili": "Next ILI, with the required digs only",
    "next_ili_set_by": "Set by",
    "digs": "All digs",
    "next_ili_with_all_digs": "Next ILI, as planned",
    "remaining_life": "Life, model",
    "life_p5": "Life, 5th percentile",
    "fatigue_life": "Life, fatigue",
    "linear_life": "Life, straight line",
    "fixed_rate_life": "Life, fixed rate",
    "prediction_bias": "Model's bias",
    "prediction_rms": "Model's RMS error",
    "linear_prediction_rms": "Straight line's RMS error",
}


def with_urgent_digs(
    tiles: list[Tile], blocks: list[Block], forecast: Forecast, system: UnitSystem
) -> tuple[list[Tile], list[Block]]:
    """The first screen's tiles and blocks, with what is not assessed and what is due at once."""
    if len(now := forecast.digs.dropna(subset="interim_pressure")):
        words = "to dig at once, at reduced pressure until then"
        tiles = [(counted(len(now), "joint"), words, True), *tiles]
        columns = "pipeline joint distance depth interim_pressure reason"
        table = table_of(now, columns, system, "digs.csv", shown=5)
        blocks = [*blocks, Heading("To dig at once"), table]
    if len(gaps := forecast.pipelines[forecast.pipelines["not_assessed"] != ""]):
        tiles = [(counted(len(gaps), "line"), "with anomalies that are not assessed", True), *tiles]
        said = [Text(f"{row.pipeline}: {row.not_assessed}.") for row in gaps.itertuples()]
        blocks = [*said[:MOST_LINES], *blocks]
    return tiles, blocks


def lines_section(scenario: Scenario, forecast: Forecast) -> Section:
    system, lines = scenario.settings.units, forecast.pipelines
    columns = (
        "pipeline model cracks last_run shortest_life required_digs next_ili next_ili_set_by digs "
        "next_ili_with_all_digs"
    )
    blocks: list[Block] = [table_of(lines, columns, system, "pipelines.csv", titles=_TITLES)]
    told = lines[lines["law_evidence"] != ""].head(MOST_LINES)
    blocks += [Text(f"{row.pipeline}: {row.law_evidence}") for row in told.itertuples()]
    if len(forecast.digs):
        digs = forecast.digs.sort_values("due_date", kind="stable")
        columns = (
            "pipeline joint distance due_date required crack depth failure_pressure "
            "interim_pressure remaining_life reason"
        )
        table = table_of(digs, columns, system, "digs.csv", titles=_TITLES, most=MOST_LISTED)
        table.name, table.filters = "dig-table", ("Pipeline", "Required")
        blocks += [Heading("Dig list"), table]
    if len(tested := lines[lines["cracks_tested"] > 0]):
        columns = "pipeline cracks_tested prediction_bias prediction_rms linear_prediction_rms"
        blocks += [
            Heading("The last reading, as predicted from the earlier ones"),
            table_of(tested, columns, system, "pipelines.csv", titles=_TITLES),
        ]
    if len(checks := forecast.tool_checks):
        blocks += [
            Heading("Runs against the ditch"),
            table_of(checks, " ".join(checks.columns), system, "tool_checks.csv"),
        ]
    urgent, room, drawn = _most_urgent_first(forecast.cracks), _CHART_BYTES, 0
    with_cracks = urgent.drop_duplicates("pipeline")
    for name, crack in with_cracks[["pipeline", "crack"]].head(MOST_LINES).to_numpy():
        charts = _charts(plots.Line.of(forecast, name, system), crack)
        if (room := room - sum(len(chart.svg) for chart in charts)) < 0:
            break
        blocks, drawn = [*blocks, Heading(name), *charts], drawn + 1
    if drawn < len(with_cracks):
        words = f"Charts are for the {drawn} of {len(with_cracks):,} lines with the shortest lives."
        blocks.append(Text(words))
    return Section("pipelines", "Pipelines", blocks)


def cracks_section(scenario: Scenario, forecast: Forecast) -> Section:
    if forecast.cracks.empty:
        return Section("cracks", "Cracks", [])
    cracks = _most_urgent_first(forecast.cracks)
    table = table_of(
        cracks,
        "crack pipeline joint depth growth_rate failure_pressure remaining_life life_p5 "
        "fatigue_life linear_life fixed_rate_life reassess_by repair_date",
        scenario.settings.units,
        "cracks.csv",
        titles=_TITLES,
        most=MOST_LISTED,
        shown=MOST_DETAILED,
    )
    table.name, table.filters = "crack-table", ("Pipeline",)
    rows = cracks[["pipeline", "crack", "basis"]].head(MOST_DETAILED).to_numpy()
    detailed = add_details(table, (_detail(scenario, forecast, *r) for r in rows), _DETAIL_BYTES)
    words = (
        "Shortest life first, then those repaired or booked for repair. Lives run from the last "
        "reading. Beside the model stand the two customary estimates: a straight line through the "
        "last two readings, and a fixed growth rate."
    )
    if detailed < len(cracks):
        words += f" The first {detailed} open to their detail; rbi-sim explain gives any other."
    return Section("cracks", "Cracks", [Text(words), table])


def _most_urgent_first(cracks: pd.DataFrame) -> pd.DataFrame:
    ranked = cracks.assign(repaired=cracks["repair_date"].notna())
    return ranked.sort_values(["repaired", "remaining_life"], kind="stable")


def _charts(line: plots.Line, crack: str) -> list[Chart]:
    charts = [
        Chart.of(plots.crack_depth(line, crack), f"The crack with the shortest life: {crack}")
    ]
    if line.cracks["distance"].notna().any():
        caption = "Lives under 0.1 or over 100 years are drawn at the edge."
        charts.append(Chart.of(plots.life_along_line(line), "Life along the line", caption))
    if len(line.laws):
        charts.append(
            Chart.of(
                plots.law_weights(line),
                "Growth laws",
                "A grey law is not used." * (not line.laws["used"].all()),
            )
        )
    if len(line.field_depths):
        caption = "A point under the diagonal was deeper than the tool said."
        charts.append(Chart.of(plots.unity_plot(line), "Tool against ditch (unity plot)", caption))
    elif len(line.reading_pairs):
        caption = "A point under the diagonal shows sizing error, since cracks do not shrink."
        charts.append(Chart.of(plots.unity_plot(line), "Run against run (unity plot)", caption))
    if len(line.cycles):
        charts.append(Chart.of(plots.cycle_histogram(line), "Pressure cycles", "Rainflow count."))
    if len(line.pof):
        charts.append(Chart.of(plots.line_pof(line), "POF of the line"))
    return charts


def _detail(
    scenario: Scenario, forecast: Forecast, name: str, crack: str, basis: str
) -> list[Block]:
    system = scenario.settings.units
    study = next(study for study in studies_of(scenario) if study.pipeline.name == name)
    index, day = list(study.pipeline.cracks.names).index(crack), study.pipeline.period[0]
    charts = browser.crack_data(plots.Line.of(forecast, name, system), crack)
    steps = explain_crack(study.fitted, study.decided.lives, index, day, system)
    return [
        Text(f"Basis: {basis}."),
        *(Plot(title, data) for title, data in charts.items()),
        explanation_block(steps, "Step by step", system),
    ]
