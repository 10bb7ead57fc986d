"""Single runs whose random numbers are chosen, so that all that follows can be worked out."""

from dataclasses import dataclass, field

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from rbi_sim.comparison.sampled.beliefs import beliefs
from rbi_sim.comparison.sampled.draws import Question
from rbi_sim.comparison.sampled.execution import Delays
from rbi_sim.comparison.sampled.findings import Members, follow_ups
from rbi_sim.comparison.sampled.outcomes import sample_outcomes
from rbi_sim.comparison.sampled.true_wall import TrueWalls
from rbi_sim.comparison.strategies import Declared, work_and_repairs
from rbi_sim.planning.plant.judging.targets import Limits
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import Origin, Steps
from rbi_sim.scenario.settings.strategies import StrategySettings
from rbi_sim.simulation.plant import engine
from tests.assets import test_tanks
from tests.builders import day, inspection, listed, scenario, steps, vessel, worn
from tests.reference import posterior, wall_df

STATE_1, STATE_2, STATE_3 = 0.1, 0.6, 0.9  # draws, against a prior of 0.5, 0.3 and 0.2
COSTS = {"A": 900, "B": 500, "C": 200, "follow_up": 70}
SLOW = vessel(corrosion_rate=0.03, target_min_thickness=2, cof_financial=1e6)
B_IN_2031 = "0 2031-01-01 thinning B"


@dataclass
class Chosen:
    """Each list has a draw for each ordinal. Its last stands for all that follow."""

    state: float = STATE_1
    finding: list = field(default_factory=lambda: [0.0])
    failure: list = field(default_factory=lambda: [1 - 1e-15])
    error: float = 0.5
    runs: int = 1

    def uniform(self, question, component, run, surface=0, ordinal=0):
        listed = {
            Question.STATE: [self.state],
            Question.FINDING: self.finding,
            Question.FAILURE: self.failure,
        }
        own = np.array(listed.get(question, [self.error]))
        return own[np.minimum(ordinal + 0 * run, len(own) - 1)]


def followed(draws, *work, part=SLOW, kind=None, inspections=(), **settings):
    plant = scenario(part, inspections, **{"costs": COSTS} | settings).plant
    given = {"kind": "plan_file", "file": "plan.csv"} if kind is None else kind
    planner = Declared(StrategySettings.model_validate({"name": "S"} | given), steps(*work))
    first = work_and_repairs(planner, engine.baseline(plant), Limits.of(plant), None)
    return plant, sample_outcomes(plant, planner, np.arange(len(plant)), first, draws)


def measured(outcomes):
    own = outcomes.steps[outcomes.steps.action == Action.FOLLOW_UP]
    return [(line.split()[1], value) for line, value in zip(listed(own), own.reading, strict=True)]


@pytest.mark.parametrize(
    ("state", "draw", "follow_ups", "multiple"),
    [
        (STATE_1, 0.69, 0, None),
        (STATE_1, 0.7, 1, None),
        (STATE_2, 0.19, 0, None),
        (STATE_2, 0.2, 1, 2),
        (STATE_3, 0.09, 0, None),
        (STATE_3, 0.1, 1, 4),
        (0.5, 0.2, 1, 2),
    ],
)
def test_a_b_confirms_the_believed_rate_as_often_as_table_4_6_says(
    state, draw, follow_ups, multiple
):
    _, found = followed(Chosen(state, [draw]), B_IN_2031)
    assert (found.totals["follow_ups"].item(), found.totals["follow_up_cost"].item()) == (
        follow_ups,
        70 * follow_ups,
    )
    assert measured(found) == [("2031-01-01", multiple)] * bool(multiple)


def test_a_rate_that_is_known_passes_for_the_believed_one_from_then_on():
    work = [
        "0 2028-01-01 thinning B",
        B_IN_2031,
        "0 2034-01-01 thinning B",
        "0 2037-01-01 thinning B",
    ]
    _, found = followed(Chosen(STATE_3, [0.05, 0.5, 0.5, 0.8]), *work)
    assert measured(found) == [("2031-01-01", 4)]
    assert found.totals["follow_ups"].item() == 2


@pytest.mark.parametrize(("error", "shows"), [(0.47, True), (0.49, False)])
def test_extra_loss_within_reading_error_does_not_show(error, shows):
    """By 2031 twice the rate has taken 0.48 mm more."""
    _, found = followed(Chosen(STATE_2, [0.5]), B_IN_2031, method={"reading_error": error})
    assert len(measured(found)) == found.totals["follow_ups"].item() == shows


