"""`init --from`, as a user follows it. The field files are found through RBI_SIM_FIELD_DATA."""

import os
import re
import shutil
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import rbi_sim
from tests.builders import rows_of, scenario
from tests.conftest import SCENARIOS
from tests.files import as_text
from tests.reference import wall_df

FIELD = Path(os.environ.get("RBI_SIM_FIELD_DATA", ""))
field = pytest.mark.skipif("RBI_SIM_FIELD_DATA" not in os.environ, reason="needs the field files")
KSI = 6.894757293


def fill_in(answers, folder="plant"):
    """Answers the draft's lines in order, by the name of each, and returns how many it had."""
    path, answers, count = Path(folder) / "scenario.toml", dict(answers), 0
    lines = path.read_text(encoding="utf-8").splitlines()
    for number, line in enumerate(lines):
        if asked := re.match(r"# (.+?) = (.*?)  # (FILL IN|Optional)", line):
            answer = answers.get(asked[1]) if asked[3] == "Optional" else answers[asked[1]]
            answer = answer.pop(0) if isinstance(answer, list) else answer
            if answer is not None:
                lines[number], count = (
                    f"{asked[1]} = {asked[2] if answer is True else answer}",
                    count + 1,
                )
    text = re.sub(r"rbi_date = \S+", "rbi_date = 2027-01-01", "\n".join(lines))
    path.write_text(text, encoding="utf-8")
    return count


def test_the_piping_example_is_drafted_from_its_tables(command):
    tables = [SCENARIOS / "piping" / f"{name}.csv" for name in ("surveys", "inspections", "lines")]
    done = command("init", "plant", "--from", *tables)
    assert "surveys.csv: readings" in done.output
    assert "Not used: Fitting" in done.output
    assert (
        fill_in(
            {
                "joint_efficiency": [1, 1],
                "external_driver": '"mild"',
                "min_pressurization_temperature": None,
            }
        )
        == 3
    )
    drafted, example = (
        rbi_sim.assess(rbi_sim.load(f)).locations for f in ("plant", tables[0].parent)
    )
    assert list(drafted.long_term_rate) == list(example.long_term_rate)


def test_no_unit_is_guessed(command):
    rows = [["Line No", "TML", "Nom Thk", "2019", "2023"], ['L "1"', 1, 0.5, 0.48, 0.46]]
    Path("ut.csv").write_text(before := as_text(rows), encoding="utf-8", newline="")
    command("init", "plant", "--from", "ut.csv")
    assert "no unit is stated" in command("check", "plant").output
    answers = {
        "units": '"US"',
        "start_date": 2015,
        "component_type": '"Drum"',
        "specification": '"SA-516 70"',
    }
    fill_in(
        answers | {"joint_efficiency": 1, "pressure": '"100 psi"', "inside_diameter": '"48 in"'}
    )
    assert rows_of(rbi_sim.load("plant")).corrosion_rate['L "1"'] == approx(0.005 * 25.4)
    assert Path("ut.csv").read_bytes().decode() == before


def test_files_with_no_table_leave_nothing_behind(command):
    Path("notes.csv").write_text("just,some\nwords,here\n", encoding="utf-8")
    assert command("init", "plant", "--from", "notes.csv").exit_code == 2
    assert not Path("plant").exists()


def test_the_us_template_is_the_same_plant(command):
    command("init", "si")
    command("init", "us", "--units", "US")
    si, us = (rows_of(rbi_sim.load(folder)) for folder in ("si", "us"))
    assert list(us.df_total) == approx(list(si.df_total), rel=0.01)
    headers = [cell.value for cell in openpyxl.load_workbook("us/scenario.xlsx")["Components"][1]]
    assert not [header for header in headers if re.search(r"\[(mm|MPa|°C|m2)", header)]


