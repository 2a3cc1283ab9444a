"""Reads CSV, TSV and their relatives."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from cresim.scenarios.errors import InputError
from cresim.scenarios.reading.encoding import blocks, find_encoding, undecodable
from cresim.scenarios.reading.grid import (
    ROWS_SEARCHED_FOR_HEADER,
    Row,
    Wanted,
    collect,
    find_header,
)
from cresim.scenarios.reading.table import Table

SEPARATORS = ",;\t|"
LONGEST_LINE = 1_000_000


def read_delimited(path: Path, given_encoding: str | None, wanted: Wanted) -> Table:
    # Counting line ends is quick; the factor leaves room for an empty line after each row.
    if sum(block.count(b"\n") for block in blocks(path)) > 2 * wanted.most_rows + 1000:
        raise wanted.too_long(path)
    encoding, notes = find_encoding(path, given_encoding)
    try:
        with path.open(encoding=encoding, newline="") as file:
            lines = _checked(path, iter(lambda: file.readline(LONGEST_LINE), ""))
            start = list(islice(lines, ROWS_SEARCHED_FOR_HEADER))
            separator, header_line = _find_layout(path, start, wanted)
            rows = _rows(path, chain(start[header_line - 1 :], lines), separator, header_line)
            _, header = next(rows)
            table = collect(str(path), header, rows, wanted, separator)
    except UnicodeError:
        raise undecodable(path, encoding) from None
    table.notes += notes
    return table


def _checked(path: Path, lines: Iterable[str]) -> Iterator[str]:
    for number, line in enumerate(lines, 1):
        if len(line) == LONGEST_LINE or "\0" in line:
            raise InputError(
                f"{path}, line {number}: this is not a line of a table. "
                "Save the table as CSV or XLSX."
            )
        # Ctrl-Z is DOS's end of file; a byte-order mark recurs where files were joined.
        yield line.strip("\x1a\ufeff")


def _find_layout(path: Path, start: list[str], wanted: Wanted) -> tuple[str, int]:
    """The separator, and the line of the header: those that reveal the most known columns."""
    layouts = []
    for separator in SEPARATORS:
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(_rows(path, start, separator, 1, strict=False))
        score, index = find_header(rows, wanted.vocabulary)
        if score:
            line, header = rows[index]
            layouts.append(((score, len(header)), separator, line))
    if not layouts:
        commonest = max(SEPARATORS, key="".join(start).count)
        raise wanted.no_header(path, _rows(path, start, commonest, 1, strict=False))
    return max(layouts, key=lambda layout: layout[0])[1:]


def _rows(
    path: Path, lines: Iterable[str], separator: str, first_line: int, strict: bool = True
) -> Iterator[Row]:
    padded = re.compile(
        rf'(?<=[^"{separator}\s]") +(?=[{separator}\r\n]|$)'
    )  # after a closing quote
    lines = (padded.sub("", line) if '" ' in line else line for line in lines)
    # Without strict, an unclosed quote would swallow the rows after it in silence.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    number = first_line
    try:
        for row in reader:
            yield number, row
            number = first_line + reader.line_num
    except csv.Error:
        raise InputError(
            f"{path}, line {number}: a quoted value does not end where its field does. "
            'Close the quote just before the separator, and write a quote inside it as "".'
        ) from None
