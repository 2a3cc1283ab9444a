"""What a buyer table means: which rows are buyers, and whether their cells are valid."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from itertools import compress
from typing import Any

import numpy as np

from cresim.scenarios import limits
from cresim.scenarios.checks import check_number, check_value
from cresim.scenarios.errors import listed, quoted
from cresim.scenarios.numerals import Number
from cresim.scenarios.scenario import Scenario, empty_column, numbered
from cresim.scenarios.settings import ABOUT, COLUMN_OF, RATE, REQUIRED, Settings, flag
from cresim.scenarios.tables.columns import NumberColumn, read_names, read_numbers
from cresim.scenarios.tables.grid import Wanted
from cresim.scenarios.tables.headers import Vocabulary, plain
from cresim.scenarios.tables.table import Reading, Table, cell_text
from cresim.scenarios.tables.totals import is_total_label, totals_rows

BUYER_SPELLINGS = (
    *("buyer name", "customer", "customer name", "client", "client name", "account name"),
    *("buyer id", "customer id", "customer number", "customer no", "customer code", "client id"),
    *("company", "account", "name"),
)
_SPELLINGS: dict[str, Sequence[str]] = {
    "buyer": (*BUYER_SPELLINGS, "id"),
    **dict.fromkeys(COLUMN_OF, ()),
    "demand": ("D", "annual demand", "yearly demand"),
    "order_cost": ("K", "ordering cost", "cost per order"),
    "holding_rate": ("h", "holding cost rate", "carrying rate"),
    "minor_setup": ("A", "minor setup cost"),
    "behaviour": ("behavior",),
    "buyer_power": ("power", "bargaining power"),
}


def wanted_buyers(reading: Reading) -> Wanted:
    vocabulary = Vocabulary(_SPELLINGS, reading.column, labels=["buyer"])
    return Wanted(vocabulary, limits.BUYERS, "buyers", keep_extras=True)


def to_scenario(
    table: Table, reading: Reading, settings: Settings, given: Collection[str]
) -> Scenario:
    """The scenario in a table. `given` names the settings that have a value for all buyers."""
    size = len(table.rows)
    names = read_names(table.columns["buyer"]) if "buyer" in table.columns else None
    numeric = [name for name in table.columns if name in ABOUT and ABOUT[name].kind]
    numbers = read_numbers(table, numeric, reading.decimal)
    keep = _buyer_rows(table, names, numbers)
    if not keep.any() and not table.problems.count:
        table.problems.add(f"{table.source} has no buyers. Add a row with a demand above 0.")
    if names is not None:
        _check_names(table, names, keep)
    for name in REQUIRED:
        if name not in table.columns and name not in given:
            table.problems.add(
                f"{table.source} has no column {name}. Add one, choose one with --column "
                f"{name}=HEADER, or give one value for all buyers with {flag(name)}."
            )
    for name, column in numbers.items():
        _check_numbers(table, name, column, keep, name in given)
    columns = {name: column.values[keep] for name, column in numbers.items()}
    if "behaviour" in table.columns:
        columns["behaviour"] = _behaviours(table, keep)[keep]
    table.problems.raise_if_any()
    _note_unused_headers(table)
    return Scenario(
        table.source,
        settings,
        tuple(compress(names or numbered(size), keep.tolist())),
        columns,
        {h: tuple(compress(read_names(cells), keep.tolist())) for h, cells in table.extras.items()},
        tuple(table.notes),
    )


def _buyer_rows(
    table: Table, names: list[str] | None, numbers: dict[str, NumberColumn]
) -> np.ndarray:
    """Every row but totals and buyers who buy nothing."""
    keep = np.ones(len(table.rows), dtype=bool)
    if "demand" not in numbers or not len(keep):
        return keep
    demand = numbers["demand"].values
    incomplete = np.any([np.isnan(numbers[n].values) for n in numbers if n in REQUIRED], axis=0)
    # Without a buyer column, a totals row has its label in the first column of text.
    labels = names or read_names(next(iter(table.extras.values()), ()))
    totals = totals_rows(labels, demand, incomplete)
    keep[totals] = False
    if totals:
        table.note_totals(totals)
    for row in (0, len(labels) - 1) if len(labels) > 1 else ():
        if keep[row] and is_total_label(labels[row]):
            doubt = f"{table.place(row)}: {quoted(labels[row])} is not the sum of the other rows"
            if row and demand[row] >= np.nanmax(demand):
                table.problems.add(f"{doubt}. Delete a totals row; move a buyer further up.")
            else:
                table.notes.append(f"{doubt}, so it is read as a buyer.")
    dormant = np.flatnonzero(keep & (demand == 0)).tolist()
    keep[dormant] = False
    if dormant:
        who = listed(quoted(names[row] if names else row + 1) for row in dormant)
        table.notes.append(f"{table.source}: left out for zero demand: {who}.")
    return keep


def _check_names(table: Table, names: list[str], keep: np.ndarray) -> None:
    first_row: dict[str, int] = {}
    for row in np.flatnonzero(keep).tolist():
        name = names[row]
        if not name:
            table.problems.add(f"{table.place(row, 'buyer')}: the cell is empty. Name the buyer.")
        elif first_row.setdefault(name, row) != row:
            table.problems.add(
                f"{table.place(row, 'buyer')}: the buyer {quoted(name)} is a duplicate of "
                f"{table.row_word} {table.rows[first_row[name]]}. Merge the rows or rename one."
            )


def _check_numbers(
    table: Table, name: str, column: NumberColumn, keep: np.ndarray, has_value_for_all: bool
) -> None:
    kind = ABOUT[name].kind
    assert kind is not None
    values = column.values
    # Only the cells that could be wrong get the full check.
    suspect = ~((values >= kind.low) & (values <= (1 if kind is RATE else kind.high)))
    suspect[list(column.units)] = True
    unpriced = []
    for row in np.flatnonzero(suspect & keep).tolist():
        fault = column.faults.get(row)
        if not fault and not np.isnan(values[row]):
            try:
                check_number(kind, Number(values.item(row), column.units.get(row, "")))
            except ValueError as error:
                fault = str(error)
        elif not fault and not has_value_for_all:
            if name in REQUIRED:
                fault = f"the cell is empty. Fill it, or give {flag(name)} for all empty cells."
            elif name == "unit_price":
                unpriced.append(table.rows[row])
        if fault:
            table.problems.add(f"{table.place(row, name)}: {fault}")
    if unpriced:
        table.notes.append(
            f"{table.source}, {table.row_word} {listed(unpriced)}: no unit_price, "
            "so the demand is taken to be in money."
        )


def _behaviours(table: Table, keep: np.ndarray) -> np.ndarray:
    cells = table.columns["behaviour"]
    column = empty_column("behaviour", len(cells))
    words: dict[str, Any] = {}
    for row in np.flatnonzero(keep).tolist():
        cell = cells[row]
        try:
            if isinstance(cell, str) and cell in words:
                column[row] = words[cell]
            elif text := cell_text(cell):
                column[row] = words[text] = check_value("behaviour", cell)
        except ValueError as fault:
            table.problems.add(f"{table.place(row, 'behaviour')}: {fault}")
    return column


def near_miss(header: str, used: Collection[str]) -> str | None:
    """The unused setting that this header probably means."""
    unused = {plain(COLUMN_OF.get(name, name)): name for name in ABOUT if name not in used}
    close = get_close_matches(plain(header.partition("(")[0]), unused, n=1, cutoff=0.82)
    return unused[close[0]] if close else None


def _note_unused_headers(table: Table) -> None:
    # A saved result has these two columns, and may be read back as a buyer table.
    for header in table.extras:
        if name := near_miss(header, [*table.columns, "discounts", "multipliers"]):
            remedy = (
                f"If it holds {name}, give --column {name}={quoted(header)}."
                if name in COLUMN_OF
                else f"{name} is one value for the scenario: give {flag(name)}."
            )
            table.notes.append(f"{table.source}: column {quoted(header)} is not used. {remedy}")
