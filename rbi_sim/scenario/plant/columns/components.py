"""The columns of the components table, by subject."""

from rbi_sim.reading.columns import Column, Kind
from rbi_sim.scenario.plant.columns.consequence import CONSEQUENCE
from rbi_sim.scenario.plant.columns.construction import CONSTRUCTION
from rbi_sim.scenario.plant.columns.cracking import INTERNAL_CRACKING
from rbi_sim.scenario.plant.columns.external import EXTERNAL
from rbi_sim.scenario.plant.columns.fatigue import FATIGUE
from rbi_sim.scenario.plant.columns.identity import IDENTITY
from rbi_sim.scenario.plant.columns.metallurgy import METALLURGICAL
from rbi_sim.scenario.plant.columns.release import RELEASE
from rbi_sim.scenario.plant.columns.services import SERVICE
from rbi_sim.scenario.plant.columns.tanks import TANK, TANK_WORK
from rbi_sim.scenario.plant.columns.thinning import THINNING
from rbi_sim.scenario.plant.columns.work import WORK
from rbi_sim.scenario.settings.targets import TARGETS

SECTIONS: dict[str, tuple[Column, ...]] = {
    "Identity": IDENTITY,
    "Strength": CONSTRUCTION,
    "Thinning": THINNING,
    "Estimated corrosion rates": SERVICE,
    "Internal cracking": INTERNAL_CRACKING,
    "External damage": EXTERNAL,
    "HTHA and embrittlement": METALLURGICAL,
    "Piping fatigue": FATIGUE,
    "Consequence and your own DFs": CONSEQUENCE,
    "Consequence from process data": RELEASE,
    "Storage tanks": (*TANK, *TANK_WORK),
    "Targets": TARGETS,
    "Work": WORK,
}
COMPONENTS = tuple(column for section in SECTIONS.values() for column in section)

# What an event may change. The event's own date stands for a coating's or a liner's.
CHANGEABLE = tuple(
    column
    for column in (
        *CONSTRUCTION,
        *THINNING,
        *INTERNAL_CRACKING,
        *EXTERNAL,
        *METALLURGICAL,
        *FATIGUE,
        *CONSEQUENCE,
        *SERVICE,
        *RELEASE,
        *TANK,
    )
    if column.kind is not Kind.DATE
)

DEFAULTS = {column.name: column.default for column in COMPONENTS if column.default is not None}
