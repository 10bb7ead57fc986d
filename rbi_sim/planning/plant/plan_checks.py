"""What planning assumes, and the scenario's rules that a given plan breaks."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.registry import INSPECTABLE, NAMES
from rbi_sim.days import to_day
from rbi_sim.planning.plant.judging.calendar_rules import too_close
from rbi_sim.planning.plant.judging.targets import Limits, Target
from rbi_sim.planning.plant.prices import grades_that_exist, is_priced, of_work
from rbi_sim.planning.plant.spending import caps_of, exceeded, in_turnaround, spent
from rbi_sim.problems import Findings, Note, merged
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.plant.checks import configs_in_force, is_assessed
from rbi_sim.scenario.plant.columns.history import NO_CREDIT, Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import Origin, Steps
from rbi_sim.simulation.plant.assessment import assess

_SATURDAY = 5


def all_notes(scenario: Scenario) -> tuple[Note, ...]:
    """All that can be said of a scenario's input without planning or forecasting."""
    if scenario.plant is None:
        return scenario.notes
    return merged([*assess(scenario).notes, *planning_notes(scenario)])


def planning_notes(scenario: Scenario) -> list[Note]:
    plant, findings = scenario.plant, Findings()
    if plant is None:
        return []
    settings = plant.settings
    values = Limits.of(plant).values
    if np.isnan(values).all():
        findings.warn("no target is set, so nothing can fall due. Add one under [targets]")
    elif np.isnan(np.delete(values, Target.MIN_THICKNESS, axis=1)).all():
        findings.warn(
            "no target is set but the minimum wall, so no inspection can fall due. Add one under "
            "[targets]"
        )
    if "min_interval" not in settings.planning.model_fields_set:
        findings.assume(
            f"planning.min_interval is not set, so it is {settings.planning.min_interval:g} year"
        )
    if not is_priced(plant):
        findings.assume(
            "no inspection has a cost, so grades A to C are on offer, and the search prefers "
            "fewer and then lighter inspections"
        )
    if (dates := settings.planning.dates) is not None:
        for turnaround in settings.turnarounds:
            if (
                turnaround.date not in dates
                and settings.period[0] <= turnaround.date <= settings.period[1]
            ):
                findings.warn(
                    f"the turnaround of {turnaround.date} is not in planning.dates, so nothing is "
                    "planned in it"
                )
    if isinstance(campaigns := settings.planning.campaigns, tuple):
        for date in (date for date in campaigns if date.weekday() >= _SATURDAY):
            findings.warn(f"the campaign of {date} falls on a {date:%A}")
    _note_targets(plant, findings)
    return findings.notes


def _note_targets(plant: Plant, findings: Findings) -> None:
    settings, walled = plant.settings, plant.damage.walled[: len(plant)]
    if settings.method.planned_readings and walled.any():
        if settings.targets.min_thickness is None:
            findings.assume(
                "targets.min_thickness is not set, so each wall's own minimum is a target"
            )
        elif settings.targets.min_thickness is False:
            findings.warn(
                "targets.min_thickness is off, so readings can hold a DF on a wall that is under "
                "its minimum. decisions.csv gives the day on which each reaches it"
            )
    if settings.targets.code_interval:
        uncoded = np.isnan(plant.code_caps[0])
        if (lacking := uncoded | ~walled).any():
            findings.warn(
                "no code interval for thickness is held for tanks, class 4 piping, or a component "
                "with no wall loss",
                plant.names[lacking],
            )
        findings.assume(
            "the code's external interval is held only where an external mechanism is assessed"
        )


def broken_rules(plant: Plant, work: Steps) -> list[Note]:
    """The work is simulated as given all the same."""
    findings, (first, last) = Findings(), plant.period

    def warn(steps: Steps, rows: Array, message: str) -> None:
        if rows.any():
            findings.warn(message, plant.names[steps.component[rows]])

    inside = (work.day >= first) & (work.day <= last)
    warn(work, ~inside, "planned work is outside the plan period")
    warn(
        work,
        (of_work(plant, "shutdown", work) == 1) & ~in_turnaround(plant, work),
        "planned work needs a shutdown or entry, but is not on a turnaround date",
    )
    if (dates := plant.settings.planning.dates) is not None:
        warn(
            work,
            ~np.isin(work.day, [to_day(date) for date in dates]),
            "planned work is not on one of planning.dates",
        )
    calendar, day = plant.calendar, np.clip(work.day - first, 0, last - first)
    warn(
        work,
        inside & (day < plant.settings.planning.lead_time),
        "planned work falls within planning.lead_time",
    )
    warn(
        work,
        inside & ~calendar.campaign[day] & ~in_turnaround(plant, work),
        "planned work is in neither a campaign nor a turnaround",
    )
    if is_priced(plant):
        warn(
            work,
            np.isnan(of_work(plant, "cost", work)),
            "planned work has no cost in the scenario, so it is not on offer",
        )

    steps = Steps.join([plant.steps, work]).in_order()
    config, planned = configs_in_force(steps), steps.origin == Origin.PLAN
    credited = is_assessed(plant.damage, steps, config) & np.isin(
        steps.mechanism, [NAMES.index(n) for n in INSPECTABLE]
    )
    found = np.isin(
        steps.component * len(NAMES) + steps.mechanism,
        (steps.component * len(NAMES) + steps.mechanism)[steps.finding > 0],
    )
    warn(
        steps,
        planned & (steps.action == Action.INSPECT) & ~credited & ~found,
        "a planned inspection is for a mechanism that is not assessed or earns no credit",
    )
    life = plant.components["recoat_life"][steps.component]
    uncoated = ~(np.where(np.isnan(life), plant.configs["coating_life"][config], life) > 0)
    warn(
        steps,
        planned & (steps.action == Action.RECOAT) & uncoated,
        "a planned recoat has no recoat_life or coating_life, and so has no effect",
    )

    close = too_close(plant, steps)
    warn(
        close,
        np.ones(len(close), dtype=bool),
        "a planned inspection is closer than min_interval to another of its mechanism",
    )
    graded = work[(work.action == Action.INSPECT) & (work.grade != NO_CREDIT)]
    exists = grades_that_exist(plant, graded.component, graded.mechanism)
    warn(
        graded,
        ~exists[np.arange(len(graded)), graded.grade],
        "a planned inspection has a grade that the grade table does not give for its mechanism",
    )

    caps = caps_of(plant)
    used = spent(plant, caps, work[inside])
    for index in np.flatnonzero(exceeded(caps, used)).tolist():
        findings.warn(
            f"planned {caps[index].resource} for {caps[index].period} is {used[index]:,.0f}, over "
            f"the cap of {caps[index].limit:,.0f}"
        )
    if any(cap.resource == "hours" for cap in caps):
        warn(
            work,
            np.isnan(of_work(plant, "hours", work)),
            "planned work has no hours in the scenario, and counts as none against the caps",
        )
    if not is_priced(plant) and any(
        cap.resource == "cost" and np.isfinite(cap.limit) for cap in caps
    ):
        findings.warn("a budget is set, but no inspection has a cost")
    return findings.notes
