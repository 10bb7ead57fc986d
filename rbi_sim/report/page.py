"""`report.html` and `work_packs.html`, each one file that opens offline."""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from rbi_sim import __version__
from rbi_sim.problems import NoteKind
from rbi_sim.report.outlook import Outlook
from rbi_sim.report.results import Results
from rbi_sim.report.sections.audit import audit_section
from rbi_sim.report.sections.blocks import Block, Section
from rbi_sim.report.sections.components import components_section
from rbi_sim.report.sections.decisions import decisions
from rbi_sim.report.sections.lines import cracks_section, lines_section
from rbi_sim.report.sections.other_assets import asset_sections
from rbi_sim.report.sections.packs import pack_sections
from rbi_sim.report.sections.plant import plant_section
from rbi_sim.report.sections.programme import programme_section
from rbi_sim.report.sections.strategies import strategies_section
from rbi_sim.report.sections.work import work_section


def write_page(path: Path, results: Results) -> None:
    _write(path, results, _sections(results), packs=False)


def write_work_packs(path: Path, results: Results) -> None:
    assert results.plan is not None
    _write(path, results, pack_sections(results.scenario, results.plan), packs=True)


def blocks_as_html(blocks: list[Block], currency: str | None) -> str:
    return templates_for(currency).get_template("fragment.html").render(blocks=blocks)


@cache
def templates_for(currency: str | None) -> Environment:
    templates = Environment(
        loader=PackageLoader("rbi_sim.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["in_currency"] = partial(in_currency, currency=currency)
    return templates


def _write(path: Path, results: Results, sections: Iterator[Section], *, packs: bool) -> None:
    scenario = results.scenario
    template = templates_for(scenario.settings.currency).get_template("page.html")
    page = template.render(
        name=scenario.name,
        description=scenario.settings.description,
        currency=scenario.settings.currency,
        period=scenario.plant_or_empty().settings.period,
        method=results.plan.method if results.plan else "",
        warnings=0 if packs else sum(note.kind is NoteKind.WARNING for note in results.notes),
        version=__version__,
        packs=packs,
        sections=[section for section in sections if section.blocks],
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def in_currency(label: str, currency: str | None) -> str:
    """Columns and axes give their unit as [money] or [money/yr]. Markup escapes the new word."""
    for unit in ("]", "/yr]") if currency else ():
        label = label.replace(f"[money{unit}", f"[{currency}{unit}")
    return label


def _sections(results: Results) -> Iterator[Section]:
    scenario, plan = results.scenario, results.plan
    if results.progress:
        yield programme_section(results.progress)
    if plan:
        outlook = Outlook(scenario.plant, plan) if scenario.plant else None
        yield decisions(scenario, plan, results.comparison, results.forecast)
        if outlook:
            yield plant_section(outlook)
        yield work_section(scenario, plan)
        if outlook:
            yield components_section(outlook)
        yield from asset_sections(results)
    if results.forecast:
        yield lines_section(scenario, results.forecast)
        yield cracks_section(scenario, results.forecast)
    if results.comparison and len(results.comparison.table):
        yield strategies_section(results.comparison, scenario.settings.units)
    yield audit_section(results)
