"""The settings that name the tables of each kind of asset, made from the list of kinds."""

from typing import TYPE_CHECKING, Any

from pydantic import Field, create_model

from rbi_sim.assets.registry import TABLE_NAMES
from rbi_sim.scenario.settings.value_types import Section, TableReference


def with_a_setting_for_each_table(name: str, kind: Any, help: str, **default: Any) -> type[Section]:
    fields: dict[str, Any] = {
        table: (kind, Field(description=help.format(table), **default)) for table in TABLE_NAMES
    }
    return create_model(name, __base__=Section, **fields)


if TYPE_CHECKING:
    AssetTables = Section
else:
    AssetTables = with_a_setting_for_each_table(
        "AssetTables", TableReference | None, "The {} table.", default=None
    )
