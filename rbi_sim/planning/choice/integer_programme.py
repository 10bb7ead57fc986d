"""Picks one candidate plan for each asset, as a mixed-integer programme (HiGHS)."""

from dataclasses import dataclass
from enum import Enum
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from rbi_sim.arrays import starts_of_groups
from rbi_sim.constants import Array
from rbi_sim.planning.choice.caps import Cap
from rbi_sim.planning.choice.jobs import discount
from rbi_sim.planning.choice.offers import Offer
from rbi_sim.scenario.settings.schema import Settings

# Small programmes are solved exactly. Closing the last of a large one's gap is not worth its time.
_EXACT_UP_TO, _USUAL_GAP = 3000, 1e-3


class Ending(Enum):
    """How a solve ended. The values are the statuses of `scipy.optimize.milp`."""

    SOLVED = 0
    TIMED_OUT = 1
    INFEASIBLE = 2
    FAILED = 4


@dataclass(frozen=True)
class Solution:
    plans: Array | None  # positions among the candidates, if there is an answer
    gap: float  # of the first objective, relative to these candidates; 1 if it is not known
    ending: Ending


class IntegerProgramme:
    """The variables are the candidates, then what is paid for each shared charge, then the
    overspend on each cap.
    """

    def __init__(self, settings: Settings, offer: Offer, caps: list[Cap]) -> None:
        self.time_limit, self.plans = settings.planning.time_limit, offer.candidates
        jobs, count = offer.jobs, len(offer.candidates)
        visits, stops = jobs.visits, jobs.stops
        key = np.concatenate([2 * visits.key, 2 * stops.key + 1])
        price, job = np.concatenate([visits.price, stops.price]), np.tile(np.arange(len(jobs)), 2)
        key, price, job = key[price > 0], price[price > 0], job[price > 0]
        _, first, charge = np.unique(key, return_index=True, return_inverse=True)
        highest = np.zeros(len(first))
        np.maximum.at(highest, charge, price)
        # A plan pays each charge once, however many of its jobs share it.
        order = np.lexsort((-price, charge, jobs.plan[job]))
        once = order[starts_of_groups(jobs.plan[job[order]] * len(first) + charge[order])]
        payer = jobs.plan[job[once]]

        self.size = count + len(first) + len(caps)
        self.overspend = np.arange(count + len(first), self.size)
        charged = highest * discount(settings, jobs.day[job[first]])
        self.cost = self.objective(np.concatenate([self.plans.cost, charged]))
        self.earliness = self.objective(self.plans.earliness)

        assets, asset = np.unique(self.plans.asset, return_inverse=True)
        self.constraints = [
            LinearConstraint(self._matrix(asset, np.arange(count), 1.0, len(assets)), 1, 1)
        ]
        if len(once):
            # One row for each asset and charge: what its plans need of the charge, less that paid.
            links, link = np.unique(asset[payer] * len(first) + charge[once], return_inverse=True)
            needs = self._matrix(link, payer, price[once] / highest[charge[once]], len(links))
            paid = self._matrix(np.arange(len(links)), count + links % len(first), 1.0, len(links))
            self.constraints.append(LinearConstraint(needs - paid, -np.inf, 0))
        # What each candidate would use of each cap if it shared nothing with another asset.
        self.uses, self.limits = np.zeros((count, len(caps))), np.array([cap.left for cap in caps])
        for number, (cap, slack) in enumerate(zip(caps, self.overspend, strict=True)):
            inside, is_cost = cap.covers(settings, jobs), cap.resource == "cost"
            own = np.bincount(jobs.plan, np.nan_to_num(getattr(jobs, cap.resource)) * inside, count)
            shared = np.bincount(payer, price[once] * inside[job[once]], count)
            self.uses[:, number] = own + shared * is_cost
            row = self.objective(np.concatenate([own, highest * inside[job[first]] * is_cost]))
            row[slack] = -1
            self.constraints.append(
                LinearConstraint(sparse.csr_array(row[None]), -np.inf, cap.left)
            )

    def objective(self, leading: Array) -> Array:
        return np.pad(leading.astype(float), (0, self.size - len(leading)))

    def _matrix(self, rows: Array, columns: Array, value: Array | float, height: int) -> Any:
        return sparse.csr_array(
            (np.full(len(rows), value), (rows, columns)), shape=(height, self.size)
        )

    def solve(
        self, objectives: list[Array], allowed: Array, *, may_overspend: bool = False
    ) -> Solution:
        """Minimise each objective in turn, holding those before it."""
        count = len(self.plans)
        upper = np.ones(self.size)
        upper[:count], upper[self.overspend] = allowed, np.inf if may_overspend else 0
        constraints, plans, gap = list(self.constraints), None, 1.0
        options = {
            "time_limit": self.time_limit,
            "mip_rel_gap": 0 if count <= _EXACT_UP_TO else _USUAL_GAP,
        }
        for objective in objectives:
            # The solver's tolerances are absolute, so each objective is brought to one scale.
            scaled = objective * (1e6 / (objective[upper > 0].max(initial=0) or 1.0))
            result = milp(
                scaled,
                constraints=constraints,
                integrality=np.arange(self.size) < count,
                bounds=Bounds(0, upper),
                options=options,
            )
            ending = Ending(result.status) if result.status in (0, 1, 2) else Ending.FAILED
            if result.x is None:
                # Rounding can leave a later objective with no answer, though the first has one.
                rounded_out = plans is not None and ending is Ending.INFEASIBLE
                return Solution(plans, gap, Ending.SOLVED if rounded_out else ending)
            gap = min(float(result.mip_gap or 0), 1.0) if plans is None else gap
            plans = np.flatnonzero(result.x[:count] > 0.5)
            if ending is not Ending.SOLVED:
                return Solution(plans, gap, ending)
            constraints.append(
                LinearConstraint(
                    sparse.csr_array(scaled[None]), -np.inf, result.fun * (1 + 1e-9) + 1e-4
                )
            )
        return Solution(plans, gap, Ending.SOLVED)

    def by_trying_all(self, objectives: list[Array]) -> Solution:
        """As `solve`, for a programme with few choices and no caps."""
        groups = np.split(np.arange(len(self.plans)), np.flatnonzero(np.diff(self.plans.asset)) + 1)
        choices = np.array(list(product(*groups)))
        values = np.zeros((len(choices), self.size))
        np.put_along_axis(values, choices, 1.0, axis=1)
        for links in self.constraints[1:]:
            matrix = links.A.toarray()
            needed = values @ matrix.T
            for column in range(len(self.plans), self.size):
                values[:, column] = needed[:, matrix[:, column] < 0].max(axis=1)
        scores = [(values @ objective).round(6) for objective in reversed(objectives)]
        return Solution(choices[np.lexsort(scores)[0]], 0.0, Ending.SOLVED)

    def greedy(self, harm: Array) -> Array:
        """A choice within the caps, for when the solver has none. It starts from no work, and
        takes first whatever removes the most harm for its share of the caps.
        """
        owner = np.unique(self.plans.asset, return_inverse=True)[1]
        share = (self.uses / np.maximum(self.limits, 1e-9)).sum(axis=1)
        ranked = np.lexsort((self.plans.cost, harm, share > 0, owner))
        chosen = ranked[starts_of_groups(owner[ranked])]
        room = self.limits * (1 + 1e-9) - self.uses[chosen].sum(axis=0)
        order = np.lexsort(
            (self.plans.cost, (harm - harm[chosen][owner]) / np.maximum(share, 1e-12))
        )
        # A second pass uses any room that the first one's exchanges have freed.
        for plan in np.tile(order, 2).tolist():
            now = chosen[owner[plan]]
            more = self.uses[plan] - self.uses[now]
            if harm[plan] < harm[now] and (more <= room).all():
                chosen[owner[plan]], room = plan, room - more
        return chosen
