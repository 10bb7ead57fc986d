"""The checks against a real listing, which is in the folder that RBI_SIM_FIELD_DATA names."""

import os
from datetime import date
from pathlib import Path

import numpy as np

import rbi_sim
from rbi_sim.simulation.pipeline.corrosion import backtest_corrosion

RUNS = date(2007, 6, 19), date(2015, 5, 6), date(2022, 2, 23)


def real_line(years: tuple[int, ...] = (2007, 2015, 2022), **more: object) -> rbi_sim.Scenario:
    """The file gives no tolerance for the first two runs, so they take 10 % of the wall."""
    file = Path(os.environ["RBI_SIM_FIELD_DATA"]) / "ili-three-runs.xlsx"
    line = {
        "name": "Line",
        "outside_diameter": "24 in",
        "wall_thickness": "0.344 in",
        "grade": "X65",
        "max_pressure": "1025 psi",
        "sizing_tolerance": "10 %",
        "metal_loss": {"least_rate": 0.1},
        "runs": [{"file": file, "sheet": str(d.year), "date": d} for d in RUNS if d.year in years],
    }
    return rbi_sim.Scenario.from_frames(pipelines=[line | more])


def main() -> None:
    for product in ("gas", "liquid"):
        digs = rbi_sim.forecast(scenario := real_line(product=product)).digs
        print(
            f"As {product}: {len(digs)} digs, {digs['required'].sum()} required, "
            f"{digs['interim_pressure'].count()} at once"
        )
    matched = rbi_sim.match(scenario)
    print(matched.alignment.to_string())
    print(matched.features.drop_duplicates("anomaly")["status"].value_counts().to_string())
    loss = scenario.pipelines[0].metal_loss
    test = backtest_corrosion(loss)
    untouched = loss.features.old_repair[(loss.readings.rows >= 0).all(axis=1)] == ""
    print("| Features | Count | Pooled | No growth | Straight line | In the interval |")
    for name, rows in (("All", untouched | True), ("In no listed repair", untouched)):
        errors = (test.error, test.no_growth_error, test.straight_line_error)
        sizes = " | ".join(f"{np.sqrt((own[rows] ** 2).mean()):.2f}" for own in errors)
        print(f"| {name} | {rows.sum()} | {sizes} | {test.inside[rows].mean():.0%} |")


if __name__ == "__main__":
    main()
