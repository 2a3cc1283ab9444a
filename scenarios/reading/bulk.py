"""Splits a regular text table into packed columns, a block of lines at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TextIO

import numpy as np

from cresim.scenarios.reading.grid import Wanted, collect, layout
from cresim.scenarios.reading.packed import Packed, is_visible
from cresim.scenarios.reading.table import Table, cell_text

BLOCK = 1 << 19
WIDEST_CELL = 128  # bytes; all cells of a column take the room of its widest
_LONGEST_LINE = 100_000  # the csv module refuses a field that is not much longer
_QUOTE, _LINE_END, _SPACE = b'"\n '


class _Irregular(Exception):
    """The lines need the careful reader."""


def read_bulk(
    source: str, file: TextIO, separator: str, line: int, header: Sequence[str], wanted: Wanted
) -> Table | None:
    """What `collect` makes of the rows under the header in that line; None if there is any doubt.

    The file is open with universal newlines.
    """
    known, others, _ = layout(source, [cell_text(cell) for cell in header], wanted)
    parts: dict[int, list[np.ndarray]] = {p: [] for p in (*known.values(), *others.values())}
    numbers = []
    try:
        for _ in range(line):
            file.readline()
        while parts and (block := file.read(BLOCK) + file.readline(_LONGEST_LINE + 1)):
            filled, columns = _split(block, separator, header, list(parts))
            numbers.append(np.flatnonzero(filled).astype(np.int32) + (line + 1))
            line += len(filled)
            for part, column in zip(parts.values(), columns, strict=True):
                part.append(column)
    except (_Irregular, UnicodeError):
        return None
    if not 0 < sum(map(len, numbers)) <= wanted.most_rows:
        return None
    cells = {position: Packed(np.concatenate(parts.pop(position))) for position in list(parts)}
    return replace(
        collect(source, header, (), wanted, separator),
        rows=np.concatenate(numbers),  # type: ignore[arg-type]
        columns={name: cells[position] for name, position in known.items()},
        extras={name: cells[position] for name, position in others.items()},
    )


def _require(regular: object) -> None:
    if not regular:
        raise _Irregular


def _split(
    block: str, separator: str, header: Sequence[str], positions: list[int]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Which lines are not empty, and their cells at these positions."""
    _require(not any(character in block for character in "\0\x1a\ufeff"))
    text = ("\n" + block.removesuffix("\n") + "\n").encode()
    codes = np.frombuffer(text + bytes(WIDEST_CELL), np.uint8)
    cuts = np.flatnonzero((codes == ord(separator)) | (codes == _LINE_END))
    if '"' in block:
        cuts = _outside_quotes(codes, cuts, separator)
    line_ends = np.flatnonzero(codes[cuts] == _LINE_END)
    lengths = np.diff(cuts[line_ends]) - 1
    filled = lengths > 0
    _require(lengths.max() < _LONGEST_LINE and (np.diff(line_ends)[filled] == len(header)).all())
    before = line_ends[:-1][filled]
    columns = [_cells(codes, cuts[before + p] + 1, cuts[before + p + 1]) for p in positions]
    if '""' in block:
        for column in columns:
            for row in set(np.flatnonzero(column.view(np.uint8) == _QUOTE) // column.itemsize):
                column[row] = column[row].replace(b'""', b'"')
    # No row may be blank, or be the header again.
    _require(np.any([is_visible(Packed(column).bytes[:, 0]) for column in columns], axis=0).all())
    _require(not (columns[0] == header[positions[0]].encode()).any())
    return filled, columns


def _outside_quotes(codes: np.ndarray, cuts: np.ndarray, separator: str) -> np.ndarray:
    """Quotes must enclose a whole cell on one line, or be doubled within such a cell."""
    quotes = np.flatnonzero(codes == _QUOTE)
    beside = np.concatenate((codes[quotes[::2] - 1], codes[quotes[1::2] + 1]))
    _require(np.isin(beside, (ord(separator), _LINE_END, _QUOTE)).all())
    inside = np.logical_xor.accumulate(codes == _QUOTE)[cuts]
    _require((codes[cuts[inside]] != _LINE_END).all())
    return cuts[~inside]


def _cells(codes: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    for _ in range(WIDEST_CELL):
        if not (spaced := (first := codes[starts]) == _SPACE).any():
            break
        starts += spaced
    else:
        raise _Irregular
    if (enclosed := first == _QUOTE).any():
        starts, ends = starts + enclosed, ends - enclosed
    lengths = ends - starts
    width = -(-int(lengths.max(initial=1)) // 8) * 8
    _require(width <= WIDEST_CELL)
    from_each_byte = np.ndarray(len(codes) - width + 1, f"S{width}", codes, strides=(1,))
    cells = from_each_byte[starts]
    masks = np.tri(width + 1, width, -1, np.uint8) * np.uint8(255)
    cells.view(np.uint8)[:] &= masks.take(lengths, axis=0).ravel()
    return cells
