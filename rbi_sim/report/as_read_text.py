"""A few walls as they were read, as lines for the terminal."""

from collections.abc import Iterator

import pandas as pd

from rbi_sim.reading.units import UnitSystem, shown
from rbi_sim.report.wording import figure, printable

_LINES = {
    "thickness": ("As built", "length"),
    "measured_thickness": ("Last reading", "length"),
    "read_on": ("Read on", ""),
    "min_thickness": ("Minimum", "length"),
    "corrosion_rate": ("Rate", "rate"),
}


def as_read_lines(table: pd.DataFrame, system: UnitSystem) -> Iterator[str]:
    """`table` is from `as_read`."""
    if len(table):
        yield "\nAs read, the worst first. Hold these against your files:"
    for row in table.to_dict("records"):
        where = f" at {row['location']}" if row["location"] else ""
        yield "  " + " ".join(printable(f"{row['component']}{where}").split())
        for name, (label, quantity) in _LINES.items():
            value, source = row[name], printable(row[f"{name}_from"])
            if source:
                text = shown(value, quantity, system) if quantity else figure(value)
                yield f"    {label:<14}{'?' if pd.isna(value) else text:<16}from {source}"
            elif name != "read_on":
                yield f"    {label:<14}none"
        if row["external_rate"] > 0:
            yield f"    {'From outside':<14}{shown(row['external_rate'], 'rate', system)}"
        life = figure(row["remaining_life"])
        yield f"    {'Life':<14}{life + ' years' * life[-1].isdigit() if life else 'not known yet'}"
