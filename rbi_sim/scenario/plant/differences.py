"""Which components differ between a plant and an edited copy of it."""

from dataclasses import fields

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.scenario.plant.plant import Plant

# These reach a plan only through the plant's own columns, or not at all.
_THROUGH_COLUMNS = {
    *("by_component", "by_unit", "defaults", "columns", "values", "input", "name", "description"),
    *("components", "readings", "inspections", "events", "field_results", "own_tables"),
    *("strategies", "compare", "crews", "pipelines", "budget"),
}


def changed_components(old: Plant, new: Plant) -> Array:
    """A mask of the new plant's. All have changed if a common setting has, or the list of them."""
    if not _are_alike(old, new):
        return np.ones(len(new), dtype=bool)
    changed = np.zeros(len(new), dtype=bool)
    for (owner, columns), (new_owner, new_columns) in zip(_tables(old), _tables(new), strict=True):
        counts = [np.bincount(each, minlength=len(new)) for each in (owner, new_owner)]
        changed |= counts[0] != counts[1]
        rows, new_rows = (_rows_of(each, counts[0] == counts[1]) for each in (owner, new_owner))
        for name in columns.keys() | new_columns.keys():
            one, other = columns.get(name), new_columns.get(name)
            one = _blank(other, len(owner)) if one is None else one
            other = _blank(one, len(new_owner)) if other is None else other
            changed[new_owner[new_rows][_differ(one[rows], other[new_rows])]] = True
    return changed


def _are_alike(old: Plant, new: Plant) -> bool:
    shared = type(new.settings).model_fields.keys() - _THROUGH_COLUMNS
    return (
        np.array_equal(old.names, new.names)
        # A price that is withdrawn is NaN, which equals nothing but reads the same.
        and all(repr(getattr(old.settings, n)) == repr(getattr(new.settings, n)) for n in shared)
        and vars(old.grades) == vars(new.grades)
        and old.passed_over == new.passed_over
        and old.settings.own_tables == new.settings.own_tables == {}
    )


def _tables(plant: Plant) -> list[tuple[Array, dict[str, Array]]]:
    """Each table's owning components, and its columns."""
    steps, locations, walls = plant.steps, plant.locations, plant.damage.walls
    # The rows and configurations that steps point to shift when another component gains one.
    told = {
        f.name: getattr(steps, f.name) for f in fields(steps) if f.name not in ("row", "config")
    }
    described = {"name": locations.name, "first": locations.starts_at_first_reading}
    return [
        (np.arange(len(plant)), dict(plant.components.values)),
        (plant.configs.component, dict(plant.configs.columns)),
        (locations.component, described | locations.own),
        (plant.configs.component[walls.config], {"minimum": walls.minimum}),
        (steps.component, told),
    ]


def _rows_of(owner: Array, wanted: Array) -> Array | slice:
    if wanted.all() and (np.diff(owner) >= 0).all():
        return slice(None)
    rows = np.flatnonzero(wanted[owner])
    return rows[np.argsort(owner[rows], kind="stable")]


def _blank(like: Array | None, rows: int) -> Array:
    assert like is not None
    return np.full(rows, "" if like.dtype == object else np.nan, like.dtype)


def _differ(one: Array, other: Array) -> Array:
    differs = one != other
    return np.asarray(
        differs & ~(np.isnan(one) & np.isnan(other)) if one.dtype.kind == "f" else differs
    )
