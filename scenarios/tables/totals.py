"""Tells a totals row from a buyer, who may well be called Total."""

import re
from collections.abc import Sequence

import numpy as np

_WORDS = (
    r"(?:(?:grand|sub)[ -]?)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|zwischensumme|insgesamt"
    r"|totaal|totale|totalt|totaux|total g[ée]n[ée]ral|summa|suma|razem|celkem|итого|всего"
    r"|合计|合計|总计|總計"
)
_ONLY_A_LABEL = re.compile(rf"\W*(?:{_WORDS})\W*", re.IGNORECASE)
_HAS_A_LABEL = re.compile(rf"\b(?:{_WORDS}|overall)\b", re.IGNORECASE)


def is_total_label(name: str) -> bool:
    return _ONLY_A_LABEL.fullmatch(name) is not None


def has_total_label(name: str) -> bool:
    return _HAS_A_LABEL.search(name) is not None


def totals_rows(names: Sequence[str], amounts: np.ndarray, incomplete: np.ndarray) -> list[int]:
    """The rows that sum others: by label and amount, or by label and the cells they lack."""
    labelled = {name for name in set(names) if not name or has_total_label(name)}
    if not labelled:
        return []
    running = np.nancumsum(amounts)
    found: list[int] = []
    counted_twice = section_start = 0.0
    for row, name in enumerate(names):
        if name not in labelled:
            continue
        amount = amounts[row]
        above = (running[row - 1] if row else 0.0) - counted_twice
        sums = [above, above - section_start] if row else [running[-1] - amount]
        miss = min(abs(amount - total) for total in sums) - 1e-9 * abs(amount)
        # Rounded cells miss their rounded total by up to half a unit each.
        adds_up = amount != 0 and miss <= min(0.5 * len(names), 1e-3 * abs(amount))
        if is_total_label(name):
            is_total = adds_up or incomplete[row]
        else:  # "North Total" or "Total Wine": only an exact sum of several rows settles it
            several = row - (found[-1] + 1 if found else 0) > 1
            is_total = adds_up and (incomplete[row] or (several and miss <= 0))
        if is_total:
            found.append(row)
            counted_twice += np.nan_to_num(amount)
            section_start = above
    return found
