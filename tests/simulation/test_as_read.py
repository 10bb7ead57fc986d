import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import inspection, reading, rows, scenario, worn
from tests.pipeline.lines import crack, line

SOURCES = (
    "thickness_from measured_thickness_from read_on_from min_thickness_from corrosion_rate_from"
)


def test_each_value_stands_beside_its_header():
    read = [reading("2019-01-01", 9.6, "a"), reading("2023-01-01", 9.2, "a")]
    table = rbi_sim.as_read(scenario(worn(0.1, external_corrosion_rate=0), readings=read))
    values = (
        "location thickness measured_thickness read_on min_thickness corrosion_rate "
        "external_rate remaining_life"
    )
    assert rows(table, values) == [approx(("a", 10, 9.2, "2023-01-01", 6, 0.1, 0, 28))]
    headers = "thickness measured_thickness date min_thickness corrosion_rate"
    assert rows(table, SOURCES) == [tuple(f'"{name}"' for name in headers.split())]


def test_a_setting_and_what_was_worked_out_say_so():
    part = worn(None, None)
    plant = scenario(part, defaults={"corrosion_rate": 0.1})
    assert rows(rbi_sim.as_read(plant), SOURCES) == [
        ('"thickness"', "", "", "the pressure or the allowance", "[defaults.corrosion_rate]")
    ]


def test_a_locations_own_cell_and_a_measured_rate_say_so():
    read = [{"component": "V-1", "cml": "a", "date": "2023-01-01", "ut reading": 8.4, "tmin": 5}]
    assert rows(rbi_sim.as_read(scenario(worn(0.1), readings=read)), SOURCES) == [
        ('"thickness"', '"ut reading"', '"date"', '"tmin"', "the readings")
    ]


def test_the_header_is_that_of_the_table_with_the_last_reading_of_that_location():
    parts = [worn(0.1, component="V-0"), worn(0.1)]
    done = [inspection("2023-01-01", "thinning", "B", location="b", reading=9.2)]
    read = [
        reading("2023-01-01", 9.2, "z", "V-0"),
        reading("2023-01-01", 9.2, "a"),
        reading("2019-01-01", 9.2, "b"),
    ]
    table = rbi_sim.as_read(scenario(parts, done, readings=read))
    assert dict(rows(table, "location measured_thickness_from")) == {
        "z": '"measured_thickness"',
        "a": '"measured_thickness"',
        "b": '"reading"',
    }


@pytest.mark.parametrize(
    ("given", "source"),
    [
        ({"external_corrosion_rate": 0.1}, '"external_corrosion_rate"'),
        ({"external_driver": "mild", "operating_temperature": 30}, "the climate"),
    ],
)
def test_a_wall_that_corrodes_outside_alone_shows_that_rate_once(given, source):
    (row,) = rbi_sim.as_read(scenario(worn(None, **given))).itertuples()
    assert (row.corrosion_rate_from, pd.isna(row.external_rate)) == (source, True)


@pytest.mark.parametrize(
    ("most", "names"),
    [(-1, ""), (0, ""), (1, "f"), (2, "fn"), (3, "fnz"), (4, "fnzy"), (9, "fnzyx")],
)
def test_the_shortest_life_comes_first_then_the_nearest_reading_then_the_longest(most, names):
    rates = {"x": 0.1, "z": 0.01, "f": 0.3, "y": 0.05, "n": 0.01}
    parts = [worn(rate, 9.5 if name == "n" else 6, component=name) for name, rate in rates.items()]
    read = [reading("2023-01-01", 10 - 8 * rates[name], component=name) for name in "fnx"]
    assert "".join(rbi_sim.as_read(scenario(parts, readings=read), most)["component"]) == names


def test_a_scenario_with_no_plant_has_no_rows():
    assert rbi_sim.as_read(line(crack("A", 1, 2))).empty
