"""The settings of a scenario. Values are held in the units used inside."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, PlainValidator, ValidationInfo

from rbi_sim.assets.registry import TABLE_NAMES
from rbi_sim.constants import M2_PER_FT2
from rbi_sim.damage.registry import INSPECTABLE
from rbi_sim.damage.standard import GRADES
from rbi_sim.problems import did_you_mean
from rbi_sim.reading import columns
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.columns import POSITIVE, Column, fold
from rbi_sim.scenario.settings.asset_tables import AssetTables
from rbi_sim.scenario.settings.input_settings import ColumnNames, Input
from rbi_sim.scenario.settings.pipelines import PipelineSettings
from rbi_sim.scenario.settings.strategies import Compare, Crews, Objective, StrategySettings
from rbi_sim.scenario.settings.targets import TARGETS
from rbi_sim.scenario.settings.value_types import (
    Day,
    Flag,
    Hours,
    Listed,
    Money,
    Section,
    TableReference,
    Text,
    amount,
    default,
    like,
    one_of,
    read_setting,
)

FORMAT = 1
OTHER_WORK = ("recoat", "replace")
_TARGET = {column.name.removeprefix("target_"): column for column in TARGETS}
Score = Annotated[float, amount("", 0, 100)]


def _thickness_target(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, bool) or (
        isinstance(value, str) and fold(value) in ("yes", "true", "no", "false")
    ):
        return bool(read_setting(columns.flag("", ""), value, info))
    return read_setting(_TARGET["min_thickness"], value, info)


class Targets(Section):
    area_risk: Annotated[float, like(_TARGET["area_risk"])] | None = None
    """The highest area risk allowed, such as `"3.7 m2/yr"`."""
    financial_risk: Annotated[float, like(_TARGET["financial_risk"])] | None = None
    """The highest financial risk allowed, in money a year."""
    safety_risk: Annotated[float, like(_TARGET["safety_risk"])] | None = None
    """The highest safety risk allowed, in serious injuries a year."""
    pof: Annotated[float, like(_TARGET["pof"])] | None = None
    """The highest POF allowed, in failures a year."""
    df: Annotated[float, like(_TARGET["df"])] | None = None
    """The highest total DF allowed."""
    min_thickness: Annotated[bool | float | None, PlainValidator(_thickness_target)] = None
    """The thinnest expected wall allowed, or `true` for each component's own minimum thickness.
    It is `true` unless `method.planned_readings` is off."""
    max_interval: Annotated[float, like(_TARGET["max_interval"])] | None = None
    """The most years between two inspections of one mechanism."""
    code_interval: Flag = False
    """Hold the API 510 and 570 intervals for thickness readings and external inspections."""


CAMPAIGN_MONTHS = {"quarter": 3, "half_year": 6, "year": 12}


def _campaigns(value: Any, info: ValidationInfo) -> Any:
    listed = value if isinstance(value, list | tuple) else [value]
    if len(listed) == 1 and isinstance(listed[0], str) and not any(map(str.isdigit, listed[0])):
        words = {"quarter": "quarterly", "half_year": "half yearly", "year": "yearly,annual"}
        rhythm = columns.choice("", tuple(CAMPAIGN_MONTHS), "", synonyms=words)
        return read_setting(rhythm, listed[0], info)
    return tuple(read_setting(columns.day("", ""), day, info) for day in listed)


class Planning(Section):
    objective: Objective = "work_cost"
    """What the search minimises once the targets are held: `"work_cost"`, the price of the planned
    work, or `"total_cost"`, which adds follow-ups, repairs and loss over what may be found."""
    min_interval: Annotated[float, amount("years", 0, 100)] = 1.0
    """The fewest years between a planned inspection and any other of the same mechanism."""
    dates: Annotated[tuple[Day, ...], Listed] | None = None
    """If given, the only dates on which anything may be planned."""
    campaigns: Annotated[str | tuple[date, ...], PlainValidator(_campaigns)] | None = None
    """When on-stream work is done, besides in turnarounds: `"quarter"`, `"half_year"`, `"year"`,
    or a list of dates. Without it, on any day."""
    lead_time: Annotated[int, amount("", 0, 36_500, whole=True)] = 0
    """The days after `rbi_date` before any work can start."""
    margin: Annotated[int, amount("", 0, 36_500, whole=True)] = 0
    """The days by which work comes before it is due, where an open day allows."""
    max_advance: Annotated[float, amount("years", 0, 100)] | None = None
    """The most years that an inspection which a target needs is brought forward, other than to the
    last open day before it is due."""
    entry_needs_turnaround: Flag | None = None
    """A grade that takes entry waits for a turnaround. Empty follows `method.planned_readings`."""
    wait_for_damage: Flag | None = None
    """Buy no credit on new metal, or under an intact liner or coating. Empty follows
    `method.planned_readings`."""
    gather_visits: Flag | None = None
    """Bring work forward to share a visit, where that costs nothing. Empty is on if there are
    campaigns, and otherwise follows `method.planned_readings`."""
    min_df: Annotated[float, amount("")] | None = None
    """If every DF stays under this, risk is put down to consequence and nothing is planned."""
    discount_rate: Annotated[float, amount("fraction", 0, 1)] = 0.0
    """The yearly rate at which the search discounts costs, such as `0.08`."""
    search_width: Annotated[int, amount("", 1, 1e6, whole=True)] = 200
    """The most partial plans of a component that the search takes further from each date."""
    time_limit: Annotated[float, amount("", POSITIVE, 1e6)] = 60.0
    """Seconds allowed for each solve of the plant-wide choice."""


class Method(Section):
    count_earlier_inspections: Flag = False
    """Let inspections made before the last thickness reading keep their credit."""
    use_short_term_rate: Flag = False
    """Also use the rate between the last two readings, where it is the highest."""
    planned_readings: Flag = True
    """A planned or scheduled inspection reads the expected wall. If off, it only earns credit."""
    reading_grade: Annotated[str, one_of("A B C D")] = "B"
    """The lowest grade of inspection whose reading restarts the DF."""
    survey_days: Annotated[int, amount("", 0, 365, whole=True)] = 30
    """Readings this close to an inspection belong to it. Two this close give no rate."""
    reading_error: Annotated[float, amount("length", 0, 10)] = 0.25
    """How far a reading may be off. The standard has no figure, so the default is our own."""
    structural_minimum: Flag = False
    """Keep a minimum wall that is worked out for piping to at least API 574's default."""


