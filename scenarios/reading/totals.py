"""Tells a totals row from a buyer, who may well be called Total."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

_WORDS = (
    r"(?:(?:grand|sub)[ -]?)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|zwischensumme|insgesamt"
    r"|totaal|totale|totalt|totaux|total g[ée]n[ée]ral|summa|suma|razem|celkem|итого|всего"
    r"|合计|合計|总计|總計"
)
_ONLY_A_LABEL = re.compile(rf"\W*(?:{_WORDS})\W*", re.IGNORECASE)
_HAS_A_LABEL = re.compile(
    rf"\b(?:{_WORDS})\b|^(?:all(?: customers| buyers| clients)?|overall|average|mean)\W*$",
    re.IGNORECASE,
)
# Every label has one of these clues. The long s matches an s when case is ignored.
WIDE_LABEL_CLUE = re.compile("[ſ计計]|(?i:того|сего)")
LABEL_CLUES = (b"tota", b"sum", b"gesamt", b"razem", b"celkem", b"all", b"average", b"mean")


def is_total_label(name: str) -> bool:
    return _ONLY_A_LABEL.fullmatch(name) is not None


def has_total_label(name: str) -> bool:
    return _HAS_A_LABEL.search(name) is not None


def adds_up(amount: float, total: float, cells: int) -> bool:
    """Rounded cells miss their rounded total by up to half a unit each; give 0 for exactly."""
    slack = min(0.5 * cells, 1e-3 * abs(amount)) + 1e-9 * abs(amount)
    return amount != 0 and abs(amount - total) <= slack


def totals_rows(
    names: Sequence[str],
    unusual: Iterable[int],
    amounts: np.ndarray,
    incomplete: np.ndarray,
    only_amounts: bool,
) -> tuple[list[int], list[int]]:
    """The rows that sum others, and those that might but are taken for buyers.

    Only the `unusual` rows can lack a name or have a label.
    `incomplete` marks rows that lack a cost; `only_amounts` says that the table has no costs.
    """
    size = len(names)
    labelled = [row for row in unusual if not names[row] or has_total_label(names[row])]
    running = np.concatenate(([0], np.nancumsum(amounts)))
    unlabelled = running[-1] - np.nansum(amounts[labelled])
    found: list[int] = []
    doubtful: list[int] = []
    counted_twice = 0.0
    subtotals = sum(not is_total_label(names[row]) for row in labelled)
    for row, following in zip(labelled, [*labelled[1:], size], strict=False):
        name, amount = names[row], amounts[row]
        start = found[-1] + 1 if found else 0
        # What it may be the sum of, and of how many rows: all above, its group, or the rest.
        sums = [
            (running[row] - counted_twice, row),
            (running[row] - running[start], row - start),
            (running[following] - running[row + 1], following - row - 1),
            (unlabelled, size - len(labelled)),
        ]
        if is_total_label(name):
            is_total = incomplete[row] or any(adds_up(amount, total, size) for total, _ in sums)
        else:  # "North Total", or "Total Wine": the figures must leave no doubt
            rounded = size if only_amounts or incomplete[row] else 0
            fewest = 1 if subtotals > 1 or incomplete[row] else 2
            is_total = any(n >= fewest and adds_up(amount, total, rounded) for total, n in sums)
        if is_total:
            found.append(row)
            counted_twice += np.nan_to_num(amount)
        elif name:
            doubtful.append(row)
    if size > 3 and size - 1 not in labelled and adds_up(amounts[-1], running[-2], 0):
        doubtful.append(size - 1)
    return found, doubtful
