"""What coming inspections find, and what their follow-ups measure."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from rbi_sim.arrays import Columns, rank_in_group, rows_of
from rbi_sim.comparison.sampled.draws import Draws, Question
from rbi_sim.comparison.sampled.true_wall import TrueWalls, is_sampled
from rbi_sim.constants import Array
from rbi_sim.damage.wall_loss import rate_factors
from rbi_sim.planning.plant.prices import follow_up_prices
from rbi_sim.scenario.plant.columns.history import NO_CREDIT
from rbi_sim.simulation.plant.history import History

# A reading's error takes one of a few values, so that runs which measure alike can share a history.
_ERRORS = ndtri((np.arange(5) + 0.5) / 5)
_ERRORS = _ERRORS / _ERRORS.std()


@dataclass(frozen=True)
class FollowUps(Columns):
    """A row for each inspection of a member that does not confirm the believed rate."""

    member: Array
    day: Array
    surface: Array
    mechanism: Array
    cost: Array
    measured: Array  # the multiple of the rate first expected, or 0 if it is as believed


@dataclass(frozen=True)
class Members:
    """An entry for each component in each run."""

    case: Array  # its history so far
    run: Array
    states: Array  # as `draw_states` gives them


def follow_ups(
    believed: History,
    truth: TrueWalls,
    since: Array,
    members: Members,
    draws: Draws,
) -> FollowUps:
    """From each case's day `since` on."""
    plant, steps = believed.plant, believed.steps
    factors, parts = np.array(rate_factors(plant.standard)), []
    coming = is_sampled(plant, steps) & (steps.grade != NO_CREDIT) & (steps.day <= plant.period[1])
    for surface, (wall, spans) in enumerate(zip(believed.walls, believed.wall_span, strict=True)):
        step = np.flatnonzero(coming & (wall.mechanism[spans[:-1]] == steps.mechanism))
        ordinal, open_still = (
            rank_in_group(steps.case[step]),
            steps.day[step] >= since[steps.case[step]],
        )
        step, ordinal = step[open_still], ordinal[open_still]
        case, day = steps.case[step], steps.day[step]
        # Work later on the same day, such as a replacement, is not yet done.
        eve = np.maximum(
            truth.history.step_on(case, day - 1),
            np.searchsorted(truth.history.steps.case, case),
        )
        loss, component = truth.expected_loss(surface, eve, day), believed.components[case]
        price = follow_up_prices(plant, component, steps.mechanism[step])

        member, row = rows_of(case, members.case)
        multiple = wall.multiple[spans[step]][row]
        # A state whose extra loss is within a gauge's error passes for the believed one.
        actual = factors[truth.state(surface, eve[row], members.states[member])]
        shows = np.abs(actual - multiple) * loss[row] > plant.settings.method.reading_error
        actual = np.where(shows, actual, multiple)
        # The damage state nearest to the truth, by ratio, as seen from what is believed.
        apparent_state = np.searchsorted(np.sqrt(factors[1:] * factors[:-1]), actual / multiple)
        named = (component[row], members.run[member], surface, ordinal[row])
        confirms = plant.standard["likelihood"].values[steps.grade[step[row]], apparent_state]
        doubted = draws.uniform(Question.FINDING, *named) >= confirms
        if spread := plant.settings.compare.reading_error:
            error = (
                spread
                * _ERRORS[
                    (draws.uniform(Question.READING_ERROR, *named) * len(_ERRORS)).astype(int)
                ]
            )
            # A loss that is smaller than the gauge's own error gives no rate.
            actual = np.where(
                loss[row] > spread, actual + error / np.maximum(loss[row], spread), multiple
            )
        actual = np.maximum(actual, 1)
        row, measured = row[doubted], (actual * (actual != multiple))[doubted]
        parts.append(
            FollowUps(
                member[doubted],
                day[row],
                0 * row + surface,
                steps.mechanism[step[row]],
                price[row],
                measured,
            )
        )
    return FollowUps.join(parts)
