"""What work costs on one component, and what it needs."""

from rbi_sim.damage.registry import INSPECTABLE
from rbi_sim.damage.standard import GRADES
from rbi_sim.reading.columns import Column, Kind, number
from rbi_sim.scenario.plant.columns.shared import (
    MONEY,
)
from rbi_sim.scenario.settings.schema import OTHER_WORK


def _work(name: str, kind: Kind, quantity: str, help: str) -> list[Column]:
    limits = (0.0, 1e15)
    kinds = {
        f"{name}_<grade>": [f"{name}_{grade}" for grade in GRADES],
        f"{name}_<mechanism>_<grade>": [
            f"{name}_{m}_{grade}" for m in INSPECTABLE for grade in GRADES
        ],
        f"{name}_<recoat or replace>": [f"{name}_{work}" for work in OTHER_WORK],
    }
    return [
        Column(column, kind, help, quantity, possible=limits, family=family)
        for family, columns in kinds.items()
        for column in columns
    ]


WORK = (
    *_work(
        "cost", Kind.NUMBER, "money", "The cost of this work here. It also puts the work on offer."
    ),
    *_work("hours", Kind.NUMBER, "hours", "The crew-hours that this work takes here."),
    *_work("shutdown", Kind.FLAG, "", "Whether this work needs a turnaround here."),
    number(
        "cost_access",
        "money",
        "Paid once for each date with work on the equipment. The largest of its components' "
        "counts.",
        aliases="access cost",
        **MONEY,
    ),
    number(
        "cost_repair",
        "money",
        "To repair cracks here. It also lets the plan repair them.",
        lenient=True,
        **MONEY,
    ),
    number(
        "cost_follow_up",
        "money",
        "To measure the wall after a doubtful finding. Empty takes a B's.",
        lenient=True,
        **MONEY,
    ),
    number(
        "cost_unplanned_shutdown",
        "money",
        "To stop its unit outside a turnaround. One unit's jobs on one day pay the largest, once.",
        lenient=True,
        **MONEY,
    ),
    number(
        "recoat_life",
        "years",
        "The life of a planned new coating. Empty takes `coating_life`.",
        possible=(0, 100),
    ),
)
