"""One component on one date, step by step."""

from collections import ChainMap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rbi_sim.consequence.release import HOLES
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.construction.minimum_wall import minimum_wall
from rbi_sim.corrosion.registry import estimate_rates
from rbi_sim.damage import cracking, tanks, wall_loss
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import MECHANISMS, NAMES, NO_MECHANISM
from rbi_sim.damage.standard import GRADES
from rbi_sim.damage.total import group_df, total_df
from rbi_sim.days import to_date
from rbi_sim.formulas.tables import LEVELS
from rbi_sim.formulas.worksheet import Record, SomeRows, Worksheet
from rbi_sim.reading.columns import Kind
from rbi_sim.reading.units import shown
from rbi_sim.scenario.plant.columns.components import DEFAULTS
from rbi_sim.scenario.plant.columns.history import EFFECTIVENESS, Action, Finding
from rbi_sim.scenario.plant.derivation import describe_default, run_mechanism
from rbi_sim.scenario.plant.process.consequences import sheet_of
from rbi_sim.scenario.plant.setups import ESTIMATE
from rbi_sim.scenario.plant.steps import NO_CONFIG, Origin
from rbi_sim.scenario.plant.thickness.walls import WallColumns
from rbi_sim.simulation.explanation import ExplanationRows
from rbi_sim.simulation.plant.assessment import governing, risks
from rbi_sim.simulation.plant.curves import NO_SPAN, CrackCurves, WallCurves
from rbi_sim.simulation.plant.history import NO_STEP, History
from rbi_sim.simulation.plant.holes import by_hole, over_holes
from rbi_sim.simulation.plant.thickness_report import ThicknessReport
from rbi_sim.simulation.plant.wall_state import SIDES
from rbi_sim.simulation.plant.workings import WorkedConsequence, Workings

_SOURCES_OF_DERIVED = ("specification", "normalized", "design_temperature", "nps", "schedule")


def explain_component(history: History, case: int, day: int, workings: Workings) -> pd.DataFrame:
    """`workings` covers the configuration that the case has on the day."""
    return _ComponentExplanation(history, case, day, workings).tell()


def _counts(counts: Array) -> str:
    return (
        ", ".join(f"{n} {grade}" for n, grade in zip(counts.ravel(), GRADES, strict=True) if n)
        or "none"
    )


