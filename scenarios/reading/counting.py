"""Counts the rows of a text table quickly, without keeping them.

The files are open with universal newlines. A count may fall short on odd input, which reading
then refuses, but is never too high for a table that can be read.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import TextIO

import numpy as np

BLOCK = 1 << 20
_QUOTE, _LINE_END, _SPACE = b'"\n '


def count_lines(file: TextIO) -> int:
    lines, last = 0, "\n"
    while block := file.read(BLOCK):
        lines, last = lines + block.count("\n"), block[-1]
    return lines + (last != "\n")


def count_rows(file: TextIO, separator: str, header: Sequence[str]) -> Iterator[int]:
    """The running number of rows that are neither empty nor the header."""
    padding = '[ "\x1a\ufeff]*+'
    # Quotes and spaces are optional, so that the header is known however it is written.
    letters = re.sub(r'[ "\r\n]', "", separator.join(header).rstrip(separator))
    again = padding + padding.join(map(re.escape, letters))
    nothing = rf'(?:[{separator}"\x1a\ufeff]|[^\S\n])*+\n'
    no_data = re.compile(rf"\n(?=(?:{again})?{nothing})")
    opening_quote = re.compile(rf'"(?<![^{separator}\n \x1a\ufeff]")')  # unlike that in 5" disk
    rows = 0
    while block := file.read(BLOCK) + file.readline(BLOCK):
        if opening_quote.search(block):
            if block.count('"') % 2:  # most likely cut at a quoted line break
                block += file.readline(BLOCK)
            block = _by_quotes(block, separator) or _by_parsing(block, file, separator)
        block = "\n" + block.removesuffix("\n") + "\n"
        rows += block.count("\n") - 1 - len(no_data.findall(block))
        yield rows


def _by_quotes(block: str, separator: str) -> str | None:
    """The block with each row on one line; None unless its quotes pair up around fields."""
    codes = np.frombuffer(bytearray(f"\n{block}", "utf-8", "replace"), np.uint8)
    quotes = np.flatnonzero(codes == _QUOTE)
    before_opening = codes[quotes[::2] - 1]
    if len(quotes) % 2 or not np.isin(before_opening, (ord(separator), _LINE_END, _QUOTE)).all():
        return None
    ends = np.flatnonzero(codes == _LINE_END)
    codes[ends[np.searchsorted(quotes, ends) % 2 == 1]] = _SPACE
    return codes[1:].tobytes().decode()


def _by_parsing(block: str, file: TextIO, separator: str) -> str:
    """The same for any block, reading on to the end of its last row."""
    lines = [line.strip("\x1a\ufeff") for line in io.StringIO(block)]
    more = iter(lambda: file.readline(BLOCK), "")
    reader = csv.reader(chain(lines, more), delimiter=separator, skipinitialspace=True)
    rows = []
    with suppress(csv.Error):  # reading will name the line
        for row in reader:
            rows.append(separator.join(row).replace("\n", " "))
            if reader.line_num >= len(lines):
                break
    return "\n".join(rows)
