"""`init`: a template workbook, a copy of an example, or a draft around the user's files."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from rbi_sim.problems import Location, refusal
from rbi_sim.reading.units import UnitSystem
from rbi_sim.report.drafts import draft
from rbi_sim.report.new_files import SETTINGS as SETTINGS
from rbi_sim.report.new_files import TEMPLATE, new_files
from rbi_sim.report.template import write_template


def examples_folder() -> Path:
    """A wheel carries the examples inside the package. A checkout has them beside it."""
    package = Path(__file__).parent.parent
    return package / "examples" if (package / "examples").is_dir() else package.parent / "scenarios"


def start_from_template(folder: Path, system: UnitSystem) -> list[str]:
    """Returns the names of the files written."""
    with new_files(folder, [TEMPLATE]):
        write_template(folder / TEMPLATE, system)
    return [TEMPLATE]


def start_from_example(folder: Path, example: str) -> list[str]:
    examples = {path.name: path for path in sorted(examples_folder().iterdir()) if path.is_dir()}
    if example not in examples:
        raise refusal(
            Location("the example given"), f'"{example}" is not one of: {", ".join(examples)}'
        )
    names = sorted(path.name for path in examples[example].iterdir() if path.is_file())
    with new_files(folder, names):
        for name in names:
            shutil.copyfile(examples[example] / name, folder / name)
    return names


def start_from_files(folder: Path, files: Sequence[Path], system: UnitSystem | None) -> list[str]:
    """Returns what to tell the user of the draft."""
    drafted = draft(files, folder, system)
    drafted.write()
    return drafted.summary.split("\n")
