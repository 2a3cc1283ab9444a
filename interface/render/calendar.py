"""Lays dates out as an iCalendar file."""

import datetime as dt
import re
from collections.abc import Sequence

from cresim.render.blocks import printable


def calendar_bytes(
    key: str, dates: Sequence[dt.date], title: str, description: str, stamp: dt.date
) -> bytes:
    """All-day events. One's `key` and date identify it, so a second import adds no copies."""
    from icalendar import Calendar, Event, vText

    class Text(vText):
        def to_ical(self) -> bytes:  # icalendar's own turns the \N of North\Nord into a line break
            return re.sub(r"[\\;,]", r"\\\g<0>", printable(str(self))).encode()

    first = dates[0]
    event = Event({"summary": Text(title), "description": Text(description)})
    event.add("uid", f"{first}-{key}")
    event.add("dtstamp", dt.datetime.combine(stamp, dt.time(), dt.UTC))
    event.add("dtstart", first)
    event.add("dtend", first + dt.timedelta(1))
    event.add("transp", "TRANSPARENT")  # it does not mark the day as busy
    calendar = Calendar()
    calendar.add("prodid", "-//cresim//cresim//EN")
    calendar.add("version", "2.0")
    # icalendar is slow, so it lays out one event, and the others are copies with their own dates.
    laid_out, end = event.to_ical(), b"END:VCALENDAR"
    events = b"".join(_moved(laid_out, first, date) for date in dates)
    return calendar.to_ical().replace(end, events + end)


def _moved(event: bytes, source: dt.date, target: dt.date) -> bytes:
    for old, new in zip(_dated_lines(source), _dated_lines(target), strict=True):
        event = event.replace(old, new)
    return event


def _dated_lines(date: dt.date) -> list[bytes]:
    """With the line break before each, since users' text never starts a line."""
    start, end = (str(day).replace("-", "") for day in (date, date + dt.timedelta(1)))
    lines = f"UID:{date}", f"DTSTART;VALUE=DATE:{start}", f"DTEND;VALUE=DATE:{end}"
    return [f"\r\n{line}".encode() for line in lines]
