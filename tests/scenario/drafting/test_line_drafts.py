"""`init --from` on a pipeline's files. All the data is invented."""

import re
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from benchmarks.synthetic_line import make_line, make_record

CASE = Path(__file__).parents[2] / "cases" / "drafts" / "listing-headers"
PIPE = {"outside_diameter": '"508 mm"', "wall_thickness": '"8 mm"', "max_pressure": '"6.4 MPa"'}


@pytest.fixture
def drafted(command):
    def draft(*files, **answers):
        """The names that must be filled in, and the forecast once they are."""
        done = command("init", "line", "--from", *files)
        assert done.exit_code == 0, done.output
        path = Path("line/scenario.toml")
        text = path.read_text(encoding="utf-8")
        asked = re.findall(r"(?m)^# (\w+) = .*# FILL IN", text)
        for name, value in (PIPE | answers).items():
            text = re.sub(rf"(?m)^# {name} = .*$", f"{name} = {value}", text)
        path.write_text(text, encoding="utf-8")
        return set(asked), rbi_sim.forecast(rbi_sim.load("line"))

    return draft


def saved(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def test_listings_and_a_record_make_one_line(drafted):
    days = ("2014-06-10", "2020-05-18", "2026-06-02")
    for listing, day in zip(make_line(30, 4).listings, days, strict=True):
        listing.to_csv(f"ili {day}.csv", index=False)
    make_record(1, days=25).to_csv("scada.csv", index=False)
    asked, found = drafted(*Path().glob("*.csv"), cracking='"high_ph"')
    assert asked == {"outside_diameter", "max_pressure"}
    assert found.cracks["readings"].max() == 3 and len(found.cycles)


def test_a_table_of_cracks_makes_a_line(drafted):
    asked, found = drafted(CASE / "cracks.csv")
    assert asked == set(PIPE) and found.cracks["readings"].tolist() == [3]


@pytest.mark.parametrize(("kind", "table"), [("cracks", "cracks"), ("metal_loss", "metal_loss")])
def test_a_listing_with_no_types_asks_what_its_rows_are(drafted, kind, table):
    asked, found = drafted(CASE / "run.csv", date="2026-06-01", detects=f'"{kind}"')
    assert asked == {*PIPE, "date", "detects"}
    rows = getattr(found, table)[["joint", "distance", "depth", "length"]].to_numpy().tolist()
    assert rows == [["10", 101.2, 1.1, 40], ["20", 115.5, 0.9, 35]]


def test_the_title_gives_the_date_and_the_pipe(drafted):
    listing = saved(
        "tally.csv",
        "Run date:,14 March 2025\nPipe diameter:,16 in\nGrade: API 5L X52\nMAOP,900 psi\n\n"
        "Weld #,Station (ft),Call,Peak %WT,Axial len (in),NWT (in),Joint length (ft)\n"
        "1,0,GW,,,0.25,40\n,12.5,Ext. corrosion,82,2,0.25,\n2,40,GW,,,0.25,40\n",
    )
    asked, found = drafted(listing, rate='"5 mpy"')
    assert asked == {"max_pressure", "product", "sizing_tolerance", "rate"}
    feature = found.metal_loss.iloc[0]
    assert (feature.depth, feature.length, feature.distance) == approx((0.82 * 6.35, 50.8, 3.81))
    assert feature.last_reading == pd.Timestamp(2025, 3, 14) and found.digs["joint"].item() == "1"


def test_what_could_be_read_two_ways_is_asked(drafted):
    listing = saved(
        "corrosion 2025-03-14.csv",
        "Chainage,Wall loss,Pit length,Box length\n10,6,30,35\n25,7,40,45\n",
    )
    asked, found = drafted(listing, units='"SI"', depth_unit='"%"', length='"Box length"')
    assert asked >= {"units", "depth_unit", "length"}
    assert found.metal_loss[["depth", "length"]].to_numpy().tolist() == [[0.48, 35], [0.56, 45]]


def test_cycles_with_no_dates_ask_for_their_period(drafted):
    cycles = saved("cycles.csv", "Cycle,Min [MPa],Max [MPa]\n0,4.1,5.8\n1,5.0,5.4\n")
    asked, found = drafted(CASE / "cracks.csv", cycles, period='"1 day"')
    assert "period" in asked and found.cracks["fatigue_life"].item() > 0


def test_a_register_is_not_taken_for_a_listing(command):
    register = saved("r.csv", "Equipment,Thickness [mm],Pit depth [mm],Distance [m]\nV-1,10,1,4\n")
    command("init", "plant", "--from", register)
    assert "pipelines" not in Path("plant/scenario.toml").read_text(encoding="utf-8")
