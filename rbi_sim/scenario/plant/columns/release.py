"""The process data and prices from which a consequence is worked out."""

from dataclasses import replace

from rbi_sim.consequence.toxic import TOXICS
from rbi_sim.formulas.long_tables import tables_of
from rbi_sim.reading.columns import POSITIVE, choice, number, text
from rbi_sim.scenario.plant.columns.shared import MONEY, temperature

_TABLES = tables_of("rbi_sim.consequence")
FLUID_WORDS = {
    "c1_c2": "methane,ethane,ethylene,natural gas,fuel gas,lng,c1,c2",
    "c3_c4": "propane,butane,isobutane,propylene,lpg,c3,c4",
    "c5": "pentane",
    "c6_c8": "gasoline,naphtha,heptane,light straight run",
    "c9_c12": "diesel,kerosene",
    "c13_c16": "jet fuel,atmospheric gas oil",
    "c17_c25": "gas oil,crude,crude oil",
    "c25_plus": "c25+,residuum,residue,heavy crude,lube oil,seal oil",
    "aromatics": "aromatic,benzene,toluene,xylene,cumene",
    "acid": "caustic,acid/caustic,sulfuric acid,sulphuric acid,h2so4,naoh",
    "h2": "hydrogen",
    "h2s": "hydrogen sulfide,hydrogen sulphide",
    "hf": "hf acid,hydrogen fluoride,hydrofluoric acid",
    "hcl": "hydrogen chloride",
    "co": "carbon monoxide",
    "dee": "diethyl ether",
    "ammonia": "nh3",
    "chlorine": "cl2",
    "alcl3": "aluminum chloride,aluminium chloride",
    "no2": "nitrogen dioxide",
    "tdi": "toluene diisocyanate",
    "po": "propylene oxide",
    "eo": "ethylene oxide",
    "eg": "ethylene glycol",
}
_MASS = {"possible": (0, 1e10)}
_FACTOR = {"default": 1.0, "possible": (POSITIVE, 1e6)}

RELEASE = tuple(
    replace(column, lenient=True)
    for column in (
        choice(
            "fluid",
            _TABLES["fluids"]["fluid"].tolist(),
            "The representative fluid. Giving it works out the consequences that are not typed.",
            synonyms=FLUID_WORDS,
            aliases="representative fluid, model fluid",
        ),
        choice(
            "phase",
            "gas liquid",
            "As stored. Two phases count as liquid.",
            synonyms={"gas": "vapor,vapour,g", "liquid": "two-phase,2-phase,mixed,l,liq"},
            aliases="fluid phase, stored phase",
        ),
        number(
            "release_pressure",
            "pressure",
            "The gauge pressure in operation, with any liquid head. Empty takes `pressure`.",
            possible=(-0.102, 500),
            usual=(-0.102, 100),
        ),
        number(
            "mawp",
            "pressure",
            "For the risk of its relief device. Empty takes that device's `set_pressure`.",
            possible=(POSITIVE, 500),
            usual=(0, 100),
        ),
        number(
            "design_margin",
            "",
            "Burst pressure over `mawp`: 4 for ASME VIII-1 from 1950 to 1998 and 3.5 since, 3 for "
            "B31.3. Empty takes 3.5, or 3 for piping.",
            possible=(1.01, 20),
        ),
        number("fluid_mass", "mass", "The fluid in this component.", **_MASS),
        number("volume", "volume", "Gives `fluid_mass`, with `liquid_fill`.", possible=(0, 1e7)),
        number("liquid_fill", "fraction", "The share that is liquid.", possible=(0, 1)),
        text("inventory_group", "Components that can feed each other's leaks share a name."),
        number(
            "inventory_mass",
            "mass",
            "All that can feed a leak, `fluid_mass` included. Empty takes the group's sum, "
            "or else has no limit.",
            **_MASS,
        ),
        *(
            number(
                f"{name}_fraction",
                "fraction",
                f"The mass fraction of a toxic: {', '.join(TOXICS)}. Empty is 0, or 1 if it is "
                "the `fluid`.",
                possible=(0, 1),
                family="<toxic>_fraction",
            )
            for name in TOXICS
        ),
        number("liquid_density", "density", "Replaces the fluid's own.", possible=(20, 20_000)),
        number("molar_mass", "molar_mass", "Replaces the fluid's own.", possible=(1, 2000)),
        number("heat_capacity_ratio", "", "Replaces the fluid's own.", possible=(1.001, 2)),
        temperature("autoignition_temperature", "Replaces the fluid's own."),
        choice(
            "detection",
            "A B C",
            "A for instruments that notice a loss, B for detectors outside, C for the eye.",
            default="C",
        ),
        choice(
            "isolation",
            "A B C",
            "A for automatic valves, B for remote ones, C for hand valves.",
            default="C",
        ),
        choice(
            "mitigation",
            _TABLES["mitigation"]["mitigation"].tolist(),
            "What limits a fire. `blowdown` needs isolation A or B.",
            default="none",
        ),
        number("equipment_cost", "money_per_area", "To rebuild the plant around.", **MONEY),
        number("production_cost", "money_per_day", "Of lost production.", **MONEY),
        number("population_density", "per_area", "People, on average.", possible=(0, 1)),
        number("injury_cost", "money", "Of one serious injury or death.", **MONEY),
        number("cleanup_cost", "money_per_volume", "To clean up a spill.", **MONEY),
        number(
            "material_factor", "", "Repair cost against carbon steel's (Table 4.16).", **_FACTOR
        ),
        number("price_factor", "", "Today's prices over those of 2001, for repairs.", **_FACTOR),
        number("dollar_rate", "", "What a US dollar is in your money.", **_FACTOR),
        number("outage_factor", "", "Multiplies the component's own outage.", **_FACTOR),
    )
)
