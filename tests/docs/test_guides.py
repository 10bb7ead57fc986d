"""The manual's examples run, its links resolve, and its generated page is fresh.

A guide's fenced blocks are taken in order, in one empty folder:

- `save=PATH` or `append=PATH` after the language writes the block to that file;
- each line of an `sh` block is an rbi-sim command, which exits with 0 unless it ends in
  `# exits with N`;
- `python` blocks share one namespace.
"""

import re
import shlex
import tomllib
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest

import rbi_sim
from rbi_sim.report.reference import OVERRIDE_EXAMPLE, input_reference
from tests.builders import scenario, vessel

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
FENCE = re.compile(r"^```(\w*) ?(.*)\n((?:.*\n)*?)```$", re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture
def follow(command):
    """Does what a guide says, and returns its text."""

    def run_line(line):
        program, *words = shlex.split(line, comments=True)
        expected = re.search(r"# exits with (\d+)$", line)
        assert program == "rbi-sim", line
        result = command(*words)
        assert result.exit_code == (int(expected[1]) if expected else 0), (line, result.output)

    def run_guide(name):
        text, namespace = text_of(DOCS / name), {"__name__": "guide"}
        blocks = FENCE.findall(text)
        assert blocks
        for language, directive, body in blocks:
            if directive:
                verb, path = directive.split("=")
                Path(path).parent.mkdir(exist_ok=True)
                with Path(path).open({"save": "w", "append": "a"}[verb], encoding="utf-8") as file:
                    file.write(body)
            elif language == "python":
                exec(compile(body, name, "exec"), namespace)
            else:
                assert language == "sh", f"this block would go unchecked:\n{body}"
                for line in body.splitlines():
                    run_line(line)
        return text

    return run_guide


def test_own_files(follow):
    text = follow("own-files.md")
    assert "# FILL IN" not in Path("plant/scenario.toml").read_text(encoding="utf-8")
    for row in pd.read_csv("reports/plant/locations.csv").itertuples(index=False):
        name, place, governs, _, built, least, last, _, rate = row[:9]
        assert (
            f"| {name} | {place} | {built:.2f} | {least:.2f} | {last} | {rate:.3f} | {governs} |"
            in text
        )


def test_planning(follow):
    text = follow("planning.md")
    for row in pd.read_csv("reports/drums/plan.csv").itertuples():
        assert f"| {row.component} | {row.date} | {row.mechanism} | {row.effectiveness} |" in text
    assert list(pd.read_csv("reports/mine/plan_status.csv")["status"]) == ["planned", "not_held"]
    for row in pd.read_csv("reports/capped/budget.csv").query("needed > cap").itertuples():
        assert f"{row.period} needs {row.needed:,.0f}" in text
    assert len(pd.read_csv("reports/capped/deferred.csv"))


def test_programme(follow):
    text = follow("programme.md")
    changes = rbi_sim.revision("piping", 2).changes.query("job == 'P-1009/cui/1'")
    (row,) = changes.itertuples()
    assert f"| {row.old_date.date()} | {row.new_date.date()} | {row.cause} |" in text
    assert Path("reports/piping/deferral-7.html").exists()
    voided = pd.read_csv("audit/history.csv").query("voided_by > 0").set_index("location")
    assert f"where {voided.loc['CML-3', 'expected_reading [mm]']:.2f} mm was forecast" in text


def test_comparing(follow):
    text = follow("comparing.md")
    *examples, added = pd.read_csv("reports/refinery/comparison.csv").itertuples()
    assert added.strategy == "B every 6 years"
    for row in examples:
        assert (
            f"| {row.strategy} | {row.inspections} | {row.inspection_cost:,.0f} | "
            f"{row.expected_loss:,.0f} | {row.total_cost:,.0f} | {row.days_over_target:,} | "
            f"{row.expected_failures:.2f} |"
        ) in text


def test_tanks_valves_and_bundles(follow):
    follow("tanks-valves-bundles.md")
    assert set(pd.read_csv("reports/unit/plan.csv")["component"]) == {"PSV-1", "E-1 bundle"}


def test_pipelines(follow):
    follow("pipelines.md")
    assert len(pd.read_csv("reports/pipeline/digs.csv"))


def test_process_data(follow):
    follow("process-data.md")
    found = pd.read_csv("reports/unit/assessment.csv")
    assert (found[["estimated_rate [mm/yr]", "cof_safety"]] > 0).all(axis=None)


def test_python(follow):
    follow("python.md")


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", FENCE.sub("", text_of(page))):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (
            anchor and target.suffix == ".md" and anchor not in anchors_of(target)
        ):
            broken.append(link)
    assert broken == []


def test_the_manuals_first_page_leads_to_every_other():
    index = text_of(DOCS / "index.md")
    assert [page.name for page in PAGES[1:] if f"({page.name})" not in index] == ["index.md"]


def test_the_input_reference_is_fresh():
    assert text_of(DOCS / "inputs.md") == input_reference(), "run `make docs`"


def test_the_example_of_overrides_is_accepted():
    notes = scenario(vessel(corrosion_rate=0.15), **tomllib.loads(OVERRIDE_EXAMPLE)).notes
    changed = {note.message.split(".")[0] for note in notes if note.kind == "override"}
    assert changed == {"failure_frequency", "prior", "external_rate"}
