"""Quick looks at a workbook's XML, which openpyxl would take minutes to parse."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from zipfile import ZipFile

from cresim.scenarios.reading.grid import ROWS_SEARCHED_FOR_HEADER

BLOCK = 1 << 20
_ROW_END, _STRING_END = b"</row>", b"</si>"
_SHORTEST_ROW = len(b"<row><c><v>1</v></c></row>")
# From a row's first number to its end.
_NUMBER_IN_ROW = re.compile(rb'<c(?: [rs]="\w++"| t="n")*+><v>[-\d].*?</row>', re.DOTALL)
_SHARED_STRING = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""")
# A formula written by a program and never calculated; read for its value it looks empty.
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def _sheets(archive: ZipFile) -> list[str]:
    return [name for name in archive.namelist() if "worksheets/" in name]


def _blocks(archive: ZipFile, name: str, end: bytes = _ROW_END) -> Iterator[bytes]:
    """A member in pieces that stop at this closing tag."""
    held: list[bytes] = []
    with archive.open(name) as file:
        while block := file.read(BLOCK):
            whole, found, rest = block.rpartition(end)
            if found:
                yield b"".join([*held, whole, found])
                held = []
            held.append(rest)
    yield b"".join(held)


def has_uncalculated(archive: ZipFile) -> bool:
    blocks = (block for name in _sheets(archive) for block in _blocks(archive, name))
    return any(map(_UNCALCULATED.search, blocks))


def overlong_sheets(archive: ZipFile, most_rows: int) -> dict[str, int]:
    """The members with more rows that hold a number than this, and how many each has."""
    counts = {
        name: sum(len(_NUMBER_IN_ROW.findall(block)) for block in _blocks(archive, name))
        for name in _sheets(archive)
        if archive.getinfo(name).file_size > most_rows * _SHORTEST_ROW
    }
    return {name: count for name, count in counts.items() if count > most_rows}


def first_rows(archive: ZipFile) -> io.BytesIO:
    """A copy of the workbook with only the rows in which a header is sought."""
    cut = {
        name: _start(archive, name, _ROW_END, ROWS_SEARCHED_FOR_HEADER, b"</sheetData></worksheet>")
        for name in _sheets(archive)
    }
    used = [int(index) for sheet in cut.values() for index in _SHARED_STRING.findall(sheet)]
    copy = io.BytesIO()
    with ZipFile(copy, "w") as small:
        for name in archive.namelist():
            if name.endswith("sharedStrings.xml"):
                cut[name] = _start(archive, name, _STRING_END, max(used, default=0) + 1, b"</sst>")
            small.writestr(name, cut[name] if name in cut else archive.read(name))
    return copy


def _start(archive: ZipFile, name: str, end: bytes, count: int, closing: bytes) -> bytes:
    """A member's XML, closed after this many elements if it has them."""
    kept: list[bytes] = []
    for block in _blocks(archive, name, end):
        if last := next(islice(re.finditer(end, block), count - 1, None), None):
            return b"".join([*kept, block[: last.end()], closing])
        kept.append(block)
        count -= block.count(end)
    return b"".join(kept)
