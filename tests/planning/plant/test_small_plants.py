"""With shared access costs and caps, the plant's plan is the best of all possible plans."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import starmap

import pytest

from tests.planning.plant import cases
from tests.planning.plant.bridge import needed_as_caps, run_planner
from tests.planning.plant.checks import by_component, faults_of
from tests.planning.plant.oracle.exhaustive import best_plan
from tests.planning.plant.oracle.plant import best_of, best_score, outcomes, used_up

PLANTS = [
    *((cases.small_plant, seed) for seed in range(50)),
    *((cases.plant_with_slack, seed) for seed in range(24)),
    *((cases.plant_with_thin_walls, seed) for seed in range(10)),
]


@cache
def solved(build, seed):
    plant = build(seed)
    return plant, best_score(plant)


def outcome_of(plant, plans):
    return outcomes(plant, [[plans[part.name]] for part in plant.parts])


@pytest.mark.parametrize(("build", "seed"), PLANTS)
def test_the_plan_equals_the_exhaustive_search_and_the_budget_needed_is_enough(build, seed):
    plant, best = solved(build, seed)
    result, plans = run_planner(plant)
    assert faults_of(by_component(plant, result, plans, shares_access=True)) == {}
    outcome = outcome_of(plant, plans)
    assert outcome.within_caps.all()
    found = best_of(outcome)
    assert found[:2] == best[:2] and found[2:] == pytest.approx(best[2:], rel=1e-7)

    yearly = [cost.item() for key, cost in outcome.spent.items() if key[:2] == ("cost", "year")]
    assert result.cost == pytest.approx(sum(yearly), rel=1e-9)
    assert (result.status["status"] == "deferred").any() == (not best.all_at_best)

    if not best.all_at_best:
        funded = replace(plant, caps=needed_as_caps(result))
        outcome = outcome_of(funded, run_planner(funded)[1])
        assert outcome.within_caps.all() and outcome.all_at_best.all()


def test_the_plants_are_not_trivial():
    seen = Counter()
    for plant, best in starmap(solved, PLANTS):
        alone = outcome_of(plant, {part.name: best_plan(plant.site, part) for part in plant.parts})
        fits = alone.within_caps.all()
        seen["caps too tight"] += not best.all_at_best
        seen["rearranged to fit the caps"] += best.all_at_best and not fits
        seen["rearranged to share access"] += bool(fits and best.cost < alone.cost.item() - 1)
        seen["a wall left too thin"] += any(best.thin_days)
        seen["a cap partly used up"] += any(used_up(plant, key) for key in plant.caps)
        seen.update({key[:2] for key in plant.caps})
    assert seen["caps too tight"] >= 20
    assert len(seen) == 9 and min(seen.values()) >= 5, seen
