"""From a plant's tables to a checked `Plant`."""

from dataclasses import replace

import numpy as np

from rbi_sim.damage.standard import published
from rbi_sim.damage.total import management_factor, management_score
from rbi_sim.days import to_date, to_day
from rbi_sim.formulas.tables import Standard
from rbi_sim.problems import Messages, refusal
from rbi_sim.reading import limits
from rbi_sim.reading.table import Table
from rbi_sim.scenario.plant import checks, history
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import EVENTS, INSPECTIONS, READINGS, Action, Finding
from rbi_sim.scenario.plant.configurations import configure
from rbi_sim.scenario.plant.derivation import derive
from rbi_sim.scenario.plant.graded_work import owner_grades, with_grades
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.process.consequences import fill_consequences
from rbi_sim.scenario.plant.process.rates import fill_rates
from rbi_sim.scenario.plant.process.tanks import fill_soil_rates, fill_tanks
from rbi_sim.scenario.plant.register import completion, names
from rbi_sim.scenario.plant.register.derived import Filler, with_specifications_apart
from rbi_sim.scenario.plant.register.precedence import FROM_A_FLUID, FROM_A_SERVICE
from rbi_sim.scenario.plant.register.tables import PlantTables
from rbi_sim.scenario.plant.steps import Origin, Steps
from rbi_sim.scenario.plant.thickness import queries
from rbi_sim.scenario.plant.thickness.locations import locate, with_partial_replacements
from rbi_sim.scenario.plant.thickness.surveys import as_surveys, passed_over, with_baselines_after
from rbi_sim.scenario.settings.schema import Settings

# Stands in for a start date that has been refused, while the rest is checked.
_LONG_AGO = -100_000


def build_plant(
    settings: Settings, standard: Standard, tables: PlantTables, messages: Messages
) -> Plant:
    if not 0 < len(tables.components) <= limits.COMPONENTS:
        raise refusal(
            tables.components.location,
            f"it has {len(tables.components):,} components, and should have 1 to "
            f"{limits.COMPONENTS:,}",
        )
    plant = _assembled(settings, standard, tables, messages)
    checks.check_values(plant, messages)
    checks.check_history(plant, messages)
    checks.check_coverage(plant, messages)
    return plant


def empty_plant(settings: Settings, period: tuple[int, int]) -> Plant:
    """What a scenario of pipelines alone has, so that its results have the usual columns."""
    dated = settings.model_copy(
        update={"rbi_date": to_date(period[0]), "plan_date": to_date(period[1])}
    )
    components, inspections, events, readings, defaults = map(
        Table.empty, (COMPONENTS, INSPECTIONS, EVENTS, READINGS, COMPONENTS)
    )
    return _assembled(
        dated,
        published(),
        PlantTables(components, inspections, events, readings, defaults),
        Messages(),
    )


def _assembled(
    settings: Settings, standard: Standard, tables: PlantTables, messages: Messages
) -> Plant:
    method, readings = settings.method, tables.readings
    # Completing a table changes it, and the caller's should stay as it is.
    components, events = (
        with_specifications_apart(replace(table, values=dict(table.values)))
        for table in (tables.components, tables.events)
    )
    settings = names.with_one_spelling_of_units(settings, components, messages)
    names.warn_of_twins(components, messages)
    components = completion.with_start_dates(components, readings, messages)
    records = {
        Origin.INSPECTIONS: tables.inspections,
        Origin.EVENTS: events,
        Origin.READINGS: readings,
    }
    happened = with_partial_replacements(
        history.event_steps(events, components, messages), records, messages
    )
    configs, happened = configure(components, events, happened)
    grades = owner_grades(tables.grades, messages)
    inspections = with_grades(tables.inspections, configs, happened, grades, messages)
    records[Origin.INSPECTIONS] = inspections
    steps = Steps.join(
        [
            _own_steps(components),
            history.inspection_steps(inspections, components, messages),
            history.reading_steps(readings, components, messages),
            happened,
        ]
    )
    locations, steps = locate(steps, records, len(components), messages)
    as_built = completion.size_locations(configs, locations, tables.defaults, messages)
    location = locations.first[steps.component] + steps.location
    slipped = queries.unit_slips(steps, as_built[location], readings, messages)
    steps = replace(steps, reading=np.where(slipped, np.nan, steps.reading))
    completion.complete(configs, locations, steps, tables.defaults, messages)
    filler = Filler(configs, messages)
    completion.load_by_mawp(filler)
    fill_tanks(filler, standard, tables.process)
    fill_rates(filler, locations, settings, standard, tables.process)
    filler.defaults(tables.defaults, FROM_A_SERVICE)
    fill_soil_rates(filler, standard, tables.process)
    completion.rate_by_readings(filler, steps)
    fill_consequences(filler, standard, tables.process, tables.defaults)
    filler.defaults(tables.defaults, FROM_A_FLUID)
    steps = with_baselines_after(
        steps, as_built[location], method.reading_error, components, messages
    )
    steps = as_surveys(steps, records, method.survey_days).in_order()

    queried = queries.query_readings(steps, locations, as_built, to_day(settings.period[0]), method)
    queried[location[slipped]] |= queries.Query.UNIT
    queries.note_queries(queried, locations, components["component"], messages)
    cracked = steps.component[np.isin(steps.finding, (Finding.CRACKS, Finding.CRACKS_REPAIRED))]
    configs = replace(configs, cracks_found=np.isin(configs.component, cracked))
    damage = derive(configs, locations, standard, method, messages)
    factor = _management_factor(settings, standard, messages)
    frequency = standard["failure_frequency"].lookup(components["component_type"])
    return Plant(
        settings,
        standard,
        configs,
        locations,
        queried,
        passed_over(steps, records, method.survey_days),
        inspections,
        readings,
        damage,
        steps,
        factor,
        frequency * factor,
        grades,
        tables.process,
    )


def _own_steps(components: Table) -> Steps:
    """Each component's start, and a coating or liner that its row dates after the start."""
    everyone, start = (
        np.arange(len(components)),
        np.nan_to_num(components["start_date"], nan=_LONG_AGO),
    )
    parts = [
        Steps.of(
            everyone, start, Action.START, config=everyone, origin=Origin.COMPONENTS, row=everyone
        )
    ]
    for action, column in [(Action.RECOAT, "coating_date"), (Action.RELINE, "liner_date")]:
        later = np.flatnonzero(components[column] > start)
        parts.append(
            Steps.of(later, components[column][later], action, origin=Origin.COMPONENTS, row=later)
        )
    return Steps.join(parts)


def _management_factor(settings: Settings, standard: Standard, messages: Messages) -> float:
    if settings.management_sections is not None:
        return management_factor(
            management_score(dict(settings.management_sections), standard), standard
        )
    if settings.management_score is not None:
        return management_factor(settings.management_score, standard)
    if settings.management_factor is None:
        messages.assume("no management score is set, so the management factor is 1")
    return settings.management_factor or 1.0
