"""`laws.csv`: what a line's readings say of each growth law."""

import numpy as np
import pandas as pd

from rbi_sim.problems import Messages
from rbi_sim.scenario.settings.pipelines import WEIGHABLE
from rbi_sim.simulation.pipeline.fitted_line import FittedLine
from rbi_sim.simulation.pipeline.law_fits import fit_laws, runs_of_evidence, weights_of
from rbi_sim.simulation.pipeline.pooled_fits import PooledFit, some_of_the_cracks

COLUMNS = ["pipeline", "law", "weight", "log_evidence", "used"]
_CLEAR, _LEADING, _RULED_OUT = 0.9, 0.75, 0.02
# Enough cracks to tell whether a law that the user has named is plainly wrong.
_MOST_FOR_A_CHECK = 400


def law_weights(fitted: FittedLine, messages: Messages) -> tuple[pd.DataFrame, str]:
    """The table, and in words how much the data could tell. Both are empty with no pooled fit."""
    pipeline = fitted.pipeline
    line, evidence = pipeline.settings, pipeline.cracks.evidence
    fit = fitted.fit if len(pipeline.cracks) else None
    runs = runs_of_evidence(evidence) if fit else 0
    if (
        not isinstance(fit, PooledFit)
        or line.laws[0] not in WEIGHABLE
        or (runs < 2 and not line.weighs_laws)
    ):
        return pd.DataFrame(columns=COLUMNS), ""
    fits = fit.fits
    if not line.weighs_laws:
        fits = fit_laws(
            pipeline,
            WEIGHABLE,
            evidence,
            some_of_the_cracks(np.ones(len(pipeline.cracks), dtype=bool), _MOST_FOR_A_CHECK),
        )
    table = (
        pd.DataFrame(
            {
                "law": [own.law for own in fits],
                "weight": weights_of(fits, evidence),
                "log_evidence": [own.log_evidence for own in fits],
            }
        )
        .groupby("law", sort=False)
        .agg({"weight": "sum", "log_evidence": "max"})
    )
    weight = table["weight"].sort_values(ascending=False, kind="stable")
    best, named = weight.index[0], line.laws[0]
    if not line.weighs_laws and weight.get(named, 0.0) < _RULED_OUT:
        messages.warn(
            f"the readings clearly prefer {best} to {named}, whose weight is under "
            f'{_RULED_OUT:.0%}. The lives may be far out: use model = "auto"',
            [pipeline.name],
        )
    if line.weighs_laws and runs > 1 and _RULED_OUT <= weight.get("near_neutral", 0) < _LEADING:
        messages.warn(
            "the readings neither show nor rule out near_neutral, the law with the shortest lives. "
            "If the cracking could be of that kind, forecast with it alone as well",
            [pipeline.name],
        )
    table["log_evidence"] = (table["log_evidence"] - table["log_evidence"].max()) * (runs > 1)
    table = table.reset_index().assign(pipeline=pipeline.name)
    return table.assign(used=table["law"].isin(line.laws) | (runs < 2))[COLUMNS], _in_words(
        weight, runs
    )


def _in_words(weight: pd.Series, runs: int) -> str:
    if runs < 2:
        return "One run says nothing of growth, so rates are spread about the fixed rate."
    left = ", ".join(f"{law} ({share:.0%})" for law, share in weight.items() if share >= _RULED_OUT)
    if weight.iloc[0] >= _CLEAR:
        return f"{runs} runs clearly favour one growth law: {left}."
    if weight.iloc[-1] >= _RULED_OUT:
        return f"{runs} runs rule out no growth law: {left}."
    return f"{runs} runs leave more than one growth law possible: {left}."
