"""What the terminal and the summary say of pipelines."""

from collections.abc import Sequence
from typing import Protocol

import pandas as pd

from rbi_sim.planning.pipeline.forecast import Forecast
from rbi_sim.report.wording import counted, figure

Fact = tuple[str, str | float]
_MOST_LINES = 8


class Speaker(Protocol):
    def say(self, text: str = ..., style: str = ...) -> None: ...

    def heading(self, text: str) -> None: ...

    def table(self, frame: pd.DataFrame, columns: Sequence[str], most: int = ...) -> None: ...


def say_forecast(terminal: Speaker, result: Forecast) -> None:
    cracks = result.cracks.sort_values("remaining_life", kind="stable")
    terminal.heading(f"{counted(len(cracks), 'crack')} forecast. Shortest lives:")
    terminal.table(
        cracks,
        [
            "pipeline",
            "crack",
            "depth",
            "remaining_life",
            "life_p5",
            "linear_life",
            "fixed_rate_life",
            "reassess_by",
        ],
        12 if len(cracks) <= 12 else 5,
    )
    for line in result.pipelines.query("law_evidence != ''").head(_MOST_LINES).itertuples():
        terminal.say(f"{line.pipeline}: {line.law_evidence}")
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


def say_options(terminal: Speaker, options: pd.DataFrame) -> None:
    terminal.heading("Strategies for pipelines:")
    columns = "pipeline strategy cost digs inspections expected_failures shortest_life"
    terminal.table(options, columns.split())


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
