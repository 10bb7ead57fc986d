"""The grids of assets and jobs. The server sorts and filters, and sends only the rows in view."""

import json
import operator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from nicegui import ui
from pydantic import BaseModel, Field

from rbi_sim.report.page import in_currency
from rbi_sim.report.sections.blocks import shown_column
from rbi_sim.report.sections.components import component_rows
from rbi_sim.report.sections.plant import cell_of, consequence_bases, matrix_key
from rbi_sim.report.sections.visits import worded
from rbi_sim.report.wording import STATUS_WORDS, figure, printable
from rbi_sim.workbench.session import Planned

# Each table's page for one row, which its first column names.
TABLES = {"assets": "/asset", "jobs": "/job"}
_JOB_COLUMNS = "job component work status date due_by days_overdue cost reason"
_COMPARISONS = {"greaterThanOrEqual": operator.ge, "lessThanOrEqual": operator.le}


class RowRequest(BaseModel):
    """`sort` and `filters` are AG Grid's own models. `cell` is one of a risk matrix."""

    start: int = Field(0, ge=0)
    count: int = Field(100, ge=0, le=1000)
    sort: list[dict[str, Any]] = []
    filters: dict[str, dict[str, Any]] = {}
    cell: str = ""
    component: str = ""


@dataclass(frozen=True)
class GridTable:
    """`rows` are in the scenario's units, with dates as ISO text."""

    rows: pd.DataFrame
    titles: dict[str, str]


def table_for(planned: Planned, name: str) -> GridTable:
    if name not in planned.grids:
        frame, titles = _assets(planned) if name == "assets" else _jobs(planned)
        settings, columns, headers = planned.scenario.settings, {}, {}
        for column in frame.columns:
            title, kind, values = shown_column(frame, column, settings.units, titles)
            values = values.dt.strftime("%Y-%m-%d") if kind == "date" else values
            if values.notna().any() or not len(frame):
                columns[column] = values if kind == "number" else values.fillna("").astype(str)
                headers[column] = in_currency(title, settings.currency)
        planned.grids[name] = GridTable(pd.DataFrame(columns), headers)
    found: GridTable = planned.grids[name]
    return found


def _assets(planned: Planned) -> tuple[pd.DataFrame, dict[str, str]]:
    """Components by risk, which keep their positions as the index, and then every other asset."""
    plan, outlook = planned.plan, planned.outlook
    others = plan.status.iloc[len(outlook.plant) if outlook else 0 :]
    first = plan.actions.groupby("component")["date"].min()
    others = others[["component", "unit", "target_date", "cost"]].assign(
        status=others["status"].map(STATUS_WORDS),
        next_work=first.reindex(others["component"]).to_numpy(),
    )
    if outlook is None:
        return others, {"component": "Asset"}
    components, titles = component_rows(outlook, outlook.ranking)
    rows = pd.concat([components, others.set_axis(range(-len(others), 0))])
    rows.attrs = components.attrs
    return rows, titles | {"component": "Asset"}


def _jobs(planned: Planned) -> tuple[pd.DataFrame, dict[str, str]]:
    return worded(planned.progress.jobs)[_JOB_COLUMNS.split()], {"component": "Asset"}


def rows(planned: Planned, name: str, asked: RowRequest) -> dict[str, Any]:
    table = table_for(planned, name).rows
    if asked.component:
        table = table[table["component"] == asked.component]
    if asked.cell and (outlook := planned.outlook):
        for basis in consequence_bases(outlook):
            for number, view in enumerate(outlook.views.values()):
                if asked.cell[:-2] == matrix_key(basis, number):
                    inside = view.index[cell_of(view, basis) == asked.cell[-2:]]
                    table = table[table.index.isin(inside)]
    for column, rule in asked.filters.items():
        if column in table and rule.get("filter") is not None:
            table = table[_matches(table[column], rule)]
    for order in reversed([order for order in asked.sort if order.get("colId") in table]):
        table = table.sort_values(
            order["colId"],
            ascending=order.get("sort") != "desc",
            kind="stable",
            key=lambda values: values.where(values != ""),  # Empty cells go last.
        )
    page = table.iloc[asked.start : asked.start + asked.count].to_dict("records")
    return {
        "rows": [
            {key: printable(figure(value)) for key, value in row.items()}
            | {"id": row[table.columns[0]]}
            for row in page
        ],
        "total": len(table),
    }


def _matches(values: pd.Series, rule: dict[str, Any]) -> pd.Series:
    if values.dtype.kind in "fi":
        compare = _COMPARISONS.get(str(rule.get("type")), operator.eq)
        found: pd.Series = compare(values, pd.to_numeric(rule["filter"], errors="coerce"))
        return found
    return values.str.contains(str(rule["filter"]), case=False, regex=False)


def draw_grid(table: GridTable, name: str, height: str = "62vh", **only: str) -> None:
    """`only` has the fields of a `RowRequest` that hold for every request."""
    columns: list[dict[str, Any]] = []
    for column, title in table.titles.items():
        number = table.rows[column].dtype.kind in "fi"
        options = list(_COMPARISONS) if number else ["contains"]
        columns.append(
            {
                "field": column,
                "headerName": title,
                "filter": "agNumberColumnFilter" if number else "agTextColumnFilter",
                "filterParams": {"filterOptions": options, "maxNumConditions": 1},
                "type": ["rightAligned"] * number,
                "minWidth": {"reason": 420, "job": 230, "work": 210}.get(column, 96),
                "flex": 1 if number else 1.4,
                "tooltipField": column,
            }
        )
    columns[0] |= {"pinned": "left", "width": max(columns[0]["minWidth"], 150), "flex": 0}
    columns[-1]["cellStyle"] = {"paddingRight": "24px"}  # A scroll bar may lie over its edge.
    count = ui.label().classes("quiet").props("role=status")
    arguments = json.dumps([name, only, count.html_id])[1:-1]
    shared = {"floatingFilter": True, "wrapHeaderText": True, "autoHeaderHeight": True}
    ui.aggrid(
        {
            "columnDefs": columns,
            "defaultColDef": shared,
            "rowModelType": "infinite",
            ":datasource": f"workbench.rowSource({arguments})",
            ":onRowClicked": f"workbench.rowOpener({json.dumps(TABLES[name])})",
            ":onCellKeyDown": f"workbench.rowOpener({json.dumps(TABLES[name])})",
        },
        theme="balham",
        auto_size_columns=False,
    ).style(f"height: {height}")
