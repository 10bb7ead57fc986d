"""Changes to a workbook's settings. They lie beside it, since a workbook is never written to."""

from dataclasses import replace
from pathlib import Path

from rbi_sim.problems import Messages
from rbi_sim.scenario.settings.changes import Setting, changed, put, written
from rbi_sim.scenario.settings.settings_files import RawSettings, as_counted, from_toml


def changes_file(workbook: Path) -> Path:
    return workbook.with_name(f"{workbook.stem}.changes.toml")


def dotted(setting: Setting) -> str:
    return ".".join(map(str, as_counted(setting)))


def with_kept_changes(raw: RawSettings, workbook: Path, messages: Messages) -> RawSettings:
    """Each `[[change]]` has a `setting`, as a list of names, a `value` and a `reason`."""
    path = changes_file(workbook)
    if not path.exists():
        return raw
    kept, values, notes = from_toml(path, messages), changed({}, raw.values), []
    changes = kept.values.get("change", [])
    for name in kept.values.keys() - ({"change"} if isinstance(changes, list) else set()):
        messages.problem(kept.locate([name]), "this file holds only [[change]] tables")
    for number, change in enumerate(changes if isinstance(changes, list) else []):
        try:
            names, value = change["setting"], change["value"]
            listed = names if isinstance(names, list) else []
            setting = tuple(n - 1 if isinstance(n, int) and n > 0 else str(n) for n in listed)
            put(values, setting, value)
        except (LookupError, TypeError, AttributeError):
            messages.problem(
                kept.locate(["change", number]),
                f"it needs a value, and a setting that {workbook.name} has a place for, such as "
                '["targets", "pof"]',
            )
            continue
        was = written(raw.values, setting)
        notes.append(
            f"{path.name} sets {dotted(setting)} to {value}"
            + f", where the workbook has {was}" * (was is not None)
            + (f": {change['reason']}" if change.get("reason") else "")
        )
    return replace(raw, values=values, other_files=(path,), kept_changes=tuple(notes))
