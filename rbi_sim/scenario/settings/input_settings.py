"""The settings that say how the user's files are to be read."""

import codecs
import re
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator

from rbi_sim.reading.cells import CellError
from rbi_sim.reading.columns import fold
from rbi_sim.reading.headers import IGNORE, UNDECIDED, listed
from rbi_sim.scenario.settings.asset_tables import with_a_setting_for_each_table
from rbi_sim.scenario.settings.value_types import Day, Flag, Listed, Section, Text, default, one_of


def _known_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except LookupError:
        raise CellError(f'"{name}" is not an encoding. An example is "cp1250"') from None
    return codecs.lookup(name).name


class HeaderMeanings(Section):
    components: dict[str, Text] = default(dict)
    """Your header, then our name for it or `"ignore"`: `"Renewal (mm)" = "min_thickness"`. It adds
    to `[columns]`, and a draft asks its questions about columns here."""
    readings: dict[str, Text] = default(dict)
    """The same for readings. Several headers may be `measured_thickness`, as spots of one location.
    """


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
    headers: HeaderMeanings = default(HeaderMeanings)
    survey_dates: dict[str, Day] = default(dict)
    """The day of a readings table that has no dates, by its file or sheet: `"ut.csv" = 2026-05-04`.
    """
    equipment: dict[str, Text] = default(dict)
    """The tag of a readings table that names only parts, by its file or sheet: `"ut.xlsx#Sheet1" =
    "V-1"` makes its "Shell" the component "V-1 Shell"."""
    require_units: Flag = False
    """While `units` is not set, refuse a number that states no unit."""
    layout: Annotated[Literal["riskwise"], one_of("riskwise")] | None = None
    """`"riskwise"`, if `components` is a workbook in the RiskWISE import layout."""


Headers = Annotated[tuple[Text, ...], Listed, AfterValidator(lambda h: h[0] if len(h) == 1 else h)]


if TYPE_CHECKING:
    AssetColumns = Section
else:
    AssetColumns = with_a_setting_for_each_table(
        "AssetColumns", dict[str, Headers], "As `columns.components`, for {}.", default_factory=dict
    )


class ColumnNames(AssetColumns):
    components: dict[str, Headers] = default(dict)
    """Our name for a column, then your header: `"thickness [in]" = "NOM_WT"`. A list of headers
    joins their cells: `component = ["Equipment", "Part"]`. For several tables, `"Tag | Line"` is
    either. `ignore` lists headers to pass over, and `undecided` those that a draft has asked about.
    """
    readings: dict[str, Headers] = default(dict)
    """The same for readings. A list under `measured_thickness`, or under a survey's name such as
    `"reading 2021-05-03"`, is the spots of one location, of which the least counts."""
    inspections: dict[str, Headers] = default(dict)
    """The same for inspections."""
    events: dict[str, Headers] = default(dict)
    """The same for events."""

    def with_meanings(self, meanings: HeaderMeanings) -> "ColumnNames":
        """These mappings, with each header under `input.headers` put where its answer says."""
        changed = {}
        for role, answers in meanings:
            mapping = dict(getattr(self, role))
            for header, meaning in answers.items():
                mapping = _without(mapping, header)
                ours = IGNORE if fold(meaning) in ("ignore", "ignored") else meaning
                mapping[ours] = _added(ours, mapping.get(ours), header)
            changed[role] = mapping
        return self.model_copy(update=changed)


def _without(mapping: dict[str, Any], header: str) -> dict[str, Any]:
    """A header that is answered is no longer ignored or undecided."""
    return mapping | {
        key: tuple(other for other in listed(mapping[key]) if fold(other) != fold(header))
        for key in (IGNORE, UNDECIDED)
        if key in mapping
    }


def _added(ours: str, earlier: str | tuple[str, ...] | None, header: str) -> str | tuple[str, ...]:
    """Names are joined, and spots are listed. For any other column, either header may be there."""
    if not earlier or header in listed(earlier):
        return earlier or header
    is_list = ours in (IGNORE, "component", "location") or re.search("measured|reading", ours)
    if is_list or not isinstance(earlier, str):
        return (*listed(earlier), header)
    return f"{earlier} | {header}"
