"""The few facts that open the page and the workbook, and what an auditor needs to repeat the
run.
"""

import pandas as pd

from rbi_sim import __version__
from rbi_sim.report.line_text import with_line_facts
from rbi_sim.report.results import Results
from rbi_sim.report.wording import STATUS_WORDS

Fact = tuple[str, str | float]


def summary_facts(results: Results) -> list[Fact]:
    start, end = results.scenario.plant_or_empty().settings.period
    facts: list[Fact] = [("Plan period", f"{start} to {end}")]
    if currency := results.scenario.settings.currency:
        facts.append(("Currency", currency))
    if plan := results.plan:
        facts += [
            ("Planned actions", len(plan.actions)),
            ("Cost of the plan", "not priced" if pd.isna(plan.cost) else plan.cost),
        ]
        counts = plan.status["status"].value_counts()
        facts += [
            (words, int(counts[code])) for code, words in STATUS_WORDS.items() if code in counts
        ]
    if forecast := results.forecast:
        facts = with_line_facts(facts, forecast)
    return facts


def provenance(results: Results) -> list[Fact]:
    facts: list[Fact] = [("Version", f"rbi-sim {__version__}"), ("Command", results.command)]
    facts += [
        (f"Seed, {line.name}", line.settings.seed)
        for line in results.scenario.pipelines
        if line.is_uncertain
    ]
    return facts + [
        (f"SHA-256 of {path.name}", digest) for path, digest in results.input_hashes.items()
    ]