@pytest.mark.parametrize(("state", "factor"), [(STATE_1, 1), (STATE_2, 2)])
@pytest.mark.parametrize("fifth", range(5))
def test_a_follow_up_reads_with_the_gauges_error(state, factor, fifth):
    errors = norm.ppf([0.1, 0.3, 0.5, 0.7, 0.9])
    expected = max(factor + 0.1 * errors[fifth] / errors.std() / 0.48, 1)
    draws = Chosen(state, [0.99], error=fifth / 5 + 0.01)
    _, found = followed(draws, B_IN_2031, compare={"reading_error": 0.1})
    assert measured(found) == ([] if expected == 1 else [("2031-01-01", approx(expected))])


def test_a_loss_under_the_gauges_error_gives_no_rate():
    _, found = followed(
        Chosen(STATE_3, [0.99], error=0.9), B_IN_2031, compare={"reading_error": 0.5}
    )
    assert (measured(found), found.totals["follow_ups"].item()) == ([], 1)


def test_a_follow_up_with_no_price_is_counted():
    _, found = followed(Chosen(finding=[0.99]), "0 2031-01-01 thinning C", costs={"C": 200})
    names = ("follow_up_cost", "known_follow_up_cost", "unpriced_follow_ups")
    assert [found.totals[name].item() for name in names] == approx([np.nan, 0, 1], nan_ok=True)


def test_a_faster_rate_brings_the_replacement_forward_and_keeps_a_fixed_plan():
    """At twice 0.1 mm a year, 4 mm are gone on 2035-01-01."""
    work = [B_IN_2031, "0 2036-06-01 thinning C"]
    _, found = followed(Chosen(STATE_2, [0.5, 0]), *work, part=worn(0.1))
    coming = found.steps[np.isin(found.steps.origin, (Origin.PLAN, Origin.RULE))]
    assert listed(coming) == [work[0], "0 2035-01-02 replace", work[1]]
    assert found.jobs_changed.tolist() == [1]


@pytest.mark.parametrize("kind", [None, {"kind": "half_life", "grade": "B", "cap": 16}])
def test_a_wall_found_too_thin_is_replaced_on_the_day(kind):
    _, found = followed(Chosen(STATE_3, [0.5, 0]), B_IN_2031, part=worn(0.07), kind=kind)
    assert listed(found.steps[found.steps.origin == Origin.RULE])[0] == "0 2031-01-01 replace"


def test_the_optimal_strategy_replaces_it_then_too_and_only_once():
    booked = [inspection("2031-01-01", "thinning", "B")]
    _, found = followed(
        Chosen(STATE_3, [0.5, 0]),
        part=worn(0.07, cost_replace=5),
        kind={"kind": "optimal"},
        inspections=booked,
    )
    assert listed(found.steps[found.steps.action == Action.REPLACE]) == ["0 2031-01-01 replace"]


def test_a_strategy_that_adapts_plans_again_from_the_measured_rate():
    """From 2031, twice 0.0625 mm a year leaves 8 years. Half-life inspections follow."""
    kind = {"kind": "half_life", "grade": "B", "cap": 16}
    _, found = followed(Chosen(STATE_2, [0.5, 0]), part=worn(0.0625, 7), kind=kind)
    planned = listed(found.steps[found.steps.origin == Origin.PLAN])
    assert [line.split()[1] for line in planned] == ["2031-01-01", "2035-01-01", "2037-01-01"]
    assert found.jobs_changed.tolist() == [2]


def test_a_failure_comes_when_the_pof_has_added_up_to_its_draw():
    """The POF is 0.306 a year. It adds up to 1 in April 2030, and to 1.5 more in March 2035."""
    part = vessel(fatigue_df=10_000, cof_financial=1e6)
    _, found = followed(Chosen(failure=[1 - np.exp(-1), 1 - np.exp(-1.5), 0.999]), part=part)
    assert listed(found.steps[found.steps.origin == Origin.SAMPLED]) == [
        "0 2030-05-01 replace",
        "0 2035-04-01 replace",
    ]
    expected = 2.5 + 0.306 * (day("2037-01-02") - day("2035-04-01")) / 365.25
    assert found.totals["failures_drawn"].item() == 2
    assert found.totals["expected_failures"].item() == approx(expected)
    assert found.totals["expected_loss"].item() == approx(1e6 * expected)


