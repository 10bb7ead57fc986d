"""What happens to a pipeline: repairs, ILI runs, pressure changes and tests."""

from dataclasses import dataclass, field

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.pipeline.mechanistic import HYDROGEN_BY_PH, hydrogen_at
from rbi_sim.problems import Messages, did_you_mean
from rbi_sim.reading.table import Table
from rbi_sim.scenario.pipeline.anomalies import THREATS, Anomalies
from rbi_sim.scenario.settings.pipelines import PipelineSettings


@dataclass(frozen=True, eq=False)
class LineEvent:
    day: int
    kind: str
    value: float = np.nan  # a pressure, or the hydrogen in the steel
    subject: str = ""  # the joint or anomaly repaired, or what a run is for
    # What a repair clears, as positions among the line's `Anomalies`.
    anomalies: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    planned: bool = False

    def sees(self, threat: str) -> bool:
        """Whether it is an ILI run that looks for a threat."""
        return self.kind == "ili" and self.subject in ("", for_threat(threat))


def for_threat(threat: str) -> str:
    """The subject of a run that sees one threat only."""
    return f"for {threat}"


def hydrogen_of(
    ph: float | None, hydrogen: float | None, line: PipelineSettings, messages: Messages
) -> float:
    if hydrogen is not None or ph is None:
        return np.nan if hydrogen is None else hydrogen
    low, high = min(HYDROGEN_BY_PH), max(HYDROGEN_BY_PH)
    messages.assume(
        "hydrogen is estimated from pH, which holds at open-circuit potential only", [line.name]
    )
    if not low <= ph <= high:
        messages.warn(
            f"pH {ph:g} is outside {low} to {high}, so the hydrogen at the nearer end is used. "
            "Give hydrogen instead",
            [line.name],
        )
    return hydrogen_at(ph)


def _may_lie_in(anomalies: Anomalies, name: str, joint: str) -> bool:
    """An anomaly whose joint is not known may lie in any."""
    return any(site in (joint, name) for site in anomalies.sites[anomalies.names == name])


def _likely_name(name: str, known: Array) -> str:
    """What the last run does not list has the name of an earlier run before its own."""
    renamed = next((own for own in known.tolist() if own.endswith(f" {name}")), None)
    return f' Did you mean "{renamed}"?' if renamed else did_you_mean(name, known[:20_000])


def line_events(
    table: Table,
    rows: Array,
    kinds: Array,
    line: PipelineSettings,
    anomalies: Anomalies,
    messages: Messages,
    *,
    planned: bool = False,
) -> list[LineEvent]:
    """The events in some rows of an events table or a plan."""
    events, read_on = [], anomalies.read_on

    def cell(name: str, row: int) -> float | None:
        return (
            None
            if name not in table.columns or np.isnan(table[name][row])
            else float(table[name][row])
        )

    for row in rows[table.given("date")[rows]].tolist():
        kind, day = kinds[row], int(table["date"][row])
        event, trouble = LineEvent(day, kind, planned=planned), None
        if kind == "repair":
            column = "crack" if "crack" in table.columns and table["crack"][row] else "joint"
            name, known = (
                table[column][row],
                anomalies.names if column == "crack" else anomalies.sites,
            )
            joint = table["joint"][row]
            if column == "crack" and joint and not _may_lie_in(anomalies, name, joint):
                messages.warn(
                    f'{table.cell(row, "joint")}: joint {joint} has no anomaly "{name}", so this '
                    "repair clears nothing. Name both as the last run does"
                )
                continue
            # A repair clears only what was read before it.
            own, since = known == name, read_on > day
            event = LineEvent(
                day, kind, subject=name, anomalies=np.flatnonzero(own & ~since), planned=planned
            )
            if (own & since).any():
                messages.warn(
                    f"{table.cell(row, column)}: anomalies were read after this repair, so it is "
                    "not taken to clear them. Check its date, its place and what was done",
                    anomalies.names[own & since],
                )
            elif not name or (column == "crack" and not len(event.anomalies)):
                trouble = (
                    column,
                    f'there is no crack "{name}".{_likely_name(name, known)}'
                    if name
                    else "a repair needs a joint or a crack",
                )
            elif not len(event.anomalies):
                messages.warn(
                    f"{table.cell(row, column)}: joint {name} has no anomaly, so its repair "
                    "changes nothing"
                )
        elif kind == "ili":
            # A plan has no column for what a run detects, and says it in place of a joint.
            said = table["detects"][row] if "detects" in table.columns else ""
            subject = for_threat(said.replace("_", " ")) if said else table["joint"][row]
            is_threat = subject in map(for_threat, (*THREATS, "dents"))
            event = LineEvent(day, kind, subject=subject if is_threat else "", planned=planned)
        elif kind in ("pressure_reduction", "pressure_test"):
            event = LineEvent(day, kind, table["pressure"][row], planned=planned)
            if np.isnan(event.value):
                trouble = "pressure", f"a {kind} needs this"
            elif kind == "pressure_test" and not (line.grade or line.tensile_strength):
                trouble = (
                    "pressure",
                    "a pressure test needs the line's grade or tensile_strength, to size the "
                    "cracks that survive it",
                )
            elif not line.max_pressure / 20 < event.value < line.max_pressure * 3:
                trouble = "pressure", "this is far from max_pressure, which suggests the wrong unit"
        elif kind == "environment":
            event = LineEvent(
                day, kind, hydrogen_of(cell("ph", row), cell("hydrogen", row), line, messages)
            )
            if (
                np.isnan(event.value)
                or not any(law.startswith("near_neutral") for law in line.laws)
                or (line.ph is None and line.hydrogen is None)
            ):
                trouble = (
                    "ph",
                    "a change of environment needs a near-neutral model, and a ph or hydrogen "
                    "both here and for the line",
                )
        if trouble:
            table.refuse(messages, np.arange(len(table)) == row, *trouble)
        elif kind:
            events.append(event)
    return events
