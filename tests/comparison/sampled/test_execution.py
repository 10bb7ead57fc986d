"""Shared access and queues for crews, on runs whose work is given."""

import numpy as np
import pytest
from pytest import approx

from rbi_sim.comparison.sampled.execution import SampledJobs, execute, is_job
from rbi_sim.scenario.plant.steps import Origin, Steps
from tests.builders import scenario, steps, vessel

PARTS = [vessel(component=name, equipment="E", unit="U", corrosion_rate=0.01) for name in "ab"]
COSTS = {"A": 900, "B": 500, "replace": 7000, "access": 100}


def carried_out(*runs, first_run=0, **settings):
    """Each run is the work of its two components."""
    plant = scenario(PARTS, **{"costs": COSTS} | settings).plant
    nodes = [work[work.component == part] for work in runs for part in (0, 1)]
    node = np.repeat(np.arange(len(nodes)), list(map(len, nodes)))
    position = np.concatenate([5 + np.arange(len(work)) for work in nodes])
    jobs = SampledJobs(node, position, Steps.join(nodes))
    return execute(plant, jobs, np.arange(len(nodes)).reshape(-1, 2).T, first_run)


def test_access_is_shared_within_a_run_and_not_between_runs():
    together = steps("0 2030-01-01 thinning B", "1 2030-01-01 thinning A")
    apart = steps("0 2030-01-01 thinning B", "1 2031-01-01 replace", "1 2032-01-01 recoat")
    booked = Steps.join(
        [
            steps("0 2030-01-01 thinning B", origin=Origin.INSPECTIONS),
            steps("1 2030-01-01 replace", origin=Origin.RULE),
        ]
    )
    done = carried_out(together, apart, booked, Steps.none())
    assert done.by_run["inspection_cost"].tolist() == [1500, 600, 0, 0]
    assert done.by_run["repair_cost"].tolist() == approx([0, np.nan, 7100, 0], nan_ok=True)
    assert done.by_run["known_cost"].tolist() == [1500, 7700, 7100, 0]
    assert done.by_run["unpriced"].tolist() == [0, 1, 0, 0]
    assert done.by_component["known_cost"].tolist() == [550 + 600, 950 + 7100 + 7100]
    assert done.by_component["inspections"].tolist() == [2, 1]
    assert not len(done.delays.days) and "late_jobs" not in done.by_run


@pytest.mark.parametrize(("hours", "late"), [(4, 0), (7.9, 0), (8, 1), (20, 2)])
def test_a_job_is_late_by_the_whole_days_that_it_waits(hours, late):
    both = steps("0 2030-01-01 thinning B", "1 2030-01-01 thinning A")
    spread = steps("0 2030-01-01 thinning B", "1 2030-02-01 thinning A")
    done = carried_out(
        spread,
        both,
        Steps.none(),
        both[:1],
        first_run=10,
        hours={"B": hours, "A": 1},
        crews={"count": 1, "hours_per_day": 8},
    )
    assert done.by_run["longest_wait_days"].tolist() == approx([0, hours / 8, 0, 0])
    assert done.by_run["mean_wait_days"].tolist() == approx([0, hours / 16, 0, 0])
    assert done.by_run["late_jobs"].tolist() == [0, bool(late), 0, 0]
    found = [tuple(map(int, row)) for row in zip(*vars(done.delays).values(), strict=True)]
    assert found == [(1, 11, 5, late)] * bool(late)


@pytest.mark.parametrize(
    ("turnaround", "late", "delays"),
    [
        ({"date": "2030-01-01", "days": 5}, 0, []),
        ({"date": "2030-01-01", "days": 4}, 1, [3]),
        ({"date": "2029-12-29", "days": 8}, 0, []),
        ({"date": "2029-12-29", "days": 4}, 2, [3]),
        ({"date": "2029-12-29", "days": 3}, 1, [3]),
        ({"date": "2030-01-02", "days": 9}, 1, [3]),
        ({"date": "2030-01-01"}, 1, [3]),
        ({"date": "2030-01-01", "days": 5, "unit": "U"}, 0, []),
        ({"date": "2030-01-01", "days": 5, "unit": "Other"}, 1, [3]),
    ],
)
def test_work_that_ends_within_its_turnaround_is_on_time(turnaround, late, delays):
    """One crew takes three days and then two."""
    both = steps("0 2030-01-01 thinning B", "1 2030-01-01 thinning A")
    crews = {"count": 1, "hours_per_day": 8}
    done = carried_out(both, hours={"B": 24, "A": 16}, crews=crews, turnarounds=[turnaround])
    assert (done.by_run["late_jobs"][0], done.delays.days.tolist()) == (late, delays)


def test_work_with_no_hours_waits_for_no_crew():
    both = steps("0 2030-01-01 thinning B", "1 2030-01-01 thinning A")
    done = carried_out(both, hours={"B": 24}, crews={"count": 1, "hours_per_day": 8})
    assert done.by_run["longest_wait_days"][0] == 0


@pytest.mark.parametrize(
    ("line", "origin", "expected"),
    [
        ("0 2027-01-01 thinning B", Origin.PLAN, True),
        ("0 2037-01-01 replace", Origin.RULE, True),
        ("0 2037-01-02 replace", Origin.RULE, False),
        ("0 2027-01-01 thinning B", Origin.INSPECTIONS, False),
        ("0 2027-01-02 thinning B", Origin.INSPECTIONS, True),
        ("0 2030-01-01 replace", Origin.SAMPLED, False),
        ("0 2030-01-01 recoat", Origin.COMPONENTS, False),
        ("0 2030-01-01 service_change", Origin.EVENTS, False),
    ],
)
def test_what_needs_a_crew(line, origin, expected):
    assert is_job(scenario(PARTS).plant, steps(line, origin=origin)).tolist() == [expected]


def test_jobs_queue_in_order_of_date_whichever_component_they_are_on():
    work = steps("0 2030-01-02 thinning B", "1 2030-01-01 thinning A")
    done = carried_out(work, work, hours={"A": 32, "B": 8}, crews={"count": 1, "hours_per_day": 8})
    assert done.by_run["longest_wait_days"].tolist() == [3, 3]
    assert (done.delays.component.tolist(), done.delays.run.tolist()) == ([0, 0], [0, 1])
