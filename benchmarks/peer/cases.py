"""Seeded random cases, written in our own input columns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from random import Random
from typing import Any

Row = dict[str, Any]

RBI_DATE = date(2027, 1, 1)
GRADES = "ABCD"
LEVELS = ("none", "low", "medium", "high")
DRIVERS = ("severe", "moderate", "mild", "dry")
RATINGS = ("below_average", "average", "above_average")
EXTERNAL_CRACKING = ("external_clscc", "cui_clscc")


def years_since(day: date) -> float:
    return (RBI_DATE - day).days / 365.25


def fahrenheit(celsius: float) -> float:
    return celsius * 1.8 + 32


@dataclass(frozen=True)
class Case:
    mechanism: str
    component: Row
    inspections: list[Row] = field(default_factory=list)

    @property
    def reading(self) -> Row | None:
        """They take the last known thickness as an input. Only an A or a B sets it (4.5.5)."""
        good = (one for one in self.inspections if one["effectiveness"] in ("A", "B"))
        return next((one for one in good if "measured_thickness" in one), None)

    @property
    def known_thickness(self) -> float:
        return self.reading["measured_thickness"] if self.reading else self.component["thickness"]

    @property
    def thickness_known_on(self) -> date:
        return self.reading["date"] if self.reading else self.component["start_date"]

    @property
    def counts(self) -> list[int]:
        """The A, B, C and D inspections since the thickness was last known."""
        since = self.thickness_known_on
        grades = [one["effectiveness"] for one in self.inspections if one["date"] >= since]
        return [grades.count(grade) for grade in GRADES]

    @property
    def crack_free_on(self) -> date:
        dates = [one["date"] for one in self.inspections if one["effectiveness"] != "D"]
        return max(dates, default=self.component["start_date"])

    @property
    def cracks_repaired(self) -> bool:
        return any(one.get("finding") == "cracks_repaired" for one in self.inspections)


def _chance(random: Random, probability: float = 0.5) -> bool:
    return random.random() < probability


def _log_uniform(random: Random, low: float, high: float) -> float:
    return low * (high / low) ** random.random()


def _days_between(random: Random, start: date, count: int) -> list[date]:
    offsets = random.sample(range(1, (RBI_DATE - start).days), count)
    return [start + timedelta(days=offset) for offset in sorted(offsets)]


def _inspected(random: Random, mechanism: str, columns: Row) -> Case:
    start = RBI_DATE - timedelta(days=random.randint(180, 40 * 365))
    grades = random.choices(GRADES, k=random.choice((0, 1, 1, 2, 2, 3, 4, 5)))
    if _chance(random, 0.03):
        # Long histories that chance would miss: past the table's end, and where it turns up.
        grades = list(random.choice(("AAAAAAA", "BBBBBA")))
    inspections = [
        {"date": day, "effectiveness": grade}
        for day, grade in zip(_days_between(random, start, len(grades)), grades, strict=True)
    ]
    component = {"component_type": "PIPE-8", "material": "carbon_steel", "start_date": start}
    return Case(mechanism, component | columns, inspections)


def _wall(random: Random) -> Row:
    """A wall loaded to between a tenth and three quarters of its strength."""
    thickness, diameter = random.uniform(5, 40), random.uniform(150, 3000)
    yield_strength, efficiency = random.uniform(200, 400), random.choice((0.7, 0.85, 1.0))
    shape, alpha = random.choice((("cylinder", 2), ("sphere", 4), ("head", 1.13)))
    stress = random.uniform(0.15, 1.0) * yield_strength * efficiency
    return {
        "thickness": thickness,
        "inside_diameter": diameter,
        "pressure": min(alpha * stress * thickness / diameter, 90),
        "shape": shape,
        "yield_strength": yield_strength,
        "tensile_strength": yield_strength * random.uniform(1.4, 2),
        "joint_efficiency": efficiency,
        "rate_confidence": random.choice(LEVELS[1:]),
    }


def _add_reading(random: Random, case: Case, rate: float) -> None:
    """A reading that shows less than the assigned rate, which therefore stays in use."""
    if case.inspections and _chance(random, 0.4):
        inspection, wall = random.choice(case.inspections), case.component["thickness"]
        years = years_since(case.component["start_date"]) - years_since(inspection["date"])
        inspection["measured_thickness"] = wall - min(rate * years, wall / 4) * random.random()


def _add_coating(random: Random, case: Case) -> None:
    start = case.component["start_date"]
    # They offer three qualities of coating, which last these many years.
    case.component["coating_life"] = random.choice((0, 5, 15))
    case.component["coating_date"] = random.choice((start, *_days_between(random, start, 1)))


def _thinning(random: Random) -> Case:
    wall, rate = _wall(random), _log_uniform(random, 0.01, 1)
    if _chance(random, 0.3):
        wall |= {
            "allowable_stress": wall["yield_strength"] * random.uniform(0.4, 0.67),
            "min_thickness": wall["thickness"] * random.uniform(0.2, 0.9),
            "structural_thickness": random.uniform(1.5, 4),
        }
    conditions = {
        name: _chance(random, 0.3)
        for place in ("injection_point", "dead_leg")
        for name in (place, f"{place}_programme")
    }
    conditions["thinning_monitoring"] = random.choice(
        ("none",) * 4 + ("process", "probes", "coupons", "process_and_probes")
    )
    by_velocity = [
        f"{cause}_{speed}_velocity"
        for cause in ("sulfuric", "sour_water", "amine")
        for speed in ("low", "high")
    ]
    conditions["thinning_mechanism"] = random.choice(
        ("hcl", "sulfidic_naphthenic", "h2s_h2", "hf", "other", *by_velocity)
    )
    case = _inspected(random, "thinning", wall | conditions | {"corrosion_rate": rate})
    _add_reading(random, case, rate)
    return case


def _clad_thinning(random: Random) -> Case:
    cladding = {
        "component_type": "DRUM",
        "corrosion_rate": _log_uniform(random, 0.01, 1),
        "cladding_thickness": random.uniform(1, 3),
        "cladding_rate": _log_uniform(random, 0.01, 0.5),
    }
    return _inspected(random, "thinning", _wall(random) | cladding)


def _external_corrosion(random: Random, mechanism: str, assigned: bool) -> Case:
    columns = _wall(random) | {"insulated": mechanism == "cui"}
    if assigned:
        columns["external_corrosion_rate"] = _log_uniform(random, 0.01, 0.6)
    else:
        columns |= {
            "external_driver": random.choice(DRIVERS),
            "operating_temperature": random.uniform(-15, 185 if mechanism == "cui" else 128),
            "water_pooling": _chance(random, 0.3),
            "soil_interface": _chance(random, 0.3),
        }
        if mechanism == "cui":
            kinds = "unknown asbestos cellular_glass expanded_perlite fiberglass mineral_wool"
            columns |= {
                "insulation_type": random.choice((*kinds.split(), "calcium_silicate")),
                "complexity": random.choice(RATINGS),
                "insulation_condition": random.choice(RATINGS),
            }
    case = _inspected(random, mechanism, columns)
    _add_coating(random, case)
    _add_reading(random, case, columns.get("external_corrosion_rate", 0))
    return case


def _steel(random: Random) -> Row:
    return {
        "pwht": _chance(random, 0.3),
        "sulfur": _log_uniform(random, 0.002, 0.04),
        "product_form": random.choice(("plate", "plate", "seamless")),
        "hardness": random.randint(160, 280),
    }


def _heating(random: Random) -> Row:
    return {
        "pwht": _chance(random, 0.2),
        "operating_temperature": random.uniform(15, 120),
        "heat_traced": _chance(random, 0.3),
        "steamed_out": _chance(random, 0.3),
    }


def _hydrofluoric(random: Random) -> Row:
    return _steel(random) | {"hf_present": True}


def _wet_h2s(random: Random) -> Row:
    return _steel(random) | {
        "ph": random.uniform(3, 10.5),
        "h2s": _log_uniform(random, 2, 50_000),
        "cyanide": random.choice((0, 0, 100)),
    }


def _carbonate(random: Random) -> Row:
    return {
        "pwht": _chance(random, 0.3),
        "ph": random.uniform(7, 10.5),
        "carbonate": _log_uniform(random, 2, 30_000),
    }


def _amine(random: Random) -> Row:
    return _heating(random) | {
        "amine_type": random.choice(("mea", "dipa", "dea", "mdea", "dga")),
        "amine_solution": random.choice(("lean",) * 4 + ("rich", "fresh")),
    }


def _caustic(random: Random) -> Row:
    return _heating(random) | {"naoh": _log_uniform(random, 1, 50)}


def _chloride(random: Random) -> Row:
    return {
        "material": "austenitic",
        "operating_temperature": random.uniform(20, 180),
        "ph": random.uniform(3, 12),
        "chloride": _log_uniform(random, 1, 10_000),
    }


def _polythionic(random: Random) -> Row:
    histories = ("stabilized_before_welding", "stabilized_after_welding")
    grade = random.choice(("regular", "h_grade", "l_grade", "321", "347"))
    stabilized = _chance(random, 0.6 if grade in ("321", "347") else 0.05)
    return {
        "material": "austenitic",
        "operating_temperature": random.uniform(200, 650),
        "pascc_exposure": random.choice(("none", "shutdown", "shutdown", "operation")),
        "alloy_grade": grade,
        "thermal_history": random.choice(histories) if stabilized else "solution_annealed",
        "downtime_protection": _chance(random),
    }


def _outdoors(random: Random) -> Row:
    return {
        "material": "austenitic",
        "external_driver": random.choice(DRIVERS),
        "operating_temperature": random.uniform(30, 170),
    }


PROCESS_DATA: dict[str, Callable[[Random], Row]] = {
    "acscc": _carbonate,
    "amine": _amine,
    "caustic": _caustic,
    "clscc": _chloride,
    "hic_h2s": _wet_h2s,
    "hic_hf": _hydrofluoric,
    "hsc_hf": _hydrofluoric,
    "pascc": _polythionic,
    "ssc": _wet_h2s,
    "external_clscc": _outdoors,
    "cui_clscc": _outdoors,
}


def _cracking(random: Random, mechanism: str, assigned: bool) -> Case:
    columns = PROCESS_DATA[mechanism](random)
    if assigned:
        material = columns.get("material", "carbon_steel")
        columns = {"material": material, f"{mechanism}_susceptibility": random.choice(LEVELS)}
    if mechanism.startswith("hic"):
        columns["hic_monitoring"] = random.choice(
            ("none", "process", "probes", "process_and_probes")
        )
    case = _inspected(random, mechanism, columns)
    if mechanism in EXTERNAL_CRACKING:
        case.component["insulated"] = mechanism == "cui_clscc"
        _add_coating(random, case)
    if assigned and case.inspections and _chance(random, 0.1):
        random.choice(case.inspections)["finding"] = "cracks_repaired"
    return case


def suites(seed: int, thinning_count: int, count: int) -> Iterator[tuple[str, list[Case]]]:
    """Each suite's kind of input, and its cases, which share one mechanism."""

    def draw(size: int, make: Callable[..., Case], *arguments: Any) -> list[Case]:
        # A stream for each suite, so that a change to one leaves the others' cases alone.
        random = Random(f"{seed} {make.__name__} {arguments}")
        return [make(random, *arguments) for _ in range(size)]

    yield "unclad", draw(thinning_count, _thinning)
    yield "clad", draw(count, _clad_thinning)
    for mechanisms, make in (
        (("external_corrosion", "cui"), _external_corrosion),
        (tuple(PROCESS_DATA), _cracking),
    ):
        for mechanism in mechanisms:
            yield "assigned", draw(count, make, mechanism, True)
            yield "process data", draw(count, make, mechanism, False)