def _ascending(bounds: tuple[float, ...]) -> tuple[float, ...]:
    if len(bounds) != 4 or list(bounds) != sorted(set(bounds)):
        raise CellError("it should be four bounds in rising order")
    return bounds


Rising = AfterValidator(_ascending)


class Matrix(Section):
    probability: Annotated[str, one_of("pof df")] = "pof"
    """Whether the rows of the risk matrix are `"pof"` or `"df"` categories."""
    pof: Annotated[tuple[Annotated[float, amount("per_year")], ...], Rising] = (
        3.06e-5,
        3.06e-4,
        3.06e-3,
        3.06e-2,
    )
    """The four bounds between POF categories."""
    df: Annotated[tuple[Annotated[float, amount("")], ...], Rising] = (1, 10, 100, 1000)
    """The four bounds between DF categories."""
    financial: Annotated[tuple[Money, ...], Rising] = (1e4, 1e5, 1e6, 1e7)
    """The four bounds between financial consequence categories."""
    area: Annotated[tuple[Annotated[float, amount("area")], ...], Rising] = tuple(
        M2_PER_FT2 * bound for bound in (1e2, 1e3, 1e4, 1e5)
    )
    """The four bounds between area categories. The default is 100 to 100,000 ft², unconfirmed."""


class ManagementScores(Section):
    site_management: Score
    """Each section of Table 3.3 is scored out of 100."""
    process_safety_information: Score
    management_of_change: Score
    operating_procedures: Score
    mechanical_procedures: Score
    failure_investigation: Score


class Turnaround(Section):
    date: Day
    """Its first day, on which its work is planned. A bare date is short for this."""
    unit: Text | None = None
    """The process unit that it shuts down. Without one, it is the whole plant."""
    days: Annotated[int, amount("", 1, 1000, whole=True)] | None = None
    """How long it lasts. Sampled runs count work that ends later as late."""
    budget: Money | None = None
    """Its own cap on cost."""
    hours: Hours | None = None
    """Its own cap on crew-hours."""


def _date_is_turnaround(value: Any) -> Any:
    return value if isinstance(value, dict | Turnaround) else {"date": value}


