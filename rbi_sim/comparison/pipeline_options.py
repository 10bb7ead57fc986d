"""Strategies for a pipeline side by side: less pressure, a test, or ILI at a set interval."""

import numpy as np
import pandas as pd

from rbi_sim.constants import DAYS_PER_YEAR
from rbi_sim.days import add_years, to_dates, to_day
from rbi_sim.planning.pipeline.digs import LineStudy, shortest_life
from rbi_sim.planning.pipeline.replay import Replay, planned_work
from rbi_sim.scenario.pipeline.anomalies import CRACKS
from rbi_sim.scenario.pipeline.events import LineEvent
from rbi_sim.scenario.settings.pipelines import Option
from rbi_sim.simulation.pipeline.failures import months_of, yearly_chance
from rbi_sim.simulation.pipeline.state import run_line

USUAL_OPTIONS = (
    Option(name="No action", plan=False),
    Option(name="Digs and ILI as planned"),
    Option(name="10 % less pressure alone", pressure_reduction=0.1, plan=False),
    Option(name="10 % less pressure, digs and ILI", pressure_reduction=0.1),
)


def compare_options(study: LineStudy) -> pd.DataFrame:
    return pd.DataFrame(
        [_weighed(study, option) for option in study.pipeline.settings.strategies or USUAL_OPTIONS]
    )


def _weighed(study: LineStudy, option: Option) -> dict[str, object]:
    pipeline = study.pipeline
    (today, end), line = pipeline.period, pipeline.settings
    # Nothing is planned past the next ILI, so all are weighed up to it, or for at least a year.
    until = max(min(max(study.decided.planned_ili, int(add_years(today, 1))), end), today + 1)
    day, work = max(to_day(option.date), today) if option.date else today, []
    if option.pressure_reduction:
        lowered = run_line(pipeline).pressure_at(day / DAYS_PER_YEAR) * (
            1 - option.pressure_reduction
        )
        work.append(LineEvent(day, "pressure_reduction", lowered, planned=True))
    if option.pressure_test:
        work.append(LineEvent(day, "pressure_test", option.pressure_test, planned=True))
    if option.ili_interval:
        runs = add_years(
            pipeline.last_run,
            option.ili_interval
            * np.arange(1, (end - pipeline.last_run) / 365 / option.ili_interval + 1),
        )
        work += [
            LineEvent(int(run), "ili", planned=True)
            for run in np.unique(
                np.maximum(runs[(runs <= until) | (runs == runs.min(initial=end))], today)
            )
        ]
    decided = study.given(work)
    if option.plan:
        work += planned_work(pipeline, decided)

    replay = Replay.of(study, work)
    months = months_of(pipeline)
    by_crack = replay.chances.failing[:, months[:-1] < until]
    failing = by_crack.sum(axis=0)
    found, consequence = replay.chances.repairs_found, line.cof_financial or np.nan
    # Only cracks have a POF, so a line that no run has searched for them has none.
    known = 1.0 if CRACKS in pipeline.last_runs else np.nan
    return {
        "pipeline": pipeline.name,
        "strategy": option.name,
        "cost": replay.cost
        + option.cost
        + (found * (np.nan if line.costs.dig is None else line.costs.dig) if found else 0),
        "inspections": sum(event.kind == "ili" for event in work),
        "digs": sum(event.kind == "repair" for event in work),
        "expected_further_digs": found,
        "peak_pof": yearly_chance(by_crack).max() * known,
        "days_over_target": int(replay.over[: until - today + 1].sum()),
        "expected_failures": failing.sum() * known,
        "expected_loss": failing.sum() * consequence * known,
        "failure_means": pipeline.failure_means * bool(len(pipeline.cracks)),
        "shortest_life": np.fmin(shortest_life(pipeline, decided), np.inf),
        "first_ili": to_dates(
            np.array([min((e.day for e in work if e.kind == "ili"), default=np.inf)])
        )[0],
        "until": to_dates(np.array([until]))[0],
    }
