"""Lays dates out as an iCalendar file."""

import datetime as dt
import re
from collections.abc import Iterable

from cresim.render.blocks import printable


def calendar_bytes(
    key: str, dates: Iterable[dt.date], title: str, description: str, stamp: dt.date
) -> bytes:
    """All-day events. One's `key` and date identify it, so a second import adds no copies."""
    from icalendar import Calendar, Event, vText

    class Text(vText):
        def to_ical(self) -> bytes:  # icalendar's own turns the \N of North\Nord into a line break
            return re.sub(r"[\\;,]", r"\\\g<0>", printable(str(self))).encode()

    calendar = Calendar()
    calendar.add("prodid", "-//cresim//cresim//EN")
    calendar.add("version", "2.0")
    texts = {"summary": Text(title), "description": Text(description)}
    for date in dates:
        event = Event(texts)
        event.add("uid", f"{date}-{key}")
        event.add("dtstamp", dt.datetime.combine(stamp, dt.time(), dt.UTC))
        event.add("dtstart", date)
        event.add("dtend", date + dt.timedelta(1))
        event.add("transp", "TRANSPARENT")  # it does not mark the day as busy
        calendar.add_component(event)
    return calendar.to_ical()
