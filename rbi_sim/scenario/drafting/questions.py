"""What a draft asks of its user."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rbi_sim.reading.headers import IGNORE
from rbi_sim.scenario.settings.changes import Setting


@dataclass(frozen=True)
class Question:
    """A setting that only the user can give.

    Attributes:
        setting: Its path in `scenario.toml`, such as `("defaults", "start_date")`. A number is a
            position in a list, from 0: `("pipelines", 0, "grade")`.
        text: What is asked, and why.
        example: A value of the right form, or None. It is never used unless it is given back.
        needed: False if the scenario is sound without an answer.
        choices: The answers allowed, the likeliest first. Empty if the answer is typed freely.
        samples: A few of the cells that it is about, as they are written in the file.
        table: The file or sheet that it is about, if it is about one.
        column: The header that it is about, if it is about one.
    """

    setting: Setting
    text: str
    example: Any = None
    needed: bool = True
    choices: tuple[str, ...] = ()
    samples: tuple[str, ...] = ()
    table: str = ""
    column: str = ""


def about_a_column(
    role: str, table: str, header: str, why: str, choices: Sequence[str]
) -> Question:
    """What a column is, in the table that is `role` in the settings. It may always be ignored."""
    return Question(
        ("input", "headers", role, header),
        why,
        choices=tuple(dict.fromkeys([*choices, IGNORE])),
        table=table,
        column=header,
    )
