"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

import click

AS_OF = "rbi_sim.as_of"
Command = TypeVar("Command", bound=Callable[..., Any])


def scenario_argument(command: Command) -> Command:
    """With `--as-of`, which `begin` takes from the context."""
    as_of = click.option(
        "--as-of",
        metavar="D",
        expose_value=False,
        callback=lambda context, _, date: context.meta.update({AS_OF: date}),
        help="A date, or today, in place of rbi_date.",
    )
    path = click.argument("path", metavar="SCENARIO", type=click.Path(path_type=Path))
    return path(as_of(command))


out_option = click.option(
    "--out",
    type=click.Path(path_type=Path, file_okay=False),
    help="Folder for the results.  [default: reports/<scenario name>]",
)

strict_option = click.option(
    "--strict", is_flag=True, help="Exit with status 3 if a target is not held."
)

date_option = click.option(
    "--date", metavar="D", help="The date, such as 2030-06-01.  [default: rbi_date]"
)

method_option = click.option(
    "--method",
    type=click.Choice(["optimal", "standard"]),
    default="optimal",
    show_default=True,
    help="The least-cost search, or the procedure of API RP 581.",
)

step_option = click.option(
    "--step",
    type=click.Choice(["day", "week", "month", "quarter", "year"]),
    default="quarter",
    show_default=True,
    help="The step of the timeline.",
)

parquet_option = click.option(
    "--parquet",
    is_flag=True,
    callback=lambda _, __, wanted: _need_pyarrow(wanted),
    help="Write the timeline as Parquet, not CSV.",
)

runs_option = click.option(
    "--runs",
    type=int,
    default=0,
    metavar="N",
    help="Also sample what inspections may find, N times.",
)

seed_option = click.option(
    "--seed",
    type=int,
    default=0,
    show_default=True,
    metavar="S",
    help="The seed of the sampled runs.",
)

jobs_option = click.option(
    "--jobs",
    type=int,
    metavar="N",
    help="Local processes to use.  [default: one a core, for large work]",
)

scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."
)


def _need_pyarrow(wanted: bool) -> bool:
    if wanted and find_spec("pyarrow") is None:
        raise click.UsageError('--parquet needs pyarrow. Install rbi-sim with its "parquet" extra.')
    return wanted
