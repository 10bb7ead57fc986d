"""What a reading does to the wall, the rate and the DF. Values come from tests/reference.py."""

import random
from datetime import date, timedelta

import pytest
from pytest import approx

import rbi_sim
from tests.builders import (
    assessed,
    case,
    event,
    inspection,
    reading,
    rows_of,
    said,
    scenario,
    vessel,
)
from tests.reference import wall_df

Y2019, Y2023, Y2027 = (date(year, 1, 1) for year in (2019, 2023, 2027))
THINNING = vessel(corrosion_rate=0.15)
BOTH = THINNING | {"external_corrosion_rate": 0.05, "insulated": "yes"}
# P·D / (2·FS) of the drums in tests/cases/wall.
DRUM_LOAD = 2 * 1000 / (2 * (240 + 415) / 2 * 1.1)


def years(start, end):
    return (date.fromisoformat(end) - date.fromisoformat(start)).days / 365.25


def test_on_the_day_of_a_reading_the_wall_is_the_reading():
    rows = rows_of(case("wall/reading-ignored"))
    assert list(rows.expected_thickness) == approx([19.6, 19.6, 14, 14])
    # 0.01 mm/yr inside, and 3 mpy outside, on 2.1 mm.
    assert rows.remaining_life["ext"] == approx(2.1 / (0.01 + 0.0762))
    assert rows.df_external["ext"] > 100 * rows.df_external["ext-both"]


def test_the_wall_is_never_thicker_than_a_reading():
    rows = rows_of(case("wall/above-reading"))
    assert list(rows.expected_thickness) == approx([6, 6])
    assert list(rows.remaining_life) == [0, 0]


def test_two_locations_are_not_a_series():
    rows = rows_of(case("wall/two-locations"))
    rate = 4 / 20
    life = 0.6 / rate - years("2024-06-03", "2025-01-01")
    assert list(rows.remaining_life) == approx([life] * 3, abs=0.01)
    assert set(rows.governing_location) == {"elbow"}
    assert rows.df_total["thin-then-thick"] == rows.df_total["thin-only"]


def test_a_poor_reading_of_local_damage_restarts_nothing():
    rows = rows_of(case("wall/poor-reading"))
    expected = [wall_df(5, 12, grades=grades, load=DRUM_LOAD) for grades in ("", "", "D")]
    assert list(rows.df_total) == approx(expected)
    assert expected == approx([2543, 2543, 2165], abs=0.5)


def test_a_measured_rate_outlasts_a_service_that_is_no_milder():
    rows, rate = rows_of(case("wall/rate-dropped")), 3 / years("2006-01-01", "2016-01-01")
    loss = rate * years("2016-01-01", "2026-01-01")
    kept, changed = (wall_df(loss, 9, grades=grades, load=DRUM_LOAD) for grades in ("B", ""))
    assert list(rows.df_total) == approx([kept, changed, kept, changed])


def test_only_a_service_stated_to_be_milder_ends_a_measured_rate():
    done = [inspection(Y2019, "thinning", "B", measured_thickness=8)]
    assert (
        assessed(
            THINNING, done, [event(Y2023, "service_change", corrosion_rate=0.1)]
        ).corrosion_rate
        == 0.1
    )
    assert assessed(THINNING, done, [event(Y2023, "replace")]).corrosion_rate == approx(0.5)
    assert (
        assessed(THINNING, done, [event(Y2023, "replace", material="duplex")]).corrosion_rate
        == 0.15
    )
    # Above 160 °F the tabled rate falls with temperature, which says nothing of a measured one.
    hot = vessel(external_driver="mild", insulated="yes", operating_temperature=90)
    done = [inspection(Y2019, "cui", "B", measured_thickness=8)]
    hotter = [event(Y2023, "service_change", operating_temperature=91)]
    assert assessed(hot, done, hotter).expected_thickness == approx(4)


def test_loss_under_a_barrier_ends_its_credit():
    loaded = case("wall/loss-under-barrier")
    rows, result = rows_of(loaded), rbi_sim.assess(loaded)
    loss = 3 * years("2016-01-01", "2026-01-01") / years("2006-01-01", "2016-01-01")
    assert rows.df_total["liner"] == approx(wall_df(loss, 9, grades="B", load=DRUM_LOAD))
    assert said(result, "failed early") == {"coat25", "liner"}
    assert said(result, "the rate may be 1 mm/yr") == {"coat15"}


def test_loss_within_reading_error_leaves_a_coating_alone():
    coated = vessel(external_corrosion_rate=0.2, coating_life=20)
    done = [inspection(Y2023, "external_corrosion", "B", measured_thickness=9.8)]
    assert assessed(coated, done).expected_thickness == approx(9.8)
    assert assessed(coated, done, method={"reading_error": 0.1}).expected_thickness == approx(9)


