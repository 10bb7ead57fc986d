"""Puts a run's files in the output folder: all of them, or none."""

import errno
import hashlib
import json
import os
import re
import shutil
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from rbi_sim.problems import Location, refusal

MANIFEST, EARLIER = "manifest.json", "earlier"
# The manifest takes this name where the folder has a manifest.json that is not ours.
OTHER_MANIFEST = "rbi-sim-manifest.json"
_WORKING = ".rbi-sim-working"
Writer = Callable[[Path], None]


class OutputError(OSError):
    """Results could not be written. The earlier ones are as they were."""


@dataclass(frozen=True)
class Published:
    written: list[str]
    set_aside: list[str]


def default_folder(name: str) -> Path:
    return Path("reports") / (
        re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(". ")[:100] or "scenario"
    )


def publish(
    folder: Path,
    writers: Mapping[str, Writer],
    inputs: Mapping[Path, str],
    record: Mapping[str, Any],
    superseded: Collection[str] = (),
) -> Published:
    """Write each named file, and `record` in the manifest beside it.

    Earlier results that this run makes stale are moved to `earlier/`: those from other inputs
    (the record's "fingerprint" differs), and those named in `superseded`. So is any file about to
    be replaced that is not as it was written, since a person may have edited it.
    """
    manifest = _manifest_name(folder)
    for name in (*writers, manifest):
        if _is_input(folder / name, inputs):
            raise refusal(
                Location(str(folder / name)),
                "this is an input, and a result would replace it. Choose another --out",
            )
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    work = folder / _WORKING
    try:
        rescued = _undo(folder)  # In case an earlier run was killed part way.
        (work / "new").mkdir(parents=True)
        for name, write in writers.items():
            write(work / "new" / name)
        known = _entries(folder / manifest) or {}
        stale = [
            name
            for name, entry in known.items()
            if name not in writers
            and (folder / name).is_file()
            and not _is_input(folder / name, inputs)
            and (name in superseded or entry.get("fingerprint") != record["fingerprint"])
        ]
        edited = [
            name
            for name in writers
            if (folder / name).is_file()
            and _digest(folder / name) != known.get(name, {}).get("sha256")
        ]
        edited += [manifest] * (
            (folder / manifest).is_file() and _entries(folder / manifest) is None
        )
        entries = {
            name: entry
            for name, entry in known.items()
            if name not in stale and (folder / name).exists()
        }
        entries |= {name: {**record, "sha256": _digest(work / "new" / name)} for name in writers}
        (work / "new" / manifest).write_text(
            json.dumps({"files": entries}, indent=1), encoding="utf-8"
        )
        _swap(folder, [*writers, manifest], stale, [*stale, *edited])
    except BaseException as error:
        with suppress(OSError):
            _undo(folder)
            for path in created:
                path.rmdir()
        if isinstance(error, OSError):
            raise OutputError(_explain(error, folder)) from error
        raise
    return Published(list(writers), list(dict.fromkeys([*rescued, *stale, *edited])))


def _swap(folder: Path, new: list[str], stale: list[str], keep: list[str]) -> None:
    work = folder / _WORKING
    (work / "old").mkdir()
    for name in new:
        if (folder / name).is_dir():
            raise IsADirectoryError(errno.EISDIR, "a folder has this name", str(folder / name))
        with (work / "new" / name).open("r+b") as file:
            os.fsync(file.fileno())
    digests = {name: _digest(work / "new" / name) for name in new}
    (work / "written").write_text(json.dumps(digests), encoding="utf-8")
    (work / "added").write_text(
        "\n".join(name for name in new if not (folder / name).exists()), encoding="utf-8"
    )
    for name in (*new, *stale):
        if (folder / name).exists():
            (folder / name).replace(work / "old" / name)
    for name in new:
        (work / "new" / name).replace(folder / name)
    _keep_copies(folder, [work / "old" / name for name in keep])
    (work / "added").unlink()  # From here on, the new results stand.
    shutil.rmtree(work, ignore_errors=True)


def _undo(folder: Path) -> list[str]:
    """Put back the results from before a run that did not finish.

    A file that was changed since that run wrote it goes to `earlier/`. Returns the names of those.
    """
    work, changed = folder / _WORKING, []
    if (work / "added").exists():
        added = (work / "added").read_text(encoding="utf-8").splitlines()
        names = [*(Path(name).name for name in added), *(p.name for p in (work / "old").iterdir())]
        written = _digests_written(work)
        changed = [
            name
            for name in names
            if (folder / name).is_file() and _digest(folder / name) != written.get(name)
        ]
        _keep_copies(folder, [folder / name for name in changed])
        for name in added:
            (folder / Path(name).name).unlink(missing_ok=True)
        for old in (work / "old").iterdir():
            old.replace(folder / old.name)
    if work.exists():
        shutil.rmtree(work)
    return changed


def _digests_written(work: Path) -> dict[str, str]:
    try:
        return dict(json.loads((work / "written").read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):  # Then every file may have been changed.
        return {}


def _keep_copies(folder: Path, files: list[Path]) -> None:
    if files:
        dated = folder / EARLIER / datetime.now().strftime("%Y-%m-%d %H.%M.%S.%f")
        while dated.exists():  # The clock of Windows may not have moved on.
            dated = dated.with_name(f"{dated.name}+")
        dated.mkdir(parents=True)
        for file in files:
            shutil.copy2(file, dated / file.name)


def _manifest_name(folder: Path) -> str:
    theirs = (folder / MANIFEST).is_file() and _entries(folder / MANIFEST) is None
    return OTHER_MANIFEST if theirs or (folder / OTHER_MANIFEST).exists() else MANIFEST


def _entries(path: Path) -> dict[str, dict[str, Any]] | None:
    """What a manifest says of each file, or None if it is not one of ours."""
    try:
        whole = json.loads(path.read_text(encoding="utf-8"))
        files = {name: dict(entry) for name, entry in whole["files"].items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
    ours = (
        len(whole) == 1
        and files
        and all({"sha256", "fingerprint"} <= e.keys() for e in files.values())
    )
    return (
        {name: entry for name, entry in files.items() if name == Path(name).name} if ours else None
    )


def _is_input(path: Path, inputs: Mapping[Path, str]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in inputs)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _explain(error: OSError, folder: Path) -> str:
    name = Path(error.filename).name if error.filename else ""
    what = (
        f"{name} in {folder}"
        if name and name not in ("new", _WORKING, folder.name)
        else f"to {folder}"
    )
    mend = {
        errno.ENOSPC: "The disk is full: free some space, or choose another --out",
        errno.EACCES: "If it is open in Excel, close it; otherwise choose another --out",
    }.get(error.errno or 0, "Choose another --out")
    return f"cannot write {what}: {error.strerror or error}. {mend}. Earlier results are unchanged"
