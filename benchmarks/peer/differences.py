"""Each known difference, as the one change to our inputs or result that should remove it.

Their table values here were read from their outputs. None is taken from the case being
explained, so a wrong susceptibility or rate on either side leaves that case unexplained.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import timedelta

import numpy as np
from peer.cases import (
    EXTERNAL_CRACKING,
    GRADES,
    PROCESS_DATA,
    Case,
    Row,
    fahrenheit,
    years_since,
)
from peer.translation import chloride_band
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

CRACKING = tuple(PROCESS_DATA)
WET_H2S = ("hic_h2s", "ssc")


@dataclass(frozen=True)
class Difference:
    name: str
    cause: str
    mechanisms: tuple[str, ...]
    overrides: dict[str, Row] = field(default_factory=dict)
    method: Row = field(default_factory=dict)
    rewrite: Callable[[Case], Case] = lambda case: case
    # For what no input can express: a factor on our DF, given the case and their outputs.
    factor: Callable[[Case, Row], float] = lambda case, answer: 1.0


def _with(case: Case, **columns: object) -> Case:
    return replace(case, component=case.component | columns)


def _release_beta(case: Case, answer: Row) -> float:
    """The DF with β free to turn back up, over the DF with β held at its lowest."""
    ratio = answer["strength_ratio"]

    def beta(lost: float) -> float:
        spread = np.linalg.norm([0.2 * lost, 0.2 * (1 - lost), 0.05 * ratio])
        return float((1 - lost - ratio) / spread)

    def lowest_beta(lost: float) -> float:
        if lost <= 1:
            return beta(lost)
        return min(beta(lost), minimize_scalar(beta, bounds=(1, lost), method="bounded").fun)

    losses = [factor * answer["wall_loss_fraction"] for factor in (1, 2, 4)]
    free, held = (
        ndtr([-index(lost) for lost in losses]) @ answer["posterior_probabilities"]
        for index in (beta, lowest_beta)
    )
    return float(free / held)


def _count_cladding_loss(case: Case) -> Case:
    row = case.component
    if "cladding_thickness" not in row:
        return case
    age = years_since(row["start_date"])
    clad_years = min(row["cladding_thickness"] / row["cladding_rate"], age)
    loss = row["cladding_rate"] * clad_years + row["corrosion_rate"] * (age - clad_years)
    return _with(case, corrosion_rate=loss / age, cladding_thickness=None, cladding_rate=None)


# The rows of the rate tables: °F, the °C that they use for it, and their rates in mm/yr.
METRIC_RATES = {
    "external_rate": (
        (10, -12, (0, 0, 0, 0)),
        (18, -8, (0.076, 0.025, 0, 0)),
        (43, 6, (0.254, 0.127, 0.076, 0.025)),
        (90, 32, (0.254, 0.127, 0.076, 0.025)),
        (160, 71, (0.254, 0.127, 0.051, 0.025)),
        (225, 107, (0.051, 0.025, 0, 0)),
        (250, 121, (0, 0, 0, 0)),
    ),
    "cui_rate": (
        (10, -12, (0, 0, 0, 0)),
        (18, -8, (0.076, 0.025, 0, 0)),
        (43, 6, (0.254, 0.127, 0.076, 0.025)),
        (90, 32, (0.254, 0.127, 0.076, 0.025)),
        (160, 71, (0.508, 0.254, 0.127, 0.051)),
        (225, 107, (0.254, 0.127, 0.025, 0.025)),
        (275, 135, (0.254, 0.051, 0.025, 0)),
        (325, 162, (0.127, 0.025, 0, 0)),
        (350, 176, (0, 0, 0, 0)),
    ),
}


def _use_metric_rows(case: Case) -> Case:
    """Move the temperature to the same place between our rows as it has between theirs."""
    if "external_driver" not in case.component:
        return case
    rows = METRIC_RATES["cui_rate" if case.mechanism == "cui" else "external_rate"]
    ours, theirs, _ = zip(*rows, strict=True)
    moved = np.interp(case.component["operating_temperature"], theirs, ours)
    return _with(case, operating_temperature=(moved - 32) / 1.8)


def _without_poor_readings(case: Case) -> Case:
    kept = [
        {
            name: value
            for name, value in one.items()
            if name != "measured_thickness" or one is case.reading
        }
        for one in case.inspections
    ]
    return replace(case, inspections=kept)


def _use_metric_edges(case: Case) -> Case:
    """Move a temperature that lies between our edge and theirs across ours."""
    temperature = case.component.get("operating_temperature")
    edges = {800: 427} if case.mechanism == "pascc" else {120: 49, 200: 93, 300: 149}
    for edge, theirs in edges.items():
        ours = (edge - 32) / 1.8
        if temperature is not None and min(ours, theirs) < temperature < max(ours, theirs):
            return _with(case, operating_temperature=ours + (1 if temperature > theirs else -1))
    return case


def promoted(counts: list[int]) -> tuple[str, int]:
    """The best grade and its count, when every two of a grade make one of the next."""
    a, b, c, d = counts
    c += d // 2
    b += c // 2
    a += b // 2
    return next(((g, n) for g, n in zip(GRADES, (a, b, c, d), strict=True) if n), ("E", 0))


def _with_equivalent_history(case: Case) -> Case:
    grade, count = promoted(case.counts)
    finding = "cracks_repaired" if case.cracks_repaired else "none"
    # The last is on the day that the age last restarted, so that only the credit changes.
    days = [case.crack_free_on - timedelta(days=earlier) for earlier in range(count)]
    history = [{"date": day, "effectiveness": grade, "finding": finding} for day in days]
    return replace(case, inspections=history)


def _promote_past_best_grade(case: Case) -> Case:
    grade, count = promoted(case.counts)
    never_performed = count and not case.counts[GRADES.index(grade)]
    return _with_equivalent_history(case) if never_performed else case


def _read_best_grade_only(case: Case) -> Case:
    a, b, c, d = case.counts
    five_b_and_an_a = a == 1 and b + (c + d // 2) // 2 == 5
    return _with_equivalent_history(case) if five_b_and_an_a else case


def _escalate(case: Case, answer: Row) -> float:
    return max(years_since(case.crack_free_on), 1) ** 1.1


def _protect_in_operation(case: Case) -> Case:
    in_operation = case.component.get("pascc_exposure") == "operation"
    return _with(case, pascc_exposure="shutdown") if in_operation else case


def _use_their_cyanide_rule(case: Case) -> Case:
    row = case.component
    if "h2s" not in row or (row["ph"] >= 8.4 and row["h2s"] > 1000):
        return case
    return _with(case, cyanide=0)


# By whether the pH is over 10, then the top of each band in °F, then the chloride band.
CHLORIDE_TABLE = {
    False: {
        100: "low low low medium",
        150: "low medium medium high",
        200: "medium medium high high",
        300: "medium high high high",
        np.inf: "high high high high",
    },
    True: {
        100: "none none none none",
        200: "low low low low",
        300: "low low low medium",
        np.inf: "medium medium medium high",
    },
}


def _use_their_chloride_table(case: Case) -> Case:
    row = case.component
    if "chloride" not in row:
        return case
    temperature, bands = fahrenheit(row["operating_temperature"]), CHLORIDE_TABLE[row["ph"] > 10]
    levels = next(levels for top, levels in bands.items() if temperature <= top)
    return _with(case, clscc_susceptibility=levels.split()[chloride_band(row)])


def _levels(rows: dict[tuple[str, ...], str]) -> Row:
    return {band: levels.split() for bands, levels in rows.items() for band in bands}


DIFFERENCES = (
    Difference(
        "β turns back up",
        "our reading",
        ("thinning", "external_corrosion", "cui"),
        factor=_release_beta,
    ),
    Difference("Cladding loss", "edition", ("thinning",), rewrite=_count_cladding_loss),
    Difference(
        "Metric rate tables",
        "our reading",
        ("external_corrosion", "cui"),
        overrides={
            table: {str(row): [f"{rate} mm/yr" for rate in rates] for row, _, rates in rows}
            for table, rows in METRIC_RATES.items()
        },
        rewrite=_use_metric_rows,
    ),
    Difference(
        "Insulation factors",
        "edition",
        ("cui",),
        {"insulation_factor": dict.fromkeys(("asbestos", "mineral_wool", "unknown"), 1.25)},
    ),
    Difference(
        "Loss under a coating",
        "our reading",
        ("external_corrosion", "cui"),
        method={"reading_error": 10},
        rewrite=_without_poor_readings,
    ),
    Difference(
        "Metric band edges", "our reading", (*EXTERNAL_CRACKING, "pascc"), rewrite=_use_metric_edges
    ),
    Difference("Cap of 5,000", "edition", CRACKING, {"constants": {"cracking_cap": 1e9}}),
    Difference("Grade never performed", "our reading", CRACKING, rewrite=_promote_past_best_grade),
    Difference("Lower base kept", "our reading", CRACKING, rewrite=_read_best_grade_only),
    Difference("Polythionic escalation", "edition", ("pascc",), factor=_escalate),
    Difference("Downtime protection", "our reading", ("pascc",), rewrite=_protect_in_operation),
    Difference(
        "Carbonate table",
        "edition",
        ("acscc",),
        {
            "acscc_susceptibility": _levels(
                {
                    ("7.5..8.0",): "low low medium medium",
                    ("8.0..8.5", "8.5..9.0"): "low low high high",
                    ("9.0..9.5",): "high high high high",
                }
            )
        },
    ),
    Difference(
        "Carbonate PWHT limit",
        "edition",
        ("acscc",),
        {"constants": {"acscc_pwht_carbonate": 1e6}},
    ),
    Difference("Chloride table", "edition", ("clscc",), rewrite=_use_their_chloride_table),
    Difference(
        "Wet H2S table",
        "edition",
        WET_H2S,
        {
            "h2s_severity": _levels(
                {
                    ("<3.5", "3.5..4.5", "4.5..5.5"): "low low medium high high",
                    ("5.5..6.5", "6.5..7.6"): "low low low low medium",
                    ("7.6..8.3",): "low low medium medium medium",
                    ("8.4..8.9",): "low low medium medium high",
                    (">9.0",): "low low medium high high",
                }
            )
        },
    ),
    Difference("Cyanide rule", "edition", WET_H2S, rewrite=_use_their_cyanide_rule),
)