@pytest.mark.parametrize(
    ("grade", "local", "df"),
    [
        ("A", "general", wall_df(0.6, 9, grades="A")),
        ("B", "local", wall_df(0.6, 9, grades="B")),
        ("C", "general", wall_df(1.8, grades="C")),
        (None, "general", wall_df(0.6, 9)),
        (None, "local", wall_df(1.8)),
    ],
)
@pytest.mark.parametrize("days_before", [-30, 0, 30])
def test_which_readings_restart_the_df(grade, local, df, days_before):
    done = [inspection(Y2023 - timedelta(days_before), "thinning", grade)] if grade else []
    row = assessed(THINNING | {"thinning_type": local}, done, readings=[reading(Y2023, 9, "a")])
    assert row.df_thinning == approx(df)


def test_the_grade_that_restarts_is_a_setting():
    done = [inspection(Y2023, "thinning", "C", measured_thickness=9)]
    row = assessed(THINNING, done, method={"reading_grade": "C"})
    assert row.df_thinning == approx(wall_df(0.6, 9, grades="C"))


def test_a_poor_reading_can_raise_the_rate_and_the_df():
    row = assessed(THINNING, [inspection(Y2023, "thinning", "D", measured_thickness=8)])
    assert (row.corrosion_rate, row.df_thinning) == approx((0.25, wall_df(3, grades="D")))


def test_a_survey_of_many_locations_earns_one_credit():
    done = [
        inspection(Y2023 + timedelta(n), "thinning", "C", measured_thickness=9, location=n)
        for n in range(9)
    ]
    assert assessed(THINNING, done).df_thinning == approx(wall_df(1.8, grades="C"))


def test_a_thinning_survey_does_nothing_for_the_df_of_cui():
    row = assessed(BOTH, [inspection(Y2027, "thinning", "A", measured_thickness=9.5)])
    assert (row.df_cui, row.expected_thickness) == approx((wall_df(0.6), 9.5 - 0.6))


def test_a_measured_spot_does_not_thicken_when_general_loss_turns_out_less():
    done = [
        inspection(Y2023, "cui", "A", measured_thickness=8.4),
        inspection(Y2027, "thinning", "A", measured_thickness=9.9),
    ]
    assert assessed(BOTH, done).expected_thickness == approx(8.4 - 4 * 0.2)


def test_readings_close_in_time_give_no_rate():
    taken = [reading(Y2023, 9, "a"), reading(Y2023 + timedelta(3), 8.8, "a")]
    row = assessed(THINNING, readings=taken, method={"use_short_term_rate": True})
    assert row.short_term_rate == approx(1.2 / (8 + 3 / 365.25))


def test_the_governing_location_changes_with_time():
    taken = [reading(Y2023, 7.2, "slow", thickness=7.6), reading(Y2023, 8, "fast")]
    part = vessel(corrosion_rate=0.05, min_thickness=2, allowable_stress=100)
    assert assessed(part, readings=taken).expected_thickness == approx(7)
    assert assessed(part, readings=taken, on="2035-01-01").expected_thickness == approx(5)
    assert assessed(part, readings=taken, on=Y2019).governing_location == "slow"
    assert assessed(part, readings=taken).governing_location == "fast"


@pytest.mark.parametrize("seed", range(12))
def test_the_worst_location_governs_in_any_row_order(seed):
    rng = random.Random(seed)
    part = BOTH | {"thinning_type": rng.choice(["general", "local"]), "corrosion_allowance": 1}
    taken = [
        reading(
            when,
            round(wall - rng.uniform(0, 2), 2),
            place,
            thickness=wall,
            mechanism=rng.choice(["thinning", "cui"]),
        )
        for place, wall in zip("abc", (10, 12, 14), strict=True)
        for when in rng.choices([date(2018, 5, 1), Y2019, Y2023], k=4)
    ]
    done = [inspection(Y2019, "cui", "A"), inspection(Y2023, "thinning", rng.choice("BC"))]
    together = assessed(part, done, readings=taken)
    shuffled = assessed(part, done[::-1], readings=rng.sample(taken, len(taken)))
    alone = [assessed(part, done, readings=[r for r in taken if r["location"] == p]) for p in "abc"]
    assert together.equals(shuffled)
    for column, worst in (("df_thinning", max), ("df_cui", max), ("remaining_life", min)):
        assert together[column] == approx(worst(row[column] for row in alone))


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"thinning_type": "local"},
        {"insulated": "no"},
        {"coating_life": 10},
        {"liner_life": 10},
        {"cladding_thickness": 2, "cladding_rate": 0.2},
    ],
)
@pytest.mark.parametrize("outside", [False, True])
def test_entering_the_expected_reading_changes_no_rate_or_life(more, outside):
    part = BOTH | {"min_thickness": 3, "allowable_stress": 100} | more
    inside = {"liner_life": 3 * 0.15, "cladding_thickness": 8 * 0.2}.get(
        next(iter(more), ""), 8 * 0.15
    )
    external = 0 if "coating_life" in more else 8 * 0.05
    if outside:
        mechanism = "cui" if part["insulated"] == "yes" else "external_corrosion"
        expected = 10 - external - inside * ("thinning_type" not in more)
    else:
        mechanism, expected = "thinning", 10 - inside - external * (part["insulated"] == "no")
    done = [inspection(Y2023, mechanism, "A", measured_thickness=expected)]
    columns = ["corrosion_rate", "expected_thickness", "remaining_life"]
    assert list(assessed(part, done)[columns]) == approx(list(assessed(part)[columns]))


