"""Reads TOML as editors save it, and a scenario's `[[buyers]]` tables."""

import tomllib
from pathlib import Path
from typing import Any

from cresim.scenarios import limits
from cresim.scenarios.errors import InputError, quoted, suggestion
from cresim.scenarios.files import check_input
from cresim.scenarios.header_checks import near_miss
from cresim.scenarios.settings import COLUMN_OF
from cresim.scenarios.tables.encoding import find_encoding, undecodable
from cresim.scenarios.tables.grid import Wanted, layout
from cresim.scenarios.tables.table import Table


def read_toml(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The document, and notes on how it was read."""
    check_input(path, limits.TOML_BYTES)
    encoding, notes = find_encoding(path, None)
    try:
        return tomllib.loads(path.read_text(encoding=encoding).rstrip("\x1a")), notes
    except UnicodeError:
        raise undecodable(path, encoding) from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write numbers plainly (1250.5), put text and "
            'fractions in straight quotes ("1/26"), and use / in paths.'
        ) from None


def merge_section(document: dict[str, Any], section: str, path: Path) -> None:
    """Lift a section's keys to the top level, so that a setting works in either place."""
    inner = document.pop(section, {})
    if not isinstance(inner, dict):
        raise InputError(f"{path}: {section} must be a table. Write [{section}] on its own line.")
    if twice := sorted(inner.keys() & document.keys()):
        raise InputError(f"{path}: {twice[0]} is given twice. Keep one.")
    document.update(inner)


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
