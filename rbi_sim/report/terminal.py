"""Short summaries that a person can act on."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from rbi_sim.assets.registry import kind_named
from rbi_sim.comparison.compare import Comparison
from rbi_sim.planning.pipeline.forecast import Forecast
from rbi_sim.planning.plans import Plan
from rbi_sim.problems import Note, NoteKind
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.line_text import say_forecast, say_options
from rbi_sim.report.tables import for_output, is_text
from rbi_sim.report.wording import STATUS_WORDS, counted, figure, with_unknown_costs
from rbi_sim.report.wording import printable as printable  # The command line uses it too.
from rbi_sim.simulation.explanation import Explanation
from rbi_sim.simulation.pipeline.matches import Matches
from rbi_sim.simulation.plant.assessment import Assessment
from rbi_sim.simulation.plant.timeline import Simulation

MOST_ROWS = 8
_PIPED_WIDTH = 160


class Terminal:
    """Holds what is said until `show`, so that a closed pipe cannot cost a run its results."""

    def __init__(self, system: UnitSystem) -> None:
        self.system = system
        self.console = Console(markup=False, emoji=False, highlight=False)
        if not self.console.is_terminal:
            self.console.width = _PIPED_WIDTH
        self._held: list[Callable[[], None]] = []

    def show(self) -> None:
        held, self._held = self._held, []
        try:
            for write in held:
                write()
            sys.stdout.flush()
        except (OSError, SystemExit):  # Whoever was reading has stopped, and Rich may exit for it.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def say(self, text: str = "", style: str = "") -> None:
        self._held.append(partial(self.console.print, printable(text), style=style, soft_wrap=True))

    def heading(self, text: str) -> None:
        self.say(f"\n{text}", "bold")

    def table(self, frame: pd.DataFrame, columns: Sequence[str], most: int = MOST_ROWS) -> None:
        if frame.empty:
            return
        shown = for_output(frame[list(columns)].head(most), self.system)
        shown = shown.loc[:, (shown.notna() & (shown != "")).any()]
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for name in shown.columns:
            table.add_column(
                name.replace("_", " "),
                justify="left" if is_text(shown[name]) else "right",
                overflow="fold",
                min_width=10 if shown[name].dtype.kind == "M" else None,
            )
        for row in shown.itertuples(index=False):
            table.add_row(*(printable(figure(value)) for value in row))
        self._held.append(partial(self.console.print, table))
        if len(frame) > most:
            self.say(f"... and {len(frame) - most:,} more")

    def assessment(self, result: Assessment) -> None:
        if len(result.table):
            self._components(result)
        for name, rows in result.assets.items():
            kind = kind_named(name)
            self.heading(
                f"{counted(len(rows), kind.noun)} assessed on {result.date}. Highest risk:"
            )
            ranked = rows.sort_values(kind.summary[0], ascending=False, kind="stable")
            self.table(ranked, [kind.tag, *kind.summary[:5], "due_date"], 5)
            if kind.caveat:
                self.say(f"{kind.caveat[0].upper()}{kind.caveat[1:]}.")

    def _components(self, result: Assessment) -> None:
        table = result.table
        basis = next(
            (name for name in ("financial_risk", "area_risk") if table[name].notna().all()), "pof"
        )
        self.heading(
            f"{counted(len(table), 'component')} assessed on {result.date}. Highest "
            f"{basis.replace('_', ' ').replace('pof', 'POF')}:"
        )
        columns = [
            "component",
            "governing_mechanism",
            "df_total",
            "pof",
            "area_risk",
            "financial_risk",
        ]
        self.table(table.sort_values(basis, ascending=False, kind="stable"), columns, 5)

    def simulation(self, result: Simulation) -> None:
        log = result.event_log
        origins = log["origin"][log["event"] != "start"].value_counts()
        steps = ", ".join(f"{count:,} {origin}" for origin, count in origins.items()) or "none"
        self.heading(
            f"Simulated {counted(log['component'].nunique(), 'component')}. Inspections and "
            f"events: {steps}."
        )
        if result.status is not None:
            self.status(result.status)

    def plan(self, result: Plan) -> None:
        cost = "" if pd.isna(result.cost) else f", costing {result.cost:,.0f}"
        self.heading(
            f"The {result.method} plan has {counted(len(result.actions), 'action')}{cost}. First "
            "due:"
        )
        self.table(
            result.actions,
            [
                "date",
                "component",
                "action",
                "joint",
                "mechanism",
                "effectiveness",
                "cost",
                "reason",
            ],
        )
        self.status(result.status)
        if uninspected := (result.status["inspections"] == 0).sum():
            noun = "asset" if "kind" in result.actions else "component"
            self.say(f"No inspection in the period: {counted(uninspected, noun)}.")
        if len(result.decisions):
            self.heading("For an engineer to decide:")
            self.table(result.decisions, ["date", "component", "finding", "options"])
        short = result.budget[result.budget["needed"] > result.budget["cap"]]
        if len(result.deferred):
            self.heading(
                f"{counted(len(result.deferred), 'action')} deferred or moved. These caps would "
                "be enough:"
            )
            self.table(short, ["period", "resource", "cap", "needed"], len(short))
        if result.gap is not None:
            self.say(
                f"The plant-wide choice is within {result.gap:.2%} of the best among the "
                "candidate plans."
            )

    def status(self, status: pd.DataFrame) -> None:
        counts = status["status"].value_counts()
        self.heading(
            "; ".join(
                f"{words}: {counts[code]:,}"
                for code, words in STATUS_WORDS.items()
                if code in counts
            )
        )
        failing = status[status["days_over_target"] > 0].sort_values("act_by", kind="stable")
        self.table(failing, ["component", "act_by", "days_over_target", "reason"])

    def comparison(self, result: Comparison) -> None:
        table = result.table
        if len(result.by_unit):
            self.heading("Strategies, if every inspection confirms the expected rate:")
            columns = (
                "inspection_cost repair_cost expected_loss total_cost saving unpriced "
                "days_over_target"
            )
            self._strategies(table, f"inspections {columns} expected_failures")
        if len(result.sampled):
            self.heading("With sampled findings, repairs and failures, as means over the runs:")
            means = table.filter(like="sampled_").rename(
                columns=lambda name: name.removeprefix("sampled_")
            )
            columns = (
                "inspection_cost follow_up_cost repair_cost expected_loss total_cost "
                "saving unpriced"
            )
            self._strategies(
                table[["strategy", "jobs_changed_a_year"]].join(means),
                f"{columns} expected_failures jobs_changed_a_year",
            )
        if result.answer:
            self.heading(result.answer)
        if len(result.by_kind):
            self.heading("Other assets, which are in none of the totals for components:")
            self.table(result.by_kind, list(result.by_kind.columns[:-1]), len(result.by_kind))
        if len(result.pipelines):
            say_options(self, result.pipelines)

    def _strategies(self, table: pd.DataFrame, columns: str) -> None:
        shown = [name for name in columns.split() if name != "unpriced" or table[name].any()]
        self.table(with_unknown_costs(table), ["strategy", *shown], len(table))

    def forecast(self, result: Forecast) -> None:
        say_forecast(self, result)

    def matches(self, result: Matches) -> None:
        self.heading("Runs, aligned on the last:")
        self.table(
            result.alignment,
            [
                "pipeline",
                "run",
                "welds",
                "welds_matched",
                "largest_drift",
                "weld_residual_median",
                "features",
                "features_matched_later",
            ],
            12,
        )
        counts = result.features.drop_duplicates(["pipeline", "anomaly"])["status"].value_counts()
        self.say(
            "Anomalies: "
            + (", ".join(f"{count:,} {status}" for status, count in counts.items()) or "none")
        )

    def explanation(self, result: Explanation) -> None:
        self.say(f"{result.subject} on {result.date}", "bold")
        for section, steps in result.steps.groupby("section", sort=False):
            self.heading(str(section))
            self.table(
                steps.drop(columns="value").rename(columns={"text": "value"}),
                ["item", "value", "source"],
                len(steps),
            )

    def notes(self, notes: Iterable[Note], *, in_full: bool, where: str = "") -> None:
        """Everything, or else the warnings and overrides with a count of the rest."""
        notes = list(notes)
        for kind in NoteKind:
            chosen = [note for note in notes if note.kind is kind]
            if chosen and (in_full or kind in (NoteKind.WARNING, NoteKind.OVERRIDE)):
                self.heading("Screening" if kind is NoteKind.SCREENING else f"{kind.title()}s")
                for note in chosen if in_full else chosen[:MOST_ROWS]:
                    self.say(f"- {note}")
                if not in_full and len(chosen) > MOST_ROWS:
                    self.say(f"... and {len(chosen) - MOST_ROWS:,} more")
        if not in_full:
            counts = [
                sum(note.kind is kind for note in notes)
                for kind in (NoteKind.ASSUMPTION, NoteKind.SCREENING)
            ]
            self.say(
                f"\n{counted(counts[0], 'assumption')} and {counted(counts[1], 'screening note')} "
                f"are listed in {where}."
            )
