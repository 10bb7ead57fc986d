"""The documents that sum a plan up, by the names of their files."""

from functools import partial

from rbi_sim.report.folder import Writer
from rbi_sim.report.page import write_page, write_work_packs
from rbi_sim.report.results import Results
from rbi_sim.report.workbook import write_workbook


def plan_documents(results: Results) -> dict[str, Writer]:
    documents: dict[str, Writer] = {
        "report.html": partial(write_page, results=results),
        "results.xlsx": partial(write_workbook, results=results),
    }
    if results.plan and len(results.plan.actions):
        documents["work_packs.html"] = partial(write_work_packs, results=results)
    return documents
