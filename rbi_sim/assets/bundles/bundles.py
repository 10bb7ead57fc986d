"""Tube bundles as a kind of asset."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import gamma

from rbi_sim.assets.bundles import formulas
from rbi_sim.assets.bundles.columns import ACTIONS, BUNDLES, LONGEST_LIFE, REPAIRS, WORK
from rbi_sim.assets.kind import Assets, Condition, Figure, Job, PlantState, Site, Work
from rbi_sim.assets.weibull import failed_by, lives_until
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.damage.standard import GRADES
from rbi_sim.days import to_day
from rbi_sim.problems import Messages
from rbi_sim.reading.columns import Column
from rbi_sim.reading.table import Table, codes

# Makes the search put off a replacement that has no price, as it would a dear one.
_UNPRICED_BUNDLE = 1e9
_FINDINGS = ("measured_thickness", "remaining_life")
# A life left of under a second is rounding.
_NO_TIME = 1e-8


@dataclass(frozen=True)
class BundleCondition(Condition):
    installed: Array
    aged_from: Array  # the day on which its age was 0, which a repair moves on
    life: Array  # predicted, in years
    uncertainty: Array
    spent: Array  # whether the last finding left it no life


class Bundles(Assets[BundleCondition]):
    name, noun, tag = "bundles", "bundle", "bundle"
    columns: ClassVar[Mapping[str, tuple[Column, ...]]] = {
        "bundles": BUNDLES,
        "bundle_work": WORK,
    }
    actions, renewals = ACTIONS, ("replace",)
    summary = ("financial_risk", "age", "best_life", "life_used", "failure_probability")
    quantities: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("age", "best_life", "life_used", "target_age", "optimal_age"), "years"),
        "financial_risk": "money",
        "optimal_cost": "money_rate",
    }
    timeline: ClassVar[Mapping[str, str]] = {
        "failure_probability": "failure_probability",
        "bundle_risk": "financial_risk",
    }
    caveat = (
        "a bundle's risk is the chance of a leak so far times its cost, and not a yearly rate, so "
        "it is added to no other risk"
    )
    remedies = "Upgrade the tubes, add a bypass or a spare, or accept the risk"
    offered = (*(Job("inspect", grade) for grade in reversed(GRADES)), Job("replace"))

    def __init__(self, tables: Mapping[str, Table], site: Site, messages: Messages) -> None:
        super().__init__(tables, site, messages)
        table = self.register
        self.uncertainty = site.standard["bundle_uncertainty"]
        self.shape = self.filled("weibull_shape", messages)
        self.allowed = (1 - table["failure_fraction"]) * table["tube_thickness"]
        self.rate_factor = self.filled("rate_factor", messages, ~np.isnan(self.allowed))
        self._pool_records(messages)
        self._check_work(messages)
        self._set_prices(messages)
        self.limits = {
            "financial_risk": self.target("financial_risk"),
            "failure_probability": table["target_probability"],
        }
        messages.assume(self.caveat, self.names)
        if share := float(self.uncertainty.lookup("E")):
            messages.assume(
                f"a bundle that has not been inspected is given {1 - share:.0%} of its life, which "
                "is our reading. For the plain curve, set bundle_uncertainty.E = 0 in [overrides]",
                self.names,
            )

    def _lives(self, name: str, messages: Messages) -> tuple[Array, Array]:
        """The lives in a column of lists, each after its bundle."""
        cells, pairs, bad = self.register[name], [], np.zeros(len(self), dtype=bool)
        comma = self.site.settings.input.decimal == ","
        for row in np.flatnonzero(cells != "").tolist():
            text = cells[row].replace(",", ".") if comma else cells[row]
            try:
                lives = [float(part) for part in text.split(";") if part.strip()]
            except ValueError:
                lives = [np.nan]
            bad[row] = not all(0 < life <= LONGEST_LIFE for life in lives)
            pairs += [(row, life) for life in lives]
        self.register.refuse(
            messages,
            bad,
            name,
            lambda i: f'"{cells[i]}" should be years over 0 with ; between them, as in 18; 22.5',
        )
        bundle, years = np.array(pairs, dtype=float).reshape(-1, 2).T
        return bundle.astype(int), years

    def _pool_records(self, messages: Messages) -> None:
        table, (total, failures, count) = self.register, np.zeros((3, len(self)))
        for name, factor in (("failed", 1.0), ("worn", formulas.WORN_FACTOR), ("sound", 1.0)):
            bundle, years = self._lives(f"{name}_lives", messages)
            total += np.bincount(bundle, (factor * years) ** self.shape[bundle], len(self))
            count += np.bincount(bundle, minlength=len(self))
            failures += np.bincount(bundle, minlength=len(self)) * (name != "sound")
        from_mean = table["mttf"] / gamma(1 + 1 / self.shape)
        given = np.where(table.given("life"), table["life"], from_mean)
        added = ~np.isnan(given) & ((count < 2) | (failures == 0))
        if (unused := ~np.isnan(given) & ~added).any():
            message = "life and mttf are not used, since there are two or more earlier lives"
            messages.assume(message, self.names[unused])
        self.total = total + np.where(added, given**self.shape, 0)
        self.failures = failures + added
        pooled = formulas.pooled_life(self.total, self.failures, self.shape)
        self.first_life = np.where(self.failures > 0, pooled, np.nan)

    def _check_work(self, messages: Messages) -> None:
        records, work, table = self.records, self.work, self.register
        inspects = records["action"] == "inspect"
        ungraded = inspects & ~records.given("effectiveness")
        records.refuse(messages, ungraded, "effectiveness", "an inspection needs its grade")
        rows = np.arange(len(records))
        on_start = np.isin(rows, work.row[work.day == self.start[work.case]])
        for name in _FINDINGS:
            stray = records.given(name) & ~inspects & records.given("action")
            records.refuse(messages, stray, name, "a finding needs a row of its own, as inspect")
            why = "a bundle shows nothing of its life on the day that it goes in"
            records.refuse(messages, records.given(name) & inspects & on_start, name, why)
        reading, every = self.recorded("measured_thickness", work), np.arange(len(self))
        read = np.isin(every, work.case[~np.isnan(reading)])
        for name in ("tube_thickness", "failure_fraction"):
            why = "this is empty, and a measured_thickness in bundle_work needs it"
            table.refuse(messages, read & ~table.given(name), name, why)
        error = self.site.settings.method.reading_error
        if (thick := reading > table["tube_thickness"][work.case] + error).any():
            message = "a measured_thickness is over tube_thickness. Check both, and their units"
            messages.warn(message, self.names[work.case[thick]])
        shown = ~np.isnan(np.fmax(reading, self.recorded("remaining_life", work)))
        known = np.isin(every, work.case[shown & (work.day <= self.today)])
        refused = [table.unreadable.get(n, np.zeros(len(self), bool)) for n in ("life", "mttf")]
        table.refuse(
            messages,
            (self.failures == 0) & ~known & ~np.any(refused, axis=0),
            "life",
            "the standard has no default life. Give life, mttf, a failed or worn life, or a "
            "finding in bundle_work",
        )

    def _set_prices(self, messages: Messages) -> None:
        table = self.register

        def counted(name: str, needed: Array | bool = True) -> Array:
            if (empty := ~table.given(name) & needed).any():
                say = messages.assume if name == "leak_environment_cost" else messages.warn
                say(f"{name} is empty, so a bundle's costs count it as 0", self.names[empty])
            return np.nan_to_num(table[name])

        share = self.filled("rate_reduction", messages) * self.filled("outage_factor", messages)
        day = counted("production_cost", share > 0) * share
        self.pull = counted("maintenance_cost")
        new = counted("bundle_cost") * self.filled("material_factor", messages) + self.pull
        leak = day * counted("unplanned_days", share > 0) + counted("leak_environment_cost")
        self.consequence = leak + new
        self.replacement = day * self.filled("planned_days", messages) + new
        self.hurdle = 1 + self.filled("hurdle_rate", messages)
        own = np.column_stack([table[f"cost_{grade}"] for grade in GRADES])
        general = np.array([self.site.settings.costs.get(grade, np.nan) for grade in GRADES])
        taken = "[costs]"
        if np.isnan(general).all():
            general, taken = np.array([0, 0, 0, np.nan]), "0, with grades A to C on offer"
        if (unpriced := np.isnan(own).all(axis=1)).any():
            message = f"no cost_<grade> is given, so a bundle's inspections are priced at {taken}"
            messages.assume(message, self.names[unpriced])
        self.inspection = np.where(unpriced[:, None], general, own) + self.pull[:, None]

    def new(self, asset: Array) -> BundleCondition:
        start, doubt = self.start[asset], np.full(len(asset), self.uncertainty.lookup("E"))
        sound = np.zeros(len(asset), dtype=bool)
        return BundleCondition(asset, start, start, start, self.first_life[asset], doubt, sound)

    def _age(self, state: BundleCondition, day: Array) -> Array:
        return np.asarray(np.maximum(day - state.aged_from, 0) / DAYS_PER_YEAR)

    def _expects(self, work: Work) -> Array:
        typed = np.fmax(*(self.recorded(name, work) for name in _FINDINGS))
        return np.asarray((work.action == "inspect") & np.isnan(typed) & self.is_ahead(work))

    def found(self, state: BundleCondition, work: Work) -> dict[str, Array]:
        asset, age, expects = state.asset, self._age(state, work.day), self._expects(work)
        loss = formulas.expected_loss(age, state.life, self.allowed[asset], self.rate_factor[asset])
        wall = np.where(age < state.life, self.register["tube_thickness"][asset] - loss, np.nan)
        expected = zip(_FINDINGS, (wall, np.maximum(state.life - age, 0)), strict=True)
        return {n: np.where(expects, values, self.recorded(n, work)) for n, values in expected}

    def after(self, state: BundleCondition, work: Work) -> BundleCondition:
        asset, age, method = state.asset, self._age(state, work.day), self.site.settings.method
        inspected, replaced = work.action == "inspect", work.action == "replace"
        loss = self.register["tube_thickness"][asset] - self.recorded("measured_thickness", work)
        by_wall, at_least = (
            formulas.life_from_wall(age, lost, self.allowed[asset], self.rate_factor[asset])
            for lost in (loss, np.maximum(loss, method.reading_error))
        )
        # A loss within the gauge's error may not lengthen the life by more than that error would.
        by_wall = np.minimum(by_wall, np.fmax(state.life, at_least))
        shown = np.fmin(by_wall, age + self.recorded("remaining_life", work))
        shown = np.where(self._expects(work), np.maximum(state.life, age), shown)
        has_finding, spent = inspected & ~np.isnan(shown), shown <= age + _NO_TIME
        spent |= state.spent & self._expects(work)  # Only a real finding can show otherwise.
        only_shortens = (work.grade > method.reading_grade) | spent
        life = np.where(only_shortens, np.fmin(state.life, shown), shown)

        factor = np.array([*REPAIRS.values(), 0])[codes(work.action, list(REPAIRS))]
        younger = np.maximum(
            state.aged_from, state.installed + factor * (work.day - state.installed)
        )
        graded = np.fmin(state.uncertainty, self.uncertainty.lookup(work.grade))
        looked = inspected & (work.grade != "E")
        return BundleCondition(
            asset,
            np.where(looked | replaced, work.day, state.interval_from),
            np.where(replaced, work.day, state.installed),
            np.where(replaced, work.day, younger),
            np.where(has_finding, life, state.life),
            np.select(
                [replaced, inspected], [self.uncertainty.lookup("E"), graded], state.uncertainty
            ),
            np.where(has_finding, spent, state.spent & ~replaced),
        )

    def _best_life(self, state: BundleCondition) -> Array:
        asset, shape = state.asset, self.shape[state.asset]
        total, failures = self.total[asset] + state.life**shape, self.failures[asset] + 1
        return np.asarray(np.minimum(state.life, formulas.pooled_life(total, failures, shape)))

    def _probability(self, state: BundleCondition, day: Array) -> Array:
        used = self._best_life(state) * (1 - state.uncertainty)
        curve = failed_by(self._age(state, day), used, self.shape[state.asset])
        return np.where(state.spent, 1.0, curve)

    def results(self, state: BundleCondition, day: Array, plant: PlantState) -> dict[str, Array]:
        probability = self._probability(state, day)
        risk = probability * self.consequence[state.asset]
        return {"failure_probability": probability, "financial_risk": risk}

    def _next_turnarounds(self, asset: Array, day: Array) -> tuple[Array, Array]:
        """The first two after each day; NaN where there are not so many."""
        unit, found = self.register["unit"][asset], np.full((2, len(asset)), np.nan)
        for stop in sorted(self.site.settings.turnarounds, key=lambda stop: stop.date):
            date = to_day(stop.date)
            own = (date > day) & (stop.unit is None or unit == stop.unit)
            found[1, own & (found[0] < date) & np.isnan(found[1])] = date
            found[0, own & np.isnan(found[0])] = date
        return found[0], found[1]

    def assessed(self, state: BundleCondition, day: Array, plant: PlantState) -> dict[str, Array]:
        asset, best, found = state.asset, self._best_life(state), self.results(state, day, plant)
        shape, cost, used = (
            self.shape[asset],
            self.consequence[asset],
            best * (1 - state.uncertainty),
        )
        first, second = self._next_turnarounds(asset, day)
        with np.errstate(divide="ignore", invalid="ignore"):
            by_risk = self.limits["financial_risk"][asset] / cost
            most = np.fmin(by_risk, self.limits["failure_probability"][asset])
            target_age = np.where(most < 1, used * lives_until(most, shape), np.nan)
            before, later = ((self._age(state, d) / used) ** shape for d in (first, second))
        leaks = np.where(state.spent, 1.0, -np.expm1(before - later))
        deferral = np.where(np.isnan(second), np.nan, cost * leaks)
        age, yearly = formulas.optimal_replacement(best, shape, cost, self.replacement[asset])
        row, letter = formulas.categories(found["failure_probability"], cost)

        def pays(price: Array) -> Array:
            words = np.where(price * self.hurdle[asset] < deferral, "yes", "no")
            return np.where(np.isnan(deferral), "", words).astype(object)

        return {
            "age": self._age(state, day),
            "best_life": best,
            "life_used": used,
            "failure_probability": found["failure_probability"],
            "cof_financial": cost,
            "replacement_cost": self.replacement[asset],
            "financial_risk": found["financial_risk"],
            "probability_category": row,
            "financial_category": letter,
            "target_age": target_age,
            "deferral_risk": deferral,
            "inspection_pays": pays(np.nanmin(self.inspection[asset], axis=1)),
            "replacement_pays": pays(self.replacement[asset]),
            "optimal_age": age,
            "optimal_cost": yearly,
        }

    def explained(self, state: BundleCondition, day: Array, plant: PlantState) -> list[Figure]:
        asset, best, age = state.asset, self._best_life(state), self._age(state, day)
        plain, doubt = failed_by(age, best, self.shape[asset]), state.uncertainty
        restore = "the plain curve. bundle_uncertainty.E = 0 under [overrides] restores it"
        ours = "a finding left it no life" if state.spent[0] else "1 − exp(−(t/η)^β), η as used"
        printed = "As printed, with no uncertainty"
        return [
            Figure(
                "Life", "Failures on record", self.failures[asset], "a given life counts as one"
            ),
            Figure(
                "Life", "From the records", self.first_life[asset], "(Σ life^β/n)^(1/β)", "years"
            ),
            Figure("Life", "Predicted life L", state.life, "after its findings", "years"),
            Figure(
                "Life", "Best estimate", best, "L, or its pool with the records if less", "years"
            ),
            Figure("Life", "Uncertainty u", doubt, "of its best inspection; that of E with none"),
            Figure("Life", "Life used", best * (1 - doubt), "best · (1 − u), our reading", "years"),
            Figure("Probability", "Age t", age, "less what repairs have taken off", "years"),
            Figure("Probability", "Chance of a leak so far", self._probability(state, day), ours),
            Figure("Probability", printed, plain, restore),
            Figure("Probability", "Risk as printed", plain * self.consequence[asset], "", "money"),
        ]

    def price(self, asset: Array, work: Work) -> Array:
        grade = codes(work.grade, GRADES)
        inspection = np.where(grade < 0, np.nan, self.inspection[asset, grade])
        kinds = [work.action == "replace", work.action == "inspect"]
        return np.asarray(np.select(kinds, [self.replacement[asset], inspection], np.nan))

    def scope(self, asset: Array, work: Work) -> Array:
        texts = [
            "Fit a new bundle. If the old one leaked or was worn out, add its life to the records.",
            "Pull and clean the bundle, and examine the tubes to your own scope for this grade. "
            "Record their mean wall, or the life that is left.",
        ]
        kinds = [work.action == "replace", work.action == "inspect"]
        return np.asarray(np.select(kinds, texts, ""), dtype=object)

    def weight(self, job: Job) -> Array:
        if job.action == "inspect":
            return np.asarray(self.inspection[:, GRADES.index(job.grade)])
        return np.where(self.register.given("bundle_cost"), self.replacement, _UNPRICED_BUNDLE)

    def open_from(self, state: BundleCondition, job: Job) -> Array:
        since = state.interval_from if job.action == "inspect" else state.installed
        return np.where(
            state.spent & (job.action == "replace"),
            since,
            self.site.plant.calendar.next_inspection(since),
        )

    def routine(self, grade: str) -> list[Job]:
        return [Job("inspect", own) for own in (grade, *GRADES) if own]

    def unfit_since(self, state: BundleCondition) -> Array:
        """The day on which its life ran out, which no further inspection puts off."""
        ended = np.floor(state.installed + state.life * DAYS_PER_YEAR)
        return np.asarray(np.fmin(state.interval_from, ended))

    def urgent(self, state: BundleCondition) -> Array:
        return np.where(state.spent, "An inspection found that it has no life left", "").astype(
            object
        )
