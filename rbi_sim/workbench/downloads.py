"""The files that can be downloaded. Each is made when it is asked for, and none is read by name."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import rbi_sim
from rbi_sim.report.deferral_record import write_deferral
from rbi_sim.report.documents import plan_documents
from rbi_sim.report.folder import Writer
from rbi_sim.report.programme_files import sheet_to_fill
from rbi_sim.report.results import Results
from rbi_sim.workbench.screen import DRAWING
from rbi_sim.workbench.session import Planned


def offered(planned: Planned) -> list[str]:
    documents = plan_documents(Results(planned.scenario, "", plan=planned.plan))
    return [*documents, *_programme_files(planned)]


def _programme_files(planned: Planned) -> dict[str, Writer]:
    scenario = planned.scenario
    if not planned.is_issued:
        return {}
    write = partial(write_deferral, name=scenario.name, system=scenario.settings.units)
    return {
        "field_results.csv": lambda path: sheet_to_fill(planned.progress)(path),
        **{
            f"deferral-{deferral.entry}.html": partial(write, deferral=deferral)
            for deferral in rbi_sim.deferrals(scenario)
        },
    }


def content(planned: Planned, name: str) -> bytes:
    scenario, write = planned.scenario, _programme_files(planned).get(name)
    if write is None:
        results = replace(planned.results, simulation=planned.plan.simulation)
        if scenario.can_be_assessed:
            results.assessment = rbi_sim.assess(scenario)
        write = plan_documents(results)[name]
    with tempfile.TemporaryDirectory() as folder, DRAWING:
        write(Path(folder, name))
        return Path(folder, name).read_bytes()
