"""Exports in which a line does not stand alone: its buyer, or its total, is that of others."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from cresim.scenarios.errors import InputError, quoted
from cresim.scenarios.history.columns import no_column
from cresim.scenarios.history.vocabulary import OF_A_LINE, OF_AN_ORDER
from cresim.scenarios.reading.dates import distinct_days, is_date
from cresim.scenarios.reading.headers import plain
from cresim.scenarios.reading.names import distinct
from cresim.scenarios.reading.packed import Packed, is_visible
from cresim.scenarios.reading.table import Table, cell_text
from cresim.scenarios.reading.totals import has_total_label

_CAPTION = re.compile(r"(?i:customer|client|buyer|party|name)\s*:\s*")
FIRST_LINES = 10_000
SURE_FROM = 3  # orders whose lines all have one amount, where no other order has several lines


def _each(cells: Sequence[Any], test: Any = cell_text) -> np.ndarray:
    if isinstance(cells, Packed) and test is cell_text:
        filled = is_visible(cells.bytes[:, 0])
        unsure = ~filled & (cells.bytes[:, 0] > 0)
        filled[unsure] = _each(cells[unsure], lambda cell: cell.strip())
        return filled
    values, codes = distinct(cells)
    return np.array([bool(test(value)) for value in values], dtype=bool)[codes]


def _latest(marked: np.ndarray) -> np.ndarray:
    """For each row, the nearest marked one that is not below it; -1 if there is none."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked), dtype=np.int32), -1))


def complete_lines(table: Table) -> None:
    """Gives each line what only a line above it states, and drops those that state nothing."""
    columns = table.columns
    named = _each(columns["buyer"]) if "buyer" in columns else np.zeros(len(table.rows), dtype=bool)
    if named.all() and "buyer" in columns:
        return
    money = [name for name in ("amount", "quantity", "price") if name in columns]
    priced = np.logical_or.reduce([_each(columns[name]) for name in money])
    days, day = distinct_days(columns["date"])
    dated = _each(days, is_date)[day]
    if "order" in columns and "buyer" in columns:
        ordered, (_, order) = _each(columns["order"]), distinct(columns["order"])
        first = np.full(len(order) + 1, -1, np.int32)
        first[order[named & ordered][::-1]] = np.flatnonzero(named & ordered)[::-1]
        head = first[order]
        if any("/" in table.headers[name] for name in money):  # Odoo's "Order Lines/Subtotal"
            head = np.where(ordered | dated, head, _latest(named & ordered))
        if (follows := ~named & (head >= 0)).any():
            _inherit(table, follows, head, [name for name in columns if name not in money])
            table.keep_rows(priced | ~follows & (named | dated))
            return
    heads = columns.get("buyer") or columns.get("group") or columns["date"]
    labelled = _each(heads) & ~dated
    if not _group_lines(table, heads, labelled, dated & ~named, priced):
        if "buyer" not in columns:
            raise no_column(table.source, table.all_headers, ["buyer"])
        _fill_down(table, named, dated)
        table.keep_rows(named | dated | priced)


def _inherit(table: Table, follows: np.ndarray, head: np.ndarray, names: list[str]) -> None:
    rows = list(zip(np.flatnonzero(follows).tolist(), head[follows].tolist(), strict=True))
    for group, keys in ((table.columns, names), (table.extras, list(table.extras))):
        for key in keys:
            cells = group[key] = list(group[key])
            for row, above in rows:
                if not cell_text(cells[row]):
                    cells[row] = cells[above]


