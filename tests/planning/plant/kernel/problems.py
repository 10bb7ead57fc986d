"""The kernel's tables for a scenario, so that its functions can be called as plain Python."""

from unittest.mock import patch

import numpy as np

from rbi_sim.planning.plant.judging.compliance import unplanned_compliance
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search import problems
from rbi_sim.planning.plant.search.batch import Batch
from rbi_sim.planning.plant.search.kernel import dates
from rbi_sim.planning.plant.search.kernel.damage import store_credit
from rbi_sim.planning.plant.search.kernel.records import NO_CREDIT_YET, Problem
from tests.builders import day, scenario


class Captured(Exception):
    pass


def _capture(problem):
    raise Captured(problem)


def laid_out(part, *inspections, **settings):
    """One component's life from today to the plan date, with its dates listed."""
    found = unplanned_compliance(scenario(part, inspections, **settings).plant)
    with patch.object(problems, "compiled_search", lambda: _capture):
        try:
            Batch(
                found.history, np.zeros(1, int), found.limits, Restrictions()
            ).solved_with_no_renewals()
        except Captured as captured:
            p = Problem(
                *(
                    table.view(np.recarray) if table.dtype.names else table
                    for table in captured.args[0]
                )
            )
    current, case = p.current[0], p.cases[0]
    current.mechanisms, current.locations = case.mechanisms, case.locations
    dates.lay_out(p, 0)
    with_credits(p)
    return p


def with_credits(p, *credits):
    for state, credit in zip(p.states, [*credits, *[NO_CREDIT_YET] * len(p.states)], strict=False):
        store_credit(state, credit)
        state.at_lowest = 0


def date_of(p, when):
    return p.dates.day[: p.current[0].dates].tolist().index(day(when))
