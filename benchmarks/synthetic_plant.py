"""A large invented plant: seeded, perturbed copies of the example refinery, written as files."""

from pathlib import Path

import numpy as np
import pandas as pd

from rbi_sim.assets.registry import TABLE_NAMES

REFINERY = Path(__file__).parent.parent / "scenarios" / "refinery"
_SCATTERED = {
    "corrosion_rate [mm/yr]": 0.25,
    "cof_area [m2]": 0.5,
    "cof_financial": 0.5,
    "fluid_mass [kg]": 0.5,
}


def write_plant(
    folder: Path, components: int, seed: int = 1, objective: str = "total_cost"
) -> Path:
    """Each copy has its own rates, consequences and dates, so that no two components are alike."""
    rng = np.random.default_rng(seed)
    tables = {
        name: pd.read_csv(REFINERY / f"{name}.csv", dtype={"alloy_grade": str})
        for name in ("components", "inspections", "events")
    }
    copies = -(-components // len(tables["components"]))
    shift = pd.to_timedelta(rng.integers(-500, 200, copies), unit="D")
    folder.mkdir(parents=True, exist_ok=True)
    kept = None
    for name, table in tables.items():
        copy = np.repeat(np.arange(copies), len(table))
        table = table.iloc[np.tile(np.arange(len(table)), copies)].reset_index(drop=True)
        for column in {"component", "equipment", "inventory_group"} & set(table):
            table[column] += "/" + copy.astype(str)
        for column in {"start_date", "coating_date", "date"} & set(table):
            dates = pd.to_datetime(table[column])
            table[column] = dates.where(dates > "2027-01-01", dates + shift[copy])
        if kept is None:
            for column, spread in _SCATTERED.items():
                table[column] = (table[column] * rng.lognormal(0, spread, len(table))).round(4)
            kept = table["component"][:components]
        table[table["component"].isin(kept)].to_csv(folder / f"{name}.csv", index=False)
    settings = (REFINERY / "scenario.toml").read_text().replace("total_cost", objective, 1)
    own = [line for line in settings.splitlines(keepends=True) if not line.startswith(TABLE_NAMES)]
    (folder / "scenario.toml").write_text("".join(own))
    return folder / "scenario.toml"
