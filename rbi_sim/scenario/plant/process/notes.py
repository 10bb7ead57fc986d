"""What a calculation from process data lacked or assumed.

These columns could be in a file before they had a meaning, so a gap is a warning and no error.
"""

from dataclasses import replace

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.formulas.worksheet import Record
from rbi_sim.problems import Messages, NoteKind
from rbi_sim.scenario.plant.configurations import Configurations
from rbi_sim.scenario.plant.derivation import describe_default


def note_gaps(record: Record, outcome: str, configs: Configurations, messages: Messages) -> None:
    empty = [
        (name, f"it is empty{hint and ', '}{hint}", rows) for name, hint, rows in record.missing
    ]
    for column, why, rows in (*empty, *record.refused):
        origin = configs.cell(int(rows.argmax()), column)
        origin = replace(origin, row=None) if rows.sum() > 1 else origin
        messages.warn(f"{origin}: {why}. {outcome}", configs["component"][rows])


def note_results(record: Record, what: str, rows: Array, names: Array, messages: Messages) -> None:
    """For the `rows` that were worked out, or screened out."""
    for column, message, own in record.warnings:
        if (own := own & rows).any():
            messages.warn(f"{what}, {column}: {message}", names[own])
    for column, meaning, own in record.defaults:
        if (own := own & rows).any():
            value = describe_default(column, meaning)
            messages.assume(f"{column} is empty, and is taken as {value}", names[own])
    for reason, own in record.screened_out:
        if (own := own & rows).any():
            messages.note(NoteKind.SCREENING, f"{what} gives no rate, since {reason}", names[own])


def rests_on_unconfirmed(record: Record, count: int) -> Array:
    masks = [rows for _, message, rows in record.warnings if "unconfirmed" in message]
    return np.asarray(np.any([np.zeros(count, dtype=bool), *masks], axis=0))
