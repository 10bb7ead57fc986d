"""The sets of cases on which the search is compared with the reference, and their results."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from tests.planning.plant import cases
from tests.planning.plant.checks import Planned, plan_each
from tests.planning.plant.oracle import any_day
from tests.planning.plant.oracle.exhaustive import Score, best_plan, score


def _of_every_plan(site, part, **limits):
    return score(site, part, best_plan(site, part, **limits))


class CaseSet(NamedTuple):
    title: str
    build: Callable  # a plant of independent components, from a seed
    seeds: int
    best_score: Callable = _of_every_plan


CASE_SETS = {
    "few_dates": CaseSet(
        "Two to five dates",
        lambda seed: cases.on_few_dates(seed, planned_readings=seed % 3 > 0),
        9,
    ),
    "calendar": CaseSet("A calendar, `work_cost`", cases.with_a_calendar, 16),
    "total_cost": CaseSet(
        "A calendar, `total_cost`", partial(cases.with_a_calendar, objective="total_cost"), 8
    ),
    "drums": CaseSet("Drums worth inspecting, `total_cost`", cases.drums_worth_inspecting, 4),
    "one_mechanism": CaseSet(
        "Any day of three or four years",
        lambda seed: cases.with_one_mechanism(seed // 2, planned_readings=seed % 2 > 0),
        6,
        any_day.best_score,
    ),
    # A new part or coating outlasts the month, so a second one cannot help.
    "one_month": CaseSet(
        "Any day of one month", cases.in_a_short_period, 4, partial(_of_every_plan, most_renewals=1)
    ),
}


class Compared(NamedTuple):
    case: Planned
    best: Score

    @property
    def is_equal(self):
        return self.case.equals(self.best)

    @property
    def is_wrong(self):
        """A plan may be worse than the best if it says so. It can never hold more."""
        return not self.is_equal and (self.case.is_exact or self.case.score[:2] < self.best[:2])


@cache
def compared(name, seed):
    plant, best_score = CASE_SETS[name].build(seed), CASE_SETS[name].best_score
    return [Compared(case, best_score(case.site, case.part)) for case in plan_each(plant)]


def all_compared(name, offset=0):
    seeds = range(offset, offset + CASE_SETS[name].seeds)
    return [each for seed in seeds for each in compared(name, seed)]


def table_row(name, offset=0):
    """A row of the table in docs/validation.md."""
    results = all_compared(name, offset)
    exact = [each for each in results if each.case.is_exact]
    others = [each for each in results if not each.case.is_exact]
    counts = [len(results), len(exact), sum(each.is_equal for each in exact)]
    return (
        f"| {CASE_SETS[name].title} | {' | '.join(map(str, counts))} | {_how_much_worse(others)} |"
    )


def _how_much_worse(results):
    worse = [each for each in results if not each.is_equal]
    missing = [each for each in worse if each.case.score[:3] != each.best[:3]]
    dearer = [
        each.case.score.cost / each.best.cost - 1
        for each in worse
        if each.case.score[:3] == each.best[:3] and each.case.score.cost > each.best.cost + 0.01
    ]
    days = max((each.case.score.days_over - each.best.days_over for each in missing), default=0)
    counts = {
        "equal": len(results) - len(worse),
        "earlier than need be": len(worse) - len(missing) - len(dearer),
        f"dearer, by up to {100 * max(dearer, default=0):.1f} %": len(dearer),
        f"with more misses or bent rules, and up to {days} more days over": len(missing),
    }
    return "; ".join(f"{count} {words}" for words, count in counts.items() if count) or "None"
