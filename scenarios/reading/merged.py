"""Merged cells, whose value a workbook stores in the first cell only."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

from cresim.scenarios.reading.archive import Merge
from cresim.scenarios.reading.grid import Row
from cresim.scenarios.reading.headers import Vocabulary
from cresim.scenarios.reading.table import Table, cell_text

_SUMMED = ("amount", "quantity", "demand")


def join_headers(start: list[Row], merges: Sequence[Merge], vocabulary: Vocabulary) -> list[Row]:
    """A sheet's first rows, with each header of several rows gathered in the last of them."""
    rows = {number: dict(enumerate(row)) for number, row in start}
    spans = set()
    for top, bottom, left, right in merges:
        last = max(bottom, top + 1)
        if last not in rows or any(cell_text(cell)[:1].isdigit() for cell in rows[last].values()):
            continue
        below = [cell for at, cell in rows[last].items() if left <= at <= right and cell]
        if top == bottom and len(below) > 1 and vocabulary.score(below):
            rows[top].pop(left, None)  # a group's title
            spans.add((top, last))
        elif top < bottom and vocabulary.score([rows[top].get(left)]):
            spans.add((top, last))
    for top, last in sorted(spans):
        cells = [rows[number] for number in range(top, last + 1)]
        joined = {at: cell for row in cells for at, cell in row.items() if cell is not None}
        rows |= {number: {} for number in range(top, last)} | {last: joined}
    return [
        (number, [row.get(at) for at in range(max(row, default=-1) + 1)])
        for number, row in rows.items()
    ]


def fill_merged(table: Table, merges: Sequence[Merge]) -> None:
    """Give a cell that is merged down to each of its rows, but count a sum only once."""
    headers = table.all_headers
    columns: dict[int, list[tuple[str, Any]]] = {}  # one may be read under several names
    for name, cells in table.columns.items():
        columns.setdefault(headers.index(table.headers[name]), []).append((name, cells))
    for written in table.extras.keys() & headers:
        columns.setdefault(headers.index(written), []).append(("", table.extras[written]))
    sums: list[tuple[str, Any, int, int]] = []
    for top, bottom, left, _ in merges:
        first, end = bisect_left(table.rows, top), bisect_right(table.rows, bottom)
        if end - first < 2 or table.rows[first] != top:
            continue
        for name, column in columns.get(left, ()):
            if name in _SUMMED:
                sums.append((name, column, first, end))
            else:
                column[first:end] = [column[first] if c is None else c for c in column[first:end]]
    owners = [table.columns[name] for name in ("buyer", "date") if name in table.columns]
    for name, column, first, end in sums:
        shared = any(len(set(owner[first:end]) - {None}) > 1 for owner in owners)
        if shared or set(column[first:end]) - {None, column[first]}:
            table.problems.add(
                f"{table.place(first, name)}: the cell is merged down over rows that differ. "
                f"Unmerge it, and give each row its own {name}."
            )
        column[first + 1 : end] = [0] * (end - first - 1)
