"""Puts the oracle's problems to `rbi_sim`, and reads its plans back."""

from datetime import date

import rbi_sim
from tests.builders import event, inspection, reading, scenario, vessel
from tests.planning.plant.oracle.problem import (
    ALLOWABLE_STRESS,
    INSPECT,
    RECOAT,
    REPAIR,
    REPLACE,
    Work,
)

KINDS = {"inspect": INSPECT, "repair": REPAIR, "replace": REPLACE, "recoat": RECOAT}
AUSTENITIC = {"clscc", "pascc", "external_clscc", "cui_clscc"}
to_date = date.fromordinal


def run_planner(plant, method="optimal"):
    """The package's result, and each component's plan in the oracle's terms."""
    result = rbi_sim.plan(scenario_of(plant), method=method)
    plans = {part.name: [] for part in plant.parts}
    for row in result.actions.query("status != 'scheduled'").itertuples():
        what = (row.mechanism, row.effectiveness) if row.action == "inspect" else ()
        plans[row.component].append(Work(row.date.toordinal(), KINDS[row.action], *what))
    return result, plans


def needed_as_caps(result):
    caps = {}
    for row in result.budget.itertuples():
        kind, _, when = str(row.period).rpartition(" ")
        period = date.fromisoformat(when).toordinal() if kind else int(when)
        caps[row.resource, kind or "year", period] = row.needed
    return caps


def scenario_of(plant):
    site = plant.site
    inspections, events, readings = [], [], []
    for part in plant.parts:
        for work in part.history:
            when = to_date(work.day)
            if work.kind == INSPECT:
                found = {"finding": "cracks"} if work == part.cracked else {}
                inspections.append(inspection(when, work.mechanism, work.grade, part.name, **found))
            else:
                events.append(event(when, work.job, part.name))
        readings += [
            reading(to_date(part.survey.day), measured, f"L{n}", part.name, thickness=built)
            for n, (built, measured) in enumerate(part.locations)
        ]
    return scenario(
        [_row(part) for part in plant.parts],
        inspections,
        events,
        readings,
        rbi_date=to_date(site.first),
        plan_date=to_date(site.last),
        management_factor=site.management_factor,
        planning=_planning(site),
        method={"planned_readings": site.planned_readings},
        targets={"min_thickness": site.holds_minimum, "code_interval": site.code_interval},
        costs={"access": plant.access} if plant.access else {},
        shutdown={"replace": False} if site.replace_on_line else {},
        **_cap_settings(plant),
    )


def _planning(site):
    def dated(days):
        return [to_date(day) for day in days] if isinstance(days, tuple) else days

    settings = {
        "objective": site.objective,
        "min_interval": site.min_months / 12,
        "discount_rate": site.discount_rate,
        "dates": dated(site.dates),
        "campaigns": dated(site.campaigns),
        "lead_time": site.lead_time,
        "margin": site.margin,
        "max_advance": site.max_advance,
        "gather_visits": site.gather_visits,
    }
    return {name: value for name, value in settings.items() if value is not None}


def _cap_settings(plant):
    """A cap that is the same in every period is given once, and any other period by period."""
    budget = {}
    length = plant.site.turnaround_length
    turnarounds = {day: {"date": to_date(day), "days": length} for day in plant.site.turnarounds}
    years = to_date(plant.site.last).year - to_date(plant.site.first).year + 1
    periods = {"year": years, "turnaround": len(turnarounds)}
    for resource, prefix, own in (("cost", "", "budget"), ("hours", "hours_", "hours")):
        for kind in ("year", "turnaround"):
            caps = {key[2]: cap for key, cap in plant.caps.items() if key[:2] == (resource, kind)}
            if len(caps) == periods[kind] and len(set(caps.values())) == 1:
                budget[f"{prefix}per_{kind}"] = max(caps.values())
            elif caps and kind == "year":
                budget[f"{prefix}per_year"] = caps
            else:
                for day, cap in caps.items():
                    turnarounds[day][own] = cap
    return {"budget": budget, "turnarounds": list(turnarounds.values())}


def _row(part):
    mechanisms = set(part.mechanisms)
    cladding, liner = part.cladding or (None, None), part.liner or (None, None)
    return vessel(
        component=part.name,
        equipment=part.equipment,
        unit=part.equipment or part.name,  # so that no two share the price of a stop
        start_date=to_date(part.start),
        thickness=part.thickness,
        material="austenitic" if mechanisms & AUSTENITIC else "carbon_steel",
        insulated=bool(mechanisms & {"cui", "cui_clscc"}),
        corrosion_rate=part.rates.get("thinning"),
        external_corrosion_rate=part.rates.get("cui", part.rates.get("external_corrosion")),
        rate_confidence=part.confidence,
        thinning_type="local" if part.local_thinning else "general",
        htha_df=part.fixed_df or None,
        coating_life=part.coating_life,
        recoat_life=part.recoat_life,
        cof_area=part.cof_area,
        cof_financial=part.cof_financial,
        min_thickness=part.minimum,
        allowable_stress=part.minimum and ALLOWABLE_STRESS,
        cladding_thickness=cladding[0],
        cladding_rate=cladding[1],
        liner_type=part.liner and "organic_medium",
        liner_life=liner[0],
        liner_condition=liner[1],
        cost_access=part.access,
        cost_follow_up=part.follow_up,
        cost_unplanned_shutdown=part.unplanned_shutdown,
        **{f"{name}_susceptibility": level for name, level in part.susceptibilities.items()},
        **{f"target_{name}": value for name, value in part.targets.items()},
        **{f"cost_{job}": cost for job, cost in part.costs.items()},
        **{f"hours_{job}": hours for job, hours in part.hours.items()},
        **{f"shutdown_{job}": True for job in sorted(part.shutdown)},
    )
