"""Seeded random planning problems."""

from dataclasses import replace
from datetime import date
from math import prod
from random import Random

from tests.planning.plant.oracle.calendar import days_for, first_day_after, open_days
from tests.planning.plant.oracle.damage import ageing_of, replay
from tests.planning.plant.oracle.exhaustive import best_plan, every_plan
from tests.planning.plant.oracle.expected_cost import objective_of
from tests.planning.plant.oracle.formulas import measures_per_df
from tests.planning.plant.oracle.plant import outcomes
from tests.planning.plant.oracle.problem import (
    EXTERNAL,
    INSPECT,
    RECOAT,
    REPAIR,
    REPLACE,
    Location,
    Part,
    Plant,
    Site,
    Work,
    months_after,
)
from tests.planning.plant.oracle.wall import Metal

# The mechanisms that can share one component: carbon steel, then austenitic. One at most is drawn
# from each tuple.
FAMILIES = (
    [("thinning",), ("external_corrosion", "cui"), ("caustic", "amine"), ("ssc",)],
    [("thinning",), ("external_clscc", "cui_clscc"), ("pascc",), ("clscc",)],
)
WALL_LOSS = ("thinning", "external_corrosion", "cui")
# Where the severity index runs into thousands, High is mostly beyond help.
MOSTLY_LOW = ("low", "low", "low", "medium", "medium", "high")
# Keeps a target clear of the value it was drawn from, so that rounding decides no day.
OFF_THE_CURVE = 1.000003
FIRST_DAYS = (date(2027, 1, 1), date(2027, 8, 31), date(2028, 2, 29))
USUAL_COST = {"A": 9000, "B": 4500, "C": 2000, "D": 700, "recoat": 7000, "replace": 20000}