def _by_year(quantity: str) -> PlainValidator:
    cap = columns.number("", quantity, "", possible=(0, 1e15))
    year = columns.number("", "", "", possible=(1900, 2199), whole=True)

    def validate(value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, dict):
            return read_setting(cap, value, info)
        return {
            int(read_setting(year, k, info)): read_setting(cap, v, info) for k, v in value.items()
        }

    return PlainValidator(validate)


class Budget(Section):
    per_year: Annotated[float | dict[int, float], _by_year("money")] | None = None
    """The cap on planned cost in each calendar year, or by year: `{ 2027 = 90000 }`."""
    per_turnaround: Money | None = None
    """The cap on planned cost in each turnaround."""
    hours_per_year: Annotated[float | dict[int, float], _by_year("hours")] | None = None
    """The cap on planned crew-hours in each calendar year, or by year."""
    hours_per_turnaround: Hours | None = None
    """The cap on planned crew-hours in each turnaround."""
    year_includes_turnarounds: Flag = True
    """Whether turnaround work also counts against its year's caps."""
    includes_pipelines: Flag = False
    """Whether digs and ILI runs count against the yearly caps too, and may move to fit them."""


def _by_work(column: Column, extra: tuple[str, ...] = ()) -> PlainValidator:
    """Flattens `A = ...` and `[x.MECHANISM] A = ...` to the keys `A` and `MECHANISM_A`."""
    top = (*GRADES, *OTHER_WORK, *extra)

    def known(key: str, options: tuple[str, ...]) -> str:
        for option in options:
            if fold(option) == fold(str(key)):
                return option
        raise CellError(
            f'"{key}" is not known here.{did_you_mean(str(key), options)} Use: {", ".join(options)}'
        )

    def read(key: str, value: Any, info: ValidationInfo) -> float:
        if column.quantity == "money" and (value is False or fold(str(value)) in ("no", "false")):
            return float("nan")
        try:
            return float(read_setting(column, value, info))
        except CellError as error:
            raise CellError(f"{key}: {error}") from None

    def validate(section: Any, info: ValidationInfo) -> dict[str, float]:
        if not isinstance(section, dict):
            raise CellError("it should be a table, with a value for each grade")
        flat: dict[str, float] = {}
        for key, value in section.items():
            if isinstance(value, dict):
                mechanism = known(key, INSPECTABLE)
                flat |= {
                    f"{mechanism}_{known(g, GRADES)}": read(f"{key}.{g}", v, info)
                    for g, v in value.items()
                }
            else:
                flat[known(key, top)] = read(key, value, info)
        return flat

    return PlainValidator(validate)


