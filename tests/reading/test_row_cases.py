"""Files that were once read wrongly. The expected values are worked by hand."""

import shutil
from datetime import date
from pathlib import Path

import pytest
from pytest import approx

import rbi_sim
from tests.builders import TODAY, case, event, messages, reading, rows_of, said, scenario, vessel
from tests.files import refused, write_workbook

CASES = Path(__file__).parent.parent / "cases" / "reading"


def years(start, end=TODAY):
    return (end - start).days / 365.25


def strictly(name, tmp_path):
    folder = shutil.copytree(CASES / name, tmp_path / name)
    with (folder / "scenario.toml").open("a", encoding="utf-8") as file:
        file.write("\n[input]\nstrict = true\n")
    return rbi_sim.load(folder)


@pytest.mark.parametrize("name", ["default-spec-wins", "by-component-material-ignored"])
def test_stainless_steel_is_not_taken_for_the_carbon_steel_under_it(name):
    found = rows_of(case(f"reading/{name}")).loc["L-1"]
    assert (found.df_cui_clscc, found.df_cui) == (approx(1877, abs=0.5), 0)


def test_a_default_material_may_be_a_specification():
    # Each has its allowance of 1.5 mm to lose, at 0.05 mm a year.
    life = 1.5 / 0.05 - years(date(2000, 1, 1))
    assert list(rows_of(case("reading/default-material-spec")).remaining_life) == approx([life] * 2)


def test_carbon_steel_corrodes_at_its_own_rate(tmp_path):
    found = rows_of(loaded := case("reading/alloy-rate-on-carbon-steel"))
    assert found.corrosion_rate.nunique() == 1
    assert list(found.remaining_life) == approx([3.3, 3.3, 0, 0], abs=0.05)
    assert said(loaded, "contradicts") == {"unclad-316"}
    with refused('row 4, column "alloy": alloy contradicts'):
        strictly("alloy-rate-on-carbon-steel", tmp_path)


@pytest.mark.parametrize("name", ["quadrants-half-read", "quadrants-merged-header"])
def test_the_least_of_four_quadrants_counts(name):
    rate = (7.11 - 4.6) / years(date(2000, 1, 1), date(2026, 5, 4))
    life = (4.6 - 4.11) / rate - years(date(2026, 5, 4))
    assert rows_of(case(f"reading/{name}")).remaining_life["L-1"] == approx(life)


def test_sizes_and_schedules_as_they_are_typed():
    walls = case("reading/size-nb-sch-s").plant.configs["thickness"]
    assert list(walls) == [3.91, 3.91, 4.78, 4.78, 12.7, 12.7]


def test_a_mistyped_location_renews_nothing(tmp_path):
    loaded = case("reading/replace-unknown-location")
    assert rows_of(loaded).remaining_life["L-1"] == 0
    assert 'no readings at "CML 1", so nothing is renewed' in messages(loaded)
    with refused("Its locations are 1, 2"):
        strictly("replace-unknown-location", tmp_path)


def test_a_new_spools_baseline_keeps_the_measured_rate():
    found = rows_of(case("reading/spool-baseline-same-day")).loc["L-1"]
    rate = (7.11 - 4.2) / years(date(2000, 1, 1), date(2021, 5, 3))
    assert found.corrosion_rate == approx(rate)
    assert found.remaining_life == approx(20.5, abs=0.05)


def test_the_old_piece_and_the_new_may_be_read_on_one_day():
    day = date(2025, 1, 1)
    rows = [reading(day, 7, "A"), reading(day, 9.9, "A")]
    loaded = scenario(vessel(), events=[event(day, "replace", location="A")], readings=rows)
    (found,) = rbi_sim.assess(loaded).locations.itertuples()
    assert (found.measured_thickness, found.corrosion_rate) == (9.9, approx(0.3, rel=1e-3))


def test_a_toxic_fraction_by_weight_or_in_ppm():
    assert list(rows_of(case("reading/h2s-wt-percent")).cof_area) == approx([1389] * 3, abs=0.5)


def test_a_tag_that_has_lost_its_zeros():
    with refused('"12" may be "0012"') as caught:
        case("reading/join-leading-zeros")
    assert len(caught.value.problems) == 1
    with refused('Did you mean "0012"'):
        scenario(vessel(component="0012"), readings=[reading(TODAY, 9, component="12")])


def test_a_class_written_as_a_decimal():
    assert list(case("reading/class-2-point-0").plant.components["piping_class"]) == ["2"]


def test_a_line_list_in_a_workbook_named_with_a_hash():
    life = 1.5 / 0.1 - years(date(2010, 1, 1))
    assert rows_of(case("reading/workbook-name-hash")).remaining_life["P-1"] == max(life, 0)


@pytest.mark.parametrize("name", ["Unit #2.xlsx", "#2.xlsx", "#2 unit/book.xlsx"])
def test_a_hash_in_the_name_of_a_workbook(files, name):
    (files.folder / name).parent.mkdir(exist_ok=True)
    write_workbook(files.folder / name, **{"Lines #1": [list(vessel()), list(vessel().values())]})
    assert len(files.load(f'rbi_date = 2027-01-01\ncomponents = "{name}#Lines #1"').plant) == 1


def test_a_tube_bundle_is_pointed_out():
    rows = [vessel(component_type="Tube bundle"), vessel(component="V-2", component_type="Channel")]
    assert said(scenario(rows), "tube bundle") == {"V-1"}


@pytest.mark.parametrize("name", [date(2026, 1, 2), "2-Jan", "Mar-14"])
def test_a_location_that_excel_has_made_a_date(name):
    rows = [reading(TODAY, 9, name)]
    assert said(scenario(vessel(), readings=rows), "into a date") == {"V-1"}
    with refused("into a date"):
        scenario(vessel(), readings=rows, input={"strict": True})


def test_a_missing_column_does_not_hide_a_bad_cell(files):
    with refused("this column is missing") as caught:
        files.read([["type", "start_date", "thickness"], ["DRUM", 2010, "thick"]])
    assert "is not a number" in str(caught.value)
