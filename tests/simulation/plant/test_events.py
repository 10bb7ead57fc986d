"""What each event does to a component. Expected values come from tests/reference.py."""

from datetime import date

import pytest
from pytest import approx

import rbi_sim
from tests.builders import assessed, event, inspection, scenario, vessel
from tests.damage.test_fatigue import PIPE
from tests.reference import cracking_df, wall_df

# Four calendar years are exactly four years of 365.25 days.
Y2015, Y2019, Y2023, Y2031, Y2035 = (date(year, 1, 1) for year in (2015, 2019, 2023, 2031, 2035))
THINNING = vessel(corrosion_rate=0.15)
CAUSTIC = vessel(caustic_susceptibility="medium")
PAINTED = vessel(external_corrosion_rate=0.2, insulated="no", coating_life=4)


def messages(*args, **settings):
    return " | ".join(str(note) for note in rbi_sim.assess(scenario(*args, **settings)).notes)


def test_an_inspection_counts_from_its_date_on():
    done = [inspection(Y2023, "thinning", "B")]
    assert assessed(THINNING, done, on=Y2023).df_thinning == approx(wall_df(1.2, grades="B"))
    assert assessed(THINNING, done, on="2022-12-31").df_thinning == approx(
        wall_df(1.2 - 0.15 / 365.25)
    )


def test_a_reading_restarts_the_wall_and_ends_earlier_credit():
    done = [
        inspection(Y2019, "thinning", "A"),
        inspection(Y2023, "thinning", "B", measured_thickness=9),
    ]
    assert assessed(THINNING, done).df_thinning == approx(wall_df(0.6, 9, grades="B"))
    kept = assessed(THINNING, done, method={"count_earlier_inspections": True})
    assert kept.df_thinning == approx(wall_df(0.6, 9, grades="AB"))


def test_a_reading_event_earns_no_credit_but_keeps_that_days_inspection():
    reading = [event(Y2023, "reading", measured_thickness=9)]
    assert assessed(THINNING, events=reading).df_thinning == approx(wall_df(0.6, 9))
    same_day = [inspection(Y2023, "thinning", "B")]
    assert assessed(THINNING, same_day, reading).df_thinning == approx(wall_df(0.6, 9, grades="B"))


def test_a_measured_long_term_rate_above_the_assigned_one_is_used():
    done = [inspection(Y2023, "thinning", "B", measured_thickness=8)]
    row = assessed(THINNING, done)
    assert (row.corrosion_rate, row.long_term_rate) == approx((0.25, 0.25))
    assert row.df_thinning == approx(wall_df(1.0, 8, grades="B"))
    assert "measured rate" in row["flags"]
    assert "measured rate is used (V-1)" in messages(THINNING, done)


def test_the_short_term_rate_is_reported_and_used_on_request():
    done = [
        inspection(Y2019, "thinning", "E", measured_thickness=10),
        inspection(Y2023, "thinning", "E", measured_thickness=9),
    ]
    row = assessed(THINNING, done)
    assert (row.corrosion_rate, row.long_term_rate, row.short_term_rate) == approx(
        (0.15, 0.125, 0.25)
    )
    assert "short-term rate is above" in messages(THINNING, done)
    assert assessed(THINNING, done, method={"use_short_term_rate": True}).corrosion_rate == approx(
        0.25
    )


def test_a_thicker_reading_warns_and_gives_no_negative_rate():
    done = [
        inspection(Y2019, "thinning", "E", measured_thickness=9.5),
        inspection(Y2023, "thinning", "E", measured_thickness=10.4),
    ]
    row = assessed(THINNING, done)
    assert (row.corrosion_rate, row.long_term_rate, row.short_term_rate) == (0.15, 0, 0)
    assert "thicker" in messages(THINNING, done)


def test_a_reading_inside_the_cladding_leaves_the_rest_of_it():
    clad = vessel(corrosion_rate=0.5, cladding_thickness=3, cladding_rate=0.5)
    done = [inspection(Y2023, "thinning", "B", measured_thickness=8)]
    # 1 mm of cladding lasts two of the four years since the reading.
    assert assessed(clad, done).df_thinning == approx(wall_df(1.0, 8, grades="B"))


