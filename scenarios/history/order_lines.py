"""Reads an order history: who bought for how much on which day."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cresim.scenarios import limits
from cresim.scenarios.buyers.table import BUYER_SPELLINGS
from cresim.scenarios.errors import InputError, quoted
from cresim.scenarios.reading.columns import read_names, read_numbers
from cresim.scenarios.reading.dates import has_short_year, is_two_way, parse_date, proves_day_first
from cresim.scenarios.reading.grid import Wanted
from cresim.scenarios.reading.headers import Vocabulary
from cresim.scenarios.reading.reader import read_table
from cresim.scenarios.reading.table import Reading, Table, cell_text
from cresim.scenarios.reading.totals import adds_up, has_total_label, is_total_label

_SPELLINGS: dict[str, tuple[str, ...]] = {
    "buyer": BUYER_SPELLINGS,
    "date": ("order date", "ordered", "invoice date", "document date", "posting date", "day"),
    "amount": (
        *("sales", "revenue", "net amount", "line amount", "order amount", "sales amount"),
        *("total amount", "total", "line total", "order total", "value", "order value"),
        *("net value", "net sales", "invoice amount"),
    ),
}
_OPTIONAL = {"currency": ("currency code",)}
_EMPTY, _UNREADABLE = 0, -1


@dataclass(frozen=True)
class OrderLines:
    """The arrays have a cell for each line."""

    source: str
    headers: dict[str, str]
    names: list[str]  # in order of first appearance
    buyers: np.ndarray  # positions in `names`
    days: np.ndarray  # ordinals
    amounts: np.ndarray
    notes: list[str]


def read_order_lines(source: Any, reading: Reading, day_first: bool | None) -> OrderLines:
    vocabulary = Vocabulary(
        _SPELLINGS | _OPTIONAL, reading.column, labels=["buyer", "date", "currency"]
    )
    wanted = Wanted(vocabulary, limits.ORDER_LINES, "order lines", keep_extras=False)
    table = read_table(source, reading, wanted)
    for name in _SPELLINGS:
        if name not in table.columns:
            table.problems.add(
                f"{table.source} has no column {name}. Choose one with --column {name}=HEADER."
            )
    if _SPELLINGS.keys() - table.columns.keys():
        table.problems.raise_if_any()
    table.note_currencies(table.columns.get("currency", ()))

    cells, codes = _distinct(table.columns["buyer"])
    names, merged = _distinct(read_names(cells))
    buyers = merged[codes]
    days, date_faults = _days(table, day_first)
    column = read_numbers(table, ["amount"], reading.decimal)["amount"]
    amounts = column.values
    keep = ~_totals(table, names, buyers, days, amounts)

    unnamed = buyers == (names.index("") if "" in names else -1)
    percents = [row for row, unit in column.units.items() if unit == "%"]
    unusable = ~(abs(amounts) <= limits.LARGEST_NUMBER)
    unusable[percents] = True
    for row in np.flatnonzero(keep & (unnamed | (days <= _EMPTY) | unusable)).tolist():
        empty = "the cell is empty. Fill it, or delete the line."
        if unnamed[row]:
            table.problems.add(f"{table.place(row, 'buyer')}: {empty}")
        if days[row] <= _EMPTY:
            fault = date_faults.get(table.columns["date"][row], empty)
            table.problems.add(f"{table.place(row, 'date')}: {fault}")
        if unusable[row]:
            cell = cell_text(table.columns["amount"][row])
            fault = f"{quoted(cell)} is not an amount. Give it in money." if cell else empty
            table.problems.add(f"{table.place(row, 'amount')}: {column.faults.get(row, fault)}")
    table.problems.raise_if_any()
    if not keep.any():
        raise InputError(f"{table.source} has no order lines. Add some under the header.")
    lines = buyers[keep], days[keep], amounts[keep]
    return OrderLines(table.source, table.headers, names, *lines, table.notes)


def _distinct(cells: Sequence[Any]) -> tuple[list[Any], np.ndarray]:
    """The different cells, and each row's position among them. Each is then parsed once."""
    positions = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
    return list(positions), np.fromiter(map(positions.__getitem__, cells), np.int64, len(cells))


def _days(table: Table, day_first: bool | None) -> tuple[np.ndarray, dict[Any, str]]:
    cells, codes = _distinct(table.columns["date"])
    if day_first is None:
        day_first = proves_day_first(cells)
    if day_first is None and (cell := next(filter(is_two_way, cells), None)):
        table.problems.add(
            f"{table.place(table.columns['date'].index(cell), 'date')}: {quoted(cell)} may have "
            "the day or the month first, and no other date tells. "
            "Give --day-first or --month-first."
        )
    if cell := next(filter(has_short_year, cells[:100]), None):
        table.notes.append(f"{table.source}: in dates such as {cell}, the year is read as last.")
    days, faults = np.full(len(cells), _EMPTY), {}
    for index, cell in enumerate(cells):
        try:
            if cell_text(cell):
                days[index] = parse_date(cell, bool(day_first)).toordinal()
        except ValueError as fault:
            days[index], faults[cell] = _UNREADABLE, str(fault)
    return days[codes], faults


def _totals(
    table: Table, names: list[str], buyers: np.ndarray, days: np.ndarray, amounts: np.ndarray
) -> np.ndarray:
    """Lines labelled as totals that have no date or sum the rest, and unnamed ones that do both."""
    totals = np.zeros(len(days), dtype=bool)
    labelled = np.array([is_total_label(name) for name in names], dtype=bool)[buyers]
    whole = np.nansum(amounts[(days > _EMPTY) & ~labelled])
    for row in np.flatnonzero(labelled).tolist():
        totals[row] = adds_up(amounts[row], whole, len(days))
    for row in np.flatnonzero(days <= _EMPTY).tolist():
        name, date = names[buyers[row]], cell_text(table.columns["date"][row])
        if date:
            totals[row] = is_total_label(date)
        else:
            totals[row] = has_total_label(name) if name else adds_up(amounts[row], whole, len(days))
    if totals.any():
        table.note_totals(np.flatnonzero(totals).tolist())
    if doubtful := np.flatnonzero(labelled & ~totals).tolist():
        name = quoted(names[buyers[doubtful[0]]])
        table.notes.append(f"{table.place(doubtful[0])}: {name} is read as a buyer, not a total.")
    return totals