class Settings(AssetTables):
    format: Annotated[int, amount("", 1, FORMAT, whole=True)] = FORMAT
    """The version of the scenario format, now 1."""
    name: Text | None = None
    """The scenario's name. Without one, the name of its folder or file."""
    description: Annotated[Text | None, BeforeValidator(lambda text: text or None)] = None
    """A line shown under the name in the report."""
    currency: Text | None = None
    """A label for money in the report, such as `"EUR"`. Nothing is converted."""
    units: Annotated[Literal["SI", "US"], one_of("SI US")] = "SI"
    """`"SI"` or `"US"`: for output, and for values that state no unit."""
    rbi_date: Day | None = None
    """The date of the assessment, on which planning starts. A plant needs it."""
    plan_date: Day | None = None
    """The end of the plan period. Without one, ten years on."""
    management_score: Score | None = None
    """The management audit's score out of 100."""
    management_sections: ManagementScores | None = None
    """The same score, by section."""
    management_factor: Annotated[float, amount("", 0.01, 100)] | None = None
    """F_MS itself. With no score or factor, it is 1."""
    components: Annotated[tuple[TableReference, ...], Listed] | None = None
    """The components table: `"components.csv"` or `"plant.xlsx#Components"`. A list of tables is
    joined on `component`, or on `equipment`, and the first to give a cell wins."""
    readings: Annotated[tuple[TableReference, ...], Listed] | None = None
    """Thickness readings by location, in one table or a list. With `[defaults]`, it is enough to
    make the components.
    """
    inspections: TableReference | None = None
    """Past and scheduled inspections."""
    field_results: Annotated[tuple[TableReference, ...], Listed] = ()
    """Filled-in `field_results` sheets, as `"april.xlsx#field_results"`. Their rows are added to
    the inspections and readings."""
    events: TableReference | None = None
    """Past and scheduled recoating, repairs, replacements and changes of service."""
    grade_table: TableReference | None = None
    """Your own table of the work that earns each grade, for the mechanisms that it names."""
    turnarounds: Annotated[
        tuple[Annotated[Turnaround, BeforeValidator(_date_is_turnaround)], ...], Listed
    ] = ()
    """The turnarounds, each a date or a table."""
    targets: Targets = default(Targets)
    planning: Planning = default(Planning)
    costs: Annotated[
        dict[str, float],
        _by_work(
            columns.number("", "money", "", possible=(0, 1e15)),
            ("access", "repair", "follow_up", "unplanned_shutdown"),
        ),
    ] = default(dict)
    """The cost of each grade on offer (`A` to `D`), of `recoat`, `replace` and `access`, of a
    `repair` of cracks, of the `follow_up` to a doubtful finding, and of an `unplanned_shutdown`.
    `[costs.MECHANISM]` overrides a grade for one mechanism, and `false` withdraws it."""
    hours: Annotated[
        dict[str, float], _by_work(columns.number("", "hours", "", possible=(0, 1e6)))
    ] = default(dict)
    """The crew-hours of each kind of work, laid out as `costs` is."""
    shutdown: Annotated[dict[str, float], _by_work(columns.flag("", ""))] = default(dict)
    """Which work needs a turnaround, laid out as `costs` is. If there are any, replacement
    does, and the repair of cracks with it."""
    budget: Budget = default(Budget)
    method: Method = default(Method)
    matrix: Matrix = default(Matrix)
    overrides: dict[str, dict[str, Any]] = default(dict)
    """Your own values for the standard's tables and constants."""
    input: Input = default(Input)
    columns: ColumnNames = default(ColumnNames)
    values: dict[str, dict[str | int, Any]] = default(dict)
    """Your words, by column: `[values.component_type]` with `HEXSS = ["Cooler", "Heater"]`, or
    with `Cooler = "HEXSS"`. In any column, a cell's text can be given another value this way."""
    own_tables: dict[str, str] = default(dict)
    """CSV files of changes to the consequence and corrosion tables: `fluids = "our-fluids.csv"`."""
    by_unit: dict[str, dict[str, Any]] = default(dict)
    """As `defaults`, which it overrules, for one unit: `[by_unit.Crude]`."""
    defaults: dict[str, Any] = default(dict)
    """A component column's value where none is typed, joined or derived: `pressure = "2 MPa"`.
    It also takes `mechanism` and `effectiveness`, for inspections."""
    by_component: dict[str, dict[str, Any]] = default(dict)
    """Values for one component or piece of equipment, which overrule its tables:
    `[by_component."V-1"]` with `yield_strength = "240 MPa"`."""
    strategies: tuple[StrategySettings, ...] = ()
    compare: Compare = default(Compare)
    crews: Crews | None = None
    pipelines: tuple[PipelineSettings, ...] = ()

    @property
    def thickness_target(self) -> bool | float:
        """Readings keep a DF low on any wall, so with planned ones the minimum is a target."""
        given = self.targets.min_thickness
        return self.method.planned_readings if given is None else given

    @property
    def entry_needs_turnaround(self) -> bool:
        return self._or_planned_readings(self.planning.entry_needs_turnaround)

    @property
    def waits_for_damage(self) -> bool:
        return self._or_planned_readings(self.planning.wait_for_damage)

    @property
    def gathers_visits(self) -> bool:
        given = self.planning.gather_visits
        return self._or_planned_readings(given) or (given is None and bool(self.planning.campaigns))

    def _or_planned_readings(self, given: bool | None) -> bool:
        """Saved scenarios turn these rules off through `method.planned_readings`."""
        return self.method.planned_readings if given is None else given

    @property
    def has_plant(self) -> bool:
        return self.components is not None or self.readings is not None

    @property
    def has_other_assets(self) -> bool:
        return any(getattr(self, table) is not None for table in TABLE_NAMES)

    @property
    def period(self) -> tuple[date, date]:
        assert self.rbi_date is not None and self.plan_date is not None
        return self.rbi_date, self.plan_date