@field
def test_a_survey_of_piping(command):
    command("init", "plant", "--from", FIELD / "piping-locations.csv")
    answers = {"units": '"US"', "date_order": '"mdy"', "Tank": '"Pipe"', "Pump": '"Pipe"'}
    assert fill_in(answers | {"start_date": "2002-11-12", "pof": True}) == 6
    assert command("run", "plant", "--out", "out", "--no-compare").exit_code == 0
    assert len(pd.read_csv("out/plan.csv"))
    given = pd.read_csv(FIELD / "piping-locations.csv").set_index("CML")
    found = pd.read_csv("out/locations.csv").set_index("location").loc[given.index]
    rate, since = (
        (given.OrigThick - given.LastMeasured) / 12,
        (date(2027, 1, 1) - date(2014, 11, 12)).days / 365.25,
    )
    life = ((given.LastMeasured - given.MinThick) / rate - since).clip(lower=0)
    assert list(found["long_term_rate [in/yr]"]) == approx(list(rate))
    assert list(found["remaining_life [yr]"]) == approx(list(life))
    # Grade B pipe: S·E/FS is 20 / (1.1 · 47.5).
    dfs = [
        wall_df(r * since, t, load=20 / (1.1 * 47.5) * least)
        for r, t, least in zip(rate, given.LastMeasured, given.MinThick, strict=True)
    ]
    assert list(found.df_thinning) == approx(dfs, rel=1e-3)


@field
def test_a_register_of_vessels(command):
    command("init", "plant", "--from", FIELD / "equipment-register.xlsx")
    answers = {"units": '"SI"', '"Diameter (mm)"': '"inside_diameter"', "pof": True}
    answers |= {'"270 / 247"': 270, "start_date": 2004}
    assert (
        fill_in(answers | {"yield_strength": [180, 150, 250], "tensile_strength": [415, 485]}) == 10
    )
    assert command("run", "plant", "--out", "out", "--no-compare").exit_code == 0
    assert Path("out/report.html").exists()
    found = rows_of(rbi_sim.load("plant")).df_thinning
    sheet = list(openpyxl.load_workbook(FIELD / "equipment-register.xlsx").active.values)
    # The first is of a listed steel, whose yield is interpolated between 200 and 300 °C.
    for cells, strengths in ((sheet[5], 189 - 0.6 * 17 + 60 * KSI), (sheet[6], 250 + 485)):
        row = dict(zip(sheet[2], cells, strict=True))
        age = (date(2027, 1, 1) - date(row["Date in service"], 1, 1)).days / 365.25
        load = row["Des. Press (barg)"] / 10 * row["Diameter (mm)"] / (strengths * row["J.E"] * 1.1)
        expected = wall_df(
            row["Exp. Internal C.R\n(mm/yr)"] * age, row["Rep. Thickness (mm)"], load=load
        )
        assert found[f"{row['Equipment ID']} {row['Component Type']}"] == approx(expected)


# Invented rows: each value in the RiskWISE layout, and the same in our own column.
SHELL = [
    ("Equipment", "Commission Date", date(2005, 3, 1), "start_date", date(2005, 3, 1)),
    ("Equipment", "PWHT", False, "pwht", "no"),
    ("Equipment", "External Environment", "Marine", "external_driver", "moderate"),
    ("Equipment", "Contain Deadlegs", True, "dead_leg", "yes"),
    (
        "Equipment",
        "Online Monitoring",
        "HCI corrosion - Corrosion coupons",
        "thinning_monitoring",
        "coupons",
    ),
    ("Component", "Component Type", "Elliptical Head", "shape", "head"),
    ("Component", "API Component Type", "DRUM", "component_type", "DRUM"),
    ("Component", "Nominal Diameter", 1500, "inside_diameter", 1500),
    ("Component", "Nominal Thickness", 20, "thickness", 20),
    ("Component", "Current Corrosion Rate", 0.15, "corrosion_rate", 0.15),
    ("Component", "Min. Required Thickness", 0, "thinning_mechanism", "hcl"),
    ("Component", "Weld Joint Efficiency", 0.85, "joint_efficiency", 0.85),
    (
        "Component",
        "Level Of Confidence In Corrosion Rate Sources",
        "Medium",
        "rate_confidence",
        "medium",
    ),
    ("Component", "Maximum Brinnell Hardness of Weld", "Between 200 and 237", "hardness", 210),
    ("Operating Condition", "Maximum Operating Temperature", 70, "operating_temperature", 70),
    ("Operating Condition", "Maximum Operating Pressure", 0.8, "release_pressure", 0.8),
    ("Stream", "pH of Water", 5, "ph", 5),
    ("Stream", "H2S Content in Water (ppm)", 500, "h2s", 500),
    ("Stream", "Environment Contains H2S", True, "description", ""),
    ("Stream", "NaOH Concentration (%)", 0, "description", ""),
    ("Stream", "Environment Contains Caustic in Any Concentration", False, "description", ""),
    ("Material", "Carbon or Low Alloy Steel", True, "material", "carbon_steel"),
    ("Material", "Design Pressure", 1.2, "pressure", 1.2),
    ("Material", "Yield Strength", 240, "yield_strength", 240),
    ("Material", "Tensile Strength", 450, "tensile_strength", 450),
    ("Material", "Sulfur Content", "Low ≤ 0.01%", "sulfur", 0.005),
    (
        "CoatingCladdingLiningInsulation",
        "External Coating Quality",
        "Medium coating quality",
        "coating_life",
        5,
    ),
    ("CoatingCladdingLiningInsulation", "External Insulation", True, "insulated", "yes"),
    (
        "CoatingCladdingLiningInsulation",
        "External Insulation Type",
        "Foam Glass",
        "insulation_type",
        "cellular_glass",
    ),
]
SHELL += [
    ("Stream", "Model Fluid", "C3-C4", "fluid", "c3_c4"),
    ("Stream", "Phase of Fluid at Storage", "Liquid", "phase", "liquid"),
    ("Stream", "Liquid Level (%)", 50, "liquid_fill", 0.5),
    ("Component", "Component Volume (only for Fully-Quantitative CoF)", 10, "volume", 10),
    ("Fully CoF", "Type of Mitigation System", "Foam spray system", "mitigation", "foam"),
    ("Fully CoF", "Loss of Production Cost", 9000, "production_cost", 9000),
]
LINE = [
    *(row for row in SHELL if row[3] not in ("component_type", "shape", "h2s")),
    ("Component", "API Component Type", "PIPE-4", "component_type", "PIPE-4"),
    ("Component", "Previous Failures", "One", "fatigue_failures", 1),
    ("Component", "Number of Fittings on Pipe", "6 to 10", "fittings", 7),
    ("Component", "Joint Type of Branch", "Saddle in fittings", "joint_type", "saddle_in"),
    ("Stream", "Exposure to Amine", "Low Lean Amine", "amine_solution", "lean"),
    ("Stream", "Amine Solution Composition", "Diethanolamine DEA", "amine_type", "dea"),
    (
        "Operating Condition",
        "Critical Exposure Temperature",
        -30,
        "critical_exposure_temperature",
        -30,
    ),
    (
        "Operating Condition",
        "% Operating at 32 °C to 71 °C",
        100,
        "temperature_profile",
        "100% at 51.5 C",
    ),
]


