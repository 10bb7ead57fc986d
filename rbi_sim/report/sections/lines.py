"""Pipelines: the next ILI, the dig list, each line's charts, and the cracks."""

import pandas as pd

from rbi_sim.planning.pipeline.digs import studies_of
from rbi_sim.planning.pipeline.forecast import Forecast
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.line_text import apart, most_urgent_features
from rbi_sim.report.plots import lines as plots
from rbi_sim.report.plots import metal_loss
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
    "next_ili_cracks": "Next ILI, cracks",
    "next_ili_metal_loss": "Next ILI, metal loss",
    "last_run_cracks": "Last run, cracks",
    "last_run_metal_loss": "Last run, metal loss",
    "metal_loss_tested": "Features tested",
    "metal_loss_bias": "Model's bias",
    "metal_loss_rms": "Model's RMS error",
    "metal_loss_no_growth_rms": "RMS error of no growth",
    "metal_loss_linear_rms": "Straight line's RMS error",
    "metal_loss_within_interval": "Share in the 90 % interval",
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
        columns = "pipeline joint distance kind feature interim_pressure reason"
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
        "pipeline model cracks metal_loss_features dents last_run shortest_life required_digs "
        "next_ili next_ili_set_by digs next_ili_with_all_digs"
    )
    gaps = lines[lines["not_assessed"] != ""].head(MOST_LINES)
    blocks: list[Block] = [
        Text(f"{row.pipeline}: {row.not_assessed}. They are in not_assessed.csv.")
        for row in gaps.itertuples()
    ]
    blocks.append(table_of(lines, columns, system, "pipelines.csv", titles=_TITLES))
    if len(split := apart(lines)):
        columns = "pipeline last_run_cracks next_ili_cracks last_run_metal_loss next_ili_metal_loss"
        blocks += [
            Text("Each threat needs a tool that sees it, so these have a next ILI for each."),
            table_of(split, columns, system, "pipelines.csv", titles=_TITLES),
        ]
    told = lines[lines["law_evidence"] != ""].head(MOST_LINES)
    blocks += [Text(f"{row.pipeline}: {row.law_evidence}") for row in told.itertuples()]
    if len(forecast.digs):
        digs = forecast.digs.sort_values("due_date", kind="stable")
        columns = (
            "pipeline joint distance due_date required kind feature failure_pressure "
            "interim_pressure reason"
        )
        table = table_of(digs, columns, system, "digs.csv", titles=_TITLES, most=MOST_LISTED)
        table.name, table.filters = "dig-table", ("Pipeline", "Required", "Kind")
        blocks += [Heading("Dig list"), table]
    if len(tested := lines[lines["cracks_tested"] > 0]):
        columns = "pipeline cracks_tested prediction_bias prediction_rms linear_prediction_rms"
        blocks += [
            Heading("The last reading, as predicted from the earlier ones"),
            table_of(tested, columns, system, "pipelines.csv", titles=_TITLES),
        ]
    if len(tested := lines[lines["metal_loss_tested"] > 0]):
        columns = " ".join(
            ["pipeline", *(name for name in _TITLES if name.startswith("metal_loss_"))]
        )
        blocks += [
            Heading("The last run's metal loss, as predicted from the earlier runs"),
            table_of(tested, columns, system, "pipelines.csv", titles=_TITLES),
        ]
    if len(checks := forecast.tool_checks):
        blocks += [
            Heading("Runs against the ditch"),
            table_of(checks, " ".join(checks.columns), system, "tool_checks.csv"),
        ]
    first = _most_urgent_first(forecast.cracks).drop_duplicates("pipeline").set_index("pipeline")
    drawable = lines[lines["cracks"] + lines["metal_loss_features"] > 0]
    names, room, drawn = (
        drawable.sort_values("shortest_life", kind="stable")["pipeline"],
        _CHART_BYTES,
        0,
    )
    for name in names.head(MOST_LINES):
        line = plots.Line.of(forecast, name, system)
        charts = [*_planning_charts(line), *_metal_loss_charts(line)]
        charts += _charts(line, str(first["crack"][name])) if name in first.index else []
        if (room := room - sum(len(chart.svg) for chart in charts)) < 0:
            break
        blocks, drawn = [*blocks, Heading(name), *charts], drawn + 1
    if drawn < len(names):
        words = f"Charts are for the {drawn} of {len(names):,} lines with the shortest lives."
        blocks.append(Text(words))
    blocks += _feature_blocks(forecast, system)
    return Section("pipelines", "Pipelines", blocks)


def _feature_blocks(forecast: Forecast, system: UnitSystem) -> list[Block]:
    blocks: list[Block] = []
    titles = {"depth_percent": "Depth [%]", "erf": "ERF", "vendor_failure_pressure": "Vendor's"}
    if len(forecast.metal_loss):
        columns = (
            "pipeline feature joint depth_percent length failure_pressure vendor_failure_pressure "
            "erf rate remaining_life due_date old_repair"
        )
        features = most_urgent_features(forecast.metal_loss)
        words = (
            "The most urgent first. Depth and pressure are as read. The rules add the tool's "
            "tolerance, and rbi-sim explain shows each step."
        )
        table = table_of(features, columns, system, "metal_loss.csv", titles=titles)
        blocks += [Heading("Metal loss"), Text(words), table]
    if len(forecast.dents):
        columns = (
            "pipeline feature joint depth_percent on_top at_weld with_metal_loss due_date "
            "old_repair reason"
        )
        dents = forecast.dents.sort_values("due_date", kind="stable")
        titles = {"depth_percent": "Depth [% of the diameter]"}
        blocks += [Heading("Dents"), table_of(dents, columns, system, "dents.csv", titles=titles)]
    return blocks


def _planning_charts(line: plots.Line) -> list[Chart]:
    if not line.ili_dates["digs"].any() or line.ili_dates["date"].nunique() < 2:
        return []
    caption = "An earlier run stands in for the digs that no repair rule calls for."
    return [
        Chart.of(plots.digs_against_ili(line), "Digs against the date of the next ILI", caption)
    ]


def _metal_loss_charts(line: plots.Line) -> list[Chart]:
    if line.metal_loss.empty:
        return []
    caption = "As read. The rules add the tool's tolerance."
    charts = [Chart.of(metal_loss.depth_along_line(line), "Metal loss along the line", caption)]
    if len(line.acceptance):
        deep = " Metal loss over 80 % deep has none." * bool(
            (line.metal_loss["depth_percent"] > 80).any()
        )
        charts += [
            Chart.of(
                metal_loss.pressure_along_line(line),
                "Failure pressure along the line",
                caption + deep,
            ),
            Chart.of(metal_loss.depth_against_length(line), "Depth against length", caption),
        ]
    return charts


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
    charts = plots.crack_charts(plots.Line.of(forecast, name, system), crack)
    steps = explain_crack(study.fitted, study.decided.lives, index, day, system)
    return [
        Text(f"Basis: {basis}."),
        *(Plot.of(chart, title) for title, chart in charts.items()),
        explanation_block(steps, "Step by step", system),
    ]
