"""A scenario's `[[buyers]]` tables."""

from pathlib import Path
from typing import Any

from cresim.scenarios.buyers.headers import near_miss
from cresim.scenarios.errors import InputError, quoted, suggestion
from cresim.scenarios.reading.grid import Wanted, layout
from cresim.scenarios.reading.table import Table
from cresim.scenarios.settings import COLUMN_OF


def inline_buyers(path: Path, entries: Any, wanted: Wanted) -> Table:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(
            f'{path} names no buyers. Add buyers = "buyers.csv", or a [[buyers]] table for each.'
        )
    table = Table(str(path), "[[buyers]] table", range(1, len(entries) + 1), {}, {}, {}, ".")
    known_cells: dict[str, list[Any]] = {}
    other_cells: dict[str, list[Any]] = {}
    for row, entry in enumerate(entries):
        keys = list(entry)
        known, others, _ = layout(table.place(row), keys, wanted)
        for name, position in known.items():
            known_cells.setdefault(name, [None] * len(entries))[row] = entry[keys[position]]
            table.headers[name] = keys[position]
        for key in others:
            # Text may be a label such as a region. Anything else is taken for a slip.
            meant = near_miss(key, known)
            if isinstance(entry[key], str) and not meant:
                other_cells.setdefault(key, [None] * len(entries))[row] = entry[key]
            elif meant and meant not in COLUMN_OF:
                table.problems.add(
                    f"{table.place(row)}: {meant} holds for the whole scenario. "
                    "Move it above the first [[buyers]]."
                )
            else:
                remedy = suggestion(key, ["buyer", *COLUMN_OF.values()])
                table.problems.add(f"{table.place(row)}: {quoted(key)} is not a key. {remedy}")
    table.columns.update(known_cells)
    table.extras.update(other_cells)
    return table
