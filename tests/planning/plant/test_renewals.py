"""The schedules that one more renewal leads to. Days count from 0, and every tenth is open."""

import numpy as np
import pytest

from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.search import renewals
from rbi_sim.planning.plant.search.renewals import RenewalOffer, RenewalSchedule
from rbi_sim.scenario.plant.columns.history import Action

REPLACE, RECOAT, REPAIR = ACTIONS = [*map(int, (Action.REPLACE, Action.RECOAT, Action.REPAIR))]
TODAY = RenewalSchedule(0)


def offer_of(on_grid=(), **changes):
    last_open = {
        own: 100 + (np.arange(50) if own in on_grid else np.arange(50) // 10 * 10)
        for own in ACTIONS
    }
    given = {
        "prices": {REPLACE: 10, RECOAT: 2, REPAIR: 3},
        "days": {own: [100, 110, 120, 130, 140] for own in ACTIONS},
        "stop_days": np.zeros(0, int),
        "paid_stops": (),
        "shares_visits": False,
        "most_cost": np.inf,
        "margin": 0,
    }
    return RenewalOffer(0, last_open=last_open, first=100, on_grid=set(on_grid), **given | changes)


def following(offer, schedule=TODAY, thin=NEVER, cracked=NEVER, uncoated=NEVER, action=REPLACE):
    found = offer.follow(schedule, max(100, schedule.replaced_on), (thin, cracked, uncoated))
    return [own.renewals[-1][0] for own in found if own.renewals[-1][1] == action]


def test_each_open_day_after_the_last_renewal_is_tried_once():
    offer = offer_of()
    assert following(offer, RenewalSchedule(0, 120)) == [130, 140]
    assert following(offer) == [100, 110, 120]
    assert (offer.ends[TODAY], offer.thinned_out) == ([100, 110, 120, 130, 140], False)


@pytest.mark.parametrize(("most", "days"), [(12, [140]), (11.9, [])])
def test_no_renewal_is_tried_that_would_cost_more_than_the_best_plan(most, days):
    assert following(offer_of(most_cost=most), RenewalSchedule(0, work=((130, RECOAT),))) == days


@pytest.mark.parametrize(
    ("schedule", "extra"),
    [
        (TODAY, [123, 134]),
        (RenewalSchedule(0, 100), [134]),
        (RenewalSchedule(0, 105), [134]),
        (RenewalSchedule(0, 110), []),
        (RenewalSchedule(0, work=((100, RECOAT),)), []),
    ],
)
def test_on_a_grid_a_deadline_is_tried_from_today_or_from_another_deadline(schedule, extra):
    offer = offer_of([REPLACE], margin=3, deadlines=(126, NEVER))
    assert [day for day in following(offer, schedule, thin=137) if day % 10] == extra
    assert offer.thinned_out


@pytest.mark.parametrize(
    ("needs", "action", "extra"),
    [
        ({"thin": 137}, REPLACE, [115, 134]),
        ({"thin": 90}, REPLACE, [101, 115]),
        ({"cracked": 122}, REPLACE, [122]),
        ({"cracked": 122}, REPAIR, [122]),
        ({}, REPLACE, []),
    ],
)
def test_the_unit_is_stopped_only_for_a_thin_wall_or_for_cracks(needs, action, extra):
    offer = offer_of(stop_days=np.arange(101, 150), paid_stops=[115], margin=3)
    assert [day for day in following(offer, action=action, **needs) if day % 10] == extra


@pytest.mark.parametrize(
    ("shares", "days"), [(False, [120, 130, 140]), (True, [100, 110, 120, 130, 140])]
)
def test_a_recoat_comes_before_its_last_chance_only_to_share_a_visit(shares, days):
    assert following(offer_of(shares_visits=shares), uncoated=125, action=RECOAT) == days


def test_a_repair_follows_its_cracks():
    assert following(offer_of(), cracked=120, action=REPAIR) == [120, 130, 140]
    assert following(offer_of(), cracked=121, action=REPAIR) == [130, 140]


@pytest.mark.parametrize(
    ("most", "at_all", "days"), [(3, 9, [120, 130, 140]), (2, 9, [120]), (2, 0, [])]
)
def test_with_too_many_schedules_it_says_that_it_tried_fewer(monkeypatch, most, at_all, days):
    monkeypatch.setattr(renewals, "_MOST_SCHEDULES", most)
    monkeypatch.setattr(renewals, "_MOST_SCHEDULES_AT_ALL", at_all)
    offer = offer_of()
    assert (following(offer, uncoated=125, action=RECOAT), offer.thinned_out) == (days, most < 3)
