"""What a result is told in: paragraphs and tables of plain text, and numbers as text."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from cresim.scenarios.epochs import epoch_label

NOTHING = "-"
DAYS_A_YEAR = 365  # for showing intervals, so that the daily epoch is one day


@dataclass(frozen=True)
class Grid:
    """A table. Its columns hold figures, except those whose headers are in `words`."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Collection[str] = ()
    footnote: str = ""


Block = str | Grid


def printable(text: str) -> str:
    """Spells out control characters, so that a name cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1]
        if unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp")
        or unicodedata.bidirectional(letter) in ("LRO", "RLO", "LRE", "RLE", "LRI", "RLI")
        else letter
        for letter in text
    )


def money(value: float | None) -> str:
    if value is None or value != value:
        return NOTHING
    return f"{value:z,.2f}" if abs(value) < 1e11 else f"{value:.5e}"


def percent(value: float | None, digits: int = 3) -> str:
    """To a number of significant digits."""
    if value is None or value != value:
        return NOTHING
    shown = 100 * round(value, 12)
    return f"{shown:z.{digits}g}%" if abs(shown) < 100 else f"{shown:,.0f}%"


def figure(value: float | None, style: str = ".4g") -> str:
    return NOTHING if value is None or value != value else f"{value:{style}}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def days(years: float) -> str:
    number = years * DAYS_A_YEAR
    text = f"{number:,.0f}" if number >= 10 else f"{number:.2g}"
    return f"{text} day{'' if text == '1' else 's'}"


def epoch_words(epoch: float) -> str:
    return f"{epoch_label(epoch)} year ({days(epoch)})"
