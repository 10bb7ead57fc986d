"""The settings that say how the user's files are to be read."""

import codecs
from typing import Annotated, Literal

from pydantic import AfterValidator

from rbi_sim.reading.cells import CellError
from rbi_sim.scenario.settings.value_types import Flag, Listed, Section, Text, default, one_of


def _known_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except LookupError:
        raise CellError(f'"{name}" is not an encoding. An example is "cp1250"') from None
    return codecs.lookup(name).name


class Input(Section):
    strict: Flag = False
    """Refuse what is otherwise only a warning that a result may be wrong, such as an unused column
    that looks like a wall. New drafts and templates set it."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, `"."` or `","`, where the numbers themselves do not show it."""
    date_order: Annotated[Literal["dmy", "mdy"], one_of("dmy mdy")] | None = None
    """`"dmy"` or `"mdy"`, where the dates themselves do not show it."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The code page of text files that are not Unicode, such as `"cp1250"`."""
    ignore_columns: Annotated[tuple[Text, ...], Listed] = ()
    """Headers to pass over, in any table."""
    require_units: Flag = False
    """While `units` is not set, refuse a number that states no unit."""
    layout: Annotated[Literal["riskwise"], one_of("riskwise")] | None = None
    """`"riskwise"`, if `components` is a workbook in the RiskWISE import layout."""


Headers = Annotated[tuple[Text, ...], Listed, AfterValidator(lambda h: h[0] if len(h) == 1 else h)]


class ColumnNames(Section):
    components: dict[str, Headers] = default(dict)
    """Our name for a column, then your header: `"thickness [in]" = "NOM_WT"`. A list of headers
    joins their cells: `component = ["Equipment", "Part"]`. For several tables, `"Tag | Line"` is
    either.
    """
    readings: dict[str, Headers] = default(dict)
    """The same for readings."""
    inspections: dict[str, Headers] = default(dict)
    """The same for inspections."""
    events: dict[str, Headers] = default(dict)
    """The same for events."""
