"""Dates as exports spell them. Times of day are ignored."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from cresim.scenarios.reading.names import distinct, is_nothing
from cresim.scenarios.reading.packed import Packed
from cresim.scenarios.reading.table import cell_text

CELLS_SAMPLED = 100  # for a year of two digits
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_TIME = re.compile(
    r"(?:[\sT,]+|:)\d{1,2}(?::|(?<=\d{4} \d\d)\.|(?<=\d{4} \d)\.)\d\d"
    r"(?:[:.]\d\d(?:[.,]\d+)?)?(?:\s*[AP]\.?\s?M\.?)?"
    r"\s*(?:[A-Z]{1,4})?(?:[-+][\d:]{2,5})?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4}|\d\d)\.?")
_YEAR_FIRST = re.compile(
    r"(\d{4})\W+(\d\d?)\W+(\d\d?)\.?|(\d{4})(\d\d)(\d\d)|(\d{4})年(\d\d?)月(\d\d?)日"
)
_DAY, _MONTH, _YEAR = (
    r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    r"(?P<month>[^\W\d]{3,})",
    r"(?P<year>\d{4}|\d\d)",
)
_WITH_MONTH_NAME = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_DAY}\W*{_MONTH}\W*{_YEAR}",
        rf"{_MONTH}\W*{_DAY}\W+{_YEAR}",
        rf"(?P<year>\d{{4}})\W+{_MONTH}\W+{_DAY}",
    )
]
_SPREADSHEET_DAY = re.compile(r"([2-6]\d{4})(?:[.,]\d+)?")  # 1954 to 2091
_SPREADSHEET_ZERO = dt.date(1899, 12, 30)


class NoDate(ValueError):
    """A placeholder, or a day that no calendar has."""


def _bare(cell: Any) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", cell_text(cell).removeprefix("'")))


def distinct_days(cells: Sequence[Any]) -> tuple[list[Any], np.ndarray]:
    """`distinct`, where a cell may stand for later ones that differ only in their time of day."""
    found, codes = distinct(cells)
    if not isinstance(found, Packed):
        return found, codes
    shapes, shape = found.with_zeros().distinct
    ends = [len(_TIME.sub("", text).encode()) for text in shapes]
    ends_by_cell = np.array(ends, int)[shape]
    ends_by_cell[:CELLS_SAMPLED] = found.cells.itemsize
    _, days = found.with_zeros(ends_by_cell[:, None]).distinct
    return found[np.unique(days, return_index=True)[1]].tolist(), days[codes]


def proves_day_first(cells: Iterable[Any]) -> bool | None:
    """Whether the day comes first, by the first date that can be read only one way."""
    for cell in cells:
        if found := _YEAR_LAST.fullmatch(_bare(cell)):
            first, second = int(found[1]) > 12, int(found[2]) > 12
            if first != second:
                return first
    return None


def is_two_way(cell: Any) -> bool:
    found = _YEAR_LAST.fullmatch(_bare(cell))
    return found is not None and int(found[1]) != int(found[2])


def is_date(cell: Any) -> bool:
    """Whether it is one in either order of day and month."""
    for day_first in (True, False):
        with suppress(ValueError):
            return bool(parse_date(cell, day_first))
    return False


def has_short_year(cell: Any) -> bool:
    found = _YEAR_LAST.fullmatch(_bare(cell))
    return found is not None and len(found[3]) == 2


def parse_date(cell: Any, day_first: bool) -> dt.date:
    """Raises NoDate; or, for what may be a date in another form, ValueError."""
    if isinstance(cell, dt.date):
        return _date(f"{cell.year:04}", cell.month, str(cell.day))
    text = _bare(cell)
    if isinstance(cell, dt.time) or not re.search("[1-9]", text) or is_nothing(cell):
        raise NoDate
    if found := _SPREADSHEET_DAY.fullmatch(text):
        return _SPREADSHEET_ZERO + dt.timedelta(int(found[1]))
    if found := _YEAR_FIRST.fullmatch(text):
        return _date(*filter(None, found.groups()))
    if found := _YEAR_LAST.fullmatch(text):
        day, month = found.group(1, 2) if day_first else found.group(2, 1)
        return _date(found[3], month, day)
    for pattern in _WITH_MONTH_NAME:
        if found := pattern.fullmatch(text):
            return _date(found["year"], _month(found["month"].lower()), found["day"])
    raise ValueError(text)


def _month(word: str) -> int:
    (month,) = {
        number
        for names in _MONTH_NAMES
        for number, name in enumerate(names.split(), 1)
        if name.startswith(word)
    }
    return month


def _date(year: str, month: str | int, day: str) -> dt.date:
    full_year = int(year) if len(year) == 4 else 1970 + (int(year) - 70) % 100
    if int(month) > 12 and year != "9999":  # perhaps another order of the fields
        raise ValueError
    with suppress(ValueError):
        if 1901 <= full_year <= 2200:  # unlike the placeholders 1900-01-01 and 9999-12-31
            return dt.date(full_year, int(month), int(day))
    raise NoDate


def half_converted(cells: Iterable[Any]) -> list[dt.date]:
    """The dates that look swapped, by a spreadsheet that read all it could the other way round.

    It leaves as text just those with a field above 12, and no converted one has such a day.
    """
    left, converted = False, []
    for cell in cells:
        if found := _YEAR_LAST.fullmatch(_bare(cell)):
            if max(int(found[1]), int(found[2])) <= 12 and int(found[1]):
                return []
            left = True
        else:
            with suppress(ValueError):
                converted.append(parse_date(cell, False))
                if converted[-1].day > 12:
                    return []
    return [date for date in dict.fromkeys(converted) if left and date.day != date.month]
