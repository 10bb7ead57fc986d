"""The units that users write, and their conversion to the units used inside."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Literal, TypeAlias

UnitSystem: TypeAlias = Literal["SI", "US"]


@dataclass(frozen=True)
class Quantity:
    """A kind of value. `spellings` maps a Pint expression to the ways users write it.

    The first spelling is the one shown. The SI unit is also the unit used inside.
    """

    si: str
    us: str
    spellings: Mapping[str, str]

    def unit(self, system: UnitSystem) -> str:
        return self.si if system == "SI" else self.us

    @property
    def choices(self) -> list[str]:
        return [names.split()[0] for names in self.spellings.values()]


_LENGTHS = {
    "mm": "mm millimeter millimeters millimetre millimetres",
    "inch": "in inch inches \" '' ”",
    "thou": "mils mil thou",
    "cm": "cm",
    "m": "m meter meters metre metres",
    "ft": "ft feet foot '",
}
_STRESSES = {
    "MPa": "MPa N/mm2",
    "psi": "psi",
    "ksi": "ksi",
    "kPa": "kPa",
    "bar": "bar",
    "GPa": "GPa",
    "Pa": "Pa",
    "kgf/cm**2": "kg/cm2 kgf/cm2",
}


def _pressures(suffix: str) -> dict[str, str]:
    return {unit: f"{names} {names.split()[0]}{suffix}" for unit, names in _STRESSES.items()}


_CURRENCIES = "money currency $ € £ ¥ USD EUR GBP CAD AUD CHF NOK JPY CNY INR BRL SAR AED"


def _money_per(unit: str) -> str:
    return " ".join([*(f"{currency}/{unit}" for currency in _CURRENCIES.split()), f"/{unit}"])


QUANTITIES: dict[str, Quantity] = {
    "length": Quantity("mm", "in", _LENGTHS),
    "distance": Quantity("m", "ft", {**_LENGTHS, "km": "km", "mile": "mi mile miles"}),
    # In/yr, not mpy, is the US default: a value meant as mpy is then refused as far too large,
    # where a value meant as in/yr would pass as mpy and be a thousand times too small.
    "rate": Quantity(
        "mm/yr",
        "in/yr",
        {
            "mm/year": "mm/yr mmpy",
            "thou/year": "mpy mils/yr mil/yr",
            "inch/year": "in/yr ipy inch/yr inches/yr",
            "micrometer/year": "μm/yr um/yr",
        },
    ),
    "stress": Quantity("MPa", "psi", _STRESSES),
    "pressure": Quantity("MPa", "psi", _pressures("g")),
    "absolute_pressure": Quantity("MPa", "psi", _pressures("a")),
    "temperature": Quantity(
        "°C", "°F", {"degC": "°C celsius", "degF": "°F fahrenheit", "kelvin": "K"}
    ),
    "temperature_difference": Quantity(
        "°C", "°F", {"delta_degC": "°C K celsius", "delta_degF": "°F fahrenheit"}
    ),
    "area": Quantity("m2", "ft2", {"m**2": "m2 sqm", "ft**2": "ft2 sqft"}),
    "area_risk": Quantity(
        "m2/yr", "ft2/yr", {"m**2/year": "m2/yr sqm/yr", "ft**2/year": "ft2/yr sqft/yr"}
    ),
    "years": Quantity(
        "yr",
        "yr",
        {"year": "yr y a yrs year years", "month": "months month mo", "day": "days day d"},
    ),
    "weeks": Quantity(
        "weeks", "weeks", {"week": "weeks week wk", "day": "days day", "year": "yr years year"}
    ),
    "days": Quantity("days", "days", {"day": "days day d", "hour": "h hr hours", "week": "weeks"}),
    "hours": Quantity("h", "h", {"hour": "h hr hrs hour hours"}),
    "frequency": Quantity(
        "Hz",
        "Hz",
        {"Hz": "Hz 1/s", "1/hour": "1/h", "1/day": "1/day cycles/day", "1/year": "1/yr cycles/yr"},
    ),
    "energy": Quantity("J", "ft·lb", {"J": "J joule joules", "ft*lbf": "ft·lb ft-lbf ft-lbs"}),
    "stress_intensity": Quantity(
        "MPa√m",
        "ksi√in",
        {"MPa*m**0.5": "MPa√m MPa*m^0.5 MPasqrtm", "ksi*inch**0.5": "ksi√in ksi*in^0.5 ksisqrtin"},
    ),
    "ppm": Quantity(
        "ppm", "ppm", {"ppm": "ppm ppmw wppm mg/L mg/kg", "ppm/1000": "ppb", "percent": "wt% %"}
    ),
    "ppb": Quantity("ppb", "ppb", {"ppm/1000": "ppb ppbw μg/L", "ppm": "ppm mg/L"}),
    "percent": Quantity("wt%", "wt%", {"percent": "wt% % %wt pct percent", "ppm": "ppm"}),
    "fraction": Quantity(
        "fraction",
        "fraction",
        {"1": "fraction", "percent": "% pct percent wt% %wt mass% %w/w", "ppm": "ppm ppmw wppm"},
    ),
    "hardness": Quantity("HB", "HB", {"1": "HB HBW BHN brinell"}),
    "mass": Quantity("kg", "lb", {"kg": "kg", "lb": "lb lbs", "tonne": "tonne tonnes"}),
    "mass_rate": Quantity("kg/s", "lb/s", {"kg/s": "kg/s", "lb/s": "lb/s"}),
    "hourly_flow": Quantity(
        "kg/h",
        "lb/h",
        {"kg/hour": "kg/h kg/hr", "lb/hour": "lb/h lb/hr lbs/hr pph", "tonne/hour": "t/h tonne/h"},
    ),
    "volume": Quantity("m3", "ft3", {"m**3": "m3", "ft**3": "ft3", "oil_barrel": "bbl"}),
    "density": Quantity("kg/m3", "lb/ft3", {"kg/m**3": "kg/m3", "lb/ft**3": "lb/ft3"}),
    "molar_mass": Quantity("g/mol", "g/mol", {"1": "g/mol kg/kmol lb/lbmol"}),
    "velocity": Quantity("m/s", "ft/s", {"m/s": "m/s m/sec", "ft/s": "ft/s ft/sec fps"}),
    "viscosity": Quantity("cP", "cP", {"centipoise": "cP mPa·s"}),
    "shear": Quantity("Pa", "Pa", {"Pa": "Pa", "psi": "psi"}),
    "resistivity": Quantity("ohm·cm", "ohm·cm", {"cm": "ohm·cm Ω·cm", "m": "ohm·m Ω·m"}),
    "mole_percent": Quantity("mol%", "mol%", {"percent": "mol% % vol%", "ppm": "ppmv ppm"}),
    "acid_number": Quantity("mgKOH/g", "mgKOH/g", {"1": "mgKOH/g mg/g"}),
    "loading": Quantity("mol/mol", "mol/mol", {"1": "mol/mol"}),
    "per_area": Quantity(
        "1/m2", "1/ft2", {"1/m**2": "1/m2 /m2 people/m2", "1/ft**2": "1/ft2 /ft2 people/ft2"}
    ),
    "money_per_area": Quantity(
        "money/m2", "money/ft2", {"1/m**2": _money_per("m2"), "1/ft**2": _money_per("ft2")}
    ),
    "money_per_volume": Quantity(
        "money/m3", "money/bbl", {"1/m**3": _money_per("m3"), "1/oil_barrel": _money_per("bbl")}
    ),
    "money_per_mass": Quantity(
        "money/kg",
        "money/lb",
        {"1/kg": _money_per("kg"), "1/lb": _money_per("lb"), "1/tonne": _money_per("tonne")},
    ),
    "money_per_day": Quantity("money/day", "money/day", {"1": _money_per("day")}),
    "injury_rate": Quantity("injuries/yr", "injuries/yr", {"1": "injuries/yr 1/yr /yr"}),
    "per_year": Quantity("1/yr", "1/yr", {"1": "1/yr /yr failures/yr"}),
    "money": Quantity("money", "money", {"1": _CURRENCIES}),
    "money_rate": Quantity(
        "money/yr", "money/yr", {"1": " ".join(f"{c}/yr" for c in _CURRENCIES.split())}
    ),
}


@lru_cache(maxsize=2**14)
def _fold(spelling: str) -> str:
    """A spelling without the differences that do not change its meaning."""
    text = re.sub(r"[º˚]|^o(?=[CF]$)", "°", spelling)
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    text = re.sub(r"\bdeg(rees?)?\.?|°", "", text)
    text = re.sub(r"(/|\bper\b|\s)\s*(years?|yr|y|a)\.?$", "/yr", text.strip())
    return re.sub(r"[\s.\-·*^()\[\]]", "", text)


@cache
def _expressions(quantity: str) -> dict[str, str]:
    spellings = QUANTITIES[quantity].spellings
    return {_fold(name): unit for unit, names in spellings.items() for name in names.split()}


def is_unit_of(spelling: str, quantity: str) -> bool:
    return _fold(spelling) in _expressions(quantity)


def is_inch(spelling: str) -> bool:
    return _expressions("length").get(_fold(spelling)) == "inch"


@lru_cache(maxsize=2**14)
def is_unit(spelling: str) -> bool:
    folded = _fold(spelling)
    return any(folded in _expressions(quantity) for quantity in QUANTITIES)


@cache
def _registry() -> Any:
    import pint  # Slow to load, and not needed when every unit is SI.

    return pint.UnitRegistry()


@cache
def conversion(spelling: str, quantity: str) -> tuple[float, float]:
    """The scale and offset that take a value in this unit to the unit used inside."""
    known = _expressions(quantity)
    source, target = known[_fold(spelling)], known[_fold(QUANTITIES[quantity].si)]
    if source == target:
        return 1.0, 0.0
    registry = _registry()
    if quantity == "temperature":
        step = "kelvin" if source == "kelvin" else f"delta_{source}"
        return float(registry.convert(1.0, step, "kelvin")), float(
            registry.convert(0.0, source, target)
        )
    ratio = registry.Quantity(registry(source)) / registry.Quantity(registry(target))
    return float(ratio.to("dimensionless").magnitude), 0.0


def to_internal(values: Any, spelling: str, quantity: str) -> Any:
    scale, offset = conversion(spelling, quantity)
    return values * scale + offset


def from_internal(values: Any, spelling: str, quantity: str) -> Any:
    scale, offset = conversion(spelling, quantity)
    return (values - offset) / scale


def shown(value: float, quantity: str, system: UnitSystem, digits: int = 4) -> str:
    """A value with its unit, for a sentence."""
    unit = QUANTITIES[quantity].unit(system) if quantity else ""
    number = from_internal(value, unit, quantity) if unit else value
    text = f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e15 else f"{number:.{digits}g}"
    text = re.sub(r"e([+-])0*", r"e\1", text)
    if quantity == "money_rate":
        return f"{text} a year"
    return text if unit in ("", "fraction", "money") else f"{text} {unit}"
