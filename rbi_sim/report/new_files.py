"""The folder of a new scenario."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from rbi_sim.problems import Location, refusal
from rbi_sim.report.folder import OutputError

TEMPLATE, SETTINGS = "scenario.xlsx", "scenario.toml"


@contextmanager
def new_files(folder: Path, names: Sequence[str]) -> Iterator[None]:
    """Nothing that is there already is replaced, and a failure leaves no empty folder."""
    for name in dict.fromkeys([*names, SETTINGS, TEMPLATE]):
        if (folder / name).exists():
            raise refusal(
                Location(str(folder / name)), "this is there already. Choose another folder"
            )
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise OutputError(f"cannot write to {folder}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            for path in created:
                path.rmdir()
