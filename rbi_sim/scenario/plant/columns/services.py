"""The process data from which a corrosion rate is estimated."""

import re
from dataclasses import replace

from rbi_sim.corrosion.registry import SEPARATOR, SERVICES
from rbi_sim.corrosion.services.co2 import WATERS
from rbi_sim.corrosion.services.soil import PROTECTION, SOILS
from rbi_sim.formulas.long_tables import tables_of
from rbi_sim.reading.columns import POSITIVE, choice, flag, fold, number

_TABLES = tables_of("rbi_sim.corrosion")
_SERVICE = choice(
    "corrosion_service",
    ("none", *SERVICES),
    "What corrodes it, with `;` between several. It estimates an empty `corrosion_rate`.",
    synonyms={
        "hcl": "hydrochloric acid",
        "sulfidic_naphthenic": "sulfidic,sulphidic,sulfidation,sulphidation,naphthenic acid",
        "sulfuric": "sulfuric acid,sulphuric,sulphuric acid,h2so4",
        "hf": "hydrofluoric acid",
        "alkaline_sour_water": "ammonium bisulfide,nh4hs",
        "soil": "soil side,buried",
        "co2": "carbon dioxide",
    },
)
_ALLOY_WORDS = {
    "carbon_steel": "cs",
    "c_half_mo": "c-0.5mo",
    "cr1": "1cr,1cr-0.5mo",
    "cr1_25": "1.25cr,1.25cr-0.5mo",
    "cr2_25": "2.25cr,2.25cr-1mo",
    "cr3": "3cr,3cr-1mo",
    "cr5": "5cr,5cr-0.5mo",
    "cr7": "7cr",
    "cr9": "9cr,9cr-1mo",
    "cr12": "12cr,405,410",
    "alloy_400": "monel,monel 400",
    **{f"ss{n}": f"{n},{n}l,{n}ss,{n}lss,ss{n}l" for n in (304, 309, 310, 316, 317, 321, 347)},
}
_PERCENT, _PPM, _SHARE = ({"possible": (0, most)} for most in (100, 1e6, 1))


def _several(text: str, _unit: str) -> str | None:
    found = [
        _SERVICE.spellings.get(fold(part))
        for part in re.split(r"[;,+&|\n]| and ", text)
        if fold(part)
    ]
    return SEPARATOR.join(name for name in SERVICES if name in found) if all(found) else None


SERVICE = tuple(
    replace(column, lenient=True)
    for column in (
        replace(_SERVICE, parse=_several),
        choice(
            "alloy",
            _TABLES["alloys"]["alloy"].tolist(),
            "The alloy of the base metal. `material` is enough for carbon steel.",
            synonyms=_ALLOY_WORDS,
        ),
        number("velocity", "velocity", "Of the stream, or of its vapour.", possible=(0, 400)),
        flag("oxidants", "Whether air or other oxidants are present, for Alloys 400 and B-2."),
        number("stream_sulfur", "percent", "Sulfur in the oil.", **_PERCENT),
        number("tan", "acid_number", "The oil's total acid number.", possible=(0, 100)),
        number("h2s_in_gas", "mole_percent", "For `h2s_h2`.", **_PERCENT),
        choice("hydrocarbon", "naphtha gas_oil", "For `h2s_h2`.", default="gas_oil"),
        number("acid_concentration", "percent", "For `sulfuric` and `hf`.", **_PERCENT),
        number("nh4hs", "percent", "Ammonium bisulfide in the water.", **_PERCENT),
        number("water_ammonia", "ppm", "With `h2s`, it gives an empty `nh4hs`.", **_PPM),
        number("amine_concentration", "percent", "For `amine`.", **_PERCENT),
        number("acid_gas_loading", "loading", "H2S and CO2 per active amine.", possible=(0, 2)),
        number("heat_stable_salts", "percent", "For `amine`.", **_PERCENT),
        choice("cooling_system", "open closed seawater", "Once-through fresh water is `open`."),
        flag("water_treated", "Whether fresh cooling water is well treated.", default=0.0),
        number("dissolved_solids", "ppm", "In cooling water.", **_PPM),
        number("calcium_hardness", "ppm", "In cooling water, as CaCO3.", **_PPM),
        number("alkalinity", "ppm", "In cooling water, as CaCO3.", **_PPM),
        choice("soil_type", tuple(SOILS), "From dry and inland to wet and salty."),
        number("soil_resistivity", "resistivity", "Empty changes nothing.", possible=(0, 1e9)),
        choice(
            "cathodic_protection",
            tuple(PROTECTION),
            "`stray` is unprotected beside a protected structure. The last two are the criterion "
            "that a yearly test meets everywhere.",
        ),
        choice("buried_coating", ("bare", *_TABLES["soil_coating"]["coating"]), "For `soil`."),
        flag("coating_overheated", "Whether that coating has run too hot.", default=0.0),
        flag("coating_maintained", "Whether that coating is maintained.", default=0.0),
        number("co2_partial_pressure", "absolute_pressure", "For `co2`.", possible=(0, 100)),
        choice("co2_water", tuple(WATERS), "Gives an empty `ph`, for `co2`.", default="condensed"),
        number("wall_shear", "shear", "For `co2`. Empty is worked out from the flow."),
        number("viscosity", "viscosity", "For `wall_shear`.", possible=(POSITIVE, 1e6)),
        number("roughness", "length", "For `wall_shear`.", possible=(0, 20)),
        number("glycol", "percent", "Of the glycol and water together.", default=0.0, **_PERCENT),
        number("inhibitor_efficiency", "fraction", "For `co2`.", default=0.0, **_SHARE),
        number("water_cut", "fraction", "The water in a liquid hydrocarbon.", **_SHARE),
    )
)
