"""The kinds of asset. The settings are made from this list, so it imports a kind only on demand."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rbi_sim.assets.kind import Assets

# Each kind's folder, and its tables: first the register, named as the folder is, and last its work.
KINDS = {
    "relief_devices": ("relief_devices", "relief_demands", "relief_tests"),
    "bundles": ("bundles", "bundle_work"),
}
TABLE_NAMES = tuple(name for names in KINDS.values() for name in names)


def kind_named(name: str) -> "type[Assets[Any]]":
    kind: type[Assets[Any]] = import_module(f"{__package__}.{name}").KIND
    return kind


def every_kind() -> "list[type[Assets[Any]]]":
    return [kind_named(name) for name in KINDS]
