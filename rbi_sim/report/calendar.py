"""A plan as an iCalendar file, with one all-day event for each piece of work.

A job keeps its identifier when its date changes, and the calendar that it replaces is read so that
importing the new one moves what has moved and cancels what is no longer planned.
"""

import hashlib
import re
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rbi_sim.report.wording import describe_work

_EVENT = re.compile(
    r"UID:(\w+@rbi-sim)\n(?:SEQUENCE:(\d{1,9})\n)?(STATUS:CANCELLED\n)?DTSTAMP:\w+\n"
    r"DTSTART;VALUE=DATE:(\d{8})\n.*\nSUMMARY:(.*)"
)


class _Issued(NamedTuple):
    sequence: int
    day: str
    summary: str
    cancelled: bool


def write_calendar(
    path: Path, actions: pd.DataFrame, name: str, issued: date, replaces: Path | None = None
) -> None:
    # The library escapes and folds each line. Its event objects are too slow for a large plan.
    from icalendar import vText
    from icalendar.parser import Contentline

    written: dict[tuple[str, str], bytes] = {}
    with path.open("wb") as file:
        for pair in _properties(actions, name, issued, _earlier_events(replaces)):
            if pair not in written:
                line = f"{pair[0]}:{vText(pair[1]).to_ical().decode()}"
                written[pair] = Contentline(line).to_ical() + b"\r\n"
            file.write(written[pair])


def _earlier_events(path: Path | None) -> dict[str, _Issued]:
    if path is None or not path.is_file():
        return {}
    text = path.read_text(encoding="utf-8", errors="replace").replace("\n ", "")
    return {
        uid: _Issued(int(sequence or 0), day, _unescaped(summary), bool(cancelled))
        for uid, sequence, cancelled, day, summary in _EVENT.findall(text)
    }


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda found: "\n" if found[1] in "nN" else found[1], text)


def _properties(
    actions: pd.DataFrame, name: str, issued: date, earlier: dict[str, _Issued]
) -> Iterator[tuple[str, str]]:
    def event(uid: str, day: str, summary: str, *, cancelled: bool) -> Iterator[tuple[str, str]]:
        now = _Issued(0, day, summary, cancelled)
        before = earlier.pop(uid, now)
        yield "BEGIN", "VEVENT"
        yield "UID", uid
        yield "SEQUENCE", str(before.sequence + (before[1:] != now[1:]))
        if cancelled:
            yield "STATUS", "CANCELLED"
        yield "DTSTAMP", f"{issued:%Y%m%d}T000000Z"
        yield "DTSTART;VALUE=DATE", day
        yield "DTEND;VALUE=DATE", f"{date.fromisoformat(day) + timedelta(days=1):%Y%m%d}"
        yield "SUMMARY", summary

    yield "BEGIN", "VCALENDAR"
    yield "VERSION", "2.0"
    yield "PRODID", "-//rbi-sim//inspection plan//EN"
    yield "X-WR-CALNAME", name
    for row in actions.to_dict("records"):
        uid = f"{hashlib.sha256(repr((name, row['job'])).encode()).hexdigest()[:32]}@rbi-sim"
        summary = f"{row['component']}: {describe_work(row)}"
        summary += " (scheduled)" * (row.get("status") == "scheduled")
        yield from event(uid, f"{row['date']:%Y%m%d}", summary, cancelled=False)
        yield "DESCRIPTION", "\n".join(filter(None, (row["reason"], row["scope"])))
        if row["unit"]:
            yield "LOCATION", row["unit"]
        yield "END", "VEVENT"
    # Work whose day has passed may have been done, and stays in the user's calendar as it is.
    for uid, before in [pair for pair in earlier.items() if pair[1].day >= f"{issued:%Y%m%d}"]:
        yield from event(uid, before.day, before.summary, cancelled=True)
        yield "END", "VEVENT"
    yield "END", "VCALENDAR"
