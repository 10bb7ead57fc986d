import numpy as np

from rbi_sim.scenario.pipeline.events import LineEvent, for_threat
from rbi_sim.simulation.pipeline.state import run_line
from tests.builders import day, iso
from tests.pipeline.lines import FIXED, STEEL, crack, line


def state_after(*events, work=()):
    names = ("date", "event", "pressure", "crack")
    rows = [dict(zip(names, event, strict=False)) for event in events]
    return run_line(line(crack("A", 1), rows, **FIXED, **STEEL).pipelines[0], work)


def listed(events):
    return [f"{iso(event.day)} {event.kind}" for event in events]


def test_past_tests_are_survived_and_coming_ones_remove_cracks():
    state = state_after(
        ("2026-02-01", "ili"),
        ("2026-03-01", "repair", None, "A"),
        ("2027-01-01", "pressure_test", 9),
        ("2027-01-02", "pressure_test", 9),
        ("2030-01-01", "ili"),
        work=[
            LineEvent(day("2027-01-01"), "pressure_test", 9, planned=True),
            LineEvent(day("2030-01-01"), "repair"),
        ],
    )
    assert listed(state.survived_tests) == ["2027-01-01 pressure_test"]
    assert listed(state.removals) == [
        "2026-03-01 repair",
        "2027-01-01 pressure_test",
        "2027-01-02 pressure_test",
        "2030-01-01 repair",
        "2030-01-01 ili",
    ]


def test_a_pressure_holds_from_its_day():
    state = state_after(
        ("2028-01-01", "pressure_reduction", 6), ("2030-01-01", "pressure_reduction", 3)
    )
    years = [day(when) / 365.25 for when in ("2027-12-31", "2028-01-01", "2031-01-01")]
    assert [*map(state.pressure_at, years)] == [7, 6, 3]
    peaks = [state.loadings[0].between(year, year)[0].peak.max() for year in np.add(years, 0.001)]
    assert np.allclose(peaks, [7, 6, 3])


def test_a_run_for_one_threat_is_not_the_next_for_another():
    state = state_after(work=[LineEvent(day("2030-01-01"), "ili", subject=for_threat("dents"))])
    assert (state.next_ili("dents"), state.next_ili("cracks")) == (day("2030-01-01"), np.inf)
