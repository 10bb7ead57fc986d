"""Each component's best plan, with no thought for shared access or caps."""

import numpy as np

from rbi_sim.planning.plant.judging.verdict import Verdict, cases_in_need
from rbi_sim.planning.plant.proposals import Proposals
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.renewals import best_plans
from rbi_sim.scenario.plant.steps import Steps


def own_best_plans(unplanned: Verdict, restrictions: Restrictions) -> Proposals:
    """A plan for every case, in order. That of a case with no need has no work."""
    needy = cases_in_need(unplanned)
    idle = np.setdiff1d(np.arange(unplanned.cases), needy)
    nothing = Proposals(
        idle, Steps.none(), unplanned.shortfall[idle], 0.0 * idle, 0 * idle, 0 * idle
    )
    searched = best_plans(unplanned.history, needy, unplanned.limits, restrictions)
    return Proposals.join([searched, nothing]).by_owner()
