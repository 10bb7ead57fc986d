"""Small scenarios for tests. Values are in SI units unless a key states its own."""

from datetime import date, timedelta
from pathlib import Path

import pandas as pd

import rbi_sim
from rbi_sim.damage.registry import NAMES
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.steps import Steps

TODAY = date(2027, 1, 1)
END = date(2037, 1, 1)

# The vessel of the thinning check values, with no mechanism yet.
VESSEL = {
    "component": "V-1",
    "component_type": "DRUM",
    "material": "carbon_steel",
    "start_date": date(2015, 1, 1),  # 12 years of 365.25 days before TODAY
    "thickness": 10,
    "inside_diameter": 1200,
    "pressure": 1.6,
    "yield_strength": 245,
    "tensile_strength": 470,
    "joint_efficiency": 0.85,
}


def years_on(years, start=TODAY):
    return start + timedelta(days=round(years * 365.25))


def day(when):
    """A date, or its text, as the package counts it."""
    return (pd.Timestamp(when) - pd.Timestamp("1970-01-01")).days


def iso(when):
    """A count of days, a date or a timestamp as text, which is empty for no date."""
    if pd.isna(when):
        return ""
    return str(
        (pd.Timestamp(when) if hasattr(when, "year") else pd.Timestamp(int(when), unit="D")).date()
    )


def rows(table, columns):
    """Some columns of a table as tuples, with dates as text. One column gives plain values."""
    values = [
        [iso(v) for v in table[name]] if table[name].dtype.kind == "M" else table[name].tolist()
        for name in columns.split()
    ]
    return values[0] if len(values) == 1 else list(zip(*values, strict=True))


def listed(work):
    """Steps as lines such as "0 2030-01-01 thinning B", which start with their case."""
    return sorted(
        f"{case} {iso(when)} "
        + (
            f"{NAMES[code]} {'ABCDE'[grade]}"
            if action == Action.INSPECT
            else Action(action).name.lower()
        )
        for case, when, action, code, grade in zip(
            work.case, work.day, work.action, work.mechanism, work.grade, strict=True
        )
    )


def steps(*lines, **more):
    """The reverse of `listed`."""
    parts = []
    for case, when, what, *grade in map(str.split, lines):
        if grade:
            given = {"mechanism": NAMES.index(what), "grade": "ABCDE".index(grade[0])}
            parts.append(Steps.of([int(case)], day(when), Action.INSPECT, **given | more))
        else:
            parts.append(Steps.of([int(case)], day(when), Action[what.upper()], **more))
    return Steps.join(parts)


def worn(rate=0.25, minimum=6, **changes):
    """By default it is down to its minimum on 2031-01-01, and under it the day after."""
    return vessel(corrosion_rate=rate, min_thickness=minimum, allowable_stress=140) | changes


def vessel(**changes):
    return VESSEL | changes


def inspection(when, mechanism, grade, component="V-1", **more):
    return {
        "component": component,
        "date": when,
        "mechanism": mechanism,
        "effectiveness": grade,
        **more,
    }


def event(when, kind, component="V-1", **more):
    return {"component": component, "date": when, "event": kind, **more}


def reading(when, wall, location="", component="V-1", **more):
    return {
        "component": component,
        "location": location,
        "date": when,
        "measured_thickness": wall,
        **more,
    }


def case(name):
    """A scenario in `tests/cases`. Each is invented, and shows one kind of fault."""
    return rbi_sim.load(Path(__file__).parent / "cases" / name)


def rows_of(loaded, on=None):
    return rbi_sim.assess(loaded, on).table.set_index("component")


def said(result, words):
    """The subjects of the notes that hold some words, or None if there is no such note."""
    notes = [note for note in result.notes if words in note.message]
    return {subject for note in notes for subject in note.subjects} if notes else None


def messages(result):
    return " ".join(note.message for note in result.notes)


def scenario(components, inspections=(), events=(), readings=(), **settings):
    """`components` is one row or a list of them."""
    settings |= {"readings": pd.DataFrame(readings)} if readings else {}
    return rbi_sim.Scenario.from_frames(
        pd.DataFrame([components] if isinstance(components, dict) else components)
        if components is not None
        else None,
        pd.DataFrame(inspections) if inspections else None,
        pd.DataFrame(events) if events else None,
        **({"rbi_date": TODAY, "plan_date": END} | settings),
    )


def assessed(component, inspections=(), events=(), on=None, **settings):
    """The assessment of one component, as a row."""
    return rbi_sim.assess(scenario(component, inspections, events, **settings), on).table.iloc[0]
