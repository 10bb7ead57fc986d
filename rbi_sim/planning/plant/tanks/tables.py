"""What a plan says of its work on tanks."""

import numpy as np
import pandas as pd

from rbi_sim.arrays import day_keys
from rbi_sim.damage.mechanism import Group
from rbi_sim.damage.registry import codes_in
from rbi_sim.damage.tanks import IS_BOTTOM
from rbi_sim.planning.plant.judging.targets import Limits, Target
from rbi_sim.planning.plant.spending import Access
from rbi_sim.planning.plant.tanks.entry import entry_prices, needs_entry, of_its_tank
from rbi_sim.problems import Messages, Note
from rbi_sim.reading.units import shown
from rbi_sim.scenario.plant.columns.history import Action
from rbi_sim.scenario.plant.plant import Plant
from rbi_sim.scenario.plant.steps import ComponentSteps


def with_entries(actions: pd.DataFrame, plant: Plant, work: ComponentSteps) -> pd.DataFrame:
    """`days_out` is on the first job of each entry, 0 on its others, and empty with no entry."""
    if not plant.is_tank[work.component].any():
        return actions.assign(days_out=np.nan)
    entered = np.flatnonzero(needs_entry(plant, work))
    days, scope = np.full(len(work), np.nan), actions["scope"].to_numpy(dtype=object, copy=True)
    first = entered[np.unique(Access.of(plant).keys(work[entered]), return_index=True)[1]]
    days[entered] = 0
    days[first] = np.nan_to_num(of_its_tank(plant, "entry_days"))[work.component[first]]
    patch = work.action == Action.PATCH
    for row in np.flatnonzero(patch).tolist():
        least = shown(
            plant.components["patch_thickness"][work.component[row]], "length", plant.settings.units
        )
        scope[row] = f"Patch all plate that is under {least}, and record the thinnest that is left."
    scope[entered] = "With the tank empty and clean. " + scope[entered]

    # A patch and the inspection that finds the thin plate are one job, with one reason.
    keys, reason, due = (
        day_keys(work.component, work.day),
        actions["reason"].copy(),
        actions["due_by"].copy(),
    )
    with_patch = np.isin(keys, keys[patch]) & (work.action == Action.INSPECT)
    idle = with_patch & due.isna().to_numpy()
    reason[idle] = "It finds the plate that the patch of the same day is for"
    due[idle] = pd.Series(due[patch].to_numpy(), keys[patch])[keys[idle]].to_numpy()
    # A course's external interval follows the life that its last reading left.
    outside = np.isin(work.mechanism, codes_in(Group.EXTERNAL)) & plant.is_tank[work.component]
    read = np.isin(keys, keys[(work.action == Action.INSPECT) & ~outside])
    sudden = (due == actions["date"]) & reason.str.startswith("The code interval")
    reason[outside & read & sudden] = (
        "That day's reading shortens the code interval for the outside"
    )
    return actions.assign(scope=scope, reason=reason, due_by=due, days_out=days)


def tank_notes(plant: Plant) -> list[Note]:
    messages, bottom = Messages(), plant.configs[IS_BOTTOM][: len(plant)]
    messages.warn(
        "entry has no price, so the plan may open the tank too freely. Give cost_entry, or "
        "entry_days and outage_cost",
        plant.names[bottom & (entry_prices(plant) == 0)],
    )
    if not bottom.any():
        return []
    limits = Limits.of(plant)
    messages.warn(
        "targets.pof holds this bottom to a DF under 10, since bottoms leak far more often than "
        "vessels do. It may open the tank for little gain, so consider its own target_pof",
        plant.names[
            bottom
            & (limits.dfs[: len(plant), Target.POF] < 10)
            & ~plant.components.given("target_pof")
        ],
    )
    targets = ~np.isnan(limits.values[: len(plant)])
    typed = ~np.isnan(
        np.column_stack([plant.configs[n][: len(plant)] for n in ("cof_area", "cof_safety")])
    )
    by_area = targets[:, [Target.AREA_RISK, Target.SAFETY_RISK]]
    others = targets[:, [Target.DF, Target.POF, Target.FINANCIAL_RISK]].any(axis=1)
    messages.warn(
        "a bottom has no area or safety consequence, so none of its risk targets applies. Give it "
        "one for financial_risk, pof or df",
        plant.names[bottom & by_area.any(axis=1) & ~(by_area & typed).any(axis=1) & ~others],
    )
    return [note for note in messages.notes if note.subjects]
