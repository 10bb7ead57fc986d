"""Each component's result beside the reference's, and what must be true of any plan."""

from typing import Any, NamedTuple

import pytest

from tests.planning.plant.bridge import run_planner
from tests.planning.plant.oracle.exhaustive import Score, score
from tests.planning.plant.oracle.expected_cost import expected_loss_and_outlay, objective_of
from tests.planning.plant.oracle.prices import payments
from tests.planning.plant.oracle.problem import Part, Site, Work
from tests.planning.plant.oracle.rules import broken_rules

UNFLAGGED = ("planned", "no_action")
V_TOLERANCE = 1e-3
# The reference adds the loss up day by day. The search takes it at the middle of up to 100 days,
# which falls short on a steep curve.
MIDPOINT_ERROR = 1e-2


class Planned(NamedTuple):
    site: Site
    part: Part
    plan: list[Work]
    reported: Any  # its row of the status table
    score: Score
    faults: list[str]

    @property
    def is_exact(self):
        return self.reported["search"] == "exact"

    def equals(self, best):
        """Whether the plan is as good as the best. Under `total_cost`, V settles the dates."""
        if objective_of(self.site, self.part) == "work_cost":
            return self.score == pytest.approx(best, abs=1e-2)
        as_cheap = self.score.cost == pytest.approx(best.cost, rel=V_TOLERANCE)
        return self.score[:3] == best[:3] and as_cheap


def by_component(plant, result, plans, *, shares_access=False):
    site, status, cases = plant.site, result.status.set_index("component"), []
    for part in plant.parts:
        plan, reported = plans[part.name], status.loc[part.name]
        found = score(site, part, plan)
        faults = broken_rules(site, part, plan) + _untruths(site, part, plan, reported, found)
        price = sum(amount for _, amount in payments(site, part, plan))
        if not shares_access and reported["cost"] != pytest.approx(price):
            faults.append(f"the work costs {price}, not {reported['cost']}")
        cases.append(Planned(site, part, plan, reported, found, faults))
    return cases


def plan_each(plant, method="optimal"):
    return by_component(plant, *run_planner(plant, method))


def _untruths(site, part, plan, reported, found):
    faults, status = [], reported["status"]
    if reported["days_over_target"] != found.days_over:
        faults.append(f"{found.days_over} days are over, not {reported['days_over_target']}")
    if (found.days_over and status in UNFLAGGED) or (plan and status == "no_action"):
        faults.append(f"the status is {status}")
    if objective_of(site, part) == "total_cost":
        loss, outlay = expected_loss_and_outlay(site, part, plan)
        allowed = V_TOLERANCE * (loss + outlay) + MIDPOINT_ERROR * loss
        if reported["expected_total_cost"] != pytest.approx(loss + outlay, abs=allowed):
            faults.append(f"V is {loss + outlay}, not {reported['expected_total_cost']}")
    return faults


def faults_of(cases):
    return {case.part.name: (case.faults, case.plan) for case in cases if case.faults}
