"""The RiskWISE import layout: a sheet for each subject, with pick-lists and yes-or-no gates."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from rbi_sim.consequence.toxic import TOXICS
from rbi_sim.constants import Array
from rbi_sim.construction import specifications
from rbi_sim.formulas.tables import LEVELS
from rbi_sim.problems import Location, Messages
from rbi_sim.reading import workbooks
from rbi_sim.reading.columns import fold
from rbi_sim.reading.headers import Mapped, Vocabulary
from rbi_sim.reading.joins import Part, joined, rows_for
from rbi_sim.reading.reader import Reader
from rbi_sim.reading.table import EMPTY_CELL, Provenance, Table, refuse_repeats
from rbi_sim.reading.units import QUANTITIES
from rbi_sim.reading.values import word_key
from rbi_sim.scenario.plant.columns.history import READINGS
from rbi_sim.scenario.plant.register.riskwise_columns import (
    BANDS,
    COLUMNS,
    CONSEQUENCE_SHEET,
    GATES,
    SHEETS,
    WORDS,
)
from rbi_sim.scenario.settings.value_types import TableReference

_THINNING_CAUSES = {
    "aminehigh": "amine_high_velocity",
    "aminelow": "amine_low_velocity",
    "hci": "hcl",
    "hcl": "hcl",
    "hf": "hf",
    "hightemperatureh2s": "h2s_h2",
    "hightemperaturesulfidic": "sulfidic_naphthenic",
    "sourwaterhigh": "sour_water_high_velocity",
    "sourwaterlow": "sour_water_low_velocity",
    "sulfuricacidh2sh2corrosionhigh": "sulfuric_high_velocity",
    "sulfuricacidh2sh2corrosionlow": "sulfuric_low_velocity",
}


def is_riskwise(path: Path) -> bool:
    names = workbooks.sheet_names(path, Location(path.name))
    wanted = ("Equipment", "Component", "Operating Condition", "Material")
    return all(workbooks.find_sheet(names, sheet) for sheet in wanted)


def read_riskwise(
    reference: TableReference, mapping: Mapped, reader: Reader
) -> tuple[list[Table | None], Table]:
    """The components as one table of our own columns, and their measured thicknesses."""
    style, messages = reader.conventions, reader.messages
    words = {name: {word_key(k): v for k, v in pairs.items()} for name, pairs in WORDS.items()}
    words |= {name: words.get(name, {}) | dict(own) for name, own in style.words.items()}
    reader = replace(reader, conventions=replace(style, words=words))
    remapped = {c.name for ours in mapping if (c := Vocabulary(COLUMNS, {}).column_named(ours))}
    sheets = {}
    for sheet, preset in SHEETS.items():
        if sheet == CONSEQUENCE_SHEET:
            continue
        headers = {**mapping, **{k: v for k, v in preset.items() if k not in remapped}}
        if "volume" in headers and "volume" not in mapping:
            # The remark that ends this header would be read as its unit.
            headers[f"volume [{QUANTITIES['volume'].unit(style.system)}]"] = headers.pop("volume")
        vocabulary = Vocabulary(COLUMNS, headers, shared=True)
        table = reader.table(reference, "components", vocabulary, sheet=sheet, check_spelling=False)
        if table is None:
            return [None], Table.empty(READINGS)
        key = "equipment" if sheet == "Equipment" else "component"
        refuse_repeats(table, [key], key, messages)
        table.refuse(messages, ~table.given(key), key, EMPTY_CELL)
        sheets[sheet] = table
    priced = _consequence_sheet(reference, reader)
    main, equipment = sheets.pop("Component"), sheets.pop("Equipment")
    names = main["component"]
    if not len(main):
        return [main], Table.empty(READINGS)
    for table, key, other in [
        (main, "equipment", equipment),
        *((t, "component", main) for t in sheets.values()),
    ]:
        unknown = table.given(key) & (rows_for(table[key], other[key]) < 0)
        table.refuse(messages, unknown, key, f"this is not in {other.location}")
    parts = [
        Part(main, np.arange(len(main))),
        *(
            Part(table, rows_for(names, table["component"]))
            for table in [*sheets.values(), *priced]
        ),
        Part(
            equipment, rows_for(main["equipment"], equipment["equipment"]), overruled_quietly=True
        ),
    ]
    table = joined(parts, {column.name: column for column in COLUMNS}, names, messages)
    _translate(table, messages)
    readings = _readings(table, messages)
    table.values = {name: v for name, v in table.values.items() if not name.startswith("rw_")}
    return [table], readings


def _consequence_sheet(reference: TableReference, reader: Reader) -> list[Table]:
    """A workbook loads without this sheet, so what is wrong with it is only a warning."""
    trial = replace(reader, messages=Messages())
    known = Vocabulary(COLUMNS, SHEETS[CONSEQUENCE_SHEET], shared=True)
    table = trial.table(
        reference, "components", known, sheet=CONSEQUENCE_SHEET, check_spelling=False
    )
    if table is not None:
        refuse_repeats(table, ["component"], "component", trial.messages)
    if table is None or trial.messages.problems:
        trouble = trial.messages.problems[0]
        reader.messages.warn(f"the {CONSEQUENCE_SHEET} sheet is not used: {trouble}")
        return []
    reader.messages.notes += trial.messages.notes
    return [table]


def _translate(table: Table, messages: Messages) -> None:
    def put(name: str, values: Array | float | str, rows: Array, source: str) -> None:
        """Set a column where it is empty, as coming from the cells of another."""
        if (rows := rows & ~table.given(name)).any():
            origins = Provenance.join([table.provenance(name), table.provenance(source)])
            table.values[name] = np.where(rows, values, table[name]).astype(table[name].dtype)
            table.gathered[name] = origins[np.arange(len(table)) + rows * len(table)]
            table.headers.setdefault(name, name)

    def yes(name: str) -> Array:
        return np.asarray(table[name] == 1)

    _materials(table, put)
    put(
        "pressure",
        table["rw_operating_pressure"],
        ~table.given("pressure"),
        "rw_operating_pressure",
    )
    everyone = np.ones(len(table), dtype=bool)
    operating = table["rw_operating_pressure"]
    put("release_pressure", operating, operating > 0, "rw_operating_pressure")
    put("liquid_fill", table["rw_level"] / 100, table.given("rw_level"), "rw_level")
    for toxic in TOXICS:
        share = table["rw_toxic_share"] / 100
        put(f"{toxic}_fraction", share, table["rw_toxic"] == toxic, "rw_toxic_share")
    put("pascc_exposure", "operation", yes("rw_sulfides_operation"), "rw_sulfides_operation")
    put("pascc_exposure", "shutdown", yes("rw_sulfides_shutdown"), "rw_sulfides_shutdown")
    put(
        "free_water",
        np.fmax(table["rw_wet"], table["rw_wet_shutdown"]),
        ~table.given("free_water"),
        "rw_wet",
    )
    put(
        "chloride_free_insulation",
        1 - table["rw_chlorides"],
        table.given("rw_chlorides"),
        "rw_chlorides",
    )
    put("other_scc_susceptibility", "high", yes("rw_cracks"), "rw_cracks")
    put("product_form", "seamless", table["rw_sulfur"] == "seamless", "rw_sulfur")
    put("sulfur", 0.01, table["rw_sulfur"] == "low", "rw_sulfur")
    sigma = np.array(LEVELS, dtype=object)[
        np.searchsorted([1, 5, 10], np.nan_to_num(table["rw_sigma"]), "right")
    ]
    put("sigma_content", sigma, table["rw_sigma"] >= 1, "rw_sigma")
    put("temperature_profile", _profiles(table), everyone, "rw_band_0")
    methods = np.array([_monitoring(text) for text in table["rw_monitoring"]], dtype=object).T
    for name, values in zip(
        ("thinning_mechanism", "thinning_monitoring", "hic_monitoring"), methods, strict=True
    ):
        put(name, values, values != "", "rw_monitoring")

    for gate, gated in GATES.items():
        for name in (name for name in gated if name in table.values):
            table.values[name] = np.where(
                table[gate] == 0, table.columns[name].empty(1), table[name]
            )
        if (
            gated[0] in ("h2s", "naoh", "amine_type")
            and (rows := yes(gate) & ~table.given(gated[0])).any()
        ):
            messages.warn(
                f'"{table.headers[gate]}" is true, but its cracking is not assessed without '
                f"{gated[0]}",
                table["component"][rows],
            )
    for rows, message in (
        (
            yes("rw_cracks"),
            "cracks are present, so other_scc is High. They need a fitness-for-service assessment",
        ),
        (
            table.given("rw_toxic") & ~table.given("rw_toxic_share"),
            "Toxic Fluid is not used without its percentage",
        ),
        (
            table.given("rw_management"),
            "System Management Factor is not used. Set management_factor",
        ),
    ):
        if rows.any():
            messages.warn(message, table["component"][rows])
    for name, message in (
        ("volume", "Component Volume is taken in m3, or with US units in ft3"),
        ("inside_diameter", "Nominal Diameter is taken as the inside diameter"),
        (
            "coating_life",
            "a coating of medium quality is taken to last 5 years, and one of high quality 15",
        ),
        ("temperature_profile", "time in a band of temperature is taken at the band's middle"),
    ):
        if table.given(name).any():
            messages.assume(message, table["component"][table.given(name)])


def _materials(table: Table, put: Callable[[str, Array | float | str, Array, str], None]) -> None:
    grade = table["rw_htha_grade"]
    ferritic = table["rw_ferritic"] == 1
    put("material", "austenitic", table["rw_austenitic"] == 1, "rw_austenitic")
    put("material", "nickel_alloy", table["rw_nickel"] == 1, "rw_nickel")
    put("material", "ferritic_stainless", table["rw_chromium"] == 1, "rw_chromium")
    put("material", grade, ferritic & (grade != ""), "rw_htha_grade")
    put("material", "low_alloy", ferritic & (table["rw_temper"] == 1), "rw_temper")
    # A listed specification tells carbon steel from low-alloy steel, as the flag cannot.
    listed = np.array([specifications.find(text) is not None for text in table["specification"]])
    put("material", "carbon_steel", ferritic & ~listed, "rw_ferritic")
    stainless = table["material"] == "ferritic_stainless"
    put("transition_temperature", table["rw_reference"], stainless, "rw_reference")


def _profiles(table: Table) -> Array:
    shares = np.nan_to_num(np.column_stack([table[f"rw_band_{n}"] for n in range(len(BANDS))]))
    found = np.full(len(table), "", dtype=object)
    for row in np.flatnonzero(shares.sum(axis=1) > 0):
        parts = [
            (share / 100, (low + (high or low)) / 2)
            for share, (low, high) in zip(shares[row], BANDS, strict=True)
            if share
        ]
        # What the bands leave out is spent at the operating temperature.
        rest, usual = 1 - shares[row].sum() / 100, table["operating_temperature"][row]
        parts += [(rest, usual)] if rest > 0.01 and not np.isnan(usual) else []
        total = sum(share for share, _ in parts)
        found[row] = tuple((share / total, celsius) for share, celsius in parts)
    return found


def _monitoring(text: str) -> tuple[str, str, str]:
    """What causes the thinning, how it is monitored, and how HIC is."""
    words = fold(text)
    seen = {
        "process": "keyprocess" in words,
        "probes": "probes" in words,
        "coupons": "coupons" in words,
    }
    methods = "_and_".join(method for method, used in seen.items() if used)
    if "hydrogen" in words:
        return "", "", methods
    cause = next((c for start, c in _THINNING_CAUSES.items() if words.startswith(start)), "other")
    return cause if methods else "", methods, ""


def _readings(table: Table, messages: Messages) -> Table:
    measured, dated = table.given("rw_measured"), table.given("rw_assessed")
    for rows, message in (
        (
            measured & dated,
            "is taken as read on the Assessment Date. If it is older, give it in a readings table",
        ),
        (measured & ~dated, "is not used, having no Assessment Date"),
    ):
        if rows.any():
            messages.warn(f"Minimum Measured Thickness {message}", table["component"][rows])
    read, readings = table.only(np.flatnonzero(measured & dated)), Table.empty(READINGS)
    sources = {"component": "component", "date": "rw_assessed", "measured_thickness": "rw_measured"}
    return replace(
        readings,
        location=table.location,
        rows=read.rows,
        values={name: read[source] for name, source in sources.items()},
        gathered={name: read.provenance(source) for name, source in sources.items()},
    )
