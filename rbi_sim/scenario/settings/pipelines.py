"""The settings of one pipeline."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from rbi_sim.constants import Array
from rbi_sim.pipeline.failure_pressure import GRADES, JOULES_PER_FOOT_POUND
from rbi_sim.reading import columns, units
from rbi_sim.reading.cells import CellError
from rbi_sim.reading.columns import POSITIVE
from rbi_sim.scenario.settings.value_types import (
    Day,
    Flag,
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

MODELS = (
    "high_ph_constant high_ph_cyclic near_neutral high_ph_mechanistic near_neutral_hydrogen "
    "fixed_rate constant_rate cubic"
)
# The laws that are fitted to readings, and so can be weighed against each other.
WEIGHABLE = ("constant_rate", "high_ph_constant", "high_ph_cyclic", "cubic", "near_neutral")
LAWS_OF_CRACKING = {"high_ph": WEIGHABLE[:3], "near_neutral": WEIGHABLE[3:]}
_FINEST_TOLERANCE = 0.01  # mm
GRADE = columns.choice(
    "grade",
    list(GRADES),
    "The API 5L grade.",
    aliases="pipe grade, steel grade, material grade",
    synonyms={name: f"L{smys},grade {name},API 5L {name}" for name, (smys, _) in GRADES.items()},
)
DETECTS = columns.choice(
    "detects",
    "cracks metal_loss dents",
    "",
    synonyms={"cracks": "crack", "metal_loss": "corrosion", "dents": "dent,geometry"},
)


class Depth(NamedTuple):
    """A depth given as a length, or as a share of the wall."""

    mm: float = 0.0
    share: float = 0.0

    def of(self, wall: Array) -> Array:
        return self.mm + self.share * wall


def _depth(value: Any, info: ValidationInfo) -> Depth:
    if isinstance(value, str) and "%" in value:
        return Depth(
            share=read_setting(
                columns.number("", "fraction", "", possible=(POSITIVE, 1)), value, info
            )
        )
    return Depth(
        mm=read_setting(columns.number("", "length", "", possible=(POSITIVE, 50)), value, info)
    )


def _depth_unit(value: Any) -> str:
    if value != "%" and not (isinstance(value, str) and units.is_unit_of(value, "length")):
        raise CellError('it should be "%", or a unit of length such as "mm"')
    return str(value)


def _model(value: Any, info: ValidationInfo) -> str | tuple[str, ...]:
    if not isinstance(value, list | tuple):
        return str(read_setting(columns.choice("", f"auto {MODELS}", ""), value, info))
    choice = columns.choice("", WEIGHABLE, "", synonyms={"constant_rate": "fixed_rate,linear"})
    laws = tuple(dict.fromkeys(read_setting(choice, law, info) for law in value))
    if not laws:
        raise CellError('the list is empty. Name a law, or use "auto"')
    return laws if len(laws) > 1 or value[0] != laws[0] else laws[0]


DepthSetting = Annotated[Depth, PlainValidator(_depth)]
Pressure = Annotated[float, amount("pressure", POSITIVE, 100)]
LocationClass = Annotated[int, amount("", 1, 4, whole=True)]
Distance = Annotated[float, amount("distance", -1e7, 1e7)]
Probability = Annotated[float, amount("fraction", 0.01, 0.9999)]


class Run(Section):
    file: TableReference
    """The vendor's listing."""
    sheet: Text | None = None
    """Its sheet, in a workbook."""
    date: Day
    """The date of the run."""
    name: Text | None = None
    """The run's name in results and rulings. Without one, its date."""
    sizing_tolerance: DepthSetting | None = None
    """The depth tolerance, such as `"0.5 mm"` or `"10 %"` of the wall. Without one, the line's."""
    detection_threshold: DepthSetting | None = None
    """The least depth reported. With it, a crack that this run lacks was probably shallower."""
    detection_probability: Probability = 0.9
    """The chance that a crack over the threshold is reported."""
    detects: Annotated[tuple[Annotated[str, like(DETECTS)], ...], Listed] = ()
    """What the tool can see: `cracks`, `metal_loss` or `dents`. Without it, the kinds that the run
    lists. A run says nothing of any other kind."""
    discovered: Day | None = None
    """When its results were known, from which the response rules count. Without it, 180 days after
    the run, or `rbi_date` if that is sooner."""
    depth_unit: Annotated[str, PlainValidator(_depth_unit)] | None = None
    """`"%"` of the wall, or a unit of length, for a depth whose header states none."""
    distance_to: Annotated[str, one_of("start middle")] = "start"
    """Whether the listing's distance is to a feature's `start` or its `middle`."""
    columns: dict[str, Text] = default(dict)
    """Our name for a column, then the vendor's header."""

    @property
    def share_behind(self) -> float:
        """The share of a feature's length that lies upstream of its distance."""
        return 0.5 if self.distance_to == "middle" else 0.0


