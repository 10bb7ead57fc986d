"""Picks one candidate plan for each component, as a mixed-integer programme (HiGHS)."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from rbi_sim.constants import Array
from rbi_sim.planning.plant.prices import discount, of_work
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.search.partial_plans import best_of_each
from rbi_sim.planning.plant.spending import Access, Cap
from rbi_sim.scenario.plant.plant import Plant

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
    """The variables are the candidates, then the visits, then the overspend on each cap."""

    def __init__(self, plant: Plant, access: Access, plans: Proposals, caps: list[Cap]) -> None:
        self.time_limit, self.plans = plant.settings.planning.time_limit, plans
        work, plan = plans.work_by_owner, plans.work.component
        keys, price = access.visits(work)
        paid = np.flatnonzero(price > 0)
        _, first, visit = np.unique(keys[paid], return_index=True, return_inverse=True)
        first, count = paid[first], len(plans)
        self.size = count + len(first) + len(caps)
        self.overspend = np.arange(count + len(first), self.size)
        self.cost = self.objective(
            np.concatenate([plans.cost, price[first] * discount(plant, work.day[first])])
        )
        self.earliness = self.objective(plans.earliness)

        owners, owner = np.unique(plans.owner, return_inverse=True)
        self.constraints = [
            LinearConstraint(self._matrix(owner, np.arange(count), 1.0, len(owners)), 1, 1)
        ]
        if len(paid):
            # One row for each component and visit: its plans that need the visit, less the visit.
            uses = np.unique(
                np.column_stack([owner[plan[paid]] * len(first) + visit, plan[paid]]), axis=0
            )
            links, link = np.unique(uses[:, 0], return_inverse=True)
            needs = self._matrix(link, uses[:, 1], 1.0, len(links))
            self.constraints.append(
                LinearConstraint(
                    needs
                    - self._matrix(
                        np.arange(len(links)), count + links % len(first), 1.0, len(links)
                    ),
                    -np.inf,
                    0,
                )
            )
        # What each candidate would use of each cap if it shared no visit with another component.
        self.uses, self.limits = np.zeros((count, len(caps))), np.array([cap.limit for cap in caps])
        own_visit = np.zeros(len(work))
        once = np.unique(np.column_stack([plan, keys]), axis=0, return_index=True)[1]
        own_visit[once] = price[once]
        used = {
            resource: np.nan_to_num(of_work(plant, resource, work))
            for resource in {cap.resource for cap in caps}
        }
        for number, (cap, slack) in enumerate(zip(caps, self.overspend, strict=True)):
            inside = cap.covers(plant, work)
            alone = used[cap.resource] + own_visit * (cap.resource == "cost")
            self.uses[:, number] = np.bincount(plan, alone * inside, count)
            row = self.objective(
                np.concatenate(
                    [
                        np.bincount(plan, used[cap.resource] * inside, count),
                        price[first] * inside[first] * (cap.resource == "cost"),
                    ]
                )
            )
            row[slack] = -1
            self.constraints.append(
                LinearConstraint(sparse.csr_array(row[None]), -np.inf, cap.limit)
            )

    def objective(self, leading: Array) -> Array:
        return np.pad(leading.astype(float), (0, self.size - len(leading)))

    def _matrix(self, rows: Array, columns: Array, value: float, height: int) -> Any:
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
            scaled = objective * (1e6 / max(objective[upper > 0].max(initial=0), 1e-300))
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

    def greedy(self, harm: Array) -> Array:
        """A choice within the caps, for when the solver has none. It starts from no work, and
        takes first whatever removes the most harm for its share of the caps.
        """
        owner = np.unique(self.plans.owner, return_inverse=True)[1]
        share = (self.uses / np.maximum(self.limits, 1e-9)).sum(axis=1)
        chosen = best_of_each(owner, share > 0, harm, self.plans.cost)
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
