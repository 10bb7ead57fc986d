"""However a table is saved or laid out, it reads as the clean one does."""

import codecs
import csv

import pytest

from rbi_sim.scenario.pipeline.pipeline_columns import LISTING
from tests.files import HEADER, as_text, day, refused, with_column

TOP = [*HEADER, "description", "thickness [mm]", "temperature [°C]", "cof_financial"]
BODY = [
    ["007", "DRUM", "2019-03-14", "Préchauffe; côté, brut", "12.5", "-20", "1200000"],
    ["1E5", "PIPE-6", "2010-05-01", '6" line', "7.1", "", "300000"],
]
ROWS = [TOP, *BODY]
CLEAN = as_text(ROWS)
EXPECTED = {
    "component": ["007", "1E5"],
    "component_type": ["DRUM", "PIPE-6"],
    "start_date": [day(2019, 3, 14), day(2010, 5, 1)],
    "description": ["Préchauffe; côté, brut", '6" line'],
    "thickness": [12.5, 7.1],
    "operating_temperature": [-20, None],
    "cof_financial": [1_200_000, 300_000],
}
BARE = [*HEADER, "description", "thickness", "temperature", "cof_financial"]
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}

FORMS = {
    "clean": CLEAN,
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "Windows code page": CLEAN.encode("cp1252"),
    "old Mac line ends": as_text(ROWS, lineterminator="\r"),
    "semicolons": as_text(ROWS, ";"),
    "tabs": as_text(ROWS, "\t"),
    "Excel's separator line": "sep=;\r\n" + as_text(ROWS, ";"),
    "decimal commas": as_text(ROWS, ";").replace(".", ",").replace("300000", "300.000"),
    "thousands": CLEAN.replace("1200000", '"1,200,000"').replace("300000", '"300,000"'),
    "padded quotes": as_text(ROWS, quoting=csv.QUOTE_ALL).replace('","', '" , "'),
    "titles": [["Crude unit, rev. 3"], [], *ROWS],
    "row of units": [BARE, ["", "", "yyyy-mm-dd", "", "(mm)", "°C", "$"], *BODY],
    "row of dashes": [TOP, ["", "", "", "", "-", "-", "-"], *BODY],
    "ruled line": [TOP, BODY[0], ["--------"] * 7, BODY[1]],
    "blank rows": [TOP, [], BODY[0], [""] * 7, BODY[1], [" "]],
    "trailing columns": [[*row, "", ""] for row in ROWS],
    "repeated header": [TOP, BODY[0], TOP, BODY[1]],
    "row of totals": [*ROWS, ["Total", "", "", "", "19.6", "-20", "1500000"]],
    "aliases": [
        [" TAG No.", "Type", "In-Service\nDate", "DESCRIPTION", "Thk\n(mm)", "Temp C", TOP[6]],
        *BODY,
    ],
    "full width": [[cell.translate(FULL_WIDTH) for cell in row] for row in ROWS],
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_values(files, form):
    assert files.read(FORMS[form]) == EXPECTED


@pytest.mark.parametrize(
    ("words", "encoding"),
    [("Теплообменник сырой нефти", "cp1251"), ("原油の熱交換器です", "cp932")],
)
def test_a_guessed_code_page_is_named(files, words, encoding):
    content = as_text(with_column("description", words)).encode(encoding)
    assert files.read(content)["description"] == [words]
    assert files.noted(f"code page {encoding}")


def test_a_stated_code_page_is_not_guessed(files):
    content = as_text(with_column("description", "逛扯编炊")).encode("gbk")
    files.read(content)
    assert files.noted("set input.encoding")
    assert files.read(content, encoding="gbk")["description"] == ["逛扯编炊"]
    assert not files.notes


def test_a_stray_byte_does_not_garble_the_rest(files):
    with refused("row 3: the file looks like UTF-8, but a character here is not"):
        files.read(CLEAN.encode().replace(b" line", b" l\xedne"))


def test_spaces_inside_quotes_are_kept(files):
    assert files.column("description", 'the "old" , drum') == ['the "old" , drum']


def test_what_is_left_out_is_named_once(files):
    files.read([[*TOP, "Owner", ""], *([*row, "JB", "4"] for row in BODY), ["Total", *[""] * 8]])
    assert files.noted('not used: "Owner"') == 1
    assert files.noted("column 9 has values but no header") == 1
    assert files.noted("row 4: this is taken for a row of totals") == 1


def test_a_component_may_be_called_total(files):
    rows = [HEADER, ["V-1", "DRUM", "2010-05-01"], ["Total", "DRUM", "2010-05-01"]]
    assert files.read(rows)["component"] == ["V-1", "Total"]


def test_joint_numbers_written_as_decimals(files):
    rows = [["odometer [m]", "joint", "id"], ["1.5", "10.0", "1.0"], ["9.5", "10.10", "2"]]
    found = files.read(rows, LISTING)
    assert (found["joint"], found["feature"]) == (["10", "10.10"], ["1.0", "2"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "it is empty"),
        (CLEAN.replace("12.5", "12,5"), "row 2.*has 8 cells, but the header has 7"),
        (CLEAN + '"V-3,DRUM', "row 4: a quotation mark"),
        (CLEAN + "Checked by JB\r\n", 'row 4, column "start_date": this cell is empty'),
        (b"PK\x03\x04rest", "this is a workbook"),
        ([row[1:] for row in ROWS], 'column "component": this column is missing'),
    ],
)
def test_a_broken_file_is_refused_with_the_cause(files, content, message):
    with refused(message):
        files.read(content)


def test_a_first_row_with_one_value_twice_is_no_part_of_the_header(files):
    table = [
        ["component", "component_type", "start_date", "equipment"],
        ["V", "DRUM", "2010-05-01", "V"],
    ]
    assert files.read(table)["component"] == ["V"]