class _ComponentExplanation:
    def __init__(self, history: History, case: int, day: int, workings: Workings) -> None:
        self.history, self.plant, self.case = history, history.plant, case
        self.day, self.workings = np.array([day]), workings
        self.step = history.step_on(np.array([case]), day)
        self.config = int(history.config[self.step[0]])
        self.lines = ExplanationRows(self.plant.settings.units)
        self.first_location = self.plant.locations.first[history.components[case]]
        self.columns = WallColumns(self.plant.configs, self.plant.locations)
        self.view = history.at_locations(self.step)
        self.days = self.day[self.view.state]
        self._rows: dict[tuple[int, int | None], Mapping[str, Array]] = {}

    def tell(self) -> pd.DataFrame:
        if self.step[0] == NO_STEP:
            self.lines.section = "Total"
            self.lines.add("Total DF", 0.0, "not yet in service")
            return self.lines.frame()
        dfs = self.history.mechanism_dfs(self.step, self.day)
        self._steps_taken()
        self._derived()
        self._estimates()
        for name, mechanism in MECHANISMS.items():
            self.lines.section = mechanism.title
            self._mechanism(name, dfs)
        self._life()
        if worked := self.workings.consequences.get(self.config):
            self._consequence(worked)
        self._total(dfs)
        return self.lines.frame()

    def _steps_taken(self) -> None:
        plant, steps = self.plant, self.history.steps
        self.lines.section = "History"
        for index in range(int(np.searchsorted(steps.case, self.case)), self.step[0] + 1):
            parts = [Action(steps.action[index]).name.lower().replace("_", " ")]
            if steps.mechanism[index] != NO_MECHANISM:
                parts.append(NAMES[steps.mechanism[index]])
            if steps.action[index] == Action.INSPECT:
                parts.append(EFFECTIVENESS[steps.grade[index]])
            if not np.isnan(steps.reading[index]):
                parts.append(shown(steps.reading[index], "length", self.lines.system))
                if name := plant.locations.name[self.first_location + steps.location[index]]:
                    parts.append(f"at {name}")
            if steps.finding[index]:
                parts.append(Finding(steps.finding[index]).name.lower().replace("_", " "))
            table = plant.tables.get(Origin(steps.origin[index]))
            source = "the plan" if table is None else str(table.cell(steps.row[index], ""))
            self.lines.add(str(to_date(steps.day[index])), ", ".join(parts), source)

    def _mechanism(self, name: str, dfs: dict[str, Array]) -> None:
        history, lines = self.history, self.lines
        if not np.isnan(self.plant.configs[f"{name}_df"][self.config]):
            self._input(f"{name}_df", self.config)
            lines.add("DF", dfs[name], "supplied")
            return
        span = history.span[name][self.step] if name in history.span else np.array([NO_SPAN])
        carried = (
            int(history.uninspectable[name].config[span[0]])
            if name in history.uninspectable
            else NO_CONFIG
        )
        config = carried if carried != NO_CONFIG else self.config
        record = Record(steps=[])
        side = next(
            (s for s in SIDES if self.view.field(s, "mechanism")[0] == NAMES.index(name)), None
        )
        wall = None
        if side is not None:
            curves, spans = history.walls[side], self.view.spans[side]
            worst = int(curves.df(spans, self.days, self.plant.standard).argmax())
            wall = self._at_location(worst, "has the largest DF")
        if self.plant.damage.active(name)[config]:
            run_mechanism(name, self._row(config, wall), self.plant.standard, record)
            self._worksheet(record, config, wall)
        elif name not in dfs or not dfs[name][0]:
            for reason in self.workings.screened_out(name, self.config):
                lines.add("Screened out", reason, "screening")
            for columns in self.workings.suggested(name, self.config):
                lines.add("Not assessed", f"screening suggests it; give {columns}", "screening")
            return

        if side is not None:
            self._wall_loss(name, curves, spans[[worst]])
        if name in history.cracks:
            self._cracking(name, history.cracks[name], span)
        if name in history.uninspectable:
            self._uninspectable(name, span, config)
        equation = "Equation 2.20" if name == "thinning" else ""
        if equation and self.plant.is_tank[history.components[self.case]]:
            equation = "the base DF times the factors above, and at least 0.1"
        lines.add(f"DF, {name}", dfs.get(name, 0.0), equation)

    def _at_location(self, row: int, why: str) -> int:
        """Name the location that follows, and return its row of the wall columns."""
        if name := self.plant.locations.name[self.first_location + self.view.location[row]]:
            self.lines.add("Location", name, f"of {len(self.days)}, it {why}")
        return int(self.view.wall[row])

    def _row(self, config: int, wall: int | None) -> Mapping[str, Array]:
        if (config, wall) not in self._rows:
            columns, at = (self.plant.configs, config) if wall is None else (self.columns, wall)
            context = {name: values[[config]] for name, values in self.plant.damage.context.items()}
            own: Any = SomeRows(columns, slice(at, at + 1))
            self._rows[config, wall] = ChainMap(context, own)
        return self._rows[config, wall]

    def _derived(self) -> None:
        """The cells that were filled in, after those that they were worked out from."""
        filled = [name for name, how in self.plant.configs.derived.items() if how[self.config]]
        self.lines.section = "Derived values"
        for name in dict.fromkeys([*_SOURCES_OF_DERIVED, *filled] if filled else []):
            self._input(name, self.config)

    def _estimates(self) -> None:
        plant, row = self.plant, self._row(self.config, None)
        if not row["corrosion_service"][0]:
            return
        if (
            "soil_side_rate" in (derived := plant.configs.derived)
            and derived["soil_side_rate"][self.config] == ESTIMATE
        ):
            unfilled = {"soil_side_rate": np.array([np.nan])}  # so that its factors are shown
            row = ChainMap(unfilled, row)  # type: ignore[arg-type]
        found = estimate_rates(
            sheet_of(row, plant.standard, Record(steps=[])), plant.process_tables
        )
        for service, record in found.records.items():
            self.lines.section = f"Estimated rate, {service}"
            self._worksheet(record, self.config)
            for reason, _ in record.screened_out[:1]:
                self.lines.add("Screened out", reason, "screening")
            if (rate := found.by_service[service][0]) >= 0:
                self.lines.add("Estimated rate", rate, "Annex 2.B", "rate")

    def _consequence(self, worked: WorkedConsequence) -> None:
        found, lines = worked.found, self.lines
        lines.section = "Consequence"
        self._worksheet(worked.record, self.config)
        is_tank = self.plant.is_tank[self.history.components[self.case]]
        # A tank's spills are among the steps above.
        for hole in () if is_tank else np.flatnonzero(found.release.weight[0]):
            lines.section = f"Consequence, {HOLES[hole]} hole"
            for name, (values, quantity, source) in by_hole(found).items():
                value = values[0, hole]
                lines.add(
                    name,
                    ("no", "yes")[int(value)] if values.dtype == bool else value,
                    source,
                    quantity,
                )
        lines.section = "Consequence, all holes"
        for name, (values, quantity, source) in over_holes(found).items():
            if not np.isnan(values[0]):
                lines.add(name, values[0], source, quantity)

    def _life(self) -> None:
        plant, view, add = self.plant, self.view, self.lines.add
        if not plant.damage.walled[self.config]:
            return
        self.lines.section = "Remaining life"
        report = ThicknessReport(self.history, self.step, self.day)
        row = int(report.governing[0])
        wall, record = self._at_location(row, "has the least life"), Record(steps=[])
        sheet = Worksheet(
            self._row(self.config, wall), DEFAULTS, plant.standard, np.ones(1, bool), record
        )
        with np.errstate(invalid="ignore"):
            minimum_wall(sheet, structural_default=plant.settings.method.structural_minimum)
        self._worksheet(record, self.config, wall)
        add("Minimum wall", report.minimum[row], "as above", "length")
        for side in (side for side in SIDES if report.is_assessed(side)[row]):
            name = NAMES[view.field(side, "mechanism")[row]]
            reading = view.expected_reading(side, self.days)[row]
            add(f"Expected reading, {name}", reading, "less general loss and its own", "length")
        add(
            "Expected thickness", report.thickness[row], "base metal at the thinnest spot", "length"
        )
        add("Remaining life", report.life[row], "to the minimum, at the rates used", "years")
        if not np.isnan(due := np.fmin.reduce(report.code_due)):
            self._input("piping_class", self.config)
            is_tank = plant.is_tank[self.history.components[self.case]]
            code = "API 653" if is_tank else "API 510 or 570: half the life, up to a cap"
            add("Code due date", str(to_date(due)), code)

    def _worksheet(self, record: Record, config: int, wall: int | None = None) -> None:
        defaults = {
            column: describe_default(column, meaning)
            for column, meaning, rows in record.defaults
            if rows[0]
        }
        for column in dict.fromkeys(column for column, rows in record.used if rows[0]):
            if not self._input(column, config, wall) and column in defaults:
                self.lines.add(column, defaults[column], "default")
        for step in record.steps or []:
            if step.rows[0]:
                self.lines.add(step.label, step.values[0], step.source, step.quantity)

    def _input(self, name: str, config: int, wall: int | None = None) -> bool:
        column, value = self.plant.components.columns[name], self.plant.configs[name][config]
        if wall is not None and self.columns.is_own(name)[wall]:
            source = self.plant.locations.source(name, self.columns.location[wall])
            self.lines.add(name, self.columns[name][wall], source, column.quantity)
            return True
        if value == "" or value != value:
            return False
        if column.kind is Kind.DATE:
            value = str(to_date(value))
        elif column.kind is Kind.FLAG:
            value = "yes" if value else "no"
        elif column.kind is Kind.PROFILE:
            value = "; ".join(
                f"{share:.0%} at {shown(t, 'temperature', self.lines.system)}" for share, t in value
            )
        table, row = self.plant.configs.source(config, name)
        source = (
            str(table.cell(row, name))
            if table[name][row] == self.plant.configs[name][config]
            else "set by an event"
        )
        if name in self.plant.configs.derived and (how := self.plant.configs.derived[name][config]):
            source = f"from {how}"
        self.lines.add(name, value, source, column.quantity)
        return True

    def _wall_loss(self, name: str, wall: WallCurves, span: Array) -> None:
        add, standard = self.lines.add, self.plant.standard
        assigned, now = self.plant.damage.wall_loss[name], wall[span]
        # Annex 2.D repeats the equations of Section 4 under its own numbers.
        loss_eq, bayes_eq, beta_eq, base_eq = {
            "thinning": ("2.13", "2.17", "2.18", "2.19"),
            "external_corrosion": ("2.D.6", "2.D.11", "2.D.12", "2.D.13"),
            "cui": ("2.D.20", "2.D.25", "2.D.26", "2.D.27"),
        }[name]
        add("Last known thickness t_rdi", now.thickness, f"on {to_date(now.known_on[0])}", "length")
        add("Time since then age_tk", (self.day - now.known_on) / DAYS_PER_YEAR, "4.5.5", "years")
        for label, rate in (
            ("Long-term rate", now.long_term_rate),
            ("Short-term rate", now.short_term_rate),
        ):
            if not np.isnan(rate[0]):
                add(label, rate, "Table 4.4", "rate")
        add(
            "Rate used",
            now.rate,
            "measured" if now.rate[0] != assigned.rate[self.config] else "as above",
            "rate",
        )
        if assigned.barrier_life[self.config] > 0 or assigned.cladding[self.config] > 0:
            until = "no end" if now.df_onset[0] > 10**6 else str(to_date(now.df_onset[0]))
            add(
                "Protected until"
                if now.df_onset[0] > self.day[0]
                else "Unprotected since at least",
                until,
                "Equations 2.11 and 2.12" if name == "thinning" else "Equation 2.D.18",
            )
        loss = wall.loss_on(span, self.day)
        add("Expected loss since then", loss, "rate × unprotected time", "length")
        if not np.isnan(now.plate[0]):
            self._tank_bottom(wall, span)
            return
        add("Wall loss fraction A_rt", loss / now.thickness, f"Equation {loss_eq}")
        add("Strength ratio SR", now.strength_ratio, "Equation 2.15 or 2.16")
        add("Inspections credited", _counts(now.counts), f"since {to_date(now.credit_from[0])}")
        for state, factor in enumerate(wall_loss.rate_factors(standard)):
            beta = wall_loss.reliability_index(
                factor * loss / now.thickness, now.strength_ratio, standard
            )
            add(f"Prior, state {state + 1}", assigned.prior[self.config, state], "Table 4.5")
            add(
                f"Posterior, state {state + 1}",
                now.posterior[0, state],
                f"Table 4.6, Equation {bayes_eq}",
            )
            add(f"β, state {state + 1}", beta, f"Equation {beta_eq}")
        add(
            "Base DF",
            wall_loss.base_df(loss / now.thickness, now.strength_ratio, now.posterior, standard),
            f"Equation {base_eq}",
        )

    def _tank_bottom(self, wall: WallCurves, span: Array) -> None:
        add, now = self.lines.add, wall[span]
        fraction, base = wall.bottom_df(span, self.day, self.plant.standard)
        if self.plant.damage.wall_loss["thinning"].barrier_life[self.config] > 0:
            add(
                "Rate under the liner", now.soil_rate, "the soil side goes on (our reading)", "rate"
            )
        add("Plate that is left", now.metal - wall.further_loss(span, self.day), "", "length")
        typed = self._input("corrosion_allowance", self.config)
        add("t_min + CA", now.plate, "" if typed else "the plate as built (our reading)", "length")
        add("Wall loss fraction A_rt", fraction, "1 − plate left/(t_min + CA)")
        grade = EFFECTIVENESS[tanks.best_grade(now.counts)[0]]
        add("Best inspection", grade, f"since {to_date(now.credit_from[0])}")
        add("Base DF", base, "Part 5, Table 4.3")

    def _cracking(self, name: str, curves: CrackCurves, span: Array) -> None:
        add, now = self.lines.add, curves[span]
        external = MECHANISMS[name].group is Group.EXTERNAL
        if now.found[0]:
            add(
                "Susceptibility",
                LEVELS[now.level[0]],
                "cracks were found" + (", and are unrepaired" if now.unrepaired[0] else ""),
            )
        add("Severity index S_VI", now.severity, "Table 2.D.1.2" if external else "Table 2.C.1.2")
        add("Inspections credited", _counts(now.counts), f"since {to_date(now.credit_from[0])}")
        worth = cracking.equivalent_counts(now.counts[0])
        add("Equivalent to", _counts(worth * (np.cumsum(worth > 0) == 1)), "3.4.3")
        add("Base DF", now.base, "Table 2.C.1.3")
        age = curves.exposure_on(span, self.day) - now.cleared
        add(
            "Age",
            age,
            "since the start or the last clean A, B or C"
            + (", less time coated" if external else ""),
            "years",
        )
        grown = cracking.escalated_df(
            now.base, age, now.monitoring, now.exponent, self.plant.standard
        )
        add(
            "Escalated DF",
            grown,
            "Equation 2.C.7"
            if not now.exponent[0]
            else "Equation 2.D.32"
            if external
            else "Equation 2.C.1",
        )
        if now.floor[0]:
            add("DF reached in the earlier service", now.floor, f"on {to_date(now.floor_from[0])}")

    def _uninspectable(self, name: str, span: Array, config: int) -> None:
        curves, ageing = (
            self.history.uninspectable[name],
            self.plant.damage.uninspectable[name].ageing,
        )
        if config != self.config:
            self.lines.add("Carried over", "the damage of an earlier service stays")
        if ageing is not None and ageing.rows[config]:
            for label, value, source in ageing.steps(
                np.array([config]), curves.years_on(span, self.day)
            ):
                self.lines.add(label, value, source)
        if curves.floor[span[0]]:
            self.lines.add("DF of damage seen or already done", curves.floor[span], "Table 2.E.2.2")

    def _total(self, dfs: dict[str, Array]) -> None:
        history, add = self.history, self.lines.add
        self.lines.section = "Total"
        sources = {
            Group.CRACKING: "Equation 2.6",
            Group.EXTERNAL: "Equation 2.7",
            Group.BRITTLE: "Equation 2.8",
        }
        groups = {group: np.asarray(group_df(dfs, group)).item() for group in Group}
        for group, df in groups.items():
            add(f"df_{group}", df, sources.get(group, ""))
        total = total_df(dfs, *history.locality(self.step))
        by_maximum = total[0] < sum(groups.values()) * (1 - 1e-12)
        add(
            "Total DF",
            total,
            "Equation 2.2: thinning and external damage are both local"
            if by_maximum
            else "Equation 2.3",
        )
        add("Governing mechanism", governing(dfs, 1)[0], "the largest DF")
        self._input("component_type", self.config)
        component = history.components[self.case]
        add(
            "Generic failure frequency",
            self.plant.pof_per_df[component] / self.plant.management_factor,
            "Table 3.1",
            "per_year",
        )
        add("Management factor F_MS", self.plant.management_factor, "Equation 2.9")
        found = risks(history, self.step, total)
        add("POF", found["pof"], "Equation 2.1", "per_year")
        for basis, quantity in (("area", "area_risk"), ("financial", "money_rate")):
            if self._input(f"cof_{basis}", self.config):
                add(f"{basis.title()} risk", found[f"{basis}_risk"], "POF × consequence", quantity)
        if self._input("cof_safety", self.config):
            injuries = found["pof"] * self.plant.configs["cof_safety"][self.config]
            add("Safety risk", injuries, "POF × consequence", "injury_rate")