@pytest.mark.parametrize(
    ("part", "due"),
    [
        # Lives of 30, 12, 3 and 1.5 years at the reading.
        ({"min_thickness": 4.3}, "2033-01-01"),
        ({"min_thickness": 7}, "2029-01-01"),
        ({"min_thickness": 8.35}, "2025-01-01"),
        ({"min_thickness": 8.575}, "2024-07-01"),
        ({"min_thickness": 4.3, "component_type": "PIPE-4"}, "2028-01-01"),
        ({"min_thickness": 4.3, "component_type": "PIPE-4", "piping_class": 2}, "2033-01-01"),
        ({"min_thickness": 4.3, "component_type": "PIPE-4", "piping_class": 4}, "NaT"),
    ],
)
def test_the_code_due_date(part, due):
    row = assessed(THINNING | {"allowable_stress": 100} | part, readings=[reading(Y2023, 8.8)])
    assert str(row.code_due_date)[:10] == due


def test_readings_that_an_inspector_would_query():
    surveys = (date(2017, 1, 1), Y2019, Y2023)
    walls = {
        "sound": (9.8, 9.6, 9.2),
        "also sound": (9.8, 9.5, 9.1),
        "grew": (9.3, 9.2, 9.6),
        "jumped": (9.8, 9.6, 6.5),
        "inches": (9.8, 9.6, 0.36),
        "missed": (9.8, 9.6),
    }
    taken = [
        reading(w, t, place)
        for place, each in walls.items()
        for w, t in zip(surveys, each, strict=False)
    ]
    result = rbi_sim.assess(scenario(THINNING, readings=taken))
    assert said(result, "thicker than") == {"V-1 at grew"}
    assert said(result, "jumps") == {"V-1 at jumped"}
    assert said(result, "last survey missed") == {"V-1 at missed", "V-1 at inches"}
    assert (
        said(result, 'row 16, column "measured_thickness": this reading suggests the wrong unit')
        == set()
    )
    queried = result.locations.set_index("location")["queries"]
    assert set(queried.index[queried == ""]) == {"sound", "also sound"}


def test_a_survey_earns_nothing_for_a_location_that_it_left_out():
    taken = [reading(Y2019, 9.4, "missed"), reading(Y2019, 9.4, "seen")]
    done = [inspection(Y2023, "thinning", "A", measured_thickness=8.8, location="seen")]
    assert assessed(THINNING, done, readings=taken).df_thinning == approx(wall_df(1.2, 9.4))


def test_replacing_one_location_leaves_the_others_as_they_are():
    taken = [reading(Y2019, 8, "elbow"), reading(Y2019, 9.4, "run")]
    found = rbi_sim.assess(
        scenario(THINNING, events=[event(Y2023, "replace", location="Elbow")], readings=taken)
    )
    assert list(found.locations.expected_thickness) == approx([10 - 4 * 0.5, 9.4 - 8 * 0.15])


def test_only_a_first_reading_moves_the_start_of_the_long_term_rate():
    def rate(*walls):
        taken = [
            reading(when, wall) for when, wall in zip((Y2019, Y2023, Y2027), walls, strict=True)
        ]
        return assessed(THINNING, readings=taken).long_term_rate

    assert rate(13, 12, 11) == approx(0.25)
    assert rate(9.6, 13, 8.8) == approx(0.1)


def test_the_last_external_inspection_sets_the_codes_next():
    row, seen = vessel(external_corrosion_rate=0.05), [inspection(Y2023, "external_corrosion", "C")]
    assert assessed(row, seen).code_external_due_date.date() == Y2023.replace(year=2028)


def test_of_locations_with_no_life_left_the_one_with_the_largest_df_governs():
    row = vessel(corrosion_rate=0.1, min_thickness=9, allowable_stress=100)
    read = [reading(Y2023, wall, place) for place, wall in (("1", 8.8), ("2", 7), ("3", 8.5))]
    assert assessed(row, readings=read).governing_location == "2"


def test_a_harsher_service_since_the_last_reading_brings_the_code_date_forward():
    row = vessel(corrosion_rate=0.05, min_thickness=6, allowable_stress=100)
    harsher = [event("2024-01-01", "service_change", corrosion_rate=0.5)]
    due = assessed(row, events=harsher, readings=[reading("2020-01-01", 9.75)]).code_due_date
    # From the reading, 4 years take 0.2 mm, and the other 3.55 mm take 7.1.
    assert years("2020-01-01", str(due.date())) == approx(11.1 / 2, abs=0.01)


def test_a_liner_that_an_event_adds_protects_from_that_day():
    lined = [
        event(Y2023, "service_change", liner_type="glass", liner_life=10, liner_condition="good")
    ]
    assert assessed(vessel(corrosion_rate=0.1), events=lined).expected_thickness == approx(9.2)
