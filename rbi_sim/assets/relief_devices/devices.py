"""Relief devices as a kind of asset."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rbi_sim.arrays import rows_of
from rbi_sim.assets.kind import Assets, Condition, Figure, Job, PlantState, Site, Work
from rbi_sim.assets.relief_devices import formulas
from rbi_sim.assets.relief_devices.columns import (
    ACTIONS,
    DEMANDS,
    DEVICES,
    FINDINGS,
    RISK_TARGETS,
    TESTS,
)
from rbi_sim.assets.relief_devices.demands import Overpressures, links_of, overpressures_of
from rbi_sim.assets.weibull import failed_by
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.days import add_years
from rbi_sim.formulas.tables import TEMPERATURE_SLACK, above, fahrenheit
from rbi_sim.problems import Messages
from rbi_sim.reading.columns import Column
from rbi_sim.reading.table import Table, codes

CURVES = ("open", "leak")
_SECTIONS = ("Failing to open", "Leaking")
_DAYS_BETWEEN_PASSES = 365
_LARGE_INLET, _SMALL_REPAIR, _LARGE_REPAIR = 6, 1000.0, 2000.0  # NPS, and US dollars
_STUCK_OPEN_SHARE = 0.1


@dataclass(frozen=True)
class DeviceCondition(Condition):
    """Its age counts from `interval_from`. `life` and `failed` have a column for each curve."""

    worked_on: Array
    life: Array
    failed: Array  # a test, and has not been overhauled since


class ReliefDevices(Assets[DeviceCondition]):
    name, noun, tag = "relief_devices", "relief device", "device"
    columns: ClassVar[Mapping[str, tuple[Column, ...]]] = {
        "relief_devices": DEVICES,
        "relief_demands": DEMANDS,
        "relief_tests": TESTS,
    }
    actions, renewals = ACTIONS, ("overhaul", "replace")
    summary = ("financial_risk", "age", "pofod", "leak_probability", "pof", "open_risk")
    quantities: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("age", "open_life", "leak_life"), "years"),
        **dict.fromkeys(("open_risk", "leak_risk"), "money_rate"),
    }
    timeline: ClassVar[Mapping[str, str]] = {
        name: name for name in ("pof", "area_risk", "financial_risk", "pofod", "leak_probability")
    }
    remedies = "Cut the demands on it, add a second device, or change its design"
    offered = (Job("overhaul", "A"), Job("overhaul", "B"))

    def __init__(self, tables: Mapping[str, Table], site: Site, messages: Messages) -> None:
        super().__init__(tables, site, messages)
        table, self.demands = self.register, tables["relief_demands"]
        self.links = links_of(self, messages)
        self.limits = {name: self.target(name) for name in RISK_TARGETS}
        self.design = self.filled("device_type", messages)
        self.discharge = self.filled("discharge", messages)
        self.is_disk, self.over_a_disk = self.design == "rupture_disk", table["upstream_disk"] == 1
        self._set_curves(messages)
        self._price_a_leak(messages)
        self.overpressures = overpressures_of(self, self.demands, messages)
        intervals = formulas.TABLES["code_intervals"].set_index("clean_service")["interval"]
        clean = self.filled("clean_service", messages) == 1
        self.code_years = np.where(clean, intervals["yes"], intervals["no"])

    def _own_or_protected(self, name: str, theirs: str, messages: Messages) -> Array:
        """A column whose empty cells take a value of the first component that is protected."""
        device, first = np.unique(self.links[0], return_index=True)
        inherited = np.full(len(self), np.nan)
        inherited[device] = self.site.plant.configs[theirs][self.links[1][first]]
        if (taken := ~self.register.given(name) & ~np.isnan(inherited)).any():
            message = f"{name} is empty, and is taken from the first component that it protects"
            messages.assume(message, self.names[taken])
        return np.where(taken, inherited, self.register[name])

    def _set_curves(self, messages: Messages) -> None:
        table, design, valve = self.register, self.design, ~self.is_disk
        pressure = self._own_or_protected("operating_pressure", "release_pressure", messages)
        celsius = self._own_or_protected("operating_temperature", "operating_temperature", messages)
        most = np.where(design == "pilot", 0.95, 0.9)
        ratio = np.where(np.isnan(pressure), most, pressure / table["set_pressure"])
        for rows, message in (
            (
                np.isnan(pressure) & valve,
                "operating_pressure is empty, and is taken as 90 % of "
                "set_pressure, or 95 % for a pilot valve",
            ),
            (np.isnan(celsius), "operating_temperature is empty, and is taken as under 200 °F"),
        ):
            if rows.any():
                messages.assume(message, self.names[rows])
        if (lifted := ratio >= 1).any():
            message = "operating_pressure is not under set_pressure. Check both, and their units"
            messages.warn(message, self.names[lifted])
        degrees, near = fahrenheit(celsius), valve & above(ratio, most)
        hottest = degrees >= 500 - TEMPERATURE_SLACK
        flags = ("soft_seat", "vibration", "pulsation", "chatter", "frequent_lifts")
        conditions = {name: self.filled(name, messages) == 1 for name in flags}
        conditions["soft_seat"] &= np.isin(design, ("conventional", "bellows"))
        conditions |= {
            "conventional_not_to_atmosphere": (design == "conventional")
            & (self.discharge != "atmosphere"),
            "over_200_degF": (degrees > 200 + TEMPERATURE_SLACK) & ~hottest,
            "from_500_degF": hottest,
            "near_set_pressure": near,
        }
        shapes, lives, self.factors = [], [], []
        for curve in CURVES:
            severity = self.filled(f"{curve}_severity", messages, ~table.given(f"{curve}_life"))
            if curve == "open":
                severity = np.where(self.over_a_disk, "mild", severity)
            else:
                conditions["frequent_lifts"] = conditions["frequent_lifts"] & ~near
            shape, life = formulas.tabled_curve(curve, design, severity)
            shapes.append(np.where(table.given(f"{curve}_shape"), table[f"{curve}_shape"], shape))
            lives.append(np.where(table.given(f"{curve}_life"), table[f"{curve}_life"], life))
            self.factors.append(formulas.adjustments(curve, conditions))
        self.shape, self.base_life = np.column_stack(shapes), np.column_stack(lives)
        adjusted = [np.prod(list(factors.values()), axis=0) for factors in self.factors]
        self.first_life = self.base_life * np.column_stack(adjusted)
        self.leak_share = np.where(valve, np.clip(ratio / most, 0, 1), 1.0)

    def _price_a_leak(self, messages: Messages) -> None:
        table = self.register
        daily = self._own_or_protected("production_cost", "production_cost", messages)
        dollar = np.nan_to_num(
            self._own_or_protected("dollar_rate", "dollar_rate", messages), nan=1
        )
        days = formulas.days_to_notice(table["inlet_size"], self.discharge)
        fluid = formulas.fluid_lost(table["capacity"], days, self.discharge) * table["fluid_cost"]
        usual = np.where(table["inlet_size"] < _LARGE_INLET, _SMALL_REPAIR, _LARGE_REPAIR) * dollar
        if (unpriced := ~table.given("leak_repair_cost")).any():
            message = (
                "leak_repair_cost is empty, and is taken as 1,000 US dollars, or 2,000 from NPS 6"
            )
            messages.assume(message, self.names[unpriced])
        stops = np.where(self.filled("leak_tolerated", messages) == 1, _STUCK_OPEN_SHARE, 1.0)
        spared = self.filled("spared", messages) == 1
        terms = {
            "lost fluid": np.where(self.discharge == "closed", 0.0, fluid),
            "the environment": table["leak_environment_cost"],
            "the repair": np.where(unpriced, usual, table["leak_repair_cost"]),
            "lost production": np.where(spared, 0.0, daily * table["shutdown_days"] * stops),
        }
        for term, needs, say in (
            ("lost fluid", "capacity and fluid_cost", messages.warn),
            ("lost production", "production_cost and shutdown_days", messages.warn),
            ("the environment", "leak_environment_cost", messages.assume),
        ):
            if (lacking := np.isnan(terms[term]) & ~self.over_a_disk).any():
                say(f"leak_cost leaves out {term}, which needs {needs}", self.names[lacking])
        self.leak_terms = {term: np.nan_to_num(values) for term, values in terms.items()}
        self.leak_cost = np.sum(list(self.leak_terms.values()), axis=0)

    def new(self, asset: Array) -> DeviceCondition:
        start, life = self.start[asset], self.first_life[asset]
        return DeviceCondition(asset, start, start, life, np.zeros(life.shape, dtype=bool))

    def _age(self, state: DeviceCondition, day: Array) -> Array:
        return np.asarray(np.maximum(day - state.interval_from, 0) / DAYS_PER_YEAR)

    def _probabilities(self, state: DeviceCondition, day: Array) -> Array:
        curves = failed_by(self._age(state, day)[:, None], state.life, self.shape[state.asset])
        return np.where(state.failed, 1.0, curves)

    def _fails(self, state: DeviceCondition, work: Work) -> Array:
        """By curve, whether the device failed as received, or is expected to."""
        typed = codes(self.recorded("finding", work), FINDINGS)[:, None]
        expects = self.is_ahead(work) & np.isin(work.grade, ("A", "B", "C"))
        expected = expects[:, None] & (self._probabilities(state, work.day) > 0.5)
        return np.where(typed < 0, expected, (typed == np.array([1, 2])) | (typed == 3))

    def found(self, state: DeviceCondition, work: Work) -> dict[str, Array]:
        return {"finding": np.array(FINDINGS, object)[self._fails(state, work) @ [1, 2]]}

    def after(self, state: DeviceCondition, work: Work) -> DeviceCondition:
        fails, age, shape = self._fails(state, work), self._age(state, work.day), self.shape
        tested = np.column_stack(
            [
                formulas.life_after_test(
                    state.life[:, curve], shape[state.asset, curve], age, work.grade, failed
                )
                for curve, failed in enumerate(fails.T)
            ]
        )
        is_news = fails | (work.day - state.worked_on >= _DAYS_BETWEEN_PASSES)[:, None]
        renewed = work.action != "test"
        return DeviceCondition(
            state.asset,
            np.where(renewed, work.day, state.interval_from),
            work.day.astype(float),
            np.where(is_news & ~state.failed, tested, state.life),
            (state.failed | fails) & ~renewed[:, None],
        )

    def _overpressures_on(
        self, asset: Array, day: Array, plant: PlantState
    ) -> tuple[Array, Array, Array, Overpressures, Array]:
        """The case and link of each protected component, and of each of its demands: which of
        those it is on, its row, and the component's DF times the management factor.
        """
        case, link = rows_of(self.links[0], asset)
        df, config = plant.on(self.links[1][link], day[case])
        key = link * len(self.site.plant.configs.component) + config
        pair, row = rows_of(self.overpressures.key, key)
        weakness = df[pair] * self.site.plant.management_factor
        return case, link, pair, self.overpressures[row], weakness

    def results(self, state: DeviceCondition, day: Array, plant: PlantState) -> dict[str, Array]:
        asset, (pofod, leaking) = state.asset, self._probabilities(state, day).T
        case, _, pair, demands, weakness = self._overpressures_on(asset, day, plant)
        rate = demands.demands * demands.stays_shut * demands.loss(weakness)

        def worst(per_loss: Array | float, absent: float) -> Array:
            """Summed over the demands, for the component with the most."""
            found = np.full(len(asset), absent)
            np.fmax.at(found, case[pair], np.bincount(pair, rate * per_loss)[pair])
            return np.asarray(found * pofod)

        leaking = np.where(state.failed[:, 1], 1.0, leaking * self.leak_share[asset])
        leaking = np.where(self.over_a_disk[asset], 0.0, leaking)
        open_risk, leak_risk = worst(demands.cof_financial, 0.0), leaking * self.leak_cost[asset]
        return {
            "pofod": pofod,
            "leak_probability": leaking,
            "pof": worst(1.0, np.nan),
            "open_risk": open_risk,
            "leak_cost": self.leak_cost[asset],
            "leak_risk": leak_risk,
            "financial_risk": open_risk + leak_risk,
            "area_risk": worst(demands.cof_area, np.nan),
            "safety_risk": worst(demands.cof_safety, np.nan),
        }

    def assessed(self, state: DeviceCondition, day: Array, plant: PlantState) -> dict[str, Array]:
        return {
            "protects": self.register["protects"][state.asset],
            "age": self._age(state, day),
            "open_life": state.life[:, 0],
            "leak_life": state.life[:, 1],
            **self.results(state, day, plant),
        }

    def explained(self, state: DeviceCondition, day: Array, plant: PlantState) -> list[Figure]:
        asset, found = int(state.asset[0]), self.results(state, day, plant)
        figures = [
            Figure("Age", "Age t", self._age(state, day), "since new or overhauled", "years")
        ]
        for index, (curve, section) in enumerate(zip(CURVES, _SECTIONS, strict=True)):
            table, own = ("Table 6.5", "Table 6.14")[index], self.register.given
            source = {
                n: "typed" if own(f"{curve}_{n}")[asset] else table for n in ("shape", "life")
            }
            figures += [
                Figure(section, "Shape β", self.shape[asset, index], source["shape"]),
                Figure(section, "Life η", self.base_life[asset, index], source["life"], "years"),
                *(
                    Figure(section, f"Factor for {name.replace('_', ' ')}", by[asset], "Table 6.6")
                    for name, by in self.factors[index].items()
                    if by[asset] != 1
                ),
                Figure(section, "η after its tests", state.life[0, index], "Table 6.9", "years"),
                Figure(
                    section,
                    "F(t)",
                    self._probabilities(state, day)[0, index],
                    "it failed a test (our reading)"
                    if state.failed[0, index]
                    else "1 − exp(−(t/η)^β)",
                ),
            ]
        share = 0.0 if self.over_a_disk[asset] else self.leak_share[asset]
        figures.append(Figure("Leaking", "Factor on F(t)", share, "q/q_max; 0 over a disk"))
        figures += [
            Figure("Leaking", f"Cost of {term}", values[asset], "Section 6.6", "money")
            for term, values in self.leak_terms.items()
        ]
        _, link, pair, demands, weakness = self._overpressures_on(state.asset, day, plant)
        loss = demands.loss(weakness)
        rate = demands.demands * found["pofod"] * demands.stays_shut * loss
        for n, row in enumerate(demands.demand.tolist()):
            protected = self.site.plant.names[self.links[1][link[pair[n]]]]
            section = f"{protected}, {self.demands['case'][row]} (row {self.demands.rows[row]})"
            figures += [
                Figure(section, item, values[n], source, quantity)
                for item, values, source, quantity in (
                    ("Demands", demands.demands, "frequency · factor · count", "per_year"),
                    ("Share that stay shut", demands.stays_shut, "by the overpressure", ""),
                    ("Pressure on the component", demands.pressure, "with area_share", "pressure"),
                    ("Its DF · F_MS", weakness, "counts as 1 at least (our reading)", ""),
                    ("Chance that it fails", loss, "DF · 3.06e-5^((M − r)/(M − 1))", ""),
                    ("Losses of containment", rate, "their product, with F(t)", "per_year"),
                    ("Consequence", demands.cof_financial, "at that pressure, or typed", "money"),
                )
                if not np.isnan(values[n])
            ]
        return figures

    def price(self, asset: Array, work: Work) -> Array:
        table = self.register
        return np.where(
            work.action == "test", table["cost_test"][asset], table["cost_overhaul"][asset]
        )

    def hours(self, asset: Array, work: Work) -> Array:
        table = self.register
        return np.where(
            work.action == "test", table["hours_test"][asset], table["hours_overhaul"][asset]
        )

    def scope(self, asset: Array, work: Work) -> Array:
        table = formulas.TABLES["scopes"].drop_duplicates(["device", "effectiveness"])
        keys = np.where(self.is_disk[asset], "rupture_disk", "valve").astype(object) + work.grade
        row = codes(keys, list(table["device"] + table["effectiveness"]))
        tests = np.array([*(text.split("; no")[0] + ". " for text in table["scope"]), ""], object)
        piping = np.where(np.isin(work.grade, ("A", "B")), "Check both pipes for plugging. ", "")
        renews = self.is_disk[asset] | (work.action == "replace")
        then = np.select([work.action == "test", renews], ["", "Fit a new one."], "Overhaul it.")
        return np.asarray(tests[row] + piping.astype(object) + then.astype(object))

    def weight(self, job: Job) -> Array:
        # No work on a disk earns an A.
        price = np.nan_to_num(self.register["cost_overhaul"], nan=1)
        return np.where(self.is_disk == (job.grade == "B"), price, np.nan)

    def open_from(self, state: DeviceCondition, job: Job) -> Array:
        spaced = self.site.plant.calendar.next_inspection(state.interval_from)
        return np.where(state.failed.any(axis=1), state.worked_on, spaced)

    def routine(self, grade: str) -> list[Job]:
        return list(self.offered)

    @property
    def needs_turnaround(self) -> Array:
        return np.asarray(self.register["spared"] != 1)

    def code_due(self, state: DeviceCondition) -> Array:
        return add_years(state.interval_from, self.code_years[state.asset]).astype(float)

    def unfit_since(self, state: DeviceCondition) -> Array:
        return state.worked_on

    def urgent(self, state: DeviceCondition) -> Array:
        leaks = state.failed[:, 1] & ~self.over_a_disk[state.asset]
        said = [
            f"It {what} in a test, and is not yet overhauled" for what in ("stayed shut", "leaked")
        ]
        return np.select([state.failed[:, 0], leaks], said, "").astype(object)
