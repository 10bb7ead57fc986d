"""What the terminal and the summary say of pipelines."""

from collections.abc import Sequence
from typing import Protocol

import pandas as pd

from rbi_sim.planning.pipeline.forecast import Forecast
from rbi_sim.report.wording import counted, figure
from rbi_sim.scenario.pipeline.old_repairs import RESTORING

Fact = tuple[str, str | float]
_MOST_LINES = 8


class Speaker(Protocol):
    def say(self, text: str = ..., style: str = ...) -> None: ...

    def heading(self, text: str) -> None: ...

    def table(self, frame: pd.DataFrame, columns: Sequence[str], most: int = ...) -> None: ...


def say_forecast(terminal: Speaker, result: Forecast) -> None:
    cracks, lines = result.cracks.sort_values("remaining_life", kind="stable"), result.pipelines
    if len(cracks) or not (len(result.metal_loss) or len(result.dents)):
        terminal.heading(f"{counted(len(cracks), 'crack')} forecast. Shortest lives:")
        columns = (
            "pipeline crack depth remaining_life life_p5 linear_life fixed_rate_life reassess_by"
        )
        terminal.table(cracks, columns.split(), 12 if len(cracks) <= 12 else 5)
    for line in result.pipelines.query("law_evidence != ''").head(_MOST_LINES).itertuples():
        terminal.say(f"{line.pipeline}: {line.law_evidence}")
    if len(loss := result.metal_loss):
        terminal.heading(f"{counted(len(loss), 'feature')} of metal loss assessed. Most urgent:")
        columns = (
            "pipeline feature joint depth_percent failure_pressure erf rate remaining_life due_date"
        )
        terminal.table(most_urgent_features(loss), columns.split(), 5)
    if len(dents := result.dents):
        due = dents["due_date"].count()
        terminal.heading(f"{counted(len(dents), 'dent')} listed, and {due:,} due for repair.")
    if len(result.tool_checks):
        terminal.heading("Runs against depths measured in the ditch:")
        terminal.table(result.tool_checks, list(result.tool_checks.columns))
    terminal.heading(f"{counted(len(result.digs), 'joint')} to dig before the next ILI:")
    terminal.table(
        result.digs.sort_values("due_date", kind="stable"),
        ["pipeline", "joint", "due_date", "required", "interim_pressure", "reason"],
        5,
    )
    terminal.heading("Next ILI, with only the required digs and with all of them:")
    terminal.table(
        result.pipelines,
        [
            "pipeline",
            "required_digs",
            "next_ili",
            "next_ili_set_by",
            "digs",
            "next_ili_with_all_digs",
        ],
        12,
    )
    if len(split := apart(lines)):
        terminal.heading("Each threat needs a tool that sees it:")
        terminal.table(split, ["pipeline", "next_ili_cracks", "next_ili_metal_loss"], 12)


def most_urgent_features(metal_loss: pd.DataFrame) -> pd.DataFrame:
    """By due date and then by life. Those that are repaired or reinforced come last."""
    done = metal_loss["old_repair"].isin(RESTORING) | metal_loss["repair_date"].notna()
    order = ["done", "due_date", "remaining_life", "failure_pressure"]
    return metal_loss.assign(done=done).sort_values(order, kind="stable")


def apart(lines: pd.DataFrame) -> pd.DataFrame:
    """The lines whose cracks and metal loss are due for different runs."""
    both = lines.dropna(subset=["next_ili_cracks", "next_ili_metal_loss"])
    return both[both["next_ili_cracks"] != both["next_ili_metal_loss"]]


def what_fails(table: pd.DataFrame) -> str:
    """What counts as a failure, for a table with a `failure_means` column; empty if no POF."""
    meanings = [words for words in table["failure_means"].unique() if words]
    return (
        f"A failure is {'; or '.join(meanings[:3])}. Metal loss and dents are not counted."
        * bool(meanings)
    )


def say_options(terminal: Speaker, options: pd.DataFrame) -> None:
    terminal.heading("Strategies for pipelines:")
    columns = "pipeline strategy cost digs inspections expected_failures shortest_life"
    terminal.table(options, columns.split())
    if words := what_fails(options):
        terminal.say(words)


def with_line_facts(facts: list[Fact], forecast: Forecast) -> list[Fact]:
    """The summary's facts, with those of the pipelines. What is not assessed comes first."""
    lines = forecast.pipelines.to_dict("records")
    gaps: list[Fact] = [
        (own["pipeline"], own["not_assessed"]) for own in lines if own["not_assessed"]
    ]
    facts = [
        *gaps,
        *facts,
        ("Cracks", len(forecast.cracks)),
        *[("Metal loss features", len(forecast.metal_loss)), ("Dents", len(forecast.dents))]
        * bool(len(forecast.metal_loss) + len(forecast.dents)),
        ("Joints on the dig list", len(forecast.digs)),
    ]
    return facts + [
        (f"Next ILI with {digs}, {line['pipeline']}", figure(line[column]))
        for line in lines
        for digs, column in (
            ("the required digs only", "next_ili"),
            ("all digs", "next_ili_with_all_digs"),
        )
    ]
