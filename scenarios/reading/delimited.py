"""Reads CSV, TSV and their relatives."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from cresim.scenarios import limits
from cresim.scenarios.errors import InputError
from cresim.scenarios.reading.counting import count_lines, count_rows
from cresim.scenarios.reading.encoding import find_encoding, undecodable
from cresim.scenarios.reading.grid import (
    ROWS_SEARCHED_FOR_HEADER,
    Row,
    Wanted,
    collect,
    find_header,
    layout,
)
from cresim.scenarios.reading.table import Table, cell_text

SEPARATORS = ",;\t|"
LONGEST_LINE = 1_000_000


def read_delimited(path: Path, given_encoding: str | None, wanted: Wanted) -> Table:
    encoding, notes = find_encoding(path, given_encoding)
    try:
        with path.open(encoding=encoding, newline="") as file:
            lines = _checked(path, iter(lambda: file.readline(LONGEST_LINE), ""))
            start = list(islice(lines, ROWS_SEARCHED_FOR_HEADER))
            separator, header_line = _find_layout(path, start, wanted)
            rows = _rows(path, chain(start[header_line - 1 :], lines), separator, header_line)
            _, header = next(rows)
            _check_size(path, encoding, separator, (header_line, header), wanted)
            table = collect(str(path), header, rows, wanted, separator)
    except UnicodeError:
        raise undecodable(path, encoding) from None
    table.notes += notes
    return table


def _check_size(path: Path, encoding: str, separator: str, header: Row, wanted: Wanted) -> None:
    """Refuse a table past a limit before any of it is kept in memory."""
    header_line, cells = header
    layout(str(path), [cell_text(cell) for cell in cells], wanted)
    with path.open(encoding=encoding) as file:
        lines = count_lines(file)
    if lines > limits.LINES:
        raise InputError(
            f"{path} has more than {limits.LINES:,} lines, which is the limit. Remove the empty "
            f"ones, and keep at most {wanted.most_rows:,} {wanted.row_name}."
        )
    if lines - header_line > wanted.most_rows:
        with path.open(encoding=encoding) as file:
            for _ in range(header_line - 1):
                file.readline()
            if any(rows > wanted.most_rows for rows in count_rows(file, separator, cells)):
                raise wanted.too_long(path)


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
            for number, row in _rows(path, start, separator, 1, strict=False):
                rows.append((number, row[: limits.COLUMNS]))
        score, index = find_header(rows, wanted.vocabulary)
        if score:
            line, header = rows[index]
            layouts.append(((score, len(header)), separator, line))
    if not layouts:
        commonest = max(SEPARATORS, key="".join(start).count)
        raise wanted.no_header(path, _rows(path, start, commonest, 1, strict=False))
    return max(layouts, key=lambda found: found[0])[1:]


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
