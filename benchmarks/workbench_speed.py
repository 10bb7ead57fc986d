"""A what-if in the workbench against its first plan, in Chromium, on a synthetic plant."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.synthetic_plant import write_plant
from benchmarks.timing import machine, timed


def measure(page: Page, address: str, pictures: Path | None) -> None:
    root, waits = address.split("/?")[0], []

    def first_plan() -> None:
        page.goto(address.replace("/?", "/what-if?"))
        while not page.get_by_label("New value").count():
            waits.append(timed(lambda: page.request.get(f"{root}/start"))[1].wall)
            page.wait_for_timeout(1000)

    def what_if() -> None:
        page.get_by_role("button", name="Try it on the component").click()
        page.get_by_text("In all", exact=True).wait_for()

    planned = timed(first_plan)[1].wall
    print(
        f"Reading and planning: {planned:.1f} s. Meanwhile a page took at most {max(waits):.1f} s"
    )
    page.get_by_label("Component", exact=True).fill("V-101 shell/0")
    for rate in ("0.3 mm/yr", "0.4 mm/yr"):
        page.get_by_label("New value").fill(rate)
        tried = timed(what_if)[1].wall
        print(f"A what-if: {tried:.1f} s, or 1/{planned / tried:.0f} of that (goal: 1/20)")
        page.get_by_role("button", name="Drop it").click()
        page.get_by_text("In all", exact=True).wait_for(state="detached")
    for route, words in (("assets", "Click one"), ("", "Highest risks"), ("programme", "Cost by")):
        page.goto(f"{root}/{route}")
        print(
            f"/{route}: {timed(page.get_by_text(words).first.wait_for)[1].wall:.1f} s", flush=True
        )
        if pictures:
            page.screenshot(path=pictures / f"large-{route}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--components", type=int, default=10_000)
    parser.add_argument("--pictures", type=Path, help="a folder for a picture of each page")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        scenario = write_plant(Path(folder), options.components)
        command = [sys.executable, "-m", "rbi_sim", "serve", str(scenario), "--no-browser"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(0)
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                measure(page, server.stdout.readline().split()[-1], options.pictures)
            finally:
                server.terminate()
    print(f"All are wall times. {machine()}")


if __name__ == "__main__":
    main()
