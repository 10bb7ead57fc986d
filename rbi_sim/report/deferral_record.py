"""The page that an approver signs, for the terminal and for print."""

from pathlib import Path

import numpy as np
import pandas as pd

from rbi_sim.programme.deferrals import Deferral
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.page import templates_for
from rbi_sim.report.plots.style import Scale
from rbi_sim.report.tables import QUANTITY_OF
from rbi_sim.report.terminal import Terminal
from rbi_sim.report.wording import describe_work, figure, printable

_LABELS = {
    "df_total": "Damage factor",
    "pof": "POF",
    "area_risk": "Area risk",
    "financial_risk": "Financial risk",
    "expected_thickness": "Expected wall",
    "min_thickness": "Its minimum",
    "remaining_life": "Remaining life",
}


def _title(deferral: Deferral) -> str:
    kind = "Cancellation" if deferral.cancelled else "Deferral"
    return f"{kind} of {deferral.job}" + " (not stored)" * (deferral.entry is None)


def _facts(deferral: Deferral) -> list[tuple[str, str]]:
    late = (deferral.until - deferral.due_by).days if deferral.due_by else 0
    until = f"{deferral.until}" + f", {late:,} days after it is due" * (late > 0)
    work = describe_work(dict(deferral.work.items()))
    return [
        ("Work", f"{deferral.component}: {work}"),
        ("Was planned for", str(deferral.planned_for)),
        ("Due by", str(deferral.due_by or "No target needs it")),
        ("Cancelled until" if deferral.cancelled else "New date", until),
        ("Reason", printable(deferral.reason)),
        ("Approver", printable(deferral.by)),
    ]


def _figures(deferral: Deferral, system: UnitSystem) -> list[list[str]]:
    """A row of headers, and then one for each figure that is known."""
    table, last = deferral.figures, "End" if deferral.cancelled else "New date"
    days = table["on"].str.capitalize().replace("New date", last)
    rows = [["", *(days + ", " + table["date"].dt.strftime("%Y-%m-%d")), "Target"]]
    for name, label in _LABELS.items():
        values = np.append(table[name], deferral.targets.get(name, np.nan))
        if quantity := QUANTITY_OF.get(name):
            scale = Scale(label, quantity, system)
            label, values = scale.label, scale(values)
        if table[name].notna().any():
            rows.append([label, *map(figure, values)])
    return rows


def _footer(deferral: Deferral) -> str:
    if deferral.entry is None:
        return "This is a trial, and is not in the logbook."
    return (
        f"Entry {deferral.entry} of the logbook, made {deferral.time.replace('T', ' ')}"
        + f", against revision {deferral.revision}" * bool(deferral.revision)
        + ". The approver's name was typed in, and is no signature."
    )


def say_deferral(terminal: Terminal, deferral: Deferral) -> None:
    terminal.say(_title(deferral), "bold")
    for label, value in _facts(deferral):
        terminal.say(f"{label}: {value}")
    headers, *rows = _figures(deferral, terminal.system)
    terminal.heading("While it is not done:")
    terminal.table(pd.DataFrame(rows, columns=headers), headers)
    for text in deferral.passed:
        terminal.say(f"{text}.", "bold red")
    for text in deferral.cautions:
        terminal.say(f"{text}.")
    terminal.say(_footer(deferral))


def write_deferral(path: Path, deferral: Deferral, name: str, system: UnitSystem) -> None:
    page = (
        templates_for(None)
        .get_template("deferral.html")
        .render(
            title=_title(deferral),
            name=name,
            facts=_facts(deferral),
            figures=_figures(deferral, system),
            passed=deferral.passed,
            cautions=deferral.cautions,
            by=printable(deferral.by),
            footer=_footer(deferral),
        )
    )
    path.write_text(page, encoding="utf-8", newline="\n")