def random_site(rng, months, date_count=None):
    """With no `date_count`, work may fall on any day."""
    first = rng.choice(FIRST_DAYS).toordinal()
    last = months_after(first, months)
    days = {first} if rng.random() < 0.5 else set()
    while len(days) < (date_count or 3):
        # Half-year steps land exactly on the ends of intervals.
        on_step = months_after(first, 6 * rng.randint(0, months // 6))
        days.add(on_step if rng.random() < 0.5 else rng.randint(first, last))
    days = sorted(days)
    turnarounds = rng.sample(days, rng.randint(1, len(days) - 1)) if rng.random() < 0.6 else []
    if turnarounds and rng.random() < 0.3:
        turnarounds.append(rng.randint(first, last))
    return Site(
        first,
        last,
        dates=tuple(days) if date_count else None,
        turnarounds=tuple(sorted(set(turnarounds))),
        min_months=rng.choice((0, 6, 12, 12, 24) if date_count else (6, 12, 12, 24)),
        discount_rate=rng.choice((0, 0, 0.08, 0.25)),
        replace_on_line=rng.random() < 0.3,
        management_factor=rng.choice((1, 0.5, 2)),
    )


def random_part(rng, site, name, mechanism_count):
    families = rng.sample(rng.choice(FAMILIES), mechanism_count)
    mechanisms = [rng.choice(family) for family in families]
    part = Part(
        name,
        start=site.first - rng.randint(200, 4400),
        thickness=rng.choice((8, 10, 12)),
        rates={m: round(rng.uniform(0.05, 0.3), 3) for m in mechanisms if m in WALL_LOSS},
        susceptibilities={
            m: rng.choice(("low", "medium", "high") if m in (*EXTERNAL, "ssc") else MOSTLY_LOW)
            for m in mechanisms
            if m not in WALL_LOSS
        },
        confidence=rng.choice(("low", "medium", "high")),
        local_thinning=rng.random() < 0.4,
        fixed_df=rng.choice((0, 0, 0, 0, 2, 15)),
        cof_area=rng.randint(10, 900),
        cof_financial=rng.randint(1, 90) * 1e5,
    )
    if set(mechanisms) & set(EXTERNAL):
        lives = {"coating_life": (0, 2, 5, 10), "recoat_life": (None, None, 1.5, 8)}
        part = replace(part, **{name: rng.choice(values) for name, values in lives.items()})
    part = replace(part, history=_history(rng, site, part))
    part = replace(part, costs=_costs(rng, part, part.mechanisms))
    jobs = [job for job in part.costs if job != "replace" and site.turnarounds]
    return replace(
        part,
        targets=random_targets(rng, site, part),
        shutdown=frozenset(job for job in jobs if rng.random() < 0.25),
    )


def _history(rng, site, part):
    def scheduled():
        on_date = site.dates and rng.random() < 0.5
        return rng.choice(site.dates) if on_date else rng.randint(site.first, site.last)

    history = []
    for mechanism in part.mechanisms:
        earliest = max(part.start + 1, site.first - 1500)
        days = {rng.randint(earliest, site.first - 1) for _ in range(rng.choice((0, 1, 1, 2)))}
        if rng.random() < 0.15:
            days.add(scheduled())
        history += [Work(day, INSPECT, mechanism, rng.choice("ABCCDD")) for day in sorted(days)]
    if rng.random() < 0.1:
        history.append(Work(scheduled(), REPLACE))
    if part.coating_life and rng.random() < 0.1:
        history.append(Work(scheduled(), RECOAT))
    return tuple(sorted(history))


def _costs(rng, part, mechanisms):
    def near(usual):
        return 100 * round(usual * rng.uniform(0.5, 1.5) / 100)

    costs = {
        f"{mechanism}_{grade}": near(USUAL_COST[grade])
        for mechanism in mechanisms
        for grade in rng.sample("ABCD", rng.choice((1, 2, 2, 3, 3, 4)))
    }
    if rng.random() < 0.35:
        costs["replace"] = near(USUAL_COST["replace"])
    if set(part.mechanisms) & set(EXTERNAL) and rng.random() < 0.6:
        costs["recoat"] = near(USUAL_COST["recoat"])
    return costs


def random_targets(rng, site, part):
    """Targets near what the part reaches if left alone, so that most of them bind."""
    idle, per_df = replay(site, part).df, measures_per_df(site, part)
    targets = {}
    for name in rng.sample(sorted(per_df), rng.choice((1, 1, 2))):
        level = idle[int(len(idle) * rng.random() ** 2)] * rng.choice((1, 1, 1, 1.2, 0.5))
        targets[name] = float(level * OFF_THE_CURVE or 1) * per_df[name]
    if rng.random() < 0.08:
        # The cracking table can land exactly on a round target, which is not over it.
        targets = {"df": rng.choice((5, 10, 50, 100))}
    if rng.random() < 0.25:
        targets["max_interval"] = rng.choice((2, 2.5, 3, 4, 5))
    if part.rates and rng.random() < 0.15:
        wall = Metal.new(part, part.start).thinnest(rng.randint(site.first, site.last))
        targets["min_thickness"] = max(float(wall) / OFF_THE_CURVE, 1)
    return targets


def _plan_counts(site, part):
    """About how many sequences of renewals there are, and of each mechanism's inspections."""
    renewals = sum(len(days_for(site, part, Work(0, kind))) for kind in (REPLACE, RECOAT))
    counts = [2**renewals * (1 + len(days_for(site, part, Work(0, REPAIR))))]
    for mechanism in ageing_of(site, part).inspectable:
        ending_on = {}
        for day in open_days(site):
            jobs = [Work(day, INSPECT, mechanism, grade) for grade in "ABCD"]
            earlier = sum(n for last, n in ending_on.items() if first_day_after(site, last) <= day)
            ending_on[day] = (1 + earlier) * sum(day in days_for(site, part, job) for job in jobs)
        counts.append(1 + sum(ending_on.values()))
    return counts


def _at_most(rng, site, part, plans):
    """Withdraws offers until there are few enough plans to try them all."""
    while prod(_plan_counts(site, part)) > plans:
        inspections = [job for job in part.costs if job not in ("recoat", "repair", "replace")]
        jobs = inspections if len(inspections) > len(part.mechanisms) else list(part.costs)
        dropped = rng.choice(jobs)
        part = replace(part, costs={j: cost for j, cost in part.costs.items() if j != dropped})
    return part


def on_few_dates(seed, planned_readings, size=25):
    """Independent components, with two to five dates to plan on."""
    rng = Random(f"few dates {seed}")
    site = random_site(rng, 12 * rng.randint(4, 8), date_count=2 + seed % 4)
    site = replace(site, planned_readings=planned_readings)
    parts = [random_part(rng, site, f"V-{n}", rng.choice((1, 2, 2, 3))) for n in range(size)]
    return Plant(site, tuple(_at_most(rng, site, part, _most_plans(part)) for part in parts))


def _most_plans(part):
    """Combinations of mechanisms are cheap to judge; each sequence and each renewal is not."""
    return (300, 1500, 6000)[len(part.mechanisms) - 1]


def with_a_calendar(seed, objective="work_cost", size=25):
    """Independent components with all that a real register has, on a calendar of a few days."""
    rng = Random(f"calendar {objective} {seed}")
    site = _calendar_site(rng, seed, objective)
    parts = []
    for n in range(size):
        part = _detailed_part(rng, site, f"V-{n}")
        if objective == "work_cost":
            parts.append(_at_most(rng, site, part, _most_plans(part) // 2))
            continue
        # V is worked out for every plan that holds, and needs a wall's prices.
        while objective_of(site, part := _at_most(rng, site, part, 600)) != objective:
            part = _detailed_part(rng, site, f"V-{n}")
        parts.append(part)
    return Plant(site, tuple(parts))


def _calendar_site(rng, seed, objective):
    """The seed's remainders see to it that every setting comes up in a few seeds."""
    rhythm = {3: ("year", 48), 7: ("half_year", 30), 11: ("quarter", 18)}.get(seed % 12)
    site = random_site(rng, rhythm[1] if rhythm else 12 * rng.randint(4, 9), rng.randint(3, 5))
    campaigns = tuple(day for day in site.dates if day not in site.turnarounds) or site.dates
    turnarounds, lead_time = site.turnarounds[: 1 if rhythm else None], rng.choice((0, 7, 45))
    if seed % 4 == 1:  # One that is under way when the lead time ends.
        turnarounds = (site.first + lead_time - 5, *(d for d in turnarounds if d > site.first + 90))
    return replace(
        site,
        dates=None,
        campaigns=rhythm[0] if rhythm else campaigns,
        turnarounds=turnarounds,
        turnaround_length=21 if seed % 4 == 1 else 1,
        lead_time=lead_time,
        margin=rng.choice((30, 120, 250)) if seed % 2 else 0,
        max_advance=rng.choice((0.5, 1, 2)) if seed % 5 < 2 and objective == "work_cost" else None,
        min_months=rng.choice((6, 12, 12, 24)),
        planned_readings=seed % 7 != 6,
        code_interval=seed % 3 == 2,
        holds_minimum=rng.random() < 0.8,
        objective=objective,
    )


def _detailed_part(rng, site, name):
    part = random_part(rng, site, name, rng.choice((1, 1, 2, 2, 3)))
    if rng.random() < 0.5:
        part = replace(part, rates={"thinning": round(rng.uniform(0.05, 0.3), 3)} | part.rates)
    if len(part.mechanisms) > 3:
        return _detailed_part(rng, site, name)
    part = replace(part, thickness=part.thickness + 2)
    if "thinning" in part.rates:
        part = rng.choice((_clad, _lined, _surveyed, _surveyed, _bare))(rng, site, part)
    # Most walls last, and some reach their minimum within the period.
    wall = Metal.new(part, part.start).thinnest(rng.randint(site.first, site.last))
    spare = rng.choice((0, 0.5, 1.5, 3, 4, 5)) if part.rates else 4
    part = replace(part, minimum=max(round(float(wall) - spare, 3) + 1.3e-5, 1))
    costs = _costs(rng, part, ageing_of(site, part).inspectable)
    if (site.objective == "total_cost" and part.rates) or (not spare and rng.random() < 0.7):
        costs["replace"] = 1000 * rng.randint(20, 90)
    past = [w for w in part.history if w.mechanism in part.susceptibilities and w.day < site.first]
    if past and rng.random() < 0.3:
        part, costs["repair"] = replace(part, cracked=past[-1]), 1000 * rng.randint(3, 20)
    part = replace(
        part,
        costs=costs,
        shutdown=part.shutdown & set(costs),
        access=rng.choice((None, None, 1500, 6000)),
        follow_up=rng.choice((1000, 5000)),
        unplanned_shutdown=rng.choice((None, 15000, 200000)),
    )
    targets = random_targets(rng, site, part)
    targets.pop("min_thickness", None)
    if site.objective == "total_cost" and rng.random() < 0.5:
        targets = {"df": 7000}  # Only cost is left to buy work.
    return replace(part, targets=targets)


def _bare(rng, site, part):
    return part


def _clad(rng, site, part):
    """The cladding is gone before the period, within it or after it. So is the liner below."""
    years = rng.uniform(0.3, 1.1) * (site.last - part.start) / 365.25
    return replace(part, cladding=(2, round(2 / years, 4)), thickness=part.thickness + 1)


def _lined(rng, site, part):
    years = rng.uniform(0.3, 1.3) * (site.last - part.start) / 365.25
    return replace(part, liner=(round(years, 2), rng.choice(("poor", "average", "good"))))


def _surveyed(rng, site, part):
    """One to three locations, read some time ago as thicker or thinner than was expected."""
    part = replace(part, start=min(part.start, site.first - 2000))
    survey = Work(site.first - rng.randint(20, 1200), INSPECT, "thinning", rng.choice("ABBC"))
    others = [w for w in part.history if w.mechanism != "thinning" or abs(w.day - survey.day) > 31]
    locations = []
    for _ in range(rng.choice((1, 2, 3, 3))):
        built = part.thickness + rng.choice((0, 0, -1, 1))
        lost = built - Metal.new(part, part.start).reading("thinning", Location(built), survey.day)
        locations.append(Location(built, round(float(built - lost * rng.uniform(0.7, 1.4)), 2)))
    history = tuple(sorted([*others, survey]))
    return replace(part, survey=survey, locations=tuple(locations), history=history)


def drums_worth_inspecting(seed, size=15):
    """Walls of high consequence that last, where mostly the hope of a finding buys the work."""
    rng = Random(f"drums {seed}")
    first = rng.choice(FIRST_DAYS).toordinal()
    days = sorted(months_after(first, 12 * year) for year in rng.sample(range(9), 4))
    site = Site(
        first,
        months_after(first, 120),
        campaigns=tuple(days),
        turnarounds=(rng.choice(days[1:]),),
        discount_rate=rng.choice((0, 0.08)),
        planned_readings=True,
        code_interval=seed % 4 == 3,
        holds_minimum=True,
        objective="total_cost",
    )
    parts = []
    for n in range(size):
        mechanism = rng.choice(("thinning", "thinning", "thinning", "cui"))
        part = Part(
            f"V-{n}",
            start=first - rng.randint(200, 4400),
            thickness=rng.choice((10, 12, 14)),
            rates={mechanism: round(rng.uniform(0.06, 0.22), 3)},
            susceptibilities={},
            confidence=rng.choice(("low", "low", "medium", "high")),
            minimum=4.000013,
            cof_financial=rng.randint(2, 40) * 1e6,
            targets={"df": rng.choice((100, 7000))} | rng.choice(({}, {}, {"max_interval": 6})),
            follow_up=5000,
            unplanned_shutdown=rng.choice((None, 15000, 200000)),
        )
        if mechanism == "thinning":
            part = rng.choice((_clad, _lined, _surveyed, _bare))(rng, site, part)
        costs = {f"{mechanism}_{grade}": USUAL_COST[grade] for grade in rng.sample("ABC", 2)}
        parts.append(replace(part, costs=costs | {"replace": 60000}))
    return Plant(site, tuple(parts))


def plant_with_thin_walls(seed):
    """Three walls that reach their minimum, under a cap that pays to replace one or two."""
    rng = Random(f"thin walls {seed}")
    site = random_site(rng, 12 * rng.randint(3, 5), date_count=2)
    site = replace(site, planned_readings=True, holds_minimum=True, replace_on_line=True)
    parts = []
    for n in range(3):
        part = random_part(rng, site, f"V-{n}", 1)
        part = replace(part, rates={"thinning": 0.2}, susceptibilities={}, history=())
        part = replace(part, start=site.first - rng.randint(2500, 4400), coating_life=0)
        wall = Metal.new(part, part.start).thinnest(rng.randint(site.dates[0], site.last))
        part = replace(
            part,
            minimum=round(float(wall), 3) + 1.3e-5,
            costs={"thinning_B": 4500, "replace": 1000 * rng.randint(15, 25)},
        )
        parts.append(
            replace(part, targets={"df": float(rng.choice(replay(site, part).df)) * OFF_THE_CURVE})
        )
    years = range(date.fromordinal(site.first).year, date.fromordinal(site.last).year + 1)
    cap = rng.choice((22000, 26000, 45000))
    return Plant(site, tuple(parts), caps={("cost", "year", year): cap for year in years})


def in_a_short_period(seed, size=8):
    """Independent components that may be worked on any day of a few weeks."""
    rng = Random(f"short period {seed}")
    site = random_site(rng, months=1)
    site = replace(site, min_months=rng.choice((1, 6)))
    parts = [random_part(rng, site, f"V-{n}", rng.choice((1, 2, 2))) for n in range(size)]
    for n, part in enumerate(parts):
        kept = rng.sample(sorted(part.costs), min(len(part.costs), 3))
        parts[n] = replace(part, costs={job: part.costs[job] for job in kept})
    return Plant(site, tuple(parts))


def with_one_mechanism(seed, planned_readings, size=8):
    """Independent components that may be inspected on any day of three or four years."""
    rng = Random(f"one mechanism {seed}")
    site = replace(
        random_site(rng, rng.choice((36, 48))), discount_rate=0, planned_readings=planned_readings
    )
    parts = []
    for n in range(size):
        part = random_part(rng, site, f"V-{n}", 1)
        grades = ("A", "B", "C", "D") if part.rates else ("A", "B", "C")
        grades = ("A", "B") if part.rates and planned_readings else grades
        part = replace(
            part,
            history=tuple(work for work in part.history if work.day < site.first),
            costs={job: cost for job, cost in part.costs.items() if job.endswith(grades)},
        )
        if planned_readings:  # Or an interval could open days that are too soon for credit.
            part = replace(part, coating_life=0, start=min(part.start, site.first - 800))
        parts.append(replace(part, targets=random_targets(rng, site, part)))
    return Plant(site, tuple(parts))


def over_many_years(seed, size=15):
    """Independent components that may be worked on any day of six to twelve years."""
    rng = Random(f"many years {seed}")
    site = replace(random_site(rng, 12 * rng.randint(6, 12)), planned_readings=seed % 3 > 0)
    site = replace(site, gather_visits=site.planned_readings)
    parts = [random_part(rng, site, f"V-{n}", rng.randint(1, 3)) for n in range(size)]
    return Plant(site, tuple(parts))


def small_plant(seed):
    """Two to four components that need work, and share access costs and caps."""
    rng = Random(f"plant {seed}")
    site = random_site(rng, 12 * rng.randint(3, 6), date_count=rng.choice((2, 3, 3, 4)))
    size, by_column = rng.randint(2, 4), rng.random() < 0.6
    parts, plans = [], []
    while len(parts) < size:
        part = random_part(rng, site, f"V-{len(parts)}", rng.choice((1, 1, 2)))
        part = _at_most(rng, site, part, {2: 150, 3: 64, 4: 27}[size])
        part = replace(
            part,
            hours={job: rng.randint(2, 40) for job in part.costs},
            equipment=rng.choice(("E-1", "E-1", "E-1", "E-2", None)),
            access=rng.choice((None, 500, 3000, 8000)) if by_column else None,
        )
        plan = best_plan(site, part)
        if plan or rng.random() < 0.05:
            parts.append(part)
            plans.append([plan])
    plant = Plant(site, tuple(parts), access=0 if by_column else rng.choice((1000, 6000)))
    return replace(plant, caps=_caps(rng, site, outcomes(plant, plans).spent))


def plant_with_slack(seed):
    """Two or three components whose work can move. Odd seeds have caps that make it move."""
    rng = Random(f"slack {seed}")
    site = random_site(rng, 12 * rng.randint(3, 5), date_count=rng.choice((3, 4)))
    size = rng.randint(2, 3)
    parts, others = [], []
    while len(parts) < size:
        part = _at_most(rng, site, random_part(rng, site, f"V-{len(parts)}", 1), 40)
        # Each falls due on a day of its own, late enough to leave a choice of dates.
        level = replay(site, part).df[rng.randint(site.dates[1], site.last) - site.first]
        part = replace(
            part,
            targets={"df": float(level * OFF_THE_CURVE or 1)},
            hours={job: rng.randint(2, 40) for job in part.costs},
            equipment="E-1",
            access=rng.choice((500, 3000, 8000)),
        )
        best = best_plan(site, part)
        fewest = replay(site, part, best).days_over
        as_good = [
            plan
            for plan in every_plan(site, part)
            if len(plan) == len(best) and replay(site, part, plan).days_over == fewest
        ]
        if len(as_good) > 1 or rng.random() < 0.02:
            parts.append(part)
            others.append([rng.choice(as_good)])
    plant = Plant(site, tuple(parts))
    resource = rng.choice(("cost", "hours"))
    spent = outcomes(plant, others).spent
    caps = {key: amount.item() for key, amount in spent.items() if key[0] == resource}
    return replace(plant, caps=caps if seed % 2 else {})


def _caps(rng, site, wanted):
    """Caps around the peak of what the components' own best plans would spend."""
    periods = {
        "year": range(date.fromordinal(site.first).year, date.fromordinal(site.last).year + 1),
        "turnaround": site.turnarounds,
    }
    kinds = [
        (resource, kind) for resource in ("cost", "hours") for kind in periods if periods[kind]
    ]
    caps = {}
    for kind in rng.sample(kinds, rng.choice((0, 1, 1, 1, 2))):
        peak = max((amount.item() for key, amount in wanted.items() if key[:2] == kind), default=0)
        cap = round(peak * rng.choice((0.4, 0.7, 0.9, 0.99, 1)))
        caps |= {(*kind, period): cap for period in periods[kind[1]]}
    return caps
