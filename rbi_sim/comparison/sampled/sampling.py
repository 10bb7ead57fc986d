"""Runs the sampled outcomes of each strategy, and sums them up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from rbi_sim.arrays import chunks, rank_in_group
from rbi_sim.comparison.costs import with_totals
from rbi_sim.comparison.sampled.beliefs import beliefs
from rbi_sim.comparison.sampled.draws import Draws
from rbi_sim.comparison.sampled.execution import Delays, Executed, SampledJobs, execute, is_job
from rbi_sim.comparison.sampled.outcomes import Outcomes, sample_outcomes
from rbi_sim.comparison.strategies import Planner
from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.executors import Executor, call
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import (
    ComponentSteps,
    Steps,
    renumbered,
    work_of,
)

Item = TypeVar("Item")
# The size of a piece of work, in components times runs.
_MEMBERS_AT_ONCE = 30_000


@dataclass(frozen=True)
class Sampled:
    by_run: pd.DataFrame
    by_component: pd.DataFrame


@dataclass(frozen=True)
class Entry:
    """A strategy, and its first plan. One that only compares grades is not judged `on_paper`."""

    planner: Planner
    work: ComponentSteps
    on_paper: bool = True


def sample(
    plant: Plant, entries: Sequence[Entry], draws: Draws, executor: Executor
) -> list[Sampled]:
    """Findings and beliefs go by component, and crews by run, so there are three passes."""
    count = min(-(-len(plant) * draws.runs // _MEMBERS_AT_ONCE), len(plant))
    groups = [np.arange(start, len(plant), count) for start in range(count)]
    run_groups = list(chunks(draws.runs, max(_MEMBERS_AT_ONCE // len(plant), 1)))

    def share(title: str, pieces: list[Callable[[Plant], Item]]) -> list[Item]:
        # Adaptive strategies come last in a usual list and take longest, so they start first.
        return executor.map(title, call, plant, pieces[::-1])[::-1]

    found = share(
        "Sampling findings",
        [
            partial(
                sample_outcomes,
                planner=e.planner,
                components=group,
                work=work_of(e.work, group),
                draws=draws,
            )
            for e in entries
            for group in groups
        ],
    )
    outcomes = _split(found, len(entries))

    carried_out = share(
        "Carrying out the work",
        [
            partial(execute, jobs=jobs, nodes=nodes[:, rows], first_run=rows.start)
            for jobs, nodes in (_jobs(plant, parts) for parts in outcomes)
            for rows in run_groups
        ],
    )
    executed = _split(carried_out, len(entries))

    to_judge: list[Callable[[Plant], dict[str, Array]]] = []
    for entry, parts, done in zip(entries, outcomes, executed, strict=True):
        delays = Delays.join([part.delays for part in done])
        to_judge += [
            partial(beliefs, outcomes=part, delays=delays[delays.component % count == n])
            for n, part in enumerate(parts)
            if entry.on_paper
        ]
    papers = iter(share("Weighing the outcomes", to_judge))
    return [
        _summed(plant, parts, done, [next(papers) if entry.on_paper else {} for _ in parts])
        for entry, parts, done in zip(entries, outcomes, executed, strict=True)
    ]


def _summed(
    plant: Plant, parts: list[Outcomes], done: list[Executed], papers: list[dict[str, Array]]
) -> Sampled:
    years = (plant.period[1] + 1 - plant.period[0]) / DAYS_PER_YEAR
    order = np.argsort(np.concatenate([part.components for part in parts]))
    members = [
        part.totals
        | paper
        | {
            "known_loss": np.nan_to_num(part.totals["expected_loss"]),
            "components_revised": part.jobs_changed[part.node] > 0,
            "jobs_changed_a_year": part.jobs_changed[part.node] / years,
        }
        for part, paper in zip(parts, papers, strict=True)
    ]
    by_run = {name: np.concatenate([part.by_run[name] for part in done]) for name in done[0].by_run}
    runs = len(by_run["known_cost"])
    means = {
        name: sum(part.by_component[name] for part in done) / runs for name in done[0].by_component
    }
    for name in members[0]:
        means[name] = np.concatenate([part[name].mean(axis=1) for part in members])[order]
        if not name.startswith("posterior"):
            by_run[name] = np.sum([part[name].sum(axis=0) for part in members], axis=0)
    by_run["revised"] = by_run["components_revised"] > 0
    return Sampled(_priced(pd.DataFrame(by_run)), _priced(pd.DataFrame(means)))


def _priced(table: pd.DataFrame) -> pd.DataFrame:
    table = table.astype(float)
    table["known_cost"] += table.pop("known_follow_up_cost")
    table["unpriced"] += table.pop("unpriced_follow_ups")
    loss = table.pop("known_loss")
    return with_totals(table, loss)


def _split(items: list[Item], parts: int) -> list[list[Item]]:
    size = len(items) // parts
    return [items[start : start + size] for start in range(0, len(items), size)]


def _jobs(plant: Plant, parts: Sequence[Outcomes]) -> tuple[SampledJobs, Array]:
    """The coming work of every node, and the node of each component in each run."""
    nodes = np.zeros((len(plant), parts[0].node.shape[1]), dtype=np.int32)
    node, step, work, offset = [], [], [], 0
    for part in parts:
        nodes[part.components] = part.node + offset
        rows = is_job(plant, part.steps)
        node.append(part.steps.case[rows] + offset)
        step.append(rank_in_group(part.steps.case)[rows])
        work.append(
            renumbered(part.steps[rows], part.components[part.owner[part.steps.case[rows]]])
        )
        offset += len(part.owner)
    return SampledJobs(np.concatenate(node), np.concatenate(step), Steps.join(work)), nodes
