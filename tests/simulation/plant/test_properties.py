"""Seeded random plants that use every mechanism."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import rbi_sim
from rbi_sim.damage import wall_loss
from rbi_sim.damage.registry import INSPECTABLE, NAMES
from tests.builders import TODAY, inspection, scenario, vessel

COUNT = 600
DFS = [f"df_{name}" for name in (*NAMES, "total")]
PSI = 0.00689475729316836
# Each column's range in SI units, its US unit, and the way back to it.
INCHES, FAHRENHEIT = ("in", lambda mm: mm / 25.4), ("F", lambda c: c * 1.8 + 32)
MPY, POUNDS = ("mpy", lambda rate: rate / 0.0254), ("psi", lambda mpa: mpa / PSI)
MEASURES = {
    "thickness": (4, 110, *INCHES),
    "inside_diameter": (50, 4000, *INCHES),
    "pressure": (0, 6, *POUNDS),
    "yield_strength": (170, 400, "ksi", lambda mpa: mpa / PSI / 1000),
    "tensile_strength": (410, 650, *POUNDS),
    "corrosion_rate": (0, 1.5, *MPY),
    "operating_temperature": (-30, 650, *FAHRENHEIT),
    "critical_exposure_temperature": (-60, 80, *FAHRENHEIT),
    "hydrogen_pressure": (0, 2, *POUNDS),
    "htha_curve_temperature": (250, 600, *FAHRENHEIT),
    "step_cooling_shift": (0, 40, "F", lambda c: c * 1.8),
    "cof_area": (1, 5000, "ft2", lambda m2: m2 / 0.09290304),
}
WORDS = {
    "component_type": "DRUM PIPE-4 COMPC HEXSS",
    "rate_confidence": "low medium high",
    "thinning_type": "general local",
    "material": "carbon_steel carbon_steel low_alloy austenitic ferritic_stainless",
    "pwht": "yes no",
    "external_driver": "severe moderate mild dry",
    "insulated": "yes no",
    "amine_type": "none mea dea mdea",
    "hf_present": "yes no",
    "pascc_exposure": "none shutdown operation",
    "sigma_content": "none low high",
    "shaking": "none minor severe",
    "other_scc_susceptibility": "none low high",
    "liner_type": "none glass acid_brick",
}
PLAIN = {
    "joint_efficiency": (0.6, 1),
    "ph": (2, 11),
    "h2s": (0, 2000),
    "naoh": (0, 40),
    "carbonate": (0, 500),
    "coating_life": (0, 15),
}


def random_components(rng):
    columns = {
        name: rng.uniform(low, high, COUNT) for name, (low, high, *_) in (MEASURES | PLAIN).items()
    }
    # Most of the tables' edges are whole multiples of 5 °F, so land on them often.
    edges = (5 * rng.integers(0, 90, COUNT) - 32) / 1.8
    columns["operating_temperature"] = np.where(
        rng.random(COUNT) < 0.6, edges, columns["operating_temperature"]
    )
    columns |= {name: rng.choice(words.split(), COUNT) for name, words in WORDS.items()}
    starts = [TODAY - timedelta(days=int(days)) for days in rng.integers(400, 18_000, COUNT)]
    return pd.DataFrame(
        columns | {"component": [f"C{n}" for n in range(COUNT)], "start_date": starts}
    )


def random_inspections(rng, components, each, first_day=0):
    return [
        inspection(
            start + timedelta(days=first_day + 2 * int(day)),
            rng.choice(INSPECTABLE),
            rng.choice(list("ABCDE")),
            name,
        )
        for name, start in zip(components["component"], components["start_date"], strict=True)
        for day in rng.choice((TODAY - start).days // 2, each, replace=False)
    ]


def dfs(components, inspections, **settings):
    return rbi_sim.assess(scenario(components, inspections, **settings)).table[[*DFS, "area_risk"]]


@pytest.mark.parametrize("seed", range(3))
def test_si_and_us_input_agree(seed):
    rng = np.random.default_rng(seed)
    si = random_components(rng)
    us = si.drop(columns=list(MEASURES)).assign(
        **{
            f"{name} [{unit}]": convert(si[name])
            for name, (_, _, unit, convert) in MEASURES.items()
        }
    )
    inspections = random_inspections(rng, si, 6)
    in_si = dfs(si, inspections)
    assert (in_si > 0).any().all()
    pd.testing.assert_frame_equal(in_si, dfs(us, inspections, units="US"), rtol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_past_clean_inspections_never_raise_a_df_and_none_is_nan_or_negative(seed):
    rng = np.random.default_rng(seed)
    components = random_components(rng)
    inspections = random_inspections(rng, components, 30)
    before = dfs(components, inspections)
    after = dfs(components, inspections + random_inspections(rng, components, 8, first_day=1))
    assert (np.isfinite(before) & (after >= 0)).all().all()
    assert (after <= before * (1 + 1e-12)).all().all()
    assert (after["df_total"] < before["df_total"]).sum() > 100


def test_a_scheduled_reading_can_raise_a_df_since_it_ends_earlier_credit():
    past = [inspection(f"{year}-01-01", "thinning", "A") for year in (2018, 2021, 2024)]
    drum = vessel(corrosion_rate=0.15)
    log = rbi_sim.simulate(
        scenario(drum, [*past, inspection("2028-01-01", "thinning", "B")], plan_date="2047-01-01")
    )
    alone = rbi_sim.simulate(scenario(drum, past, plan_date="2047-01-01"))
    both = log.timeline.merge(alone.timeline, on="date")
    assert (both["df_total_x"] > 2 * both["df_total_y"]).any()


def test_posteriors_sum_to_one_after_hundreds_of_inspections():
    rng = np.random.default_rng(0)
    states = wall_loss.posterior(rng.dirichlet([1, 1, 1], 500), rng.integers(0, 900, (500, 4)))
    np.testing.assert_allclose(states.sum(axis=1), 1, rtol=1e-12)
    assert (states >= 0).all()


def test_more_wall_loss_never_lowers_the_df():
    """The search bisects on this."""
    loss, ratio = np.linspace(0, 6, 3000)[:, None], np.linspace(0, 1.5, 60)
    assert (
        np.diff(wall_loss.base_df(loss, ratio, np.array([0.5, 0.3, 0.2])), axis=0) > -1e-9
    ).all()


def part_way(components, share):
    return [start + share * (TODAY - start) for start in components["start_date"]]


def changes(components, days, **values):
    table = {"component": components["component"], "date": days, "event": "service_change"}
    return pd.DataFrame(table | values).to_dict("records")


def with_readings(rng, components, thinner=0.0):
    """Two surveys of thinning, of any grade. The second is `thinner` than it would be."""
    shares = np.sort(rng.uniform(0.6, 1.05, (2, COUNT)), axis=0)[::-1] - [[0], [thinner]]
    return [
        inspection(day, "thinning", rng.choice(list("ABCDE")), name, measured_thickness=wall)
        for share, when in zip(shares, (0.4, 0.8), strict=True)
        for name, day, wall in zip(
            components["component"],
            part_way(components, when),
            share * components["thickness"],
            strict=True,
        )
    ]


@pytest.mark.parametrize("seed", range(2))
def test_an_event_that_changes_nothing_changes_no_result(seed):
    rng = np.random.default_rng(seed)
    components = random_components(rng).assign(
        cladding_thickness=rng.choice([0, 2], COUNT), cladding_rate=0.1
    )
    done = [i for i in random_inspections(rng, components, 4) if i["mechanism"] != "thinning"]
    done += with_readings(rng, components)
    same = {
        name: components[name]
        for name in ("corrosion_rate", "operating_temperature", "h2s", "liner_type")
    }
    split = changes(components, part_way(components, 0.3), **same) + changes(
        components, part_way(components, 0.9), **same
    )
    columns = [*DFS, "expected_thickness", "remaining_life", "corrosion_rate"]
    whole, parts = (
        rbi_sim.assess(scenario(components, done, e)).table[columns] for e in ((), split)
    )
    pd.testing.assert_frame_equal(whole, parts, rtol=1e-9)


@pytest.mark.parametrize("seed", range(2))
def test_a_pause_lowers_a_df_by_no_more_than_its_own_length(seed):
    rng = np.random.default_rng(seed)
    components = random_components(rng)
    stop = part_way(components, 0.5)
    idle = {
        "corrosion_rate": 0,
        "operating_temperature": 20,
        "free_water": "no",
        "naoh": 0,
        "hf_present": "no",
    }
    again = {name: components.get(name, "yes") for name in idle}
    pause = changes(components, stop, **idle) + changes(
        components, [day + timedelta(1) for day in stop], **again
    )
    steady = rbi_sim.assess(scenario(components), TODAY - timedelta(1)).table[DFS]
    assert (
        (rbi_sim.assess(scenario(components, events=pause)).table[DFS] >= steady * (1 - 1e-9))
        .all()
        .all()
    )


@pytest.mark.parametrize("seed", range(2))
def test_no_df_falls_with_time_or_with_work_that_only_protects(seed):
    rng = np.random.default_rng(seed)
    components = random_components(rng).assign(liner_type="glass", insulated="yes")
    work = [
        row | {"event": kind, "coating_life": 10}
        for kind, share in (("recoat", 0.3), ("reline", 0.5), ("reinsulate", 0.7))
        for row in changes(components, part_way(components, share))
    ]
    timeline = rbi_sim.simulate(
        scenario(components, events=work), step="year", start="1975-01-01"
    ).timeline
    growth = timeline.groupby("component")["df_total"].pct_change().dropna()
    assert (growth > -1e-9).all()
    assert (growth > 0).any()


@pytest.mark.parametrize("seed", range(2))
def test_a_thinner_last_reading_never_lowers_a_df(seed):
    components = random_components(np.random.default_rng(seed)).assign(cladding_rate=0.1)
    components["corrosion_rate"] /= 10
    components["cladding_thickness"] = np.resize([0, 0, 2], COUNT)
    # Where the load is over half the flow stress, the standard's index is not monotone.
    components["pressure"] = np.minimum(
        components["pressure"], 100 * components["thickness"] / components["inside_diameter"]
    )
    thick, thin = (
        dfs(components, with_readings(np.random.default_rng(seed), components, less))
        for less in (0, 0.05)
    )
    assert (thin[DFS] >= thick[DFS] * (1 - 1e-9)).all().all()
    assert (thin["df_thinning"] > thick["df_thinning"]).sum() > COUNT / 3


# Each input, made harsher, and the mechanisms whose own table then gives less.
HARSHER = {
    "corrosion_rate": (lambda rate: rate * 1.2, ""),
    "pressure": (lambda pressure: pressure * 1.2, ""),
    "joint_efficiency": (lambda efficiency: efficiency * 0.9, ""),
    "thickness": (lambda wall: wall * 0.9, "brittle_fracture temper_embrittlement"),
    "coating_life": (lambda life: life / 2, ""),
    "h2s": (lambda ppm: ppm * 10, ""),
    "naoh": (lambda share: share * 1.5, ""),
    "carbonate": (lambda ppm: ppm * 3, ""),
    "hydrogen_pressure": (lambda pressure: pressure * 2, ""),
    "critical_exposure_temperature": (lambda celsius: celsius - 15, ""),
    "step_cooling_shift": (lambda shift: shift * 2, ""),
    "pwht": (lambda _: "no", ""),
    "rate_confidence": (lambda _: "low", ""),
    "external_driver": (lambda _: "severe", ""),
    "liner_type": (lambda _: "none", ""),
    "hf_present": (lambda _: "yes", ""),
    "shaking": (lambda _: "severe", ""),
    "sigma_content": (lambda _: "high", ""),
    "operating_temperature": (
        lambda celsius: celsius + 20,
        "external_corrosion cui external_clscc cui_clscc clscc brittle_fracture "
        "temper_embrittlement embrittlement_885 sigma_phase",
    ),
}


@pytest.mark.parametrize("name", HARSHER)
def test_a_harsher_input_never_lowers_a_df(name):
    rng = np.random.default_rng(5)
    components, (harsher, excepted) = random_components(rng), HARSHER[name]
    done = random_inspections(rng, components, 3)
    before, after = (
        dfs(table, done)
        for table in (components, components.assign(**{name: harsher(components[name])}))
    )
    lowered = {m for m in NAMES if (after[f"df_{m}"] < before[f"df_{m}"] * (1 - 1e-9)).any()}
    assert lowered <= set(excepted.split())
    assert (after[DFS] > before[DFS]).any().any()