class Matching(Section):
    axial_limit: Annotated[float, amount("distance", 0.01, 5)] = 0.6
    """The furthest apart along the pipe that two aligned sightings of a feature can be. The
    default is in m.
    """
    clock_limit: Annotated[float, amount("", 1, 180)] = 60.0
    """The same around the pipe, in degrees."""
    ambiguous_below: Probability = 0.8
    """A match with less confidence than this is listed as ambiguous."""
    rulings: TableReference | None = None
    """A table of your own rulings, which overrule the matching."""


class Record(Section):
    gauges: dict[str, Distance] = default(dict)
    """The header of each gauge to use, and its place on the last run's odometer."""
    unit: Text | None = None
    """The unit of gauges whose header states none."""
    longest_gap: Annotated[float, amount("hours", POSITIVE, 1e6)] = 24.0
    """A longer step between readings, in hours, does not count as time recorded."""
    period: Annotated[float, amount("years", 1e-4, 200)] | None = None
    """The time over which cycles were counted, such as `"90 days"`, for a table with no dates."""
    least_range: Annotated[float, amount("pressure", 0, 100)] = 0.0
    """Cycles with a smaller range than this are left out, as a gauge's noise."""
    spike_height: Annotated[float, amount("fraction", 0.01, 10)] = 0.25
    """A lone reading that leaps by this share of `max_pressure` is dropped as a spike ..."""
    spike_seconds: Annotated[float, amount("", 0, 1e6)] = 300.0
    """... if its two neighbours are no further apart than this. 0 keeps every reading."""


class Rules(Section):
    max_interval: Annotated[float, amount("years", 0.1, 100)] | None = None
    """The most years between ILI runs. Without one, 5 for a liquid line; and for another, 7 in a
    high-consequence area and 10 elsewhere.
    """
    high_consequence_area: Flag = False
    """Whether the line is in a high-consequence area."""
    location_class: LocationClass = 1
    """The class location of a gas line, from 1 to 4, outside any of `areas`."""
    response: TableReference | None = None
    """A table of your changes to the response rules for metal loss and dents."""
    life_share: Annotated[float, amount("fraction", 0.05, 1)] = 0.5
    """The share of the remaining life within which a crack or metal loss is reassessed."""
    immediate_depth: Annotated[float, amount("fraction", 0.05, 1)] = 0.5
    """A crack deeper than this share of the wall is repaired at once."""
    immediate_pressure_factor: Annotated[float, amount("", 1, 5)] = 1.25
    """A crack that fails under this many times `max_pressure` is repaired at once."""
    interaction_gap: Annotated[float, amount("", 0, 10)] = 0.25
    """Two cracks are one flaw if the gap between their ends is at most this share of their mean
    length. No source that we hold gives a rule, so the default is our own."""
    interaction_clock: Annotated[float, amount("", 0, 180)] = 10.0
    """And if they are at most this many degrees apart around the pipe. The default is our own."""
    coincidence_clock: Annotated[float, amount("", 0, 180)] = 30.0
    """A crack is in a dent or in metal loss that it overlaps along the pipe, and is within this
    many degrees of. The default is our own."""
    pressure_factor: Annotated[float, amount("", 1, 5)] = 1.39
    """A crack that fails under this many times `max_pressure` is repaired within a year. Unless
    it is given, it is 1.5 outside Class 1.
    """
    crack_incident: Flag = False
    """Whether the line has had a crack incident, which lowers the Charpy energy assumed."""
    test_charpy_energy: Annotated[float, amount("energy", 1, 1000)] = 120 * JOULES_PER_FOOT_POUND
    """The toughness that sizes the largest crack to survive a pressure test. The default is
    120 ft·lb, in J.
    """
    target_pof: Annotated[float, amount("per_year", POSITIVE, 1000)] | None = None
    """The most failures a year allowed on the line. Without one, `targets.pof`."""


