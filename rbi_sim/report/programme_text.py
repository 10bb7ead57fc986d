"""What the programme's commands say on the terminal."""

from rbi_sim.programme.progress import Progress
from rbi_sim.programme.recording import Recording
from rbi_sim.report.terminal import Terminal
from rbi_sim.report.wording import counted

_CHANGES = ["change", "job", "old_date", "new_date", "old", "new", "cause"]


def say_progress(terminal: Terminal, progress: Progress) -> None:
    jobs, changes = progress.jobs, progress.changes
    counts = jobs["status"].value_counts()
    terminal.heading(f"Jobs: {', '.join(f'{n:,} {word}' for word, n in counts.items()) or 'none'}.")
    in_time, due = progress.on_time
    if due:
        terminal.say(f"Done on time: {in_time:,} of {due:,} ({in_time / due:.0%}).")
    if len(overdue := jobs[jobs["status"] == "overdue"]):
        terminal.heading("Overdue:")
        overdue = overdue.sort_values("days_overdue", ascending=False)
        terminal.table(overdue, ["job", "due_by", "days_overdue", "date"])
    if progress.revision:
        terminal.heading(f"{counted(len(changes), 'change')} since revision {progress.revision}.")
        named = changes["job"].where(changes["job"] != "", changes["component"])
        terminal.table(changes.assign(job=named), _CHANGES)


def say_recording(terminal: Terminal, found: Recording, *, dry_run: bool) -> None:
    if len(found.jobs):
        terminal.say(
            f"{counted(len(found.jobs), 'job')} done, with "
            f"{counted(len(found.readings), 'reading')}:",
            "bold",
        )
        jobs = found.jobs.rename(columns={"effectiveness": "grade_asked", "cost": "planned_cost"})
        columns = ["job", "date", "grade_asked", "done_grade", "planned_cost", "actual_cost"]
        terminal.table(jobs, columns)
    if len(found.surprises):
        terminal.heading("Check these readings, which are off by more than the reading error:")
        columns = ["job", "location", "measured_thickness", "expected_reading", "difference"]
        terminal.table(found.surprises.sort_values("difference"), columns, len(found.surprises))
    if len(effects := found.effects):
        terminal.heading("Remaining life and DF, without these results and with them:")
        lost = (effects["life_after"] / effects["life_before"]).sort_values(kind="stable")
        terminal.table(effects.loc[lost.index], list(effects.columns))
    if len(found.changes):
        terminal.heading("What the next issue would change on those that were not as forecast:")
        named = found.changes["job"].where(found.changes["job"] != "", found.changes["component"])
        terminal.table(found.changes.assign(job=named), _CHANGES)
    elif len(found.surprises) and len(found.changes.columns):
        terminal.say("\nThey change no job of the issued plan.")
    terminal.notes(found.notes, in_full=True)
    if found.repeated:
        terminal.say(f"\n{counted(found.repeated, 'row')} had been recorded already.")
    if found.entry is not None:
        terminal.say(
            f"\nStored as entry {found.entry}. To take it back: rbi-sim void SCENARIO {found.entry}"
        )
    else:
        terminal.say("\nNothing was stored" + (", this being a dry run." if dry_run else "."))
