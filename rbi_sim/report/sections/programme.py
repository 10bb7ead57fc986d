"""The first screen once a plan has been issued: what is overdue, and what has changed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rbi_sim.programme.progress import Progress
from rbi_sim.report.plots import style
from rbi_sim.report.sections.blocks import (
    Block,
    Chart,
    Folded,
    Heading,
    Section,
    Text,
    Tiles,
    table_of,
)
from rbi_sim.report.sections.visits import worded
from rbi_sim.report.wording import counted, money

_MOST_PLOTTED = 2000


def programme_section(progress: Progress) -> Section:
    settings, jobs = progress.scenario.settings, worded(progress.jobs)
    system, changes = settings.units, progress.changes
    overdue = jobs[jobs["status"] == "overdue"].sort_values("days_overdue", ascending=False)
    blocks: list[Block] = [Text(progress.issued_as)] if progress.issued_as else []
    blocks.append(Tiles(list(_tiles(progress, len(overdue)))))
    if len(overdue):
        columns, titles = "job work due_by days_overdue date reason", {"date": "Now planned for"}
        blocks += [
            Heading("Overdue"),
            table_of(overdue, columns, system, "jobs.csv", titles=titles),
        ]
    if len(changes):
        rows = changes.assign(
            job=changes["job"].where(changes["job"] != "", changes["component"]),
            change=changes["change"].str.replace("_", " "),
            **{n: changes[n].where(changes["old"] != changes["new"], "") for n in ("old", "new")},
        )
        titles = {"old_date": "Was", "new_date": "Now", "old": "From", "new": "To"}
        columns = "job change old_date new_date old new cause"
        table = table_of(rows, columns, system, "changes.csv", titles=titles)
        blocks += [Heading(f"Changed since revision {progress.revision}"), table]
    if len(deferred := jobs[jobs["status"] == "deferred"]):
        table = table_of(deferred, "job work due_by deferred_to", system, "jobs.csv")
        blocks += [Heading("Deferred, with approval"), table]
    year, spending = progress.scenario.plant_or_empty().settings.period[0].year, progress.spending
    soon = spending["period"].isin([str(year), str(year + 1)]) | (spending["spent"] > 0)
    if (spending[["spent", "planned"]] > 0).any(axis=None):
        columns, titles = "period resource cap spent planned left", {"planned": "Still planned"}
        table = table_of(spending[soon], columns, system, "budget.csv", titles=titles)
        blocks += [Heading("Spend against the budget"), table]
    if len(readings := progress.readings):
        worst = readings.sort_values("difference", kind="stable")
        titles = {"measured_thickness": "Read", "expected_reading": "Forecast"}
        columns = "job location date measured_thickness expected_reading difference"
        table = table_of(worst, columns, system, "recorded_readings.csv", titles=titles)
        blocks.append(Heading("Readings against their forecasts"))
        if len(known := worst.dropna(subset="difference")):
            caption = "The band is the reading error. A point under it is thinner than forecast."
            caption += f" Only the {_MOST_PLOTTED:,} lowest." * (len(known) > _MOST_PLOTTED)
            chart = _differences(progress, known.head(_MOST_PLOTTED))
            blocks.append(Chart.of(chart, "Each reading, less its forecast", caption))
        blocks.append(Folded(f"{counted(len(readings), 'reading')}, the worst first", [table]))
    return Section("programme", "Programme", blocks)


def _tiles(progress: Progress, overdue: int) -> Iterator[tuple[str, str, bool]]:
    scenario, (in_time, due) = progress.scenario, progress.on_time
    yield f"{overdue:,}", "job overdue" if overdue == 1 else "jobs overdue", overdue > 0
    if progress.revision:
        count = len(progress.changes)
        yield f"{count:,}", f"change{'s' * (count != 1)} since revision {progress.revision}", False
    if due:
        words, backlog = f"done on time: {in_time:,} of {counted(due, 'job')}", progress.backlog
        words += f", {backlog:,} being late before any plan had them" * bool(backlog)
        yield f"{in_time / due:.0%}", words, False
    year, spending = str(scenario.plant_or_empty().settings.period[0].year), progress.spending
    for row in spending.query("period == @year and resource == 'cost'").to_dict("records"):
        capped = not np.isnan(row["cap"])
        if capped or row["spent"]:
            words = f"spent in {year}" + f", of {money(row['cap'], None)}" * capped
            yield money(row["spent"], scenario.settings.currency), words, bool(row["left"] < -0.5)


def _differences(progress: Progress, readings: pd.DataFrame) -> Figure:
    settings = progress.scenario.settings
    chart, axes = style.new_chart(style.FULL_WIDTH, 2.6)
    across = style.Scale("Forecast reading", "length", settings.units)
    up = style.Scale("Read, less forecast", "length", settings.units)
    error = settings.method.reading_error
    axes.axhspan(*up(np.array([-error, error])), color=style.SKY, alpha=0.2, linewidth=0)
    far = (readings["difference"].abs() > error).to_numpy()
    for rows, colour in ((readings[~far], style.BLUE), (readings[far], style.ORANGE)):
        axes.plot(across(rows["expected_reading"]), up(rows["difference"]), "o", color=colour, ms=5)
    style.finish(axes, across.label, up.label)
    return chart
