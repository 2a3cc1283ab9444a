"""What an export says about its lines that should make one doubt counting them."""

import re
from collections.abc import Iterator

import numpy as np

from cresim.scenarios.errors import listed, quoted
from cresim.scenarios.history.conditions import Condition
from cresim.scenarios.history.vocabulary import vocabulary
from cresim.scenarios.reading.names import distinct, is_nothing, read_names
from cresim.scenarios.reading.table import Table

_NO_SALE = re.compile(
    r"(?:wc-)?(?:.*cancel.*|void(?:ed)?|drafts?|deleted|failed|refunded|rejected|returned|expired"
    r"|quot(?:e|ation)(?: sent)?|estimate|payment|receipt|purchase|(?:sales )?credit (?:note|memo)"
    r"|storn\w+|annul\w+|anulad\w)",
    re.IGNORECASE,
)
_NO = {"", "no", "n", "false", "0"}
_MANY_IN_ONE = re.compile(
    r"0|guest|cash(?: sales?| customer)?|walk[- ]?in(?: customer)?|unknown|not specified"
    r"|\d(?:[.,]\d+)?E\+\d\d",  # a long id that a spreadsheet has rounded
    re.IGNORECASE,
)


def lines_worth(amounts: np.ndarray) -> str:
    number = f"{len(amounts):,} line{'s' * (len(amounts) != 1)}"
    return number if np.isnan(amounts).all() else f"{number} worth {np.nansum(amounts):z,.2f}"


def doubts(table: Table, names: list[str], amounts: np.ndarray) -> Iterator[str]:
    """`amounts` is NaN for the lines that are left out."""
    statuses = vocabulary({}).ranked(list(table.extras), table.source).get("status", [])
    for header in (list(table.extras)[position] for _, position in statuses):
        cells, codes = distinct(table.extras[header])
        words = read_names(cells)
        if re.search("cancel|void", header, re.IGNORECASE):  # a tick, or the time of cancelling
            kept = [w for w in words if w.casefold() in _NO or is_nothing(w)]
            doubted = np.array([word not in kept for word in words])[codes] & (amounts > 0)
            marks, flags = [header], [Condition(header, True, kept[0] if kept else "")]
        else:
            doubted = np.array([bool(_NO_SALE.fullmatch(w)) for w in words])[codes] & (amounts > 0)
            found = [words[code] for code in np.unique(codes[doubted])]
            marks = list({word.casefold(): word for word in reversed(found)}.values())[::-1]
            flags = [Condition(header, False, mark) for mark in marks]
        if doubted.any():
            yield (
                f"{lines_worth(amounts[doubted])} marked {listed(map(quoted, marks), last='or')} "
                f"counted as sales. If that is wrong, give {' '.join(map(str, flags))}"
            )
    if any(
        re.search("[1-9]", word)
        for word in read_names(distinct(table.columns.get("discount", ()))[0])
    ):
        yield (
            f"the column {quoted(table.headers['discount'])} is not applied, so demand is at list "
            "prices. If a column holds the net amount, give --column amount=HEADER."
        )
    if pooled := [name for name in names if _MANY_IN_ONE.fullmatch(name)]:
        yield (
            f"{listed(map(quoted, pooled))} may stand for many customers, but counts as one. "
            f"If so, give {Condition(table.headers['buyer'], False, pooled[0])}"
        )
