"""Rebuilds `sample.html`, the example refinery's report, and the pictures in the manual."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import rbi_sim
from rbi_sim import charts

HERE = Path(__file__).resolve().parent
# The picture shows the figures that open the page and the risk section, without the lists between.
PICTURE_STYLE = """#decisions > :not(h2, .tiles), section:not(#decisions, #risk), footer
{ display: none }"""


def write_sample() -> Path:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "rbi_sim", "run", "scenarios/refinery", "--out", folder]
        subprocess.run(command, cwd=HERE.parent, check=True, stdout=subprocess.DEVNULL)
        return Path(shutil.copy(Path(folder, "report.html"), HERE / "sample.html"))


def write_picture(sample: Path) -> None:
    with sync_playwright() as playwright:
        # With no Chromium on the path, Playwright uses its own.
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.goto(sample.as_uri())
        page.add_style_tag(content=PICTURE_STYLE)
        page.screenshot(path=HERE / "sample.png", full_page=True)


def write_workbench_picture() -> None:
    command = [sys.executable, "-m", "rbi_sim", "serve", "scenarios/refinery", "--no-browser"]
    with (
        subprocess.Popen(command, cwd=HERE.parent, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.goto(server.stdout.readline().split()[-1])
            page.locator(".matrix").first.wait_for(timeout=180_000)
            page.screenshot(path=HERE / "sample.workbench.png")
        finally:
            server.terminate()


def write_charts() -> None:
    plant = rbi_sim.load(HERE.parent / "scenarios" / "refinery")
    line = rbi_sim.load(HERE.parent / "scenarios" / "pipeline")
    plan = rbi_sim.plan(plant)
    comparison = rbi_sim.compare(plant, plan=plan)
    figures = {
        "plan": charts.component_risk(plant, plan, "L-107"),
        "cost": charts.cost_against_risk(plant, comparison),
        "risk": charts.strategy_risk(plant, comparison),
        "line": charts.life_along_line(line, rbi_sim.forecast(line), "Line 4"),
    }
    for name, figure in figures.items():
        figure.savefig(HERE / f"sample.{name}.png", dpi=110)


if __name__ == "__main__":
    write_charts()
    write_workbench_picture()
    write_picture(write_sample())