def riskwise_template():
    return openpyxl.load_workbook(shutil.copyfile(FIELD / "riskwise-template.xlsx", "plant.xlsx"))


def riskwise_of_our_own():
    """The layout's seven sheets, with only the columns that the rows above fill."""
    headers = {
        "Equipment": ["Equipment Number"],
        "Component": ["Equipment Number", "Component Number"],
    }
    for sheet, header, *_ in (*SHELL, *LINE):
        headers.setdefault(sheet, ["Component Number"]).append(header)
    book = openpyxl.Workbook()
    book.remove(book.active)
    for sheet, names in headers.items():
        book.create_sheet(sheet).append(list(dict.fromkeys(names)))
    return book


@pytest.mark.parametrize(
    "empty", [pytest.param(riskwise_template, marks=field), riskwise_of_our_own]
)
def test_the_riskwise_layout_gives_the_dfs_of_our_own_columns(command, empty):
    book = empty()
    for row, values in enumerate((SHELL, LINE), start=2):
        for sheet in book.worksheets[:7]:
            sheet.cell(
                row, 1, f"E-{row}" if sheet.title in ("Equipment", "Component") else f"C-{row}"
            )
        book["Component"].cell(row, 2, f"C-{row}")
        for sheet, header, value, _, _ in values:
            book[sheet].cell(row, [cell.value for cell in book[sheet][1]].index(header) + 1, value)
    book.save("plant.xlsx")
    assert "RiskWISE" in command("init", "plant", "--from", "plant.xlsx").output
    assert fill_in({"units": '"SI"', "pof": True, "h2s": None}) == 2
    assert command("run", "plant", "--out", "out", "--no-compare").exit_code == 0
    ours = [
        {"component": f"C-{n}"} | dict(row[3:] for row in values)
        for n, values in enumerate((SHELL, LINE), 2)
    ]
    found, expected = (
        rows_of(s).filter(regex="df_|cof_") for s in (rbi_sim.load("plant"), scenario(ours))
    )
    pd.testing.assert_frame_equal(found, expected)
    assert (
        expected[
            ["df_thinning", "df_cui", "df_ssc", "df_amine", "df_fatigue", "df_brittle", "cof_area"]
        ].max()
        > 0
    ).all()
