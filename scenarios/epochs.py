"""Epochs as text: `1/26`, `fortnightly` or `0.25`, all in years."""

from collections.abc import Iterable
from typing import Any

from cresim.scenarios import limits
from cresim.scenarios.errors import listed, quoted

PER_YEAR = {"daily": 365, "weekly": 52, "fortnightly": 26, "monthly": 12, "quarterly": 4}
DEFAULT_EPOCHS = (1 / 365, 1 / 52, 1 / 26, 1 / 12, 1 / 6, 1 / 4)
SHORTEST, LONGEST = 1e-6, 100.0


def parse_epochs(given: Any) -> tuple[float, ...]:
    """One epoch, a list, or a text with commas. Repeats are dropped and the order is kept."""
    if isinstance(given, str):
        given = [part for part in given.split(",") if part.strip()]
    items = list(given) if isinstance(given, Iterable) else [given]
    if not 1 <= len(items) <= limits.EPOCHS:
        raise ValueError(
            f"{len(items):,} epochs are listed. Give 1 to {limits.EPOCHS}, such as 1/52,monthly."
        )
    return tuple(dict.fromkeys(map(_parse_epoch, items)))


def _parse_epoch(item: object) -> float:
    text = str(item).strip().lower()
    numerator, slash, denominator = text.partition("/")
    try:
        if text in PER_YEAR:
            return 1 / PER_YEAR[text]
        years = float(numerator) / (float(denominator) if slash else 1)
    except (ValueError, ZeroDivisionError):
        years = 0.0
    if not SHORTEST <= years <= LONGEST:
        raise ValueError(
            f"{quoted(item)} is not an epoch. Give years from {SHORTEST:g} to {LONGEST:g}, "
            f"such as 1/26 or 0.25, or {listed(PER_YEAR, last='or')}."
        )
    return years


def epoch_label(epoch: float) -> str:
    """`1/26` where the epoch divides the year, and otherwise a decimal."""
    per_year = round(1 / epoch)
    return f"1/{per_year}" if per_year > 1 and 1 / per_year == epoch else f"{epoch:.6g}"


def exact_epoch_label(epoch: float) -> str:
    """The same, with every digit."""
    return label if "/" in (label := epoch_label(epoch)) else repr(epoch)
