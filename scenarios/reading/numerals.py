"""Numbers as people write them: decimal commas, thousands separators, currency, percent."""

import re
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from cresim.scenarios.errors import quoted

CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[£¤¥֏؋৳฿₠-⃀￥元円원]|(?i:USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK"
    r"|DKK|PLN|CZK|HUF|RON|BRL|MXN|ZAR|RUB|TRY|KRW|SGD|HKD|TWD|AED|kr\.?|zł|Kč|Ft|Rs\.?|Fr\.?"
    r"|руб\.?))"
)
_NUMBER = re.compile(
    rf"(?P<open>\()?\s*(?P<sign>[-+])?\s*(?P<before>{CURRENCY})?\s*(?P<inner>[-+(])?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    rf"\s*(?P<after>{CURRENCY}|%)?\s*(?P<close>[-)])?"
)
_LOOKALIKES = str.maketrans(
    "−–’\u00a0\u202f\u2009％０１２３４５６７８９．，", "--'   %0123456789.,"
)
_DASH_FOR_ZERO = re.compile(rf"(?<=[0-9][.,])--?|^(?:{CURRENCY}\s*-|-\s*{CURRENCY})$")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SIDE = re.compile(r"([dc]r)\.?\s*(.+)|(.*?[^\sa-z]|.+\s)([dc]r)\.?", re.IGNORECASE)
OTHER_MARK = {".": ",", ",": "."}


class Number(NamedTuple):
    value: float
    unit: str  # "%", a currency, or ""

    def __str__(self) -> str:
        return as_percent(self.value) if self.unit == "%" else f"{self.unit}{self.value}"


@cache
def _proof_of(mark: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """Patterns that only a writer with this decimal mark produces."""
    this, other = re.escape(mark), re.escape(OTHER_MARK[mark])
    not_a_group = r"(?:\d{1,2}|\d{4,})(?![\d.,])|\d+[eE][-+]?\d|-"
    no_leading_group = rf"(?:(?<=\d{{4}}.)|(?<!\d.)|(?<=0.)(?<!\d0.)|(?<=\d[{other}' ]\d{{3}}.))\d"
    return (
        re.compile(rf"{this}(?<![A-Za-z].)(?:{not_a_group}|{no_leading_group})"),
        re.compile(rf"{other}\d{{2,3}}{other}\d{{3}}"),
    )


def decimal_mark(text: str) -> str | None:
    """The decimal mark that these numbers prove (the first, if both are), or None."""
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    proofs = [
        (found.start(), mark)
        for mark in OTHER_MARK
        for pattern in _proof_of(mark)
        if (found := pattern.search(text))
    ]
    return min(proofs)[1] if proofs else None


@cache
def _grammar(mark: str) -> re.Pattern[str]:
    gap, this = f"[{OTHER_MARK[mark]}' ]", re.escape(mark)
    # Groups of two are India's lakh and crore.
    grouped = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+|[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"
    return re.compile(rf"(?:\d+|{grouped})(?:{this}\d*)?|{this}\d+")


def parse_number(text: str, mark: str | None) -> Number:
    """Read one number, given the decimal mark if it is known. Raises ValueError with a remedy."""
    written = text.translate(_LOOKALIKES).strip()
    if "-" in written:  # a dash can stand for nought: "$ -", or "120,-" for no cents
        written = _DASH_FOR_ZERO.sub("00", written)
    found = _NUMBER.fullmatch(written)
    signs = "".join(found[n] or "" for n in ("open", "sign", "inner", "close")) if found else ""
    if not found or signs not in ("", "+", "-", "()") or (found["before"] and found["after"]):
        raise ValueError(f"{quoted(text)} is not a number. Write one, such as 1250.5.")
    digits = found["digits"]
    if mark is None and _EITHER_WAY.fullmatch(digits):
        whole, fraction = digits[:-4], digits[-3:]
        raise ValueError(
            f"{quoted(text)} is ambiguous: {whole}{fraction}, or {float(f'{whole}.{fraction}'):g}? "
            "Write it without a thousands separator, or give --decimal point or --decimal comma."
        )
    used = mark or decimal_mark(digits) or "."
    if not _grammar(used).fullmatch(digits):
        raise ValueError(
            f'{quoted(text)} is not a number with the decimal mark "{used}". '
            "Write all the numbers of a column the same way."
        )
    unit = found["before"] or found["after"] or ""
    plain = re.sub(f"[{OTHER_MARK[used]}' ]", "", digits).replace(",", ".")
    # Shifting the exponent makes 7% the very float that 0.07 is.
    value = to_float(f"{plain}e{int(found['exponent'] or 0) - 2 * (unit == '%')}")
    return Number(-value if signs in ("-", "()") else value, unit)


def split_side(text: str) -> tuple[str, str]:
    """A ledger's amount without its Dr or Cr, and that word in lower case if it has one."""
    found = _SIDE.fullmatch(text) if "r" in text or "R" in text else None
    if not found or not re.search(r"\d", text):
        return text, ""
    if re.search(r"[-−–(]", text):
        raise ValueError(f"{quoted(text)} has both a sign and Dr or Cr. Keep one of them.")
    return (found[2] or found[3]).strip(), (found[1] or found[4]).lower()


def to_float(number: Any) -> float:
    """`float`, but raises ValueError for a number so small that it would pass for 0."""
    value = float(number)
    if value == 0 and (re.match(r"[^eE]*[1-9]", number) if isinstance(number, str) else number):
        raise ValueError(f"{quoted(number)} is too small. Check its exponent, or write 0.")
    return value


def parse_lone_number(text: str) -> Number:
    """Read a flag or a setting, where a point is a decimal point."""
    return parse_number(text, None if "," in text else decimal_mark(text) or ".")


def as_percent(value: float) -> str:
    """The percentage that reads back as exactly this value."""
    return f"{Decimal(repr(float(value))).scaleb(2):f}%"
