"""Each component's plan is the best of all possible plans, or says that it may not be."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from tests.planning.plant import cases
from tests.planning.plant.bridge import run_planner
from tests.planning.plant.checks import by_component, faults_of
from tests.planning.plant.exactness import CASE_SETS, Compared, all_compared, compared, table_row
from tests.planning.plant.oracle.calendar import open_days, turnaround_days
from tests.planning.plant.oracle.damage import replay
from tests.planning.plant.oracle.exhaustive import score
from tests.planning.plant.oracle.expected_cost import objective_of
from tests.planning.plant.oracle.prices import replacement_charges, stops
from tests.planning.plant.oracle.problem import INSPECT, REPLACE, Plant
from tests.planning.plant.oracle.rules import bends, broken_rules

VALIDATION = Path(__file__).parents[3] / "docs" / "validation.md"


@pytest.mark.parametrize(
    ("name", "seed"), [(name, seed) for name in CASE_SETS for seed in range(CASE_SETS[name].seeds)]
)
def test_plans_are_lawful_truly_reported_and_the_best_where_marked_exact(name, seed):
    results = compared(name, seed)
    assert faults_of(each.case for each in results) == {}
    wrong = [each for each in results if each.is_wrong]
    assert [(case.part.name, case.plan, case.score, best) for case, best in wrong] == []


@pytest.mark.parametrize("name", CASE_SETS)
def test_the_validation_page_gives_these_figures(name):
    assert table_row(name) in VALIDATION.read_text(encoding="utf-8").splitlines()


def features(case):
    """What a plan has in it. A feature of the component counts only if it bears on the plan."""
    site, part, plan = case.site, case.part, case.plan
    inspected = {work.mechanism for work in plan} - {""}
    walls = [work for work in plan if work.mechanism in part.rates]
    replaced = [work.day for work in plan if work.kind == REPLACE]
    days_over, idle = case.score.days_over, replay(site, part)

    def matters(**without):
        return replay(site, replace(part, **without)).days_of_misses != idle.days_of_misses

    def sooner_than(**settings):
        """Whether the plan has a job that only these settings put so early."""
        later = {day: next((d for d in open_days(site) if d > day), day) for day, *_ in plan}
        relaxed = replace(site, **settings)
        moved = [[w._replace(day=later[w.day]) if w == work else w for w in plan] for work in plan]
        lawful = [each for each in moved if not broken_rules(relaxed, part, each)]
        return any(score(relaxed, part, each) < score(relaxed, part, plan) for each in lawful)

    found = {
        "two or more jobs": len(plan) >= 2,
        "several mechanisms inspected": len(inspected) >= 2,
        "held by planned work": not days_over,
        "cannot be held": days_over,
        "discounted": site.discount_rate,
        "reads the wall": site.planned_readings and any(work.grade in "AB" for work in walls),
        "max_interval": "max_interval" in part.targets and any(map(any, idle.overdue.values())),
        "code_interval": site.code_interval and any(map(any, idle.overdue.values())),
        "only the code asks for it": inspected - set(part.mechanisms),
        "minimum wall": replaced and idle.too_thin.any(),
        "metal thrown away": replacement_charges(site, part, plan),
        "inspected after a replacement": any(
            work.kind == INSPECT and work.day > day for work in plan for day in replaced
        ),
        "uninspectable DF": part.fixed_df,
        "work in a shutdown": any(work.job in part.shutdown for work in plan),
        "scheduled work": any(work.day >= site.first for work in part.history),
        "regular campaigns": isinstance(site.campaigns, str),
        "lead time": site.lead_time and plan[0].day == site.first + site.lead_time,
        "turnaround under way": any(
            start < day == plan[0].day for start, day in turnaround_days(site).items()
        ),
        "early for the margin": site.margin and sooner_than(margin=0),
        "bends a rule": bends(site, part, plan),
        "max_advance": site.max_advance,
        "past readings": part.survey and matters(survey=None, locations=()),
        "a later location governs": part.locations and matters(locations=part.locations[:1]),
        "cladding": part.cladding and matters(cladding=None),
        "liner": part.liner and matters(liner=None),
        "unplanned stop": stops(site, part, plan),
        "access shared": part.access and len({work.day for work in plan}) < len(plan),
        "wall inspected only to save cost": walls
        and objective_of(site, part) == "total_cost"
        and not idle.days_of_misses,
    }
    names = {name for name, present in found.items() if present}
    return names | inspected | {work.grade or work.job for work in plan}, set(found)


def test_every_feature_comes_up_in_many_plans_that_are_marked_exact():
    seen, wanted = Counter(), {"A", "B", "C", "D", "recoat", "repair", "replace"}
    wanted |= {mechanism for family in cases.FAMILIES for choice in family for mechanism in choice}
    for name in ("few_dates", "calendar", "total_cost", "drums"):
        for case, _ in all_compared(name):
            if case.plan and case.is_exact:
                present, looked_for = features(case)
                seen.update(present)
                wanted |= looked_for
    assert {name: seen[name] for name in wanted if seen[name] < 10} == {}


def test_a_search_that_saw_only_the_first_location_would_be_caught():
    """The package plans each part as if it had one location, and is judged on all of them."""
    caught = 0
    for seed in range(4):
        several = [each for each in compared("calendar", seed) if len(each.case.part.locations) > 1]
        plant = Plant(several[0].case.site, tuple(case.part for case, _ in several))
        first_only = tuple(replace(part, locations=part.locations[:1]) for part in plant.parts)
        judged = by_component(plant, *run_planner(replace(plant, parts=first_only)))
        for case, (_, best) in zip(judged, several, strict=True):
            caught += bool(case.faults) or Compared(case, best).is_wrong
    assert caught >= 3
