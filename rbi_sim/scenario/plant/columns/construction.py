"""A component's material, size and load."""

from rbi_sim.construction import specifications
from rbi_sim.reading.columns import POSITIVE, choice, flag, number, text
from rbi_sim.scenario.plant.columns.pipe_words import read_schedule, read_size
from rbi_sim.scenario.plant.columns.shared import (
    STRENGTH,
    WALL,
    rows_of,
    temperature,
)


def _named_specification(text: str, _: str) -> str | None:
    return text if specifications.find(text) else None


CONSTRUCTION = (
    text(
        "specification",
        "Such as `SA-516 70` or `A106 Gr B`. It gives the material, its strengths and its "
        "exemption curve, and for piping its allowable stress.",
        lenient=True,
        knows=specifications.find,
        aliases="spec, material specification, material spec",
    ),
    flag("normalized", "Whether the plate is normalized.", lenient=True, aliases="normalised"),
    choice(
        "material",
        "carbon_steel c_half_mo low_alloy austenitic nickel_alloy ferritic_stainless duplex other",
        "The family of the base metal. `low_alloy` is Cr-Mo steel. A specification is read here "
        "too.",
        parse=_named_specification,
        aliases="material type, material of construction, moc",
        synonyms={
            "carbon_steel": "cs,carbon,killed carbon steel,kcs,ltcs",
            "c_half_mo": "c-0.5mo,c-1/2mo",
            "low_alloy": "low alloy steel,las,cr-mo,1cr-0.5mo,1.25cr-0.5mo,2.25cr-1mo,3cr-1mo",
            "austenitic": "austenitic stainless,austenitic stainless steel,austenitic ss,"
            + ",".join(
                f"{g},{g}ss,ss{g}" for g in ("304", "304l", "304h", "316", "316l", "321", "347")
            ),
            "nickel_alloy": "nickel,nickel based alloy",
            "ferritic_stainless": "ferritic ss,ferritic stainless steel,405,430",
            "duplex": "duplex stainless,duplex stainless steel",
        },
    ),
    number(
        "thickness",
        "length",
        "The wall as furnished, with any cladding.",
        aliases="wall thickness, nominal thickness, furnished thickness, thk, wt",
        **WALL,
    ),
    number(
        "inside_diameter",
        "length",
        "The inside diameter.",
        possible=(3, 200_000),
        aliases="inner diameter, internal diameter, inside dia",
    ),
    number(
        "outside_diameter",
        "length",
        "With the wall, it gives the inside diameter.",
        possible=(5, 200_000),
        lenient=True,
        aliases="od, outer diameter, outside dia",
    ),
    number(
        "nps",
        "",
        "The nominal pipe size, such as `4`, `1-1/2` or `DN100`. It gives the outside diameter.",
        lenient=True,
        parse=read_size,
        unit_words={"dn": "mm"},
        aliases="size, pipe size, nominal size, nominal pipe size, line size",
    ),
    text(
        "schedule",
        "Such as `40`, `10S` or `XS`. With `nps`, it gives the wall.",
        lenient=True,
        parse=read_schedule,
        aliases="sch, sched, pipe schedule",
    ),
    number(
        "corrosion_allowance",
        "length",
        "The wall less this is the minimum, if none is given and pressure needs no more.",
        possible=(0, 25),
        lenient=True,
        aliases="ca, corr allowance, corr allow",
    ),
    number(
        "pressure",
        "pressure",
        "The gauge pressure that loads the wall.",
        possible=(0, 500),
        usual=(0, 100),
        aliases="design pressure, operating pressure",
        last_resorts=("des press",),
    ),
    choice(
        "shape",
        rows_of("shape_factor"),
        "The shape, for the hoop stress.",
        default="cylinder",
        aliases="geometry",
        synonyms={"cylinder": "cyl,cylindrical", "sphere": "sph,spherical"},
    ),
    number(
        "yield_strength",
        "stress",
        "Yield strength at the design temperature.",
        aliases="ys, yield, smys",
        **STRENGTH,
    ),
    number(
        "tensile_strength",
        "stress",
        "Tensile strength at the design temperature.",
        aliases="ts, uts, tensile, smts",
        **STRENGTH,
    ),
    number(
        "joint_efficiency",
        "fraction",
        "The weld joint efficiency E.",
        possible=(0.1, 1),
        aliases="weld joint efficiency, joint eff, weld efficiency",
    ),
    number(
        "allowable_stress",
        "stress",
        "The code allowable stress S. Needed with a minimum thickness.",
        possible=(5, 1000),
    ),
    number(
        "min_thickness",
        "length",
        "The code minimum t_min. It selects Equation 2.15. Empty works one out, for the life.",
        possible=(POSITIVE, 1000),
        aliases="tmin, minimum thickness, required thickness, minimum required thickness",
    ),
    number(
        "structural_thickness",
        "length",
        "The structural minimum t_c. It selects Equation 2.15.",
        possible=(POSITIVE, 1000),
    ),
    temperature(
        "design_temperature",
        "The temperature at which a specification's strengths are taken. Empty takes "
        "`operating_temperature`.",
        lenient=True,
        aliases="design temp",
        last_resorts=("des temp",),
    ),
    temperature(
        "operating_temperature",
        "The highest metal temperature in operation.",
        aliases="temperature, temp, operating temp, op temp",
    ),
)
