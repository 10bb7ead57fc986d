"""How a plan differs from the last revision, and why."""

import numpy as np
import pandas as pd

from rbi_sim import __version__
from rbi_sim.planning.plans import Plan
from rbi_sim.planning.plant.parts import ties_of
from rbi_sim.problems import some_of
from rbi_sim.scenario.loader import Scenario
from rbi_sim.scenario.programme.news import News, news_of
from rbi_sim.simulation.plant import engine
from rbi_sim.simulation.plant.assessment import snapshot

_COLUMNS = "change job component action mechanism old_date new_date old new cause"
_RISKS = "df_total pof area_risk financial_risk expected_thickness remaining_life"
_MOST_CAUSES = 4


def risks_of(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """Each asset's risk today, and the day on which it passes a target with no work."""
    table = plan.status[["component", "equipment", "unit", "status", "target_date"]]
    if (plant := scenario.plant) is None:
        return table.assign(risk_category="")
    now = snapshot(engine.baseline(plant), plant.period[0])
    letter = now["financial_category"].where(now["financial_category"] != "", now["area_category"])
    now["risk_category"] = now["pof_category"].astype(str) + letter
    table = table.merge(now[["component", *_RISKS.split(), "risk_category"]], "left", "component")
    return table.assign(risk_category=table["risk_category"].fillna(""))


def changes_of(scenario: Scenario, plan: Plan, risks: pd.DataFrame) -> pd.DataFrame:
    """`changes.csv`. `old` and `new` are grades, or risk categories. With no revision, it is
    empty.
    """
    programme, parts = scenario.programme, []
    if programme.logbook.last_revision:
        names = ["job", "component", "action", "mechanism", "date", "effectiveness"]
        before = programme.logbook.issued("plan")[names]
        done = programme.jobs["job"][programme.jobs["done_on"].notna()]
        both = before[~before["job"].isin(done)].merge(
            plan.actions[names], "outer", "job", suffixes=("_old", "")
        )
        for name in ("component", "action", "mechanism"):
            both[name] = both[name].fillna(both[f"{name}_old"])
        both = both.assign(
            old_date=both["date_old"],
            new_date=both["date"],
            old=both["effectiveness_old"].fillna(""),
            new=both["effectiveness"].fillna(""),
        )
        was, now = both["old_date"].notna(), both["new_date"].notna()
        owed = both["job"].isin(programme.open_jobs.query("committed")["job"])
        # A job that is owed and has lost its day is moved, to no date.
        kinds = {
            "new": ~was,
            "dropped": ~now & ~owed,
            "moved": was & (now | owed) & (both["old_date"] != both["new_date"]),
            "regraded": was & now & (both["old"] != both["new"]),
        }
        parts = [both[rows].assign(change=kind) for kind, rows in kinds.items()]
        parts.append(_risk_changes(programme.logbook.issued("components"), risks))
    table = pd.concat([part for part in parts if len(part)] or [pd.DataFrame()])
    table = table.reindex(columns=_COLUMNS.split())
    dates = dict.fromkeys(("old_date", "new_date"), "datetime64[s]")
    table = table.astype(dict.fromkeys(table.columns, object) | dates).reset_index(drop=True)
    table = table.fillna({name: "" for name in table.columns if name not in dates})
    if len(table):
        table["cause"] = _causes(scenario, plan, table)
    first = table[["old_date", "new_date"]].min(axis=1)
    return table.loc[first.sort_values(kind="stable").index].reset_index(drop=True)


def _risk_changes(before: pd.DataFrame, now: pd.DataFrame) -> pd.DataFrame:
    old, new = (table[["component", "risk_category"]] for table in (before, now))
    both = old.set_axis(["component", "old"], axis=1).merge(
        new.set_axis(["component", "new"], axis=1)
    )
    return both[both["old"] != both["new"]].assign(change="risk_category")


def _causes(scenario: Scenario, plan: Plan, changes: pd.DataFrame) -> list[str]:
    news, logbook = news_of(scenario), scenario.programme.logbook
    plant, last = scenario.plant_or_empty(), logbook.revision()
    tie = dict(zip(plant.names.tolist(), ties_of(plant).tolist(), strict=True))
    neighbours: dict[int | None, list[str]] = {}
    for name in news.by_component.keys() & tie.keys():
        neighbours.setdefault(tie[name], []).append(name)
    jobs = scenario.programme.jobs
    done = jobs[jobs["done_on"].notna() & jobs["job"].isin(logbook.issued("plan")["job"])]
    finished = done.groupby("component")["job"].agg(list).to_dict()
    causes = []
    for row in changes.to_dict("records"):
        name = row["component"]
        # What is said of the job itself comes first, and then what is said of its series.
        job, series = f"{row['job']} ", f"{row['job'].rpartition('/')[0]}/"
        told = sorted(news.of(name), key=lambda text: (job not in text, series not in text))
        if row["change"] == "risk_category":
            told = [text for text in told if " plan date, " not in text]
            told += [f"{own} was done" for own in finished.get(name, ()) if own not in str(told)]
            if plant.period[0] != last["as_of"]:
                told = [*told[: _MOST_CAUSES - 1], "time has passed"]
        elif plan.method != last["method"]:
            told.append(f"changed method: {plan.method}")
        elif name not in news.by_component:
            told += _through_others(plan, news, sorted(neighbours.get(tie.get(name), [])))
        causes.append("; ".join(told[:_MOST_CAUSES]) or _with_no_news(scenario))
    return causes


def _through_others(plan: Plan, news: News, neighbours: list[str]) -> list[str]:
    if neighbours:
        return [f"a visit or a stop is shared with {neighbours[0]}: {news.of(neighbours[0])[0]}"]
    if not np.isfinite(plan.budget["cap"]).any():
        return []
    others = some_of(sorted(news.by_component), 3)
    return ["a cap, and what has been spent of it" + f" or has changed on {others}" * bool(others)]


def _with_no_news(scenario: Scenario) -> str:
    if (version := scenario.programme.logbook.revision()["version"]) != __version__:
        return f"changed version of rbi-sim, from {version}"
    return "time has passed, so that other days are open or another plan holds more"
