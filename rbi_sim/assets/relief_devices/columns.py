"""The columns of the relief devices, their demands and their tests."""

from dataclasses import replace

from rbi_sim.assets.kind import DESCRIPTION, UNIT, WORK_DATE
from rbi_sim.assets.relief_devices.formulas import TABLES
from rbi_sim.reading.columns import POSITIVE, choice, day, flag, number, text
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import GRADE
from rbi_sim.scenario.plant.columns.shared import MONEY, temperature
from rbi_sim.scenario.settings.targets import TARGETS
from rbi_sim.scenario.settings.work_status import STATUS

RISK_TARGETS = ("pof", "financial_risk", "area_risk", "safety_risk")
ACTIONS = ("test", "overhaul", "replace")
FINDINGS = ("none", "failed", "leaked", "failed_and_leaked")
_NPS = next(column for column in COMPONENTS if column.name == "nps")
_PRESSURE = {"possible": (POSITIVE, 500), "usual": (0, 100)}
_SEVERITY = "mild moderate severe"
_SEVERITY_WORDS = {"mild": "low,clean", "moderate": "medium", "severe": "high,dirty"}
_DEVICE = text(
    "device",
    "The relief device's tag.",
    required=True,
    aliases="tag, tag no, tag number, psv, psv tag, psv no, prv, prv tag, prd, prd tag, valve, "
    "valve tag, valve no, relief device, relief valve, device tag",
)
_FLAGS = {
    "soft_seat": "Whether it has a soft seat.",
    "vibration": "Whether its piping vibrates.",
    "pulsation": "Whether its pressure pulses, as after a reciprocating machine.",
    "chatter": "Whether it has a history of chatter.",
    "frequent_lifts": "Whether it lifts more than five times a year.",
    "upstream_disk": "Whether a rupture disk lies under it, with the space between monitored.",
    "leak_tolerated": "Whether the unit can run on with a mild leak.",
    "spared": "Whether it can be taken out while the unit runs.",
    "clean_service": "Whether the fluid is clean and harmless to it, for the code's 10 years.",
}

DEVICES = (
    _DEVICE,
    UNIT,
    DESCRIPTION,
    text(
        "protects",
        "The components or equipment that it protects, with `;` between them.",
        aliases="protected equipment, protected component, protected components, "
        "equipment protected",
    ),
    day(
        "start_date",
        "When this design entered this service. Tests before it are ignored.",
        required=True,
        aliases="in service date, service date, install date, installation date, installed",
        last_resorts=("last overhaul", "last overhaul date", "last overhauled"),
    ),
    choice(
        "device_type",
        "conventional bellows pilot rupture_disk",
        "Its design.",
        default="conventional",
        aliases="type, valve type, psv type",
        synonyms={
            "conventional": "conv,spring,spring loaded,conventional spring loaded",
            "bellows": "balanced,balanced bellows",
            "pilot": "pilot operated,porv",
            "rupture_disk": "rupture disc,bursting disc,burst disc,disk,disc",
        },
    ),
    number(
        "set_pressure",
        "pressure",
        "The gauge pressure at which it should open.",
        required=True,
        aliases="set point, setpoint, set press",
        **_PRESSURE,
    ),
    number(
        "operating_pressure",
        "pressure",
        "Gauge. Empty takes the `release_pressure` of the first component that it protects.",
        possible=(-0.102, 500),
        usual=(-0.102, 100),
        aliases="op pressure, normal pressure",
    ),
    temperature(
        "operating_temperature",
        "Empty takes that of the first component that it protects.",
        aliases="operating temp, op temp, temperature",
    ),
    choice(
        "open_severity",
        _SEVERITY,
        "How likely the service is to stick it shut. Clean products, LPG and air are mild. Crude, "
        "amine, H2S, cooling water, monomers and anything over 500 °F are severe.",
        default="moderate",
        synonyms=_SEVERITY_WORDS,
    ),
    choice(
        "leak_severity",
        _SEVERITY,
        "How likely the service is to make it leak. Heavy liquids, amine, LPG and air are mild. "
        "Steam, condensate, acid, caustic and anything over 500 °F are severe.",
        default="moderate",
        synonyms=_SEVERITY_WORDS,
    ),
    choice(
        "discharge",
        TABLES["discharge"]["discharge"].tolist(),
        "Where it discharges.",
        default="flare",
        aliases="discharge to, discharges to, discharge location",
        synonyms={"atmosphere": "atm,atmos,air,vent", "closed": "closed system,process"},
    ),
    *(flag(name, help, default=0.0) for name, help in _FLAGS.items()),
    *(
        column
        for curve, what in (("open", "failing to open"), ("leak", "leaking"))
        for column in (
            number(f"{curve}_shape", "", f"Your own Weibull β for {what}.", possible=(0.5, 20)),
            number(
                f"{curve}_life",
                "years",
                f"Your own Weibull η for {what}, before the adjustments.",
                possible=(0.1, 1000),
            ),
        )
    ),
    number(
        "area_share",
        "fraction",
        "Its share of the orifice area of the devices that are in service together.",
        default=1.0,
        possible=(POSITIVE, 1),
    ),
    replace(
        _NPS,
        name="inlet_size",
        help="The nominal pipe size of its inlet.",
        required=True,
        lenient=False,
        aliases=("inlet", "inlet nps"),
        last_resorts=(),
    ),
    number(
        "capacity",
        "hourly_flow",
        "Its rated flow, at operating conditions.",
        possible=(0, 1e9),
        aliases="rated capacity",
    ),
    number("fluid_cost", "money_per_mass", "The value of the fluid.", **MONEY),
    number("leak_environment_cost", "money", "Fines and cleanup for one leak.", **MONEY),
    number(
        "leak_repair_cost",
        "money",
        "To mend one leak. Empty is 1,000 US dollars, or 2,000 from NPS 6.",
        **MONEY,
    ),
    number(
        "production_cost",
        "money_per_day",
        "Of lost production. Empty takes that of the first component.",
        **MONEY,
    ),
    number("shutdown_days", "days", "The stop that it takes to mend a leak.", possible=(0, 1000)),
    number(
        "dollar_rate",
        "",
        "What a US dollar is in your money. Empty takes that of the first component, or 1.",
        possible=(POSITIVE, 1e6),
    ),
    number("cost_overhaul", "money", "An overhaul or a replacement, with its test.", **MONEY),
    number("cost_test", "money", "A test alone.", **MONEY),
    number("hours_overhaul", "hours", "The crew-hours of an overhaul.", possible=(0, 1e6)),
    number("hours_test", "hours", "The crew-hours of a test.", possible=(0, 1e6)),
    *(
        replace(column, lenient=False)
        for column in TARGETS
        if column.name.removeprefix("target_") in RISK_TARGETS
    ),
    number(
        "target_max_interval",
        "years",
        "The longest time between overhauls.",
        possible=(1 / 12, 200),
    ),
)

