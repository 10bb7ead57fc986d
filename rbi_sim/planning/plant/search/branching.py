"""The two moves of the search: one more inspection, or giving up some days.

An inspection goes on the last open day that would do. An earlier day is worth trying only to leave
room for the next under `min_interval`. Where moving back later on is harmless, that is allowed
for; where it is not, the earlier days are branches of their own.
"""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage.standard import GRADES
from rbi_sim.planning.plant.proposals import Shortcut
from rbi_sim.planning.plant.search.damage_model import DamageModel
from rbi_sim.planning.plant.search.holdable_days import Stretches
from rbi_sim.planning.plant.search.inspection_offers import FEW_DATES
from rbi_sim.planning.plant.search.inspection_trail import InspectionTrail
from rbi_sim.planning.plant.search.partial_plans import PartialPlans
from rbi_sim.planning.plant.search.wall_slot import WallSlot

# Two DFs closer than this ratio differ only by rounding.
_SAME_DF = 1 + 1e-9


class Moves:
    """Its tables are cases by slots by grades."""

    def __init__(self, model: DamageModel, stretches: Stretches) -> None:
        self.model, self.offers, self.stretches = model, model.offers, stretches
        self.trail = InspectionTrail(model)
        self.shortcuts = np.zeros(model.cases, dtype=int)
        # Whether earlier days are tried even where there are many.
        self.thorough = False

        planning, shape = model.plant.settings.planning, (*model.mechanism.shape, len(GRADES))
        self.discounted = planning.discount_rate > 0
        self.price, self.days = self.offers.price.reshape(shape), self.offers.days.reshape(shape)
        self.restarts = np.arange(len(GRADES)) <= model.restarting_grade[:, None]
        dense, is_wall = self.offers.dense[self.days], model.is_wall[:, None]
        credit_only, untimed = is_wall & ~self.restarts, ~model.has_interval[:, :, None]
        # An inspection that `roams` may later move to any earlier open day. Credit on a wall is
        # worth the same on all of them, unless an interval runs from it.
        self.roams = credit_only & untimed & (dense | (not self.discounted))
        # One that `slides` may move back within its run of open days. A cracking DF is flat for a
        # year, so moving back to a year before the next does no harm.
        flat = ~is_wall & (planning.min_interval <= 1)
        interval = np.nan_to_num(model.limits.interval[model.components], nan=np.inf)
        fits = (planning.min_interval <= interval) & ~model.limits.follows_code[model.components]
        self.slides = dense & (untimed | fits[:, None, None]) & (credit_only | flat)
        # A `firm` one moves no other to make room. That is a D, which restarts no crack's age.
        self.firm = ~is_wall & ~self.restarts

    def inspected(self, plans: PartialPlans, row: Array, slot: Array, grade: Array) -> PartialPlans:
        """Some plans again, each with one more inspection, on each day that is worth trying."""
        model, offers, case = self.model, self.offers, plans.case[row]
        period, days = self.stretches.period[plans.stretch[row]], self.days[case, slot, grade]
        firm, needed_on = self.firm[slot, grade], plans.day[row]
        start = np.where(firm, plans.free_from[row, slot], plans.ready[row, slot])
        is_due = np.maximum(model.due[period, slot], plans.due[row, slot]) <= needed_on
        useful = np.maximum(start, model.useful_from[period, slot])
        # A day that is too soon for credit may still be wanted for an interval that runs out later.
        passed_over = ~is_due & (offers.next[days, start] < useful) & model.has_interval[case, slot]
        self.shortcuts[case[passed_over & (offers.next[days, start] <= needed_on)]] |= (
            Shortcut.APPROXIMATE
        )
        start = np.where(is_due, start, useful)
        self.shortcuts[case[firm & offers.dense[days]]] |= Shortcut.APPROXIMATE

        last = offers.last_in_time(days, start, needed_on)
        start = np.minimum(np.maximum(start, needed_on - model.plant.calendar.advance), last)
        movable = self.roams[case, slot, grade] | self.slides[case, slot, grade]
        explicit = ~movable & (self.thorough | offers.few[days])
        option, day = self._dates(
            case, days, start, np.where(last <= needed_on, last, -1), explicit
        )
        children = plans[row[option]]
        pins = (~movable & ~explicit & (start < last))[option]
        self._add(children, slot[option], grade[option], day, start[option], pins)
        self._recheck_readings(plans[row[option]], children, slot[option], day, pins)
        return children

    def _dates(
        self, case: Array, days: Array, start: Array, last: Array, explicit: Array
    ) -> tuple[Array, Array]:
        """Each option on its `last` day, if it has one, and the `explicit` ones on earlier days."""
        offers, rows = self.offers, np.flatnonzero(last >= 0)
        options, dates = [rows], [last[rows]]
        rows = rows[explicit[rows]]
        day, earliest = last[rows], offers.next[days, start]
        for tried in range(1, FEW_DATES):
            rows, day = rows[day > earliest[rows]], day[day > earliest[rows]]
            if not len(rows):
                break
            # Among many days: one that leaves half of min_interval more room, then whole ones.
            many = ~offers.few[days[rows]]
            self.shortcuts[case[rows[many]]] |= Shortcut.DATE_GRID
            spaced = offers.before[last[rows] if tried == 2 else day]
            limit = np.where(many, (day + spaced) // 2 if tried == 1 else spaced, day - 1)
            day = offers.previous[days[rows], np.maximum(limit, earliest[rows])]
            if tried == FEW_DATES - 1:
                self.shortcuts[case[rows[day > earliest[rows]]]] |= Shortcut.DATE_GRID
                day = earliest[rows]
            options.append(rows)
            dates.append(day)
        return np.concatenate(options), np.concatenate(dates)

    def _add(
        self, plans: PartialPlans, slot: Array, grade: Array, day: Array, start: Array, pins: Array
    ) -> None:
        model, offers, case, each = self.model, self.offers, plans.case, np.arange(len(plans))
        days = self.days[case, slot, grade]
        credit_from = model.credit_from[self.stretches.period[plans.stretch], slot]
        credited = day >= credit_from
        restarts = credited & self.restarts[slot, grade]
        if not model.plant.settings.method.count_earlier_inspections:
            plans.counts[each, slot] *= ~(restarts & model.is_wall[slot])[:, None]
        plans.counts[each, slot, grade] += credited
        plans.restart[each, slot] = np.where(restarts, day, plans.restart[each, slot])
        plans.due[each, slot] = model.due_after(case, slot, day)

        start = np.where(credited, np.maximum(start, credit_from), start)
        earliest = np.select(
            [self.roams[case, slot, grade], self.slides[case, slot, grade]],
            [offers.next[days, start], np.maximum(start, offers.run_start[days, day])],
            day,
        )
        crowds = np.flatnonzero(day < plans.free_from[each, slot])
        plans.pinned[each, slot] = pins | plans.pinned[each, slot] & (earliest < day)
        plans.ready[each, slot], plans.free_from[each, slot] = (
            offers.after[earliest],
            offers.after[day],
        )
        plans.settled_on = np.maximum(plans.settled_on, day)
        plans.last_action = self.trail.add(plans.last_action, slot, grade, day)
        plans.cost += self.price[case, slot, grade] * model.discount[day]
        plans.earliness += model.length - day
        plans.cost[crowds], plans.earliness[crowds] = self.trail.totals(
            case[crowds], plans.last_action[crowds]
        )
        if self.discounted:
            self.shortcuts[case[crowds]] |= Shortcut.APPROXIMATE

    def _recheck_readings(
        self, parents: PartialPlans, plans: PartialPlans, slots: Array, day: Array, pins: Array
    ) -> None:
        """A reading can raise the DF. Where it does, send the plan back to that day."""
        model, first = self.model, self.model.first
        for index, slot in enumerate(model.slots):
            rows = np.flatnonzero((slots == index) & (plans.restart[:, index] == day))
            if not (isinstance(slot, WallSlot) and len(rows)):
                continue
            case, read_on, needed_on = plans.case[rows], day[rows], plans.day[rows]
            before, after = (model.earned(p.credit[rows], index) for p in (parents, plans))
            period = model.period_on(case, needed_on)
            sooner = np.maximum(read_on - 1, model.credit_from[period, index]).clip(max=read_on)
            sooner = np.maximum(sooner, model.start[np.searchsorted(model.case, case)])
            old_at_once, new_at_once, old, new, if_sooner = slot.dfs(
                (model.period_on(case, read_on), read_on + first, before),
                (model.period_on(case, read_on), read_on + first, after),
                (period, needed_on + first, before),
                (period, needed_on + first, after),
                (period, needed_on + first, after._replace(restart=sooner + first)),
            )
            raises = (new_at_once > old_at_once * _SAME_DF) | (new > old * _SAME_DF)
            back = rows[raises & (read_on < needed_on)]
            plans.day[back] = day[back]
            plans.stretch[back] = self.stretches.on(plans.case[back], day[back])
            # What it has settled for other reasons since that day is not worked out again.
            self.shortcuts[plans.case[back[parents.settled_on[back] > day[back]]]] |= (
                Shortcut.APPROXIMATE
            )

            # Only the last open day was tried, which is the best unless the other face corrodes
            # too.
            self.shortcuts[case[pins[rows] & (if_sooner * _SAME_DF < new)]] |= Shortcut.APPROXIMATE

    def given_up(self, plans: PartialPlans, missed: Array) -> PartialPlans:
        """The plans, with the aims that they miss given up until something new could be done."""
        model, offers = self.model, self.offers
        period, until = self.stretches.period[plans.stretch], self.stretches.end[plans.stretch]
        # These are plans by slots by grades.
        days, today = self.days[plans.case], plans.day[:, None, None]
        is_open = offers.dense[days] & offers.open[days, today]
        useful = np.maximum(plans.ready, model.useful_from[period])
        for start in (each[:, :, None] for each in (plans.ready, useful, plans.free_from)):
            opens = offers.next[days, np.maximum(start, today + 1)]
            waits = ~(is_open & (start <= today))
            until = np.minimum(until, opens.min(axis=(1, 2), where=waits, initial=model.length))
        plans.shortfall += (until - plans.day) * (missed @ model.aims.weights)
        plans.given_up = np.where(missed, until[:, None], plans.given_up)
        plans.settled_on = np.maximum(plans.settled_on, until)
        return plans

    def lacks_room(self, plans: PartialPlans) -> Array:
        """Plans by slots: whether a pinned inspection stands in the way of another."""
        last = self.offers.previous[
            self.offers.any_days[
                self.model.pair(plans.case[:, None], np.arange(len(self.model.slots)))
            ],
            plans.day[:, None],
        ]
        return np.asarray(plans.pinned & (last < plans.ready))