def test_news_on_the_way_does_not_put_a_failure_off():
    part = SLOW | {"corrosion_rate": 0.02, "fatigue_df": 10_000}
    draws = Chosen(STATE_2, [0.5], [1 - np.exp(-2), 0.999])
    _, found = followed(draws, "0 2030-01-15 thinning B", "0 2035-01-01 thinning B", part=part)
    assert listed(found.steps[found.steps.origin == Origin.SAMPLED]) == [
        "0 2030-01-15 follow_up",
        "0 2033-08-01 replace",
    ]
    rest = 0.306 * (day("2037-01-02") - day("2033-08-01")) / 365.25
    assert found.totals["expected_failures"].item() == approx(2 + rest, rel=1e-3)
    assert found.totals["follow_ups"].item() == 1


def test_a_bottom_that_leaks_is_paid_for_with_its_entry():
    part = test_tanks.BOTTOM | {
        "cost_replace": 7e5,
        "cost_entry": 3e4,
        "cof_financial": 1000,
        "corrosion_rate": 0.001,
    }
    _, found = followed(Chosen(failure=[1e-9, 1 - 1e-15]), part=part, units="US")
    assert found.totals["failures_drawn"].item() == 1
    assert found.totals["expected_loss"].item() == approx(
        7.3e5 + 1000 * found.totals["expected_failures"].item()
    )


def test_a_crews_delay_adds_its_days_over_target_in_that_run_alone():
    parts = [vessel(component="V-0", fatigue_df=1), SLOW | {"corrosion_rate": 0.07}]
    over = next(
        d
        for d in range(day("2027-01-01"), day("2037-01-01"))
        if wall_df(0.07 * (d - day("2015-01-01")) / 365.25) > 100
    )
    due = str(np.datetime64(over, "D"))
    plant, found = followed(Chosen(runs=4), f"1 {due} thinning A", part=parts, targets={"df": 100})
    delays = Delays(*np.array([[1, 1, 1], [0, 2, 3], [1, 1, 1], [9, 4, 9]]))
    believed = beliefs(plant, found, delays)
    assert believed["days_over_target"].tolist() == [[0, 0, 0, 0], [9, 0, 4, 9]]
    assert [believed[f"posterior_{n}"][1, 0] for n in (1, 2, 3)] == approx(posterior("low", "A"))
    assert np.isnan(believed["posterior_1"][0]).all()


def follow_ups_of(*given, **settings):
    return followed(*given, **settings)[1].totals["follow_ups"].item()


def test_over_twice_the_believed_rate_still_looks_like_the_second_state():
    """A gauge that reads low leaves the rate believed at 1.6 times the first, of a true 4."""
    plant = scenario(SLOW, costs=COSTS).plant
    found = steps("0 2031-01-01 follow_up", mechanism=0, reading=1.6, origin=Origin.SAMPLED)
    lived = engine.run(
        plant, np.zeros(1, int), Steps.join([found, steps("0 2035-01-01 thinning B")])
    )
    members = Members(np.zeros(1, int), np.zeros(1, int), np.full((1, 2, 2), 2))
    truth = TrueWalls(plant, lived.components, lived.steps)
    for chance, doubted in ((0.19, 0), (0.21, 1)):
        assert (
            len(follow_ups(lived, truth, np.zeros(1), members, Chosen(finding=[chance])).day)
            == doubted
        )


@pytest.mark.parametrize(
    ("when", "count"), [("2027-01-01", 1), ("2037-01-01", 1), ("2037-01-02", 0)]
)
def test_an_inspection_on_any_day_of_the_plan_period_is_sampled(when, count):
    assert follow_ups_of(Chosen(STATE_2, [0.99]), f"0 {when} thinning B") == count


def test_a_past_inspection_or_a_given_reading_is_never_doubted():
    seen = [
        inspection("2027-01-01", "thinning", "B"),
        inspection("2030-01-01", "thinning", "B", measured_thickness=9.55),
    ]
    assert follow_ups_of(Chosen(STATE_2, [0.99]), inspections=seen) == 0


def test_an_inspection_on_the_day_of_a_replacement_sees_the_old_wall():
    _, outcomes = followed(Chosen(STATE_2, [0.99]), B_IN_2031, "0 2031-01-01 replace")
    assert measured(outcomes) == [("2031-01-01", 2)]


def test_a_bottom_in_a_faster_state_has_the_df_of_an_a_on_its_true_plate():
    """It is expected to have lost a tenth. The DFs are those of Table 4.3."""
    bottom = worn(
        0.0625, component_type="TANKBOTTOM", fill_height=10, pressure=None, corrosion_allowance=4
    )
    lived = engine.baseline(
        scenario(bottom | {"api653_maintained": "yes", "settlement": "acceptable"}).plant
    )
    states = np.arange(3)
    dfs = lived.mechanism_dfs(0 * states, 0 * states + day("2031-01-01"), [states, 0 * states])
    assert dfs["thinning"] == approx([0.5, 1, 21])
