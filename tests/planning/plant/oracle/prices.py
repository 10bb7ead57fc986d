"""What a plan of one part costs, and what its replacements are charged besides."""

from math import inf

from tests.planning.plant.oracle.calendar import days_for, discount
from tests.planning.plant.oracle.damage import ageing_of
from tests.planning.plant.oracle.problem import REPLACE, YEAR
from tests.planning.plant.oracle.wall import own_minimum, wall_target


def stops(site, part, plan):
    """The days on which the unit is stopped outside a turnaround."""
    if part.unplanned_shutdown is None:
        return set()
    return {work.day for work in plan if work.day not in days_for(site, part, work)}


def overheads(site, part, plan):
    """Access and unplanned stops, as (day, price). Scheduled work has paid for its own access."""
    visits = {work.day for work in plan} - {work.day for work in part.history}
    access = [(day, part.access) for day in visits if part.access]
    return access + [(day, part.unplanned_shutdown) for day in stops(site, part, plan)]


def payments(site, part, plan):
    return [(work.day, part.costs[work.job]) for work in plan] + overheads(site, part, plan)


def present_value(site, amounts):
    return sum(amount * discount(site, day) for day, amount in amounts)


def repair_minimum(site, part):
    """The wall at which a part is worn out."""
    target = wall_target(site, part)
    return own_minimum(part) if target == -inf else target


def replacement_charges(site, part, plan):
    """What steers the choice of replacements, and is in no reported cost."""
    charges = [
        (work.day, part.costs["replace"] * share(site, part, plan, work))
        for work in plan
        if work.kind == REPLACE and part.rates
        for share in (share_thrown_away, leaves_no_margin)
    ]
    return present_value(site, charges)


def share_thrown_away(site, part, plan, work):
    ageing = ageing_of(site, part)
    metal = ageing.before(None, plan, work).metal
    life = ageing.life(metal, repair_minimum(site, part), work.day)
    return life and life / (life + (work.day - metal.born) / YEAR)


def leaves_no_margin(site, part, plan, work):
    """Whether the wall passes its minimum within the margin, and had an earlier chance."""
    ageing = ageing_of(site, part)
    metal = ageing.before(None, plan, work).metal
    too_thin = ageing.days[ageing.too_thin(metal)]
    passes = too_thin[0] if len(too_thin) else inf
    had_a_chance = any(metal.born < day < work.day for day in days_for(site, part, work))
    return had_a_chance and work.day <= passes < work.day + site.margin
