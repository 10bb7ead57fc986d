"""Takes booked work that was never done out of a scenario's tables, and puts recorded work in."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from rbi_sim.constants import Array
from rbi_sim.logbook.frames import iso
from rbi_sim.logbook.store import FILE_NAME, Logbook
from rbi_sim.problems import Location, Messages
from rbi_sim.reading.columns import Column
from rbi_sim.reading.joins import rows_for, stacked
from rbi_sim.reading.table import Provenance, Table
from rbi_sim.scenario.pipeline.pipeline_columns import LINE_EVENTS
from rbi_sim.scenario.plant.columns.history import EVENTS, INSPECTIONS
from rbi_sim.scenario.plant.register.tables import PlantTables

# Jobs that agree in these are of one series, such as the thickness surveys of one line.
SERIES = ["component", "action", "mechanism", "joint"]
RENEWALS = ("replace", "repair", "recoat", "reinsulate", "reline", "patch")
_OF_AN_INSPECTION = (
    "component date mechanism effectiveness access technique coverage followed_up "
    "measured_thickness location finding"
)


def series_names(work: pd.DataFrame) -> list[str]:
    """Such as "V-1/thinning" or "Line 3/dig/120". A job's identifier starts with this."""
    return [
        "/".join(filter(None, (component, mechanism if action == "inspect" else action, joint)))
        for component, action, mechanism, joint in work[SERIES].to_numpy().tolist()
    ]


def dated_names(work: pd.DataFrame) -> Array:
    """The identifiers of work that no plan has numbered: the series, and the day."""
    part = np.where(work["action"] == "repair", work["mechanism"], work["location"])
    part = np.where(work["action"] == "inspect", "", part)
    names = zip(series_names(work), iso(work["date"]), part, strict=True)
    return np.array(["/".join(filter(None, parts)) for parts in names], dtype=object)


def near(rows: pd.DataFrame, others: pd.DataFrame, keys: list[str], days: int) -> Array:
    """For each row, the position of another with the same keys within so many days, or -1."""
    found = np.full(len(rows), -1)
    if len(rows) and len(others):
        both = pd.concat([rows[keys], others[keys]]).groupby(keys, sort=False).ngroup().to_numpy()
        at = both * 2.0**20 + np.concatenate([rows["date"], others["date"]])
        own, order = at[: len(rows)], np.argsort(at[len(rows) :], kind="stable")
        theirs = np.concatenate([[-np.inf], at[len(rows) :][order], [np.inf]])
        after = np.minimum(np.searchsorted(theirs, own), len(theirs) - 1)
        nearest = np.where(own - theirs[after - 1] <= theirs[after] - own, after - 1, after)
        close = np.abs(theirs[nearest] - own) <= days
        found[close] = order[nearest[close] - 1]
    return found


def work_in(table: Table, line: str = "") -> pd.DataFrame:
    """The rows of an inspections or events table, in the columns of a job."""

    def column(name: str) -> Array:
        return table[name] if name in table.columns else np.full(len(table), "", dtype=object)

    action = table["event"] if "event" in table.columns else np.full(len(table), "inspect", object)
    joint = np.where(column("crack") != "", column("crack"), column("joint"))
    values = {
        "component": np.full(len(table), line, dtype=object) if line else table["component"],
        "action": np.where(action == "repair", "dig", action) if line else action,
        "joint": np.where(action == "repair", joint, ""),
        **{name: column(name) for name in ("mechanism", "effectiveness", "location", "status")},
    }
    return pd.DataFrame(values, dtype=object).assign(date=table["date"])


