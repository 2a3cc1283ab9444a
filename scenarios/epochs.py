"""Epochs as text: `1/26`, `fortnightly`, `3w`, `10d` or `0.25`, all in years."""

import re
from collections.abc import Iterable
from typing import Any

from cresim.scenarios import limits
from cresim.scenarios.errors import listed, quoted

PER_YEAR = {"daily": 365, "weekly": 52, "fortnightly": 26, "monthly": 12, "quarterly": 4}
DEFAULT_EPOCHS = (1 / 365, 1 / 52, 1 / 26, 1 / 12, 1 / 6, 1 / 4)
SHORTEST, LONGEST = 1e-6, 100.0
WEEKLY_EPOCHS = "1w:26w"
_UNITS = {"d": 365, "day": 365, "w": 52, "week": 52, "month": 12, "y": 1, "year": 1}
_WITH_UNIT = re.compile(rf"(\d*\.?\d+)\s*({'|'.join(_UNITS)})s?")
_RANGE = re.compile(r"(\d{1,5})\s*([dw])\s*:\s*(\d{1,5})\s*\2")


def parse_epochs(given: Any) -> tuple[float, ...]:
    """One epoch, a list, or a text with commas. Repeats are dropped and the order is kept."""
    if isinstance(given, str):
        given = [part for part in given.split(",") if part.strip()]
    items = list(given) if isinstance(given, Iterable) else [given]
    items = [each for item in items for each in _spelled_out(item)]
    if not 1 <= len(items) <= limits.EPOCHS:
        raise ValueError(
            f"{len(items):,} epochs are listed. Give 1 to {limits.EPOCHS}, such as 1/52,monthly."
        )
    return tuple(dict.fromkeys(map(_parse_epoch, items)))


def _spelled_out(item: object) -> list[object]:
    found = _RANGE.fullmatch(str(item).strip().lower())
    steps = range(int(found[1]), int(found[3]) + 1) if found else ()
    return [f"{step}{found[2]}" for step in steps] if found and steps else [item]


def as_years(item: object) -> float | None:
    """A length of time in any of its spellings; None if it is none."""
    text = str(item).strip().lower()
    if text in PER_YEAR:
        return 1 / PER_YEAR[text]
    if found := _WITH_UNIT.fullmatch(text):
        return float(found[1]) / _UNITS[found[2]]
    numerator, slash, denominator = text.partition("/")
    try:
        return float(numerator) / (float(denominator) if slash else 1)
    except (ValueError, ZeroDivisionError):
        return None


def _parse_epoch(item: object) -> float:
    years = as_years(item) or 0.0
    if not SHORTEST <= years <= LONGEST:
        raise ValueError(
            f"{quoted(item)} is not an epoch. Give years from {SHORTEST:g} to {LONGEST:g}, such as "
            f"1/26 or 0.25; 3w, 10d or {WEEKLY_EPOCHS}; or {listed(PER_YEAR, last='or')}."
        )
    return years


def whole_parts(years: float, parts: int) -> int | None:
    """How many weeks (52), months (12) or days (365) it is, if a whole number."""
    number = round(years * parts)
    return number if abs(number - years * parts) < 1e-9 * number else None


def epoch_label(epoch: float) -> str:
    """`1/26` where the epoch divides the year, else `3w` or `10d`, and otherwise a decimal."""
    if "/" in (label := exact_epoch_label(epoch)):
        return label
    whole = ((whole_parts(epoch, _UNITS[unit]), unit) for unit in "wd")
    return next((f"{number}{unit}" for number, unit in whole if number), f"{epoch:.6g}")


def exact_epoch_label(epoch: float) -> str:
    """As it stands in saved tables: `1/26`, or a decimal with every digit."""
    per_year = round(1 / epoch)
    return f"1/{per_year}" if per_year > 1 and 1 / per_year == epoch else repr(epoch)


def epochs_text(epochs: tuple[float, ...]) -> str:
    """Text that reads back as exactly these."""
    weeks = f"{round(epochs[0] * 52)}w:{round(epochs[-1] * 52)}w"
    if len(epochs) > 2 and tuple(map(as_years, _spelled_out(weeks))) == epochs:
        return weeks
    return ",".join(map(exact_epoch_label, epochs))
