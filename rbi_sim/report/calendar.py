"""A plan as an iCalendar file, with one all-day event for each piece of work."""

import hashlib
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import pandas as pd

from rbi_sim.report.wording import describe_work


def write_calendar(path: Path, actions: pd.DataFrame, name: str, issued: date) -> None:
    from icalendar import Calendar, Event

    calendar = Calendar()
    calendar.add("prodid", "-//rbi-sim//inspection plan//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", name)
    for row in actions.to_dict("records"):
        day, event = row["date"].date(), Event()
        # The same work keeps its identifier, so importing the plan again makes no duplicates.
        identity = repr((name, row["component"], str(day), row["action"], row["mechanism"]))
        event.add("uid", f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}@rbi-sim")
        event.add("dtstamp", datetime.combine(issued, time(), UTC))
        event.add("dtstart", day)
        event.add("dtend", day + timedelta(days=1))
        event.add("summary", f"{row['component']}: {describe_work(row)}")
        event.add("description", row["reason"])
        if row["unit"]:
            event.add("location", row["unit"])
        calendar.add_component(event)
    path.write_bytes(calendar.to_ical())
