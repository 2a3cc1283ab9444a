"""The `peers` setting: a keyword, a column's header, or pairs of names."""

import csv
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cresim.scenarios import limits
from cresim.scenarios.errors import quoted
from cresim.scenarios.reading.encoding import find_encoding, undecodable
from cresim.scenarios.reading.inputs import check_input
from cresim.scenarios.reading.names import read_names

EVERYONE, SMALL_WORLD = "all", "small-world"


@dataclass(frozen=True)
class Links:
    """Read once, so that a saved result holds them."""

    name: str
    pairs: tuple[tuple[str, str], ...]


def names_a_file(value: Any) -> bool:
    return isinstance(value, os.PathLike) or (
        isinstance(value, str) and Path(value).suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx")
    )


def parse_peers(value: Any) -> str | Links:
    """Raises ValueError with a remedy. A column is looked for once the buyers are known."""
    if names_a_file(value):
        return _read(Path(value))
    if isinstance(value, str):
        word = value.strip().lower().replace("_", "-").replace(" ", "-")
        return word if word in (EVERYONE, SMALL_WORLD) else value.strip()
    if isinstance(value, Links):
        return value
    pairs = getattr(value, "edges", value)  # of a NetworkX graph
    if not isinstance(pairs, Iterable) or not all(isinstance(p, list | tuple) for p in pairs):
        raise ValueError(f"{quoted(value)} cannot be used. Give a list of pairs of names.")
    return _links("pairs", enumerate(pairs, 1), "pair")


def _read(path: Path) -> Links:
    check_input(path, limits.TOML_BYTES)
    if path.suffix.lower() == ".xlsx":
        raise ValueError(f"{path} is a workbook. Save the pairs as CSV.")
    encoding, _ = find_encoding(path, None)
    try:
        lines = path.read_text(encoding).splitlines()
        separator = max(",;\t|", key=lambda mark: sum(mark in line for line in lines))
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        return _links(str(path), enumerate(rows, 1), "line")
    except UnicodeError:
        raise undecodable(path, encoding) from None
    except csv.Error:
        raise ValueError(f"{path} has a quote that does not close. Close it.") from None


def _links(name: str, rows: Iterable[tuple[int, Any]], row_word: str) -> Links:
    pairs = []
    for number, row in rows:
        if names := tuple(filter(None, read_names(row))):
            if len(names) != 2:
                raise ValueError(f"{name}, {row_word} {number}: give the names of two buyers.")
            pairs.append((names[0], names[1]))
    return Links(name, tuple(pairs))
