"""Every mechanism, by the way its DF changes with time. A new one is added here."""

from typing import Any

from rbi_sim.damage import (
    alkaline_cracking,
    brittle,
    cracking,
    external,
    fatigue,
    htha,
    hydrogen_cracking,
    stainless_cracking,
    stainless_embrittlement,
    thinning,
)
from rbi_sim.damage.mechanism import Group, Mechanism

WALL_LOSS = (thinning.THINNING, external.EXTERNAL_CORROSION, external.CUI)

CRACKING = (
    external.EXTERNAL_CLSCC,
    external.CUI_CLSCC,
    alkaline_cracking.ACSCC,
    alkaline_cracking.AMINE,
    alkaline_cracking.CAUSTIC,
    stainless_cracking.CLSCC,
    hydrogen_cracking.HIC_HF,
    hydrogen_cracking.HSC_HF,
    stainless_cracking.PASCC,
    hydrogen_cracking.HIC_H2S,
    hydrogen_cracking.SSC,
    cracking.OTHER_SCC,
)

UNINSPECTABLE = (
    htha.HTHA,
    brittle.BRITTLE_FRACTURE,
    brittle.TEMPER_EMBRITTLEMENT,
    stainless_embrittlement.EMBRITTLEMENT_885,
    stainless_embrittlement.SIGMA_PHASE,
    fatigue.FATIGUE,
)

MECHANISMS: dict[str, Mechanism[Any]] = {
    mechanism.name: mechanism for mechanism in (*WALL_LOSS, *CRACKING, *UNINSPECTABLE)
}
NAMES = tuple(MECHANISMS)
# In an array, a mechanism is its position in NAMES, or this.
NO_MECHANISM = -1
INSPECTABLE = tuple(mechanism.name for mechanism in (*WALL_LOSS, *CRACKING))


def codes_in(group: Group) -> list[int]:
    """The positions in NAMES of a group's mechanisms."""
    return [NAMES.index(name) for name, found in MECHANISMS.items() if found.group is group]