class Area(Section):
    start: Distance
    """Where a stretch of the line starts, on the last run's odometer."""
    end: Distance
    """Where it ends."""
    high_consequence_area: Flag | None = None
    """Whether it is in a high-consequence area. Without it, as under `rules`."""
    location_class: LocationClass | None = None
    """Its class location. Without one, as under `rules`."""
    crossing: Flag | None = None
    """Whether it is at a crossing."""


class MetalLossSettings(Section):
    method: Annotated[str, one_of("modified_b31g b31g")] = "modified_b31g"
    """`modified_b31g` or `b31g`, for the failure pressure."""
    rate: Annotated[float, amount("rate", 0, 50)] | None = None
    """The corrosion rate, for a line with one run. Without one, each depth over half the time
    since `commissioned`."""
    least_rate: Annotated[float, amount("rate", 0, 50)] | None = None
    """The least rate that any feature is given, since a run that reads shallow hides growth."""
    interaction_walls: Annotated[float, amount("", 0, 100)] | None = None
    """Features this many wall thicknesses apart or less are joined; 6 is common. The vendor's own
    clusters are left as they are. Without it, none are joined."""
    vendor_pressure_governs: Flag = False
    """Whether the vendor's failure pressures govern where they are listed: by effective area, if
    the listing has it."""


class LineCosts(Section):
    dig: Money | None = None
    """The cost of digging and repairing one joint."""
    ili: Money | None = None
    """The cost of an ILI run."""
    pressure_test: Money | None = None
    """The cost of a pressure test."""


class Option(Section):
    name: Text
    """The name of this strategy for the line."""
    date: Day | None = None
    """When its reduction or test takes place. Without one, at once."""
    pressure_reduction: Annotated[float, amount("fraction", POSITIVE, 0.95)] | None = None
    """The share by which every pressure is lowered, such as `"10 %"`."""
    pressure_test: Pressure | None = None
    """The pressure of a test."""
    ili_interval: Annotated[float, amount("years", 0.1, 100)] | None = None
    """Years between ILI runs, in place of the planned date."""
    plan: Flag = True
    """Whether digs and the next ILI are planned as well."""
    cost: Money = 0.0
    """Any further cost, such as lost throughput."""


