"""What a workbook's number format adds to a number: percent, currency, Dr or Cr, or zeros."""

import re
from functools import lru_cache
from typing import Any

from cresim.scenarios.reading.currencies import DOLLAR_OF_LOCALE
from cresim.scenarios.reading.numerals import CURRENCY, Number

# Quoted text, an escaped character, padding (_) or fill (*), a bracket, or one character.
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|.')
_BRACKETED_CURRENCY = re.compile(r"\[\$([^-\]]+)(?:-([0-9A-Fa-f]+)\])?")
_WORD = r"(?<![^\W\d])(?:{})(?![^\W\d])"


class Money(float):
    """A number shown with a currency, Dr or Cr. As a name or a date it is the bare number."""

    __slots__ = ("currency", "side")
    currency: str
    side: str


def as_shown(value: float, number_format: str) -> Any:
    percent, divisor, currency, side = _meaning(number_format)
    if percent:
        return Number(value / divisor, "%")
    if (currency or side) and abs(value) < 2**53:  # a longer whole number would lose digits
        money = Money(value)
        money.currency, money.side = currency, side
        return money
    if re.fullmatch("00+", number_format) and value == int(value):
        return str(int(value)).zfill(len(number_format))  # 7 shown as 007
    return value


@lru_cache(maxsize=1024)
def _meaning(number_format: str) -> tuple[bool, int, str, str]:
    tokens = _TOKEN.findall(number_format)
    text = "".join(" " if token[0] in "_*[" else token.strip('"\\') for token in tokens)
    found = re.search(_WORD.format(CURRENCY), text)
    currency = found[0] if found else ""
    if found := _BRACKETED_CURRENCY.search(number_format):
        currency = found[1].strip()
        if currency == "$" and found[2]:
            currency = DOLLAR_OF_LOCALE.get(int(found[2], 16), currency)
    # Where the sign picks the word, as in 0 "Dr";0 "Cr", the stored number has its sign already.
    sides = {
        "".join(re.findall(_WORD.format("dr|cr"), section)[:1])
        for section in text.lower().split(";")[:2]
    }
    side = sides.pop() if len(sides) == 1 else ""
    # In quotes the percent sign is only decoration: 12 then shows as 12%.
    return "%" in text, 1 if "%" in tokens else 100, currency, side
