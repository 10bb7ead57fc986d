"""Compiles the search on first use, and keeps the result for later runs."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.extending import register_jitable

from rbi_sim.construction.code_intervals import thickness_interval
from rbi_sim.damage.cracking import aged_df
from rbi_sim.damage.total import wall_df
from rbi_sim.damage.wall_loss import failure_deviate
from rbi_sim.planning.plant.search.kernel.reference import by_reference

Function = TypeVar("Function", bound=Callable[..., Any])

# Counting references to arrays would take longer than the arithmetic.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# The simulator's own formulas.
_FORMULAS: tuple[Callable[..., Any], ...] = (failure_deviate, aged_df, wall_df, thickness_interval)


def compiled(function: Function) -> Function:
    """Let compiled code call a function, which stays an ordinary one to Python."""
    register_jitable(**_OPTIONS)(function)
    return function


def inlined(function: Function) -> Function:
    """Write a function out where compiled code calls it.

    Numba optimises each function again with all that it calls, so every level of calls that is
    saved near the top takes seconds off the first run.
    """
    found: Function = njit(inline="always")(function)
    return found


for _formula in _FORMULAS:
    compiled(_formula)


@cache
def compiled_search() -> Callable[[Any], Any]:
    """`service_lives.search`, compiled."""
    from rbi_sim.planning.plant.search.kernel.service_lives import search

    # Numba notices changes to this file alone, but it also tells closures apart by their values.
    modules = [*Path(__file__).parent.glob("*.py"), *map(Path, map(inspect.getfile, _FORMULAS))]
    sources = b"".join(path.read_bytes() for path in sorted(modules))
    version = int(hashlib.sha256(sources).hexdigest()[:15], 16)
    globals()["_search"] = search

    def entry(problem: Any) -> int:
        _search(by_reference(problem))  # type: ignore[name-defined]  # noqa: F821
        return version

    # With `nogil`, other threads, such as the workbench's server, run while it searches.
    try:
        found: Callable[[Any], Any] = njit(cache=True, nogil=True, **_OPTIONS)(entry)
    except RuntimeError:  # No folder can be written to, so each run compiles for itself.
        found = njit(nogil=True, **_OPTIONS)(entry)
    return found