DEMANDS = (
    _DEVICE,
    choice(
        "case",
        (*TABLES["demands"]["case"], "other"),
        "The cause of overpressure. `_controlled` means that procedures govern the block valves.",
        required=True,
        aliases="demand case, relief case, scenario, cause, overpressure case",
        synonyms={
            "fire": "external fire,pool fire",
            "cooling_loss": "loss of cooling,cooling failure,cooling water failure",
            "power_loss": "loss of power,power failure",
            "blocked_outlet": "blocked discharge,closed outlet",
            "reflux_loss": "loss of reflux,reflux failure",
            "runaway": "runaway reaction",
            "thermal": "thermal expansion,thermal relief",
            "overfill": "overfilling,liquid overfill",
        },
    ),
    number("frequency", "per_year", "Replaces the table's. `other` needs it.", possible=(0, 1000)),
    number(
        "demand_factor",
        "fraction",
        "The share of those events that reach the device. Replaces the table's.",
        possible=(0, 1),
    ),
    number(
        "count",
        "",
        "How many valves could each cause it.",
        default=1.0,
        possible=(1, 1000),
        whole=True,
    ),
    number(
        "overpressure",
        "pressure",
        "The gauge pressure reached if the device stays shut. Empty means the burst pressure, or "
        "for a thermal case a sprung flange.",
        **_PRESSURE,
    ),
    number("cof_financial", "money", "Replaces the component's, for this demand.", **MONEY),
)

TESTS = (
    _DEVICE,
    WORK_DATE,
    choice(
        "action",
        ACTIONS,
        "An overhaul and a like-for-like replacement both start its age again.",
        required=True,
        aliases="work, activity, work done",
        synonyms={
            "test": "tested,pop test,bench test,in situ test",
            "overhaul": "overhauled,test and overhaul,recondition,reconditioned,rebuild",
            "replace": "replaced,replacement,renewed",
        },
    ),
    replace(GRADE, help="How well it was tested as received. Empty is E, which is no test."),
    choice(
        "finding",
        FINDINGS,
        "As received. `failed` is shut at 1.3 times the set pressure, or piping over 25 % plugged. "
        "Empty is `none` for past work, and the expected finding for later work.",
        aliases="result, test result, as received, as found",
        synonyms={
            "none": "pass,passed,ok",
            "failed": "fail,failed to open,fail to open,fto,stuck,plugged",
            "leaked": "leak,leaking",
        },
    ),
    STATUS,
)
