"""Cells that follow from others: from a specification, a pipe size, or a component's locations."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.construction import pipe_sizes, specifications
from rbi_sim.construction.specifications import AtTemperature, Specification
from rbi_sim.problems import Messages
from rbi_sim.reading.cells import quoted
from rbi_sim.reading.table import Provenance, Table
from rbi_sim.scenario.plant.configurations import Configurations

# A default for one of these waits until all that can be derived has been.
DERIVED = (
    "material",
    "yield_strength",
    "tensile_strength",
    "allowable_stress",
    "exemption_curve",
    "thickness",
    "inside_diameter",
    "outside_diameter",
    "component_type",
)
_STRENGTHS = ("material", "yield_strength", "tensile_strength", "allowable_stress")
_COLD = ("critical_exposure_temperature", "min_pressurization_temperature")
_NOTE = "the specification"
# The hottest, in °C, that ASME's tables count as room temperature: 100 °F.
_ROOM = 38.0


class Filler:
    """Fills empty cells of the configurations, and keeps how each was filled."""

    def __init__(self, configs: Configurations, messages: Messages) -> None:
        self.configs, self.messages, self.names = configs, messages, configs["component"]
        self.everyone = np.arange(len(configs.component))

    def empty(self, name: str) -> Array:
        values, components = self.configs[name], self.configs.components
        refused = components.unreadable.get(name, np.zeros(len(components), dtype=bool))
        blank = values == "" if values.dtype == object else np.isnan(values)
        return np.asarray(blank & ~refused[self.configs.component])

    def fill(
        self, name: str, values: Array | float | str, source: str, rows: Array, note: str = ""
    ) -> Array:
        """`rows` is a mask. Returns the mask of the cells that were filled."""
        values = np.broadcast_to(np.asarray(values, dtype=self.configs[name].dtype), rows.shape)
        filled = (
            rows
            & self.empty(name)
            & (values != "" if values.dtype == object else ~np.isnan(values))
        )
        if filled.any():
            self.configs.columns[name] = np.where(filled, values, self.configs[name])
            self._mark(self.configs.derived, name, source, filled)
            self.messages.assume(
                f"{name} is empty, and is taken from {note or source}", self.names[filled]
            )
        return np.asarray(filled)

    def hint(self, name: str, why: str, rows: Array) -> None:
        """Why a cell could not be filled, for the error if it turns out to be needed."""
        self._mark(self.configs.hints, name, why, rows & self.empty(name))

    def _mark(self, texts: dict[str, Array], name: str, text: str, rows: Array) -> None:
        if rows.any():
            texts.setdefault(name, np.full(len(rows), "", dtype=object))[rows] = text

    def defaults(self, defaults: Table, names: tuple[str, ...]) -> None:
        """`defaults` has a row for each component."""
        owner = self.configs.component
        for name in (name for name in names if name in defaults.values):
            cells = defaults.provenance(name)
            for index in np.unique(cells.origin[defaults.given(name)]).tolist():
                where = cells.origins[index]
                group = f"[{where.setting.partition('.')[0]}]" if where.setting else ""
                rows = (cells.origin == index)[owner]
                self.fill(name, defaults[name][owner], str(where), rows, group)


def with_specifications_apart(table: Table) -> Table:
    """A specification that was typed as the material moves to its own column."""
    if "material" not in table.values:
        return table
    named = table.given("material") & ~np.isin(table["material"], table.columns["material"].options)
    if not named.any():
        return table
    moved = named & ~table.given("specification")
    origins = Provenance.join([table.provenance("specification"), table.provenance("material")])
    values = {
        "specification": np.where(moved, table["material"], table["specification"]),
        "material": np.where(named, "", table["material"]),
    }
    gathered = {"specification": origins[np.arange(len(table)) + moved * len(table)]}
    return replace(table, values=table.values | values, gathered=table.gathered | gathered)


def derive_sizes(filler: Filler) -> None:
    configs, sized = filler.configs, ~np.isnan(filler.configs["nps"])
    if not sized.any():
        return
    nps, schedule = configs["nps"], configs["schedule"]
    outside = pipe_sizes.outside_diameter(nps)
    # A typed inside diameter may be that of a vessel, whose "size" is something else.
    filler.fill("outside_diameter", outside, "the pipe size", filler.empty("inside_diameter"))
    filler.fill("thickness", pipe_sizes.wall(nps, schedule), "the pipe size and schedule", sized)
    filler.hint("thickness", "Its size is not made in its schedule", sized & (schedule != ""))
    filler.hint("thickness", "A schedule would give it", sized & (schedule == ""))


def derive_inside_diameter(filler: Filler) -> None:
    configs = filler.configs
    inside = configs["outside_diameter"] - 2 * configs["thickness"]
    filler.fill("inside_diameter", inside, "the outside diameter less twice the wall", inside > 0)
    filler.hint("inside_diameter", "Its wall is over half its outside diameter", inside <= 0)


def derive_from_specifications(filler: Filler) -> None:
    configs = filler.configs
    if "specification" not in configs.columns:
        return
    codes, texts = pd.factorize(configs["specification"])
    found = [specifications.find(text) if text else None for text in texts]
    for code in (code for code, text in enumerate(texts) if text and not found[code]):
        why = f"{quoted(texts[code])} is not a listed specification"
        filler.messages.warn(f"{why}, so nothing is taken from it", filler.names[codes == code])
        for name in _STRENGTHS:
            filler.hint(name, why, codes == code)
    said = np.array([specifications.says_normalized(text) for text in texts], dtype=bool)[codes]
    normalized = np.where(np.isnan(configs["normalized"]), said, configs["normalized"] == 1)
    piping = pipe_sizes.is_piping(configs["component_type"])
    for specification in dict.fromkeys(filter(None, found)):
        rows = np.array([other is specification for other in found], dtype=bool)[codes]
        _from_specification(filler, specification, rows, normalized, piping)


def _from_specification(
    filler: Filler, steel: Specification, rows: Array, normalized: Array, piping: Array
) -> None:
    configs, messages, names = filler.configs, filler.messages, filler.names
    other = rows & ~filler.empty("material") & (configs["material"] != steel.material)
    if other.any():
        why = f"{steel.name} is not of the material given"
        messages.warn(f"{why}, so nothing is taken from it", names[other])
        for name in _STRENGTHS:
            filler.hint(name, why, other)
    rows = rows & ~other
    # A row that types its own steel was assessed on the default curve before it had any other.
    typed = ~filler.empty("material") & ~filler.empty("yield_strength")
    curve = np.where(normalized, steel.normalized_curve, steel.curve).astype(object)
    cold = rows & ~np.isnan(np.fmax(*(configs[name] for name in _COLD)))
    filler.fill("exemption_curve", curve, steel.name, cold & ~typed, _NOTE)
    if (milder := cold & typed & filler.empty("exemption_curve") & (curve > "A")).any():
        messages.assume(
            "exemption_curve is not taken from the specification where material and yield_strength "
            "are typed. Give it, to use a milder curve than A",
            names[milder],
        )
    filler.fill("material", steel.material, steel.name, rows, _NOTE)

    design, thickness = configs["design_temperature"], configs["thickness"]
    celsius = np.where(np.isnan(design), configs["operating_temperature"], design)
    hot = celsius > _ROOM
    used = _at_temperature(
        filler, "yield_strength", steel.yield_at(celsius, thickness), steel, rows
    )
    if (stands_in := used & hot & (not steel.has_hot_yield)).any():
        messages.warn(
            f"the yield strength of {steel.name} is tabled only at room temperature, and is too "
            "high for hot service. Give yield_strength",
            names[stands_in],
        )
    tensile = steel.room_strengths(thickness)[1]
    source = f"{steel.name} at room temperature"
    filler.fill("tensile_strength", tensile, source, rows, f"{_NOTE}, at room temperature")
    if steel.has_allowable:
        allowable = steel.piping_allowable_at(celsius)
        used |= _at_temperature(filler, "allowable_stress", allowable, steel, rows & piping)
    for missing, taken in (
        (np.isnan(celsius), "room temperature"),
        (~np.isnan(celsius), "operating_temperature"),
    ):
        if (lacking := used & np.isnan(design) & missing).any():
            messages.assume(f"design_temperature is empty, and is taken as {taken}", names[lacking])
    filler.fill(
        "joint_efficiency", 1.0, f"{steel.name}, which is seamless", rows & steel.is_seamless
    )


def _at_temperature(
    filler: Filler, name: str, found: AtTemperature, steel: Specification, rows: Array
) -> Array:
    source = f"{steel.name} at the design temperature" + " (ASME B31.3)" * (
        name == "allowable_stress"
    )
    filled = filler.fill(name, found.stress, source, rows, _NOTE)
    filler.hint(name, f"It is not tabled for {steel.name} at so high a temperature", rows)
    if (unconfirmed := filled & found.unconfirmed).any():
        filler.configs.derived[name][unconfirmed] = f"{source}, unconfirmed"
        filler.messages.assume(
            f"{name} rests on a value for {steel.name} that is unconfirmed, having one source",
            filler.names[unconfirmed],
        )
    return filled