@pytest.mark.parametrize(
    ("more", "thickness", "life"),
    [
        ({}, 8.2, 2.2 / 0.15),
        ({"external_corrosion_rate": 0.05}, 7.6, 1.6 / 0.2),
        ({"external_corrosion_rate": 0.05, "coating_life": 16}, 8.2, 4 + 1.6 / 0.2),
        (
            {"external_corrosion_rate": 0.05, "insulated": "yes", "thinning_type": "local"},
            8.2,
            2.2 / 0.15,
        ),
        ({"corrosion_rate": 0}, 10, float("inf")),
        ({"corrosion_rate": 0.5}, 4, 0),
    ],
)
def test_remaining_life_to_minimum_thickness(more, thickness, life):
    row = assessed(THINNING | {"min_thickness": 6, "allowable_stress": 140} | more)
    assert (row.expected_thickness, row.remaining_life) == approx((thickness, life))


def test_a_recoat_keeps_the_loss_before_it():
    recoats = [event(Y2023, "recoat", coating_life=8)]
    assert assessed(PAINTED, events=recoats).df_external == approx(wall_df(0.8))
    assert assessed(PAINTED, events=recoats, on=Y2035).df_external == approx(wall_df(1.6))


def test_a_failed_coating_protects_no_longer():
    done = [inspection(Y2019, "external_corrosion", "E", finding="coating_failed")]
    assert assessed(PAINTED | {"coating_life": 20}, done).df_external == approx(wall_df(1.6))


def test_reinsulation_changes_the_rate_from_its_date():
    wet = vessel(
        external_driver="moderate", insulation_type="asbestos", insulation_condition="below_average"
    ) | {"operating_temperature [F]": 160}
    renewed = [event(Y2023, "reinsulate", insulation_type="cellular_glass")]
    loss = 0.254 * (1.5 * 1.25 * 8 + 0.75 * 4)
    assert assessed(wet, events=renewed).df_cui == approx(wall_df(loss))


def test_insulating_a_bare_pipe_carries_its_loss_over():
    row = assessed(PAINTED, events=[event(Y2023, "reinsulate")])
    assert (row.df_external_corrosion, row.df_cui) == approx((0, wall_df(1.6)))


def test_a_new_liner_stops_the_loss_but_does_not_undo_it():
    lined = THINNING | {"liner_life": 4, "liner_condition": "good"}
    assert assessed(lined, events=[event(Y2023, "reline")]).df_thinning == approx(wall_df(0.6))


def test_a_change_of_service_keeps_the_loss_and_ends_the_credit():
    done, change = (
        [inspection(Y2019, "thinning", "A")],
        [event(Y2023, "service_change", corrosion_rate=0.05)],
    )
    assert assessed(THINNING, done, change).df_thinning == approx(wall_df(1.2 + 0.2))
    unrelated = [event(Y2023, "service_change", cof_area=10)]
    assert assessed(THINNING, done, unrelated).df_thinning == approx(wall_df(1.8, grades="A"))


def test_replacement_gives_new_metal_and_no_credit():
    done = [
        inspection(Y2019, "thinning", "A"),
        inspection(Y2019, "caustic", "A"),
        inspection(Y2023, "thinning", "A", measured_thickness=8.9),
    ]
    row = assessed(THINNING | CAUSTIC, done, [event(Y2023, "replace")])
    assert (row.df_thinning, row.df_cracking) == approx((wall_df(0.6), cracking_df(500, 4)))
    upgraded = [
        event(Y2023, "replace", thickness=14, corrosion_rate=0.05, caustic_susceptibility="none")
    ]
    row = assessed(THINNING | CAUSTIC, done, upgraded)
    assert (row.df_thinning, row.df_cracking) == approx((wall_df(0.2, 14), 0))


def test_only_an_a_b_or_c_restarts_a_cracks_age():
    low = vessel(caustic_susceptibility="low")
    assert assessed(low, [inspection(Y2023, "caustic", "C")]).df_cracking == approx(
        cracking_df(17, 4)
    )
    assert assessed(low, [inspection(Y2023, "caustic", "D")]).df_cracking == approx(
        cracking_df(40, 12)
    )
    assert assessed(low, [inspection(Y2023, "caustic", "E")]).df_cracking == approx(
        cracking_df(50, 12)
    )


