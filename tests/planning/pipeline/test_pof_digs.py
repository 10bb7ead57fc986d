"""Digs for a POF target, on chances that are written out for each joint and month."""

import numpy as np
import pytest

from rbi_sim.planning.pipeline.pof_digs import due_for_pof, with_digs

MONTHS, INF = 100 + 30 * np.arange(37), np.inf


def chances(*joints):
    """Each is a chance in percent, and the first and last months in which it holds."""
    failing = np.zeros((len(joints), 36))
    for row, (percent, first, last) in zip(failing, joints, strict=True):
        row[first : last + 1] = percent / 100
    return failing


def months_due(failing, due=None, until=36, judged_on=None):
    """Against a target of 10 %, of which 8.5 % is allowed."""
    days = 100 + 30 * np.array(due or [INF] * len(failing), dtype=float)
    judged_on = failing if judged_on is None else judged_on
    return ((due_for_pof(failing, judged_on, MONTHS, MONTHS[until], days, 0.1) - 100) / 30).tolist()


def test_a_dig_counts_from_the_first_whole_month_after_it():
    assert with_digs(np.ones((3, 36)), MONTHS, np.array([160, 161, INF])).sum(axis=1).tolist() == [
        2,
        3,
        36,
    ]


@pytest.mark.parametrize(
    ("joints", "due"),
    [
        ([(0.7, 0, 35)], [INF]),
        ([(1, 0, 35)], [8]),
        ([(9, 20, 20)], [20]),
        ([(5, 3, 3), (4, 15, 15)], [INF, INF]),
        ([(5, 3, 3), (4, 14, 14)], [3, INF]),
        ([(0.1, 0, 35), (2, 10, 35)], [INF, 13]),
        ([(8, 5, 5), (1, 6, 35)], [INF, 6]),
        ([(2, 0, 35), (3, 0, 35)], [4, 0]),
    ],
)
def test_the_likeliest_joints_are_dug_and_as_late_as_the_target_allows(joints, due):
    assert months_due(chances(*joints)) == due


def test_nothing_is_dug_for_the_months_after_the_next_run():
    assert [months_due(chances((9, 20, 20)), until=until) for until in (20, 21)] == [[INF], [20]]


def test_a_dig_that_is_needed_anyway_comes_sooner_before_another_is_added():
    assert months_due(chances((6, 4, 4), (4, 5, 5)), [INF, 30]) == [INF, 5]
    assert months_due(chances((6, 4, 4), (4, 5, 5)), [INF, 2]) == [INF, 2]


def test_less_is_allowed_where_other_samples_show_more():
    chosen_on = chances((1, 0, 35))
    assert months_due(chosen_on, judged_on=1.2 * chosen_on) == [8]
    assert months_due(chosen_on, judged_on=1.4 * chosen_on) == [7]
