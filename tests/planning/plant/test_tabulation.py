"""The straight lines that the kernel reads, for a wall that was new on 2015-01-01."""

import numpy as np
import pytest
from pytest import approx

from rbi_sim.planning.plant.judging.compliance import unplanned_compliance
from rbi_sim.planning.plant.judging.targets import NEVER
from rbi_sim.planning.plant.restrictions import Restrictions
from rbi_sim.planning.plant.search.batch import Batch
from rbi_sim.planning.plant.search.renewals import RenewalSchedule
from tests.builders import day, event, inspection, iso, scenario, vessel, worn

YEAR, NAN = 365.25, np.nan
LINED = {"liner_type": "glass", "liner_life": 16, "liner_condition": "good"}


def tables(part, *seen, **settings):
    found = unplanned_compliance(scenario(part, seen, **settings).plant)
    own = Batch(found.history, np.zeros(1, int), found.limits, Restrictions()).simulate(
        [RenewalSchedule(0)]
    )[1]
    return own.periods, own.exposures.reshape(len(own.periods), -1)


def holds(row, **expected):
    assert {name: row[name] for name in expected} == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("part", "starts"),
    [
        (worn(), []),
        (worn(**LINED), ["2031-01-01"]),
        (worn(cladding_thickness=2, cladding_rate=0.1), ["2035-01-01"]),
        (worn(external_corrosion_rate=0.1, coating_life=16.001), ["2031-01-02"]),
        (
            vessel(material="austenitic", external_clscc_susceptibility="low", coating_life=20),
            ["2035-01-01"],
        ),
    ],
)
def test_a_line_ends_where_a_liner_cladding_or_a_coating_does(part, starts):
    periods, _ = tables(part)
    assert [*map(iso, periods["start"])] == ["2027-01-01", *starts]
    assert [*map(iso, periods["stop"])] == [*starts, "2037-01-02"]


@pytest.mark.parametrize(("kind", "general"), [("general", 20), ("local", 0)])
def test_the_users_own_dfs_are_kept_by_term(kind, general):
    own = {
        "thinning_df": 10,
        "external_corrosion_df": 20,
        "cui_df": 25,
        "ssc_df": 30,
        "htha_df": 40,
        "fatigue_df": 2,
    }
    (period,), _ = tables(
        vessel(
            **own, external_type=kind, amine_susceptibility="low", cof_financial=1e6, target_df=99
        )
    )
    assert period["supplied"].tolist() == [10, 25, 30, general]
    holds(
        period,
        uninspectable=42,
        uninspectable_slope=0,
        loss_per_df=30.6 / YEAR,
        tightest=99,
        thin_from=NEVER,
        minimum_on=np.inf,
    )


def test_a_period_knows_its_wall_and_the_replacements_either_side():
    (before, after), _ = tables(worn(), events=[event("2033-01-01", "replace")])
    holds(
        before,
        thin_from=day("2031-01-02"),
        minimum_on=day("2031-01-01"),
        next_replacement=day("2033-01-01"),
        ready_with_old_part=-NEVER,
        access_paid=0,
    )
    holds(
        after,
        thin_from=NEVER,
        minimum_on=day("2049-01-01"),
        next_replacement=NEVER,
        ready_with_old_part=day("2034-01-01"),
        access_paid=1,
    )


def test_each_surface_has_its_own_loss_and_the_wall_that_both_leave():
    part = worn(
        0.1,
        external_corrosion_rate=0.05,
        external_type="local",
        coating_life=4,
        target_max_interval=7,
    )
    _, ((inside, outside),) = tables(
        part, inspection("2020-01-01", "thinning", "C"), targets={"code_interval": True}
    )
    holds(
        inside,
        damage=1.2,
        damage_slope=0.1 / YEAR,
        reading=8.8,
        reading_slope=-0.1 / YEAR,
        metal=8.4,
        metal_slope=-0.15 / YEAR,
    )
    holds(
        inside,
        rate=0.1 / YEAR,
        other_rate=0.05 / YEAR,
        wait=0,
        other_wait=4 * YEAR,
        thickness=10,
        load=6 * 140 / (357.5 * 1.1),
    )
    holds(inside, minimum=6, new_metal=10, measured=0, interval=7, reading_cap=10)
    holds(
        outside,
        damage=0.4,
        reading=8.4,
        wait=4 * YEAR,
        interval=5,
        reading_cap=NAN,
        due=day("2020-01-01"),
    )
    assert (inside["counts"].tolist(), outside["counts"].tolist()) == ([0, 0, 1, 0], [0] * 4)


def test_two_local_spots_share_no_loss_and_cladding_is_no_new_metal():
    part = worn(
        0.1,
        thinning_type="local",
        external_corrosion_rate=0.05,
        external_type="local",
        cladding_thickness=2,
        cladding_rate=0.5,
    )
    _, ((inside, _),) = tables(part)
    holds(inside, other_rate=0, metal=7.2, new_metal=8, as_built=10, wait=4 * YEAR)


def test_exposure_runs_on_from_one_period_to_the_next():
    faster = [
        event("2031-01-01", "service_change", corrosion_rate=0.2),
        event("2035-01-01", "recoat", coating_life=1),
    ]
    _, rows = tables(worn(0.1, amine_susceptibility="low"), events=faster)
    assert rows["exposure"] == approx(np.array([[0, 0], [0.4, 4], [1.2, 8]]))
    assert rows["origin"] == approx(rows["exposure"])
    assert rows["damage"][:, 1] == approx([12, 16, 20])


def test_a_reading_under_a_liner_in_average_condition_puts_off_the_dfs_loss():
    _, rows = tables(worn(0.1, **LINED | {"liner_condition": "average", "liner_life": 24}))
    holds(rows[0, 0], origin=0.1 * 12 / 2, origin_slope=0.1 / 2 / YEAR, wait=12 * YEAR)


def test_cracks_earn_nothing_until_the_day_after_their_repair():
    found = inspection("2020-01-01", "amine", "B", finding="cracks")
    _, ((cracked,), (repaired,)) = tables(
        vessel(amine_susceptibility="low"), found, events=[event("2030-01-01", "repair")]
    )
    holds(
        cracked,
        counted=1,
        inspectable=0,
        credit_from=NEVER,
        useful_from=NEVER,
        severity=6,
        exponent=1.1,
    )
    holds(
        repaired,
        inspectable=1,
        credit_from=day("2030-01-02"),
        damage=0,
        restarted_on=day("2014-12-31"),
    )


def test_a_df_that_ages_by_itself_is_followed_two_months_at_a_time():
    part = vessel(
        material="low_alloy",
        operating_temperature=450,
        min_pressurization_temperature=40,
        step_cooling_shift=20,
        pwht="yes",
    )
    periods, _ = tables(part | {"thickness": 50, "critical_exposure_temperature": 40})
    assert set(np.diff(periods["start"])) == {61}
    first = periods[:12]
    assert np.diff(first["uninspectable"]) == approx(
        61 * first["uninspectable_slope"][:-1], rel=1e-3
    )
    assert first["uninspectable_slope"].min() > 0
