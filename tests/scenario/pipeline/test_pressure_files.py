"""A pressure record is read in parts, by the same rules as any table."""

import pytest
from pytest import approx

from rbi_sim.problems import Messages
from rbi_sim.reading import limits
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import Conventions
from rbi_sim.scenario.pipeline import record_files
from rbi_sim.scenario.settings.pipelines import PipelineSettings
from tests.files import day, refused

LINE = {
    "name": "L",
    "outside_diameter": 508,
    "wall_thickness": 7.9,
    "max_pressure": 6.4,
    "commissioned": "1985-01-01",
    "model": "high_ph_cyclic",
}
CLEAN = "Timestamp,PT-1 (barg)\n2026-07-12 23:50,57.6\n2026-07-13 00:00,20.5\n"


def read(folder, text):
    (folder / "pressure.csv").write_text(text, encoding="utf-8")
    reader = Reader(folder, None, Conventions(), Messages())
    source = reader.source("pressure.csv", "loading")
    return record_files.read_record(source, PipelineSettings.model_validate(LINE), reader)


@pytest.mark.parametrize("rows_at_once", [1, 1000])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(")\n", ")\n,-\n"),
        CLEAN.replace("57.6", "５７．６"),
        "Date;Time;Pressure\n;;bar\n12.07.2026;23:50:00;57,6\n13.07.2026;00:00:00;20,5\n",
        "Timestamp\tPressure [kPa]\n7/12/2026 11:50 PM\t5760\n7/13/2026 12:00 AM\t2050\n",
        "Timestamp,PT-1 (barg)\n2026-07-13T01:50+02:00,57.6\n2026-07-13T00:00Z,20.5\n",
    ],
)
def test_the_same_readings(tmp_path, monkeypatch, text, rows_at_once):
    monkeypatch.setattr(record_files, "_ROWS_AT_ONCE", rows_at_once)
    record, midnight = read(tmp_path, text), day(2026, 7, 13) * 86_400
    assert record.time.tolist() == [midnight - 600, midnight]
    assert [gauge.tolist() for gauge in record.gauges.values()] == [approx([5.76, 2.05])]


def test_a_row_of_totals_is_no_reading(tmp_path):
    assert len(read(tmp_path, CLEAN + "Total,78.1\n").time) == 2


def test_too_many_readings(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PRESSURE_READINGS", 1)
    with refused("more than the limit of 1 readings"):
        read(tmp_path, CLEAN)


def test_only_blank_rows(tmp_path):
    with refused("it has no readings"):
        read(tmp_path, "Timestamp,PT-1 (barg)\n,\n,\n")