def test_repaired_cracks_make_it_high_and_earn_the_credit():
    row = assessed(CAUSTIC, [inspection(Y2023, "caustic", "A", finding="cracks_repaired")])
    assert (row.df_cracking, row["flags"]) == (approx(cracking_df(250, 4)), "")


def test_unrepaired_cracks_earn_nothing_until_they_are_repaired():
    sour = vessel(ssc_susceptibility="low")
    done = [inspection(Y2019, "ssc", "A", finding="cracks"), inspection(Y2031, "ssc", "A")]
    row = assessed(sour, done, on=Y2031)
    assert row.df_cracking == approx(cracking_df(100, 16))
    assert "fitness-for-service" in row["flags"]
    row = assessed(sour, done, [event(Y2023, "repair")])
    assert (row.df_cracking, row["flags"]) == (approx(cracking_df(5, 4)), "")


def test_cracks_count_even_where_the_mechanism_was_not_expected():
    row = assessed(THINNING, [inspection(Y2019, "ssc", "B", finding="cracks")])
    assert row.df_ssc == approx(cracking_df(100, 12))


def test_a_like_replacement_of_a_cracked_part_stays_high():
    sour, done = vessel(ssc_susceptibility="low"), [inspection(Y2023, "ssc", "A", finding="cracks")]
    assert assessed(sour, done, [event(Y2023, "replace")]).df_ssc == approx(cracking_df(100, 4))
    upgraded = [event(Y2023, "replace", material="low_alloy")]
    assert assessed(sour, done, upgraded).df_ssc == approx(cracking_df(1, 4))


def test_cracks_from_an_earlier_service_stay_until_an_inspection():
    change = [event(Y2019, "service_change", caustic_susceptibility="none")]
    assert assessed(CAUSTIC, events=change).df_cracking == approx(cracking_df(500, 4))
    assert assessed(CAUSTIC, [inspection(Y2023, "caustic", "C")], change).df_cracking == 0


def test_a_new_cracking_service_ages_from_its_own_start():
    change = [event(Y2023, "service_change", caustic_susceptibility="medium")]
    assert assessed(THINNING, events=change).df_cracking == approx(cracking_df(500, 4))


def test_hydrogen_attack_stays_until_the_material_is_upgraded():
    hot = vessel(operating_temperature=300, hydrogen_pressure=2)
    cooled = event(Y2019, "service_change", operating_temperature=100)
    assert assessed(hot, events=[cooled]).df_htha == 5000
    assert assessed(hot, events=[cooled, event(Y2023, "replace")]).df_htha == 0
    seen = [inspection(Y2019, "htha", "B", finding="cracks")]
    mild = vessel(htha_susceptibility="low")
    assert assessed(mild, seen, [event(Y2023, "replace")]).df_htha == 5000
    assert assessed(mild, seen, [event(Y2023, "replace", material="low_alloy")]).df_htha == 100


def test_embrittlement_stays_when_the_heat_ends():
    hot = vessel(material="ferritic_stainless", operating_temperature=470) | {
        "min_pressurization_temperature [F]": 80
    }
    assert assessed(
        hot, events=[event(Y2019, "service_change", operating_temperature=50)]
    ).df_brittle == approx(371)


def test_nothing_happens_before_the_start():
    row = assessed(THINNING, on="2010-01-01")
    assert (row.df_total, row["flags"]) == (0, "not yet in service")


def test_fatigue_ends_with_the_shaking_but_embrittlement_does_not_end_with_the_heat():
    shaken = vessel(**PIPE, shaking="severe")
    calmed = [event("2025-01-01", "service_change", shaking="none")]
    assert assessed(shaken).df_fatigue == 1000
    assert assessed(shaken, events=calmed).df_fatigue == 0
    hot = vessel(
        material="ferritic_stainless", operating_temperature=450, min_pressurization_temperature=20
    )
    cooled = [event("2025-01-01", "service_change", operating_temperature=100)]
    assert assessed(hot, events=cooled).df_brittle == assessed(hot).df_brittle > 1
