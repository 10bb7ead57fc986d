"""Many cases in one scenario. A case is a pair: changes to the vessel, and what to expect."""

from datetime import timedelta

import pytest

import rbi_sim
from tests.builders import TODAY, inspection, scenario, vessel

LEVEL_OF = {"N": "none", "L": "low", "M": "medium", "H": "high"}
# Tables 2.C.1.2 and 2.D.1.2, for None, Low, Medium and High.
SEVERITY = {
    name: dict(zip("NLMH", indices, strict=True))
    for names, indices in [
        ("acscc amine", (0, 10, 100, 1000)),
        ("caustic clscc pascc other_scc", (0, 50, 500, 5000)),
        ("hic_hf hsc_hf hic_h2s ssc", (0, 1, 10, 100)),
        ("external_clscc cui_clscc", (0, 1, 10, 50)),
    ]
    for name in names.split()
}
DIFFERENCES = ("delta_fatt [F]", "step_cooling_shift [F]")


def at(degrees_f, **changes):
    return {"operating_temperature [F]": degrees_f, **changes}


def seen(mechanism, grades, when=TODAY, **more):
    """Inspections for a case's "inspections" key, a day apart, the last of them on `when`."""
    return [
        inspection(when - timedelta(days=back), mechanism, grade, **more)
        for back, grade in enumerate(reversed(grades))
    ]


def grid(text):
    """The rows of a table of numbers, as a mapping from the first number to the rest."""
    rows = [[float(cell) for cell in line.split()] for line in text.strip().splitlines()]
    return {first: rest for first, *rest in rows}


def table(rows, **settings):
    """The assessment of one vessel for each set of changes, in the order given."""
    components, inspections = [], []
    for number, changes in enumerate(rows):
        row = vessel(**changes, component=f"V-{number}")
        inspections += [i | {"component": row["component"]} for i in row.pop("inspections", ())]
        components.append(row)
    # A key with a unit stands in for the vessel's own column.
    restated = {key.split(" [")[0] for row in components for key in row if " [" in key}
    components = [{k: v for k, v in row.items() if k not in restated} for row in components]
    found = rbi_sim.assess(scenario(components, inspections, **settings)).table
    return found.set_index("component").loc[[row["component"] for row in components]]


def in_celsius(row, decimals):
    def converted(key, value):
        if not key.endswith("[F]"):
            return key, value
        degrees = (value if key in DIFFERENCES else value - 32) / 1.8
        return key.replace("[F]", "[C]"), round(degrees, decimals)

    return dict(converted(key, value) for key, value in row.items())


def check(column, cases, common=None, decimals=12, **settings):
    """Compare a result with each case. Cases in °F are run again in °C, to `decimals` places."""
    rows = [(common or {}) | changes for changes, _ in cases]
    assert rows
    versions = [rows]
    if (metric := [in_celsius(row, decimals) for row in rows]) != rows:
        versions.append(metric)
    for version in versions:
        results = table(version, **settings)[column]
        for row, (_, expected), result in zip(version, cases, results, strict=True):
            assert result == pytest.approx(expected, rel=1e-9, abs=1e-12), row


def check_levels(mechanism, cases, common=None):
    """Compare susceptibilities, given as N, L, M or H.

    The vessel is under a year old, so its DF is the severity index. The °C run has two decimals,
    as the metric tables do.
    """
    young = {"start_date": TODAY - timedelta(days=100)} | (common or {})
    indexed = [(changes, SEVERITY[mechanism][level]) for changes, level in cases]
    check(f"df_{mechanism}", indexed, young, decimals=2)


def check_needs(complete, *columns):
    """A row that lacks one of the columns is refused, and the error names that column."""
    rows = [
        {k: v for k, v in vessel(**complete, component=f"V-{number}").items() if k != column}
        for number, column in enumerate([None, *columns])
    ]
    with pytest.raises(rbi_sim.InputError) as error:
        scenario(rows)
    named = {(problem.location.row, problem.location.column) for problem in error.value.problems}
    # Row 1 is the header, and row 2 is complete.
    assert named == set(enumerate(columns, start=3))
