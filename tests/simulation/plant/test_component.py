"""What a component's steps do to its cracks, and to damage that no inspection credits."""

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import assessed, event, inspection, said, scenario, vessel, worn
from tests.reference import cracking_df

BOTH = vessel(amine_susceptibility="low", ssc_susceptibility="low")
CRACKED = [inspection("2019-01-01", name, "B", finding="cracks") for name in ("amine", "ssc")]


@pytest.mark.parametrize(
    ("named", "ssc"), [(None, cracking_df(10, 4)), ("amine", cracking_df(100, 12))]
)
def test_a_repair_is_of_the_cracks_that_it_names_or_of_all(named, ssc):
    row = assessed(BOTH, CRACKED, [event("2023-01-01", "repair", mechanism=named)])
    assert (row["df_amine"], row["df_ssc"]) == approx((cracking_df(100, 4), ssc))


@pytest.mark.parametrize(("done", "names"), [([], {"V-1"}), (CRACKED, None)])
def test_a_repair_of_nothing_is_remarked_on(done, names):
    found = rbi_sim.assess(scenario(BOTH, done, [event("2023-01-01", "repair")]))
    assert said(found, "a repair follows no finding") == names


@pytest.mark.parametrize(
    ("change", "severity"),
    [
        ({}, 1000),
        ({"amine_susceptibility": "high"}, 1000),
        ({"amine_susceptibility": "low"}, 10),
        ({"material": "low_alloy"}, 100),
    ],
)
def test_a_replacement_stays_high_only_in_kind_and_in_no_milder_a_service(change, severity):
    row = assessed(
        vessel(amine_susceptibility="medium"),
        CRACKED[:1],
        [event("2023-01-01", "replace", **change)],
    )
    assert row["df_amine"] == approx(cracking_df(severity, 4))


@pytest.mark.parametrize(
    ("events", "since"), [([], "2015-01-01"), ([event("2023-01-01", "replace")], "2023-01-02")]
)
def test_credit_starts_the_day_after_a_replacement(events, since):
    steps = rbi_sim.explain(
        scenario(vessel(amine_susceptibility="low"), events=events), "V-1"
    ).steps
    assert steps["source"][steps["item"] == "Inspections credited"].item() == f"since {since}"


@pytest.mark.parametrize(("clean", "names"), [(False, {"V-1"}), (True, None)])
def test_a_susceptibility_that_cannot_be_lowered_yet_is_remarked_on(clean, names):
    done = [inspection("2019-01-01", "amine", "B", finding="cracks_repaired")]
    done += [inspection("2021-01-01", "amine", "B")] * clean
    lowered = [event("2023-01-01", "service_change", amine_susceptibility="low")]
    assert said(rbi_sim.assess(scenario(BOTH, done, lowered)), "stays High") == names


def test_a_milder_service_keeps_the_df_that_the_credit_of_the_day_gave():
    lowered = [event("2023-01-01", "service_change", amine_susceptibility="low")]
    row = assessed(
        vessel(amine_susceptibility="high"), [inspection("2019-01-01", "amine", "B")], lowered
    )
    assert row["df_amine"] == approx(cracking_df(100, 4))


@pytest.mark.parametrize(("change", "df"), [({}, 5000), ({"material": "low_alloy"}, 100)])
def test_hydrogen_attack_that_was_seen_outlasts_a_like_replacement(change, df):
    seen = [inspection("2019-01-01", "htha", "B", finding="cracks")]
    assert (
        assessed(
            vessel(htha_susceptibility="low"), seen, [event("2023-01-01", "replace", **change)]
        )["df_htha"]
        == df
    )


def test_hydrogen_attack_that_was_not_seen_goes_with_the_old_metal():
    events = [
        event("2019-01-01", "service_change", htha_susceptibility="low"),
        event("2023-01-01", "replace"),
    ]
    dfs = [
        assessed(vessel(htha_susceptibility="medium"), events=events[:n])["df_htha"] for n in (1, 2)
    ]
    assert dfs == [2000, 100]


@pytest.mark.parametrize(("life", "wall"), [(None, 8.8), (8, 9.2)])
def test_a_planned_coating_may_have_a_life_of_its_own(life, wall):
    part = worn(None, external_corrosion_rate=0.1, coating_life=4, recoat_life=life)
    plan = pd.DataFrame([{"component": "V-1", "date": "2027-01-01", "action": "recoat"}])
    timeline = rbi_sim.simulate(scenario(part), plan).timeline.set_index("date")
    assert timeline["expected_thickness"]["2035-01-01"] == approx(wall)
