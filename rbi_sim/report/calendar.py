"""A plan as an iCalendar file, with one all-day event for each piece of work."""

import hashlib
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from rbi_sim.report.wording import describe_work


def write_calendar(path: Path, actions: pd.DataFrame, name: str, issued: date) -> None:
    # The library escapes and folds each line. Its event objects are too slow for a large plan.
    from icalendar import vText
    from icalendar.parser import Contentline

    written: dict[tuple[str, str], bytes] = {}
    with path.open("wb") as file:
        for pair in _properties(actions, name, issued):
            if pair not in written:
                line = f"{pair[0]}:{vText(pair[1]).to_ical().decode()}"
                written[pair] = Contentline(line).to_ical() + b"\r\n"
            file.write(written[pair])


def _properties(actions: pd.DataFrame, name: str, issued: date) -> Iterator[tuple[str, str]]:
    yield "BEGIN", "VCALENDAR"
    yield "VERSION", "2.0"
    yield "PRODID", "-//rbi-sim//inspection plan//EN"
    yield "X-WR-CALNAME", name
    stamp = f"{issued:%Y%m%d}T000000Z"
    for row in actions.to_dict("records"):
        day = row["date"].date()
        # The same work keeps its identifier, so importing the plan again makes no duplicates.
        identity = repr(
            (name, row["component"], str(day), row["action"], row["mechanism"], row["joint"])
        )
        yield "BEGIN", "VEVENT"
        yield "UID", f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}@rbi-sim"
        yield "DTSTAMP", stamp
        yield "DTSTART;VALUE=DATE", f"{day:%Y%m%d}"
        yield "DTEND;VALUE=DATE", f"{day + timedelta(days=1):%Y%m%d}"
        yield "SUMMARY", f"{row['component']}: {describe_work(row)}"
        yield "DESCRIPTION", row["reason"]
        if row["unit"]:
            yield "LOCATION", row["unit"]
        yield "END", "VEVENT"
    yield "END", "VCALENDAR"