class PipelineSettings(Section):
    name: Text
    """The line's name."""
    outside_diameter: Annotated[float, amount("length", 20, 5000, usual=(45, 2500))]
    """The outside diameter."""
    wall_thickness: Annotated[float, amount("length", 1, 100)]
    """The nominal wall, for joints whose own is not listed."""
    max_pressure: Pressure
    """The maximum operating pressure, before any pressure event."""
    grade: Annotated[str, like(GRADE)] | None = None
    """The API 5L grade, `B` to `X80`. It gives both strengths, and so the failure pressure."""
    smys: Annotated[float, amount("stress", 100, 1000)] | None = None
    """The specified minimum yield strength."""
    tensile_strength: Annotated[float, amount("stress", 100, 1500)] | None = None
    """The tensile strength. With `smys`, it gives the failure pressure."""
    charpy_energy: Annotated[float, amount("energy", 0.1, 1000)] | None = None
    """The full-size Charpy energy of the pipe body. Without one, 13 ft·lb, or 5 after
    an incident.
    """
    seam_charpy_energy: Annotated[float, amount("energy", 0.1, 1000)] | None = None
    """The same at a seam. Without one, 4 ft·lb, or 1 after an incident."""
    product: Annotated[str, one_of("gas liquid")] | None = None
    """`gas` or `liquid`, which sets the response rules and the longest interval between runs.
    Without one, gas."""
    design_factor: Annotated[float, amount("fraction", 0.1, 1)] | None = None
    """The design factor, for the safe pressure of metal loss. Without one, 0.72."""
    seam_type: Annotated[str, one_of("erw flash saw seamless")] | None = None
    """`erw`, `flash`, `saw` or `seamless`, where the listing does not say. Without one, ERW."""
    metal_loss: MetalLossSettings = default(MetalLossSettings)
    areas: tuple[Area, ...] = ()
    profile: Annotated[str, one_of("rectangular elliptical")] = "rectangular"
    """The crack profile for the failure pressure. `rectangular` gives the lower."""
    commissioned: Day | None = None
    """When it entered service. The constant-load model needs it for a crack read twice."""
    model: Annotated[str | tuple[str, ...], PlainValidator(_model)] = "auto"
    """`auto` weighs `constant_rate`, `high_ph_constant`, `high_ph_cyclic`, `cubic` and
    `near_neutral` by the readings, and a list weighs some of them. Or name one of those,
    `high_ph_mechanistic`,
    `near_neutral_hydrogen` or `fixed_rate`.
    """
    cracking: Annotated[str, one_of("high_ph near_neutral")] | None = None
    """The kind of cracking, if digs have shown it. `auto` then weighs only its laws: the first
    three for `high_ph`, and the last two for `near_neutral`. Without it, every law is kept."""
    fatigue_coefficient: Annotated[float, amount("", 0, 1e-3)] = 1.65e-8
    """C in Paris's law, C·ΔK³ mm a cycle with ΔK in MPa√m. The default is BS 7910's for steel in
    air, and 0 leaves fatigue out."""
    method: Annotated[str, one_of("integration averaging")] = "integration"
    """`integration`, or the report's `averaging`, for a crack's own fit."""
    stress_intensity: Annotated[str, one_of("edge semi_elliptical edge_swri_2011")] = "edge"
    """`edge`, `semi_elliptical`, or `edge_swri_2011` to reproduce the report."""
    depth_limit: Annotated[float, amount("fraction", 0.1, 0.95)] = 0.7
    """The share of the wall at which a crack counts as failed."""
    growth_rate: Annotated[float, amount("rate", POSITIVE, 50)] | None = None
    """The fixed rate. Without one, 0.3 mm/yr for high pH and 0.6 mm/yr for near-neutral."""
    k_iscc: Annotated[float, amount("stress_intensity", 0, 200)] | None = None
    """The threshold of the high-pH models. Without one there is none, or 20 MPa√m for the
    mechanistic.
    """
    dormancy: Flag = False
    """Whether gentle cycles give no near-neutral growth."""
    current_density: Annotated[float, amount("", 1, 1e4)] = 400.0
    """The bare-metal anodic current density in A/m², for `high_ph_mechanistic`."""
    ph: Annotated[float, amount("", 0, 14)] | None = None
    """The pH at the pipe, from which the hydrogen in the steel is estimated."""
    hydrogen: Annotated[float, amount("", 1e-6, 1000)] | None = None
    """The hydrogen in the steel in mol/m³, if known."""
    cracks: TableReference | None = None
    """A table of depth readings. Give this or `runs`."""
    runs: tuple[Run, ...] = ()
    features: Annotated[tuple[Text, ...], Listed] = ()
    """The vendor's feature types to forecast as cracks, besides those that name a crack or SCC.
    Metal loss is assessed as metal loss, even if it is named here."""
    matching: Matching = default(Matching)
    sizing_tolerance: DepthSetting | None = None
    """The depth tolerance, such as `"0.5 mm"` or `"10 %"` of the wall. It turns on the pooled
    fit.
    """
    reading_error: Annotated[float, amount("length", 0, 10)] = 0.5
    """With no `sizing_tolerance`: growth of less than this may be none, and laws are weighed with
    this tolerance. The default is our own, in mm."""
    field_measurements: TableReference | None = None
    """A table of depths measured at digs, by which each run is checked and corrected."""
    sizing_certainty: Probability = 0.8
    """The share of readings that fall within the tolerance."""
    samples: Annotated[int, amount("", 20, 100_000, whole=True)] = 1000
    """Samples of each crack in the pooled fit."""
    seed: Annotated[int, amount("", 0, 2**32, whole=True)] = 0
    """The seed of those samples."""
    loading: TableReference | None = None
    """A table of loading blocks or of counted cycles, or a pressure record."""
    record: Record = default(Record)
    events: TableReference | None = None
    """Past and scheduled repairs, ILI runs, pressure changes and tests."""
    rules: Rules = default(Rules)
    cof_financial: Money | None = None
    """The financial consequence of a failure, for `targets.financial_risk`."""
    costs: LineCosts = default(LineCosts)
    strategies: tuple[Option, ...] = ()
    columns: dict[
        Annotated[str, one_of("cracks loading events field_measurements")], dict[str, Text]
    ] = default(dict)
    """Your headers for the columns of `cracks`, `loading`, `events` or `field_measurements`."""

    @property
    def weighs_laws(self) -> bool:
        return self.model == "auto" or isinstance(self.model, tuple)

    @property
    def laws(self) -> tuple[str, ...]:
        """Those that the forecast may use."""
        if isinstance(self.model, tuple):
            return self.model
        if self.model == "auto":
            return LAWS_OF_CRACKING[self.cracking] if self.cracking else WEIGHABLE
        return (self.model,)

    @property
    def kinds_of_cracking(self) -> tuple[str, ...]:
        """Those that the line may have, by its `cracking` or else by its laws."""
        steep = [law.startswith("near_neutral") for law in self.laws]
        if self.cracking or all(steep) or not any(steep):
            return (self.cracking or ("near_neutral" if all(steep) else "high_ph"),)
        return tuple(LAWS_OF_CRACKING)

    @property
    def model_name(self) -> str:
        return self.model if isinstance(self.model, str) else " + ".join(self.model)

    @property
    def tolerance(self) -> Depth | None:
        """Laws cannot be weighed without one."""
        given = self.sizing_tolerance or any(run.sizing_tolerance for run in self.runs)
        stands_in = self.weighs_laws and not given
        return (
            Depth(mm=max(self.reading_error, _FINEST_TOLERANCE))
            if stands_in
            else self.sizing_tolerance
        )

    def along(self, name: str, distance: Array, length: Array) -> Array:
        """A setting of `areas` at anomalies, from their distances in m and lengths in mm.

        Where areas overlap, the greater holds.
        """
        found, reach = np.full(len(distance), np.nan), np.nan_to_num(length) / 1000
        usual = getattr(self.rules, name, 0)
        for area in (area for area in self.areas if getattr(area, name) is not None):
            # A stricter setting holds if any of it is inside, and a milder one only if all is.
            margin = reach if getattr(area, name) > usual else -reach
            inside = (distance + margin >= area.start) & (distance - margin / 2 <= area.end)
            found[inside] = np.fmax(found[inside], getattr(area, name))
        return np.where(np.isnan(found), usual, found)
