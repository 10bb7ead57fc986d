"""Each configuration's estimated corrosion rate, which is used where none is assigned."""

from collections import ChainMap

import numpy as np

from rbi_sim.constants import DAYS_PER_YEAR, Array
from rbi_sim.construction import specifications
from rbi_sim.corrosion.conditions import CARBON_STEELS, LOW_ALLOYS
from rbi_sim.corrosion.registry import estimate_rates
from rbi_sim.corrosion.services.soil import COATING_AGE
from rbi_sim.days import to_day
from rbi_sim.formulas.long_tables import LongTables
from rbi_sim.formulas.tables import Standard
from rbi_sim.formulas.worksheet import FERRITIC, Record
from rbi_sim.scenario.plant.derivation import run_mechanism
from rbi_sim.scenario.plant.process import notes
from rbi_sim.scenario.plant.process.consequences import sheet_of
from rbi_sim.scenario.plant.register.derived import Filler
from rbi_sim.scenario.plant.setups import ESTIMATE
from rbi_sim.scenario.plant.thickness.locations import Locations
from rbi_sim.scenario.plant.thickness.walls import WallColumns, work_out_wall
from rbi_sim.scenario.settings.schema import Settings


def fill_rates(
    filler: Filler, locations: Locations, settings: Settings, standard: Standard, tables: LongTables
) -> None:
    configs, messages, names = filler.configs, filler.messages, filler.names
    if (configs["corrosion_service"] == "").all():
        return
    _set_aside_other_alloys(filler)
    coated = np.fmax(configs["coating_date"], configs["start_date"])
    configs.columns[COATING_AGE] = (to_day(settings.period[1]) - coated) / DAYS_PER_YEAR
    found = estimate_rates(sheet_of(configs, standard, Record()), tables)
    configs.columns["estimated_rate"] = found.rate
    wanted = filler.empty("corrosion_rate") & np.isnan(configs["thinning_df"])
    usable = wanted & ~_lacks_a_wall(
        filler, locations, settings, standard, wanted & (found.rate >= 0)
    )
    used = filler.fill("corrosion_rate", found.rate, ESTIMATE, usable)
    for service, record in found.records.items():
        notes.note_gaps(record, f"{service} gives no rate, so assign one", configs, messages)
        notes.note_results(record, service, ~record.lacking(len(used)), names, messages)
        unconfirmed = used & notes.rests_on_unconfirmed(record, len(used))
        configs.columns["unconfirmed"] = configs["unconfirmed"] | unconfirmed
    configs.columns["estimate_failed"] = wanted & (found.failed | ~usable)

    _carry_on(filler, wanted & ~used, found.failed)
    if (idle := wanted & np.isnan(configs["corrosion_rate"]) & ~found.failed).any():
        for service, record in found.records.items():
            for reason, rows in record.screened_out:
                if (rows & idle).any():
                    message = f"thinning is not assessed: {service} does not apply, since {reason}"
                    messages.warn(message, names[rows & idle])

    rated = ~np.isnan(found.rate)
    filler.fill("thinning_type", np.where(found.local, "local", "general"), "its service", rated)
    filler.fill("thinning_mechanism", found.cause, "its service", rated)
    _overrule(filler, "rate_confidence", "low", used, "the rate is an estimate")
    buried = used & ~np.isnan(found.by_service.get("soil", np.nan))
    for column in ("liner_type", "thinning_monitoring"):
        _overrule(filler, column, "none", buried, "soil corrodes the outside")
    if (clad := buried & (configs["cladding_thickness"] > 0)).any():
        messages.warn(
            "cladding is credited against soil, which corrodes the outside. Give the soil's rate "
            "as external_corrosion_rate",
            names[clad],
        )


def _set_aside_other_alloys(filler: Filler) -> None:
    """The estimate is the base metal's rate, so a steel never takes that of a better alloy."""
    configs, messages = filler.configs, filler.messages
    alloy, material = configs["alloy"], configs["material"]
    family = np.array([_family(name) for name in alloy], dtype=object)
    own = np.where(np.isin(material, CARBON_STEELS), "carbon_steel", material)
    other = (alloy != "") & ~np.isin(material, ("", "other", "duplex")) & (family != own)
    steel = other & np.isin(material, FERRITIC) & (family != "carbon_steel")
    clad = steel & (configs["cladding_thickness"] > 0)
    # A specification says more than `alloy` does, and a bare family of materials less.
    steel &= clad | np.array([bool(specifications.find(s)) for s in configs["specification"]])
    if clad.any():
        messages.warn(
            "alloy is taken for the cladding's. The metal under it corrodes at its own rate",
            filler.names[clad],
        )
    for rows, outcome in ((steel & ~clad, "is not used"), (other & ~steel, "is used for the rate")):
        if rows.any():
            where = configs.cell(int(rows.argmax()), "alloy")
            why = f"alloy contradicts the material or its specification, and {outcome}"
            if where.setting:
                messages.warn(f"{where}: {why}", filler.names[rows])
            else:
                messages.doubt(where, why, filler.names[rows])
    if steel.any():
        configs.columns["alloy"] = np.where(steel, "", alloy)


def _family(alloy: str) -> str:
    """The `material` of an alloy."""
    if alloy in LOW_ALLOYS:
        return "carbon_steel" if alloy in CARBON_STEELS else "low_alloy"
    if alloy.startswith("alloy"):
        return "nickel_alloy"
    return "austenitic" if alloy.startswith("ss") else "ferritic_stainless"


def _carry_on(filler: Filler, unrated: Array, failed: Array) -> None:
    """After an event that leaves no estimate, the wall that is lost already must still count."""
    configs = filler.configs
    rate = configs["corrosion_rate"].copy()
    for config in np.flatnonzero(unrated & (configs.previous >= 0)).tolist():
        rate[config] = rate[configs.previous[config]] * failed[config]
    filler.fill("corrosion_rate", rate, "the service before, since this one gives none", failed)
    filler.fill("corrosion_rate", rate, "its service, which no longer corrodes", unrated)


def _overrule(filler: Filler, column: str, value: str, rows: Array, why: str) -> None:
    given = filler.configs[column]
    if (changed := rows & (given != "") & (given != value)).any():
        filler.messages.warn(f"{column} is taken as {value}, since {why}", filler.names[changed])
    filler.configs.columns[column] = np.where(rows, "", given)
    filler.fill(column, value, "its corrosion_service", rows)


def _lacks_a_wall(
    filler: Filler, locations: Locations, settings: Settings, standard: Standard, rows: Array
) -> Array:
    """A row that loaded with no rate must not be refused for what thinning would need."""
    configs, record, of_walls = filler.configs, Record(), Record()
    trial = ChainMap({"corrosion_rate": np.where(rows, 0.0, np.nan)}, configs)  # type: ignore[arg-type]
    run_mechanism("thinning", trial, standard, record)
    walls = WallColumns(configs, locations)
    work_out_wall(walls, rows[walls.config], standard, settings.method, of_walls)
    if not record.missing:
        record.missing = [
            (column, hint, np.bincount(walls.config[own], minlength=len(rows)) > 0)
            for column, hint, own in of_walls.missing
        ]
    notes.note_gaps(record, "The estimated rate is not used", configs, filler.messages)
    return record.lacking(len(rows))
