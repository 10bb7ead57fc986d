"""Files as a US plant keeps them: an MAWP, walls in mils, and a history in its own words."""

import pytest
from pytest import approx

import rbi_sim
from rbi_sim.constants import MM_PER_INCH

REGISTER = """\
Tag,Type,Material,In Svc Date,Nom Thk (in),ID (in),Jt Eff,Allowable Stress (psi),{}
V-1,Drum,SA-516 70,1990-01-01,0.5,72,0.85,17500,{}
V-2,Drum,SA-516 70,Mar-80,0.5,60,1,17500,{}
"""
DESIGNED = REGISTER.format("Design Pressure (psig)", 150, 150)
SURVEY = "Tag,CML,Date,Reading (in)\nV-1,1,2015-03-10,0.47\nV-1,1,2025-04-08,0.44\n"
# By UG-27, for V-1 at 150 psig.
LEAST = 150 * 72 / (2 * 17500 * 0.85 - 1.2 * 150) * MM_PER_INCH


@pytest.fixture
def drafted(tmp_path):
    def draft(*texts, units="US"):
        paths = [tmp_path / f"{n}.csv" for n in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return rbi_sim.draft(paths, tmp_path / "plant", units)

    return draft


def asked(draft):
    return {question.setting[-1]: question for question in draft.questions if question.needed}


def first_wall(draft, answers=None):
    """V-1 as it is loaded, once each question has its answer."""
    given = {question: answers[name] for name, question in asked(draft).items()}
    walls = rbi_sim.as_read(rbi_sim.load(draft.with_answers(given).write()))
    return next(wall for wall in walls.itertuples() if wall.component == "V-1")


def test_the_mawp_loads_the_wall_and_not_the_operating_pressure(drafted):
    register = REGISTER.format("MAWP (psig),Op Press (psig)", "150,40", "150,40")
    assert first_wall(drafted(register, SURVEY)).min_thickness == approx(LEAST)


def test_an_operating_pressure_alone_loads_the_wall(drafted):
    register = REGISTER.format("Op Press (psig)", 150, 150)
    assert first_wall(drafted(register, SURVEY)).min_thickness == approx(LEAST)


def test_an_operating_pressure_does_not_hide_a_column_that_may_be_the_design_pressure(drafted):
    register = REGISTER.format("Rating (psig),Op Press (psig)", "150,40", "150,40")
    answers = {"Rating (psig)": "pressure", "Op Press (psig)": "release_pressure"}
    assert first_wall(drafted(register, SURVEY), answers).min_thickness == approx(LEAST)


@pytest.mark.parametrize("units", ["SI", None])
def test_a_pressure_in_psig_is_not_taken_for_a_stress(drafted, units):
    draft = drafted(REGISTER.format("Rating (psig)", 150, 285), SURVEY, units=units)
    assert asked(draft)["Rating (psig)"].choices[0] == "pressure"


@pytest.mark.parametrize(
    "survey",
    [
        "Tag,CML,Date,Reading\nV-1,1,2015-03-10,470\nV-1,1,2025-04-08,440\n",
        "Tag,CML,2015-03-10,2025-04-08\nV-1,1,470,440\nV-1,2,481,466\n",
        "Tag,CML,Date,Top,Bottom\nV-1,1,2015-03-10,470,475\nV-1,1,2025-04-08,452,440\n",
    ],
)
def test_walls_in_mils_are_asked_about(drafted, survey):
    draft = drafted(DESIGNED, survey)
    answers = {name: question.choices[0] for name, question in asked(draft).items()}
    assert answers and not draft.problems
    assert first_wall(draft, answers).measured_thickness == approx(0.44 * MM_PER_INCH)


def test_a_title_in_mils_is_not_passed_over_in_a_metric_scenario(drafted):
    survey = "All in mils,,,\nTag,CML,Date,Reading\nV-1,1,2015-03-10,470\nV-1,1,2025-04-08,440\n"
    assert (
        "measured_thickness [mils]"
        in asked(drafted(DESIGNED, survey, units="SI"))["Reading"].choices
    )


HISTORY = """\
Equip #,Insp Date,Insp Type,Damage Mech,Eff.,Remarks
V-1,2015-03-10,Internal,Thinning,B,Light pitting
V-2,2021-10-12,Internal,Thinning,B,
V-2,2024-05-05,UT,Thinning,C,
V-2,2025-05-05,Internal,Thinning,A,Clean
"""


@pytest.mark.parametrize("header", ["Damage Mech", "Looked For"])
def test_a_history_is_not_taken_for_a_register(drafted, header):
    draft = drafted(HISTORY.replace("Damage Mech", header), DESIGNED, SURVEY)
    assert "0.csv: inspections, 4 rows" in draft.summary
    assert 'effectiveness = "Eff."' in draft.text
    assert not draft.problems


def test_a_location_that_is_named_once_does_not_lose_its_later_readings(drafted):
    (problem,) = drafted(DESIGNED, SURVEY.replace("V-1,1,2025", "V-1,,2025")).problems
    assert (problem.location.row, problem.location.column) == (3, "CML")
    assert "fill the column down" in problem.message


def test_a_trial_order_of_dates_brings_no_question_of_its_own(drafted):
    survey = SURVEY.replace("2015-03-10", "3/25/2015")
    draft = drafted(DESIGNED.replace("1990-01-01", "6/1/1990"), survey)
    assert list(asked(draft)) == ["date_order"]
    assert not draft.problems


def test_a_date_that_is_asked_about_is_not_reported_as_missing(drafted):
    draft = drafted(DESIGNED, SURVEY.replace("2025-04-08", "Mar-25"))
    assert "a day or a year" in asked(draft)["Mar-25"].text
    assert not draft.problems


def test_a_row_of_units_may_give_that_of_a_pipe_size(drafted):
    lines = "Tag,Type,NPS,Sch,Material,Installed,Design Pressure,CA\n,,in,,,,psig,in\n"
    lines += "V-1,Pipe,6,40,A106 B,1992,285,0.125\nV-2,Pipe,4,40,A106 B,1992,285,0.125\n"
    survey = "Tag,CML,Date,Reading (in)\nV-1,1,2025-04-08,0.24\n"
    assert first_wall(drafted(lines, survey)).min_thickness == approx(7.11 - 3.175)


def test_two_rows_of_one_tag_are_not_joined_as_a_header(drafted):
    history = HISTORY.replace("Damage Mech,Eff.", "Mechanism,Grade")
    assert "0.csv: inspections, 4 rows" in drafted(history, DESIGNED, SURVEY).summary
