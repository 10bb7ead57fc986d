"""Each response rule on both sides of its edge. Discovery is on `TODAY`."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import case
from tests.pipeline.corroded import (
    PRESSURE,
    TODAY,
    burst,
    corroded,
    dent,
    failing_at,
    marker,
    pit,
    run_of,
)
from tests.pipeline.lines import said

NOW, DAYS_60, DAYS_180, YEAR, YEARS_2 = 0, 60, 180, 365, 731
GAS, LIQUID = {"product": "gas"}, {"product": "liquid"}
HCA = {"rules": {"high_consequence_area": True}}
CLASS_2, CLASS_3 = ({"rules": {"location_class": number}} for number in (2, 3))
CROSSING = {"areas": [{"start": 4, "end": 8, "crossing": True}]}
AT_WELD = 12.09


def weak(times, **more):
    return [pit("A", failing_at(times), 600, **more)]


def corroded_dent(clock):
    return [dent("A", 1, clock), pit("B", 15, at=5.03, clock=clock)]


def days_to_dig(rows, **settings):
    digs = rbi_sim.forecast(corroded(rows, **settings)).digs.query("required")
    return (digs["due_date"].item().date() - TODAY).days if len(digs) else None


@pytest.mark.parametrize(
    ("rows", "settings", "days"),
    [
        (weak(1.09), GAS, NOW),
        (weak(1.11), GAS, None),
        (weak(1.11), GAS | {"sizing_tolerance": "10 %"}, NOW),
        ([pit("A", 81)], GAS, NOW),
        ([pit("A", 79)], GAS, None),
        ([pit("A", ">60")], GAS, NOW),
        ([pit("A", 66, **{"Depth tolerance [%]": "±15"})], {"sizing_tolerance": "10 %"}, NOW),
        ([pit("A", 66, **{"Depth + tolerance [%]": 76})], {"sizing_tolerance": "10 %"}, None),
        (weak(1.24, seam="yes"), GAS, NOW),
        (weak(1.26, comment="EXT ML ( ON SW )"), GAS, YEARS_2),
        (weak(1.26, comment="EXT ML ( NEAR SW )"), GAS, None),
        (weak(1.26, width=80, seam_position="6:20"), GAS, None),
        (weak(1.26, width=100, seam_position="6:20"), GAS, YEARS_2),
        (weak(1.4, seam="yes"), GAS, None),
        (weak(1.4, seam="yes"), CLASS_2, YEARS_2),
        (weak(1.24, seam="yes"), {"seam_type": "saw"}, None),
        (weak(1.38), CLASS_2, YEARS_2),
        (weak(1.4), CLASS_2, None),
        (weak(1.49), CLASS_3, YEARS_2),
        (weak(1.51), CLASS_3, None),
        (weak(1.49), {"areas": [{"start": 0, "end": 9, "location_class": 4}]}, YEARS_2),
        (weak(1.49), {"areas": [{"start": 9, "end": 50, "location_class": 4}]}, None),
        (weak(1.38, at=11.8), GAS, YEARS_2),
        (weak(1.4, at=11.8), GAS, None),
        (weak(1.4, at=11.8), CLASS_2, YEARS_2),
        (weak(1.38), CROSSING, YEARS_2),
        (weak(1.4), CROSSING | CLASS_2, YEARS_2),
        (corroded_dent("3:55"), GAS, NOW),
        (corroded_dent(None), GAS, NOW),
        (corroded_dent("4:05"), GAS, YEARS_2),
        (corroded_dent("6:00"), HCA, NOW),
        ([pit("A", None, clock="12:00", type="Dent with metal loss")], GAS, NOW),
        ([dent("A", 1, "12:00"), pit("B", 15, at=5.03, clock="6:00")], GAS, None),
        ([dent("A", 6.1, "8:05")], GAS, YEARS_2),
        ([dent("A", 6.1, "8:05")], HCA, YEAR),
        ([dent("A", 5.9, "12:00")], HCA, None),
        ([dent("A", 6.1, "7:55")], HCA, None),
        ([dent("A", 2.1, "6:00", AT_WELD)], GAS, YEARS_2),
        ([dent("A", 2.1, "6:00", seam="yes")], HCA, YEAR),
        ([dent("A", 1.9, "6:00", AT_WELD)], HCA, None),
        ([dent("A", None, "12:00", **{"depth [mm]": 31})], GAS, YEARS_2),
        ([pit("A", 81)], LIQUID, NOW),
        (weak(0.99), LIQUID, NOW),
        (weak(1.01), LIQUID, DAYS_180),
        (weak(1.38), LIQUID, DAYS_180),
        (weak(1.4), LIQUID, None),
        ([pit("A", 51, 40, width=40)], LIQUID, DAYS_180),
        ([pit("A", 49, 40, width=40)], LIQUID, None),
        ([pit("A", 51)], LIQUID, None),
        ([pit("A", 51, at=AT_WELD)], LIQUID, DAYS_180),
        ([pit("A", 51)], LIQUID | CROSSING, DAYS_180),
        ([pit("A", 10, seam="yes")], LIQUID, DAYS_180),
        ([pit("A", 13, type="gouge")], LIQUID, DAYS_180),
        ([pit("A", 12, type="gouge")], LIQUID, None),
        (corroded_dent("12:00"), LIQUID, NOW),
        (corroded_dent("6:00"), LIQUID, DAYS_60),
        ([dent("A", 6.1, "12:00")], LIQUID, NOW),
        ([dent("A", 3.1, "12:00")], LIQUID, DAYS_60),
        ([dent("A", 2.1, "12:00")], LIQUID, DAYS_180),
        ([dent("A", 1.9, "12:00")], LIQUID, None),
        ([dent("A", 2.1, "6:00", AT_WELD)], LIQUID, DAYS_180),
        ([dent("A", 6.1, "6:00")], LIQUID, DAYS_180),
        ([dent("A", 5.9, "6:00")], LIQUID, None),
    ],
)
def test_a_rule(rows, settings, days):
    assert days_to_dig(rows, **settings) == days


def test_a_deep_pit_and_a_corroded_dent_are_two_digs_at_once():
    scenario = case("pipeline/metal-loss-all-clear")
    digs = rbi_sim.forecast(scenario).digs
    assert digs["feature"].tolist() == ["M1", "D1"] and (digs["due_date"] == "2026-07-01").all()
    assert "hold" not in rbi_sim.plan(scenario).status["reason"].item()


def test_a_dig_at_once_has_an_interim_pressure_and_its_figures():
    dig = rbi_sim.forecast(corroded([pit("A", 60, 600)], sizing_tolerance="10 %")).digs.iloc[0]
    assert dig.failure_pressure == approx(burst(60, 600))
    assert dig.interim_pressure == approx(min(0.8 * PRESSURE, burst(70, 600) / 1.1))
    for words in ("60% in 2026", "600 mm long", "Judged at 70%", f"{burst(70, 600):.4g} MPa"):
        assert words in dig.reason


@pytest.mark.parametrize(
    ("today", "more", "due"),
    [
        (date(2027, 1, 1), {}, date(2028, 6, 30)),
        (date(2027, 1, 1), {"discovered": date(2026, 2, 1)}, date(2028, 2, 1)),
    ],
)
def test_the_clock_starts_at_discovery(today, more, due):
    built = corroded(runs=[run_of(weak(1.38), **more)], top={"rbi_date": today}, **CLASS_2)
    assert rbi_sim.forecast(built).digs["due_date"].item().date() == due


@pytest.mark.parametrize(
    ("kind", "start", "end", "dug"),
    [
        ("Sleeve", 4.9, 5.7, False),
        ("Composite Wrap", 4.9, 5.7, False),
        ("Sleeve", 4.9, 5.5, True),
        ("Sleeve", 4.9, 70, True),
        ("Recoat", 4.9, 5.7, True),
        ("Repair Marker", 4.9, 5.7, True),
    ],
)
def test_only_a_whole_sleeve_or_wrap_spares_a_dig(kind, start, end, dug):
    rows = [*weak(1.05), marker(f"Start {kind}", start), marker(f"End {kind}", end)]
    digs = rbi_sim.forecast(corroded(rows)).digs
    assert len(digs) == dug
    assert kind[0] != "R" or f"lies in a {kind.lower()}" in digs["reason"].item()


def test_a_feature_placed_by_its_middle_may_stick_out_of_a_sleeve():
    rows = [*weak(1.05), marker("Start Sleeve", 4.9), marker("End Sleeve", 5.7)]
    assert days_to_dig(rows, runs=[run_of(rows, distance_to="middle")]) == NOW


@pytest.mark.parametrize(("day", "days"), [(date(2026, 2, 1), None), (date(2025, 12, 1), NOW)])
@pytest.mark.parametrize("what", [{"joint": "10"}, {"crack": "A"}])
def test_a_repair_clears_what_was_read_before_it(day, days, what):
    events = pd.DataFrame([{"date": day, "event": "repair", **what}])
    assert days_to_dig(weak(1.05), events=events) == days


def test_a_rule_can_be_changed_added_or_turned_off():
    def changed(rows, **rule):
        return days_to_dig(rows, rules={"response": pd.DataFrame([rule])})

    assert changed(weak(1.2), rule="gas_pressure", pressure_under=1.25) == NOW
    assert changed(weak(1.05), rule="gas_pressure", used="no") is None
    own = {"lines": "gas", "anomaly": "metal_loss", "due": "90 days", "deeper_than": "60 %"}
    assert changed([pit("A", 61)], rule="ours", **own) == 90
    with pytest.raises(rbi_sim.InputError, match=r'row 2.*Did you mean "gas_pressure"'):
        changed(weak(1.2), rule="gas_presure", pressure_under=1.25)
    with pytest.raises(rbi_sim.InputError, match=r'"where".*"river" is not one of'):
        changed(weak(1.2), rule="gas_pressure", where="river")


@pytest.mark.parametrize(("governs", "days"), [(False, None), (True, NOW)])
def test_the_vendors_pressure_governs_only_if_asked(governs, days):
    rows = [pit("A", 30, 200, **{"Burst pressure [MPa]": 9.5})]
    settings = {"metal_loss": {"rate": 0, "vendor_pressure_governs": governs}}
    assert days_to_dig(rows, **settings) == days
    assert ("the vendor's failure pressure is" in said(corroded(rows, **settings))) != governs


@pytest.mark.parametrize(
    ("walls", "at", "clock", "length"),
    [
        (None, 5.15, "6:00", 100),
        (6, 5.15, "6:00", 250),
        (6, 5.17, "6:00", 100),
        (6, 5.15, "7:00", 100),
    ],
)
def test_neighbours_are_joined_only_if_asked_and_close(walls, at, clock, length):
    rows = [pit("A", 30, 100), pit("B", 50, 100, at, clock)]
    settings = {"rate": 0} | ({"interaction_walls": walls} if walls else {})
    first = rbi_sim.forecast(corroded(rows, metal_loss=settings)).metal_loss.iloc[0]
    assert first.failure_pressure == approx(burst(50 if length > 100 else 30, length))


def test_a_crack_outside_class_1_takes_the_stricter_factor():
    rows = [pit("C", 30, 250, type="crack")]
    settings = {"grade": "X52", "charpy_energy": "60 J", "model": "fixed_rate", "growth_rate": 0.01}
    fails = rbi_sim.forecast(corroded(rows, **settings)).cracks["failure_pressure"].item()
    settings |= {"max_pressure": fails / 1.45}
    assert days_to_dig(rows, **settings) is None
    assert days_to_dig(rows, **settings, **CLASS_3) == (date(2027, 1, 1) - TODAY).days