@dataclass
class Records:
    """Amends each table as it is read. `booked` gathers the rows that are not done yet."""

    logbook: Logbook
    today: float
    survey_days: int
    messages: Messages
    booked: list[pd.DataFrame] = field(default_factory=list)
    own_tables: PlantTables | None = None
    # What the own tables of relief devices, bundles and the like say was done.
    other_work: list[pd.DataFrame] = field(default_factory=list)

    def plant_tables(self, tables: PlantTables) -> PlantTables:
        self.own_tables, components = tables, tables.components
        results = self.logbook.results
        if not len(results):
            inspections, events = map(self.settled, (tables.inspections, tables.events))
            return replace(tables, inspections=inspections, events=events)
        owner = rows_for(results["component"].to_numpy(), components["component"])
        early = results["date"] < np.append(components["start_date"], np.nan)[owner]
        # A sheet that is being checked has no entry yet, and is refused for this instead.
        early &= results["entry"] <= self.logbook.last_entry
        if early.any():
            self.messages.warn(
                "recorded work is dated before the component's start_date, and is left out",
                results["component"][early],
            )
        results = results[(owner >= 0) & ~early]
        inspected = results[results["action"] == "inspect"]
        renewed = results[results["action"].isin(RENEWALS)]
        return replace(
            tables,
            inspections=self._with_inspections(self.settled(tables.inspections), inspected),
            events=self._with_renewals(self.settled(tables.events), renewed, components),
        )

    def line_events(self, line: str, table: Table | None) -> Table | None:
        results = self.logbook.results
        digs = results[(results["component"] == line) & (results["action"] == "dig")]
        own = Table.empty(LINE_EVENTS) if table is None else self.settled(table, line)
        rows = self._not_in(work_in(own, line), self.logbook.rows_of(digs))
        if not len(rows):
            return None if table is None else own
        recorded = recorded_table(rows.assign(event="repair"), LINE_EVENTS, "date event joint")
        return stacked([own, recorded]) if len(own) else recorded

    def settled(self, table: Table, line: str = "") -> Table:
        """The table without its rows that are booked, unless they lie ahead as they were booked.

        A booked event that is recorded as done keeps its row, since that may change the component.
        """
        stored = self.logbook["commitments"]
        stored = stored[stored["scheduled"] > 0]
        date, status = table["date"], table["status"]
        ahead = date > self.today
        rows = np.flatnonzero(
            (ahead | (status == "planned") | np.isin(date, stored["date"]))
            & (status != "done")
            & ~np.isnan(date)
        )
        if not len(rows):
            return table
        work = work_in(table.only(rows), line)
        work["job"] = dated_names(work)
        booked = ahead[rows] | (status[rows] == "planned") | work["job"].isin(stored["job"])
        rows, work = rows[booked], work[booked]
        done_on = work["job"].map(self.logbook.results.groupby("job")["date"].min()).to_numpy(float)
        done = ~np.isnan(done_on)
        stands = ahead[rows] & ~done & ~work["job"].isin(self.logbook.deferrals.index).to_numpy()
        self.booked.append(work.assign(stands=stands).drop_duplicates("job"))
        if (not_work := ~stands & work["action"].isin(("reading", "service_change"))).any():
            self.messages.warn(
                f"{table.location}: a reading or a change of service was still to come, and does "
                'not count until its status says "done"',
                work["component"][not_work],
            )
        dates, kept = date.copy(), np.ones(len(table), dtype=bool)
        dates[rows[done]] = done_on[done]
        kept[rows] = stands | (done & ("event" in table.columns))
        return replace(table, values=table.values | {"date": dates}).only(np.flatnonzero(kept))

    def _not_in(self, own: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
        """Those recorded events that the user's own table does not have too."""
        keys = [*SERIES, "location"]
        own = own[own["date"] <= np.fmax(self.today, rows["date"].max())]
        return rows[near(rows, own, keys, self.survey_days) < 0]

    def _with_renewals(self, own: Table, results: pd.DataFrame, components: Table) -> Table:
        rows = self._not_in(work_in(own), self.logbook.rows_of(results))
        if not len(rows):
            return own
        # A recorded recoat lasts as long as the planned one was to.
        life = components["recoat_life"][
            rows_for(rows["component"].to_numpy(), components["component"])
        ]
        life = np.where(rows["action"] == "recoat", life, np.nan)
        names = "component date event mechanism location" + " coating_life" * bool((life > 0).any())
        names += " measured_thickness" * bool((rows["action"] == "patch").any())
        recorded = recorded_table(
            rows.assign(event=rows["action"], coating_life=life), EVENTS, names
        )
        return stacked([own, recorded]) if len(own) else recorded

    def _with_inspections(self, own: Table, results: pd.DataFrame) -> Table:
        rows = self.logbook.rows_of(results)
        if not len(rows):
            return own
        if len(own):
            own, rows = self._each_once(own, rows)
        rows = pd.concat([rows, self._credits_of_repeats(results, rows)])
        if not len(rows):
            return own
        recorded = recorded_table(rows, INSPECTIONS, _OF_AN_INSPECTION)
        return stacked([own, recorded]) if len(own) else recorded

    def _each_once(self, own: Table, rows: pd.DataFrame) -> tuple[Table, pd.DataFrame]:
        """An inspection that is in both counts once: as recorded, unless that says less."""
        keys = ["component", "mechanism", "effectiveness", "location"]
        recent = np.flatnonzero(own["date"] >= rows["date"].min() - self.survey_days)
        twin = near(work_in(own.only(recent)), rows, keys, self.survey_days)
        recent, twin = recent[twin >= 0], twin[twin >= 0]
        found = ~np.isin(own["finding"][recent], ("", "none"))
        says_more = found & rows["finding"].iloc[twin].isin(("", "none")).to_numpy()
        says_more |= own.given("measured_thickness")[recent] & np.isnan(
            rows["measured_thickness"].to_numpy()[twin]
        )
        kept = np.setdiff1d(np.arange(len(own)), recent[~says_more])
        return own.only(kept), rows.drop(index=rows.index[twin[says_more]])

    def _credits_of_repeats(self, results: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
        """A survey that is done again to a better grade would be merged with the first, and take
        its grade. A row for the whole component gives it its own.
        """
        jobs = results.sort_values("effectiveness").drop_duplicates("job", keep="last")
        jobs = jobs.sort_values("date", kind="stable")
        before = jobs.groupby(["component", "mechanism"])[["date", "effectiveness"]].shift()
        again = jobs[
            (jobs["date"] - before["date"] <= self.survey_days)
            & (jobs["effectiveness"] != "")
            & (jobs["effectiveness"] < before["effectiveness"].fillna(""))
        ]
        own = rows[rows["result"].isin(again["result"])]
        own = own[~own["job"].isin(own["job"][own["location"] == ""])].drop_duplicates("job")
        return own.assign(location="", measured_thickness=np.nan, finding="")


def recorded_table(rows: pd.DataFrame, columns: Sequence[Column], names: str) -> Table:
    """Recorded rows as a table, in which a cell is still known by the sheet that it came from."""
    origin = rows.groupby(["file", "sheet"], sort=False).ngroup().to_numpy()
    first = np.unique(origin, return_index=True)[1]
    origins = tuple(Location(*pair) for pair in rows[["file", "sheet"]].iloc[first].to_numpy())
    table = replace(Table.empty(columns), location=Location(FILE_NAME), rows=rows["row"].to_numpy())
    table.values = {name: rows[name].to_numpy() for name in names.split()}
    table.gathered = {"": Provenance(origins, origin, table.rows)}
    return table