def _group_lines(
    table: Table, heads: Sequence[Any], labelled: np.ndarray, lines: np.ndarray, priced: np.ndarray
) -> bool:
    """A report in which a buyer's name stands alone above its lines."""
    if "buyer" in table.columns and (_each(heads) & ~labelled).any():
        return False  # lines that name their buyer: those that do not have none
    # A subtotal ends its group. The lines after it go back to the group that it was part of.
    owner, groups = np.full(len(heads), -1), list[int]()
    for row in np.flatnonzero(labelled).tolist():
        name = cell_text(heads[row])
        is_total = has_total_label(name)
        ended = [cell_text(heads[r]) in name for r in groups] if is_total or priced[row] else []
        if any(ended):
            del groups[len(ended) - 1 - ended[::-1].index(True) :]
        elif not priced[row]:
            groups.append(row)
        elif is_total:
            groups.clear()
        else:
            labelled[row] = False  # a line with a faulty date
        owner[row] = groups[-1] if groups else -1
    owner = np.where(_latest(labelled) >= 0, owner[_latest(labelled)], -1)
    if not (lines & (owner >= 0)).any():
        return False
    names = {row: _CAPTION.sub("", cell_text(heads[row]), 1) for row in set(owner.tolist()) - {-1}}
    table.columns["buyer"] = [names.get(row) for row in owner.tolist()]
    header = table.headers.setdefault("buyer", table.headers.get("group") or "group headings")
    if header in table.extras:
        table.extras[header] = table.columns["buyer"]
    unlabelled_sums = ~_each(table.columns["date"]) & ~labelled & np.roll(lines, 1) & priced
    unlabelled_sums &= np.append(labelled[1:] | ~lines[1:], True)
    table.keep_rows(~labelled & ~unlabelled_sums & (lines | priced))
    table.notes.append(
        f"{table.source} is read as a report grouped by buyer, starting with "
        f"{quoted(names[min(names)])}. Its subtotals are left out."
    )
    return True


def _fill_down(table: Table, named: np.ndarray, dated: np.ndarray) -> None:
    """A pivot table names each buyer once, on the first of its lines."""
    _, who = distinct(table.columns["buyer"])
    head, first_lines, follows = _latest(named), named & dated, ~named & dated
    once = np.bincount(who[first_lines]).max(initial=0) <= 1
    if once and (head[follows] >= 0).all() and len(set(head[follows].tolist())) > 1:
        _inherit(table, follows & dated[head], head, ["buyer"])
        table.notes.append(
            f"{table.source}: each buyer is named only once, so a line without a name is taken to "
            "be that of the buyer above it."
        )


def _order_keys(numbers: Sequence[Any], buyers: np.ndarray, days: np.ndarray) -> np.ndarray:
    """The same for the lines of one order. Without order numbers, a buyer's day is one order."""
    key = buyers * (days.max() + 2) + days
    if not numbers:
        return key
    order = np.where(_each(numbers), distinct(numbers)[1], -1 - np.arange(len(days)))
    return np.unique(key, return_inverse=True)[1] * 2 * len(days) + order


def repeated_totals(
    table: Table, buyers: np.ndarray, days: np.ndarray, amounts: np.ndarray, chosen: set[str]
) -> np.ndarray:
    """The lines that only repeat their order's total. `chosen` are the columns the user chose."""
    repeats = np.zeros(len(days), dtype=bool)
    header = table.headers.get("amount", "")
    if not header or plain(header) in OF_A_LINE:
        return repeats
    numbered = "order" in table.columns
    # One order with two amounts settles it, and the first lines mostly have one.
    for part in (slice(FIRST_LINES), slice(None)):
        key = _order_keys(table.columns.get("order", ())[part], buyers[part], days[part])
        rows = np.flatnonzero((days[part] > 0) & (buyers[part] >= 0) & (abs(amounts[part]) > 0))
        rows = rows[key[rows].argsort(kind="stable")]
        again = key[rows[1:]] == key[rows[:-1]]
        same = amounts[rows[1:]] == amounts[rows[:-1]]
        if "order_total" not in chosen and (again & ~same).any():
            return repeats
    repeats[rows[1:][again & same]] = True
    orders = len(np.unique(key[repeats]))
    if "order_total" in chosen or not orders:
        return repeats
    of_an_order = plain(header) in OF_AN_ORDER
    what = f"{table.source}: under {quoted(header)}, each order's total"
    once = f"--column order_total={quoted(header)}"
    if of_an_order and numbered:
        table.notes.append(f"{what} is repeated on its lines, and is counted once.")
        return repeats
    if orders >= SURE_FROM and np.ptp(amounts[rows]) and (of_an_order or numbered):
        if "amount" not in chosen:
            raise InputError(
                f"{what} seems to be repeated on its lines. To count it once, give {once}. To "
                f"count every line, give --column amount={quoted(header)}."
            )
    elif orders >= SURE_FROM or of_an_order or (numbered and "total" in plain(header)):
        table.notes.append(
            f"{what} may be repeated on its lines. Each is counted; if so, give {once}."
        )
    return repeats & False
