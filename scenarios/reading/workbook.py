"""Reads XLSX workbooks."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import islice, repeat
from pathlib import Path
from typing import Any

from cresim.scenarios import limits
from cresim.scenarios.errors import InputError, listed, quoted
from cresim.scenarios.reading.grid import (
    ROWS_SEARCHED_FOR_HEADER,
    Row,
    Wanted,
    collect,
    find_header,
)
from cresim.scenarios.reading.headers import plain
from cresim.scenarios.reading.numerals import Number
from cresim.scenarios.reading.table import Table

# A formula written by a program and never calculated; read for its value it looks empty.
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def read_workbook(path: Path, sheet: str | None, wanted: Wanted) -> Table:
    import openpyxl

    try:
        with ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read

            def book(data_only: bool) -> Any:
                file = stack.enter_context(path.open("rb"))
                loaded = openpyxl.load_workbook(file, read_only=True, data_only=data_only)
                return stack.enter_context(closing(loaded))

            formulas = book(data_only=False) if _inspect(path) else None
            page = _choose_sheet(path, book(data_only=True), sheet, wanted)
            source = f"{path}, sheet {quoted(page.title)}"
            start = _start(page)
            score, index = find_header(start, wanted.vocabulary)
            if not score:
                raise wanted.no_header(source, start)
            rows = islice(_rows(page, formulas and formulas[page.title]), index + 1, None)
            return collect(source, start[index][1], rows, wanted)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive fails in too many ways to list
        raise InputError(
            f"{path} is not a readable XLSX workbook ({type(error).__name__}). "
            "Open it in a spreadsheet and save it as XLSX or CSV."
        ) from None


def _inspect(path: Path) -> bool:
    """Refuse an archive that unpacks too large, and say if it has uncalculated formulas."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > limits.UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{path} unpacks to {size:,} bytes; the limit is "
                f"{limits.UNPACKED_WORKBOOK_BYTES:,}. Save the table as CSV."
            )
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        return any(_UNCALCULATED.search(archive.read(name)) for name in sheets)


def _choose_sheet(path: Path, book: Any, name: str | None, wanted: Wanted) -> Any:
    if name is not None:
        pages = [page for page in book.worksheets if page.title == name] or [
            page for page in book.worksheets if plain(page.title) == plain(name)
        ]
        if not pages:
            titles = listed((quoted(page.title) for page in book.worksheets), 20, "or")
            raise InputError(f"{path} has no sheet {quoted(name)}. Give --sheet {titles}.")
    else:
        pages = [page for page in book.worksheets if page.sheet_state == "visible"]
        scores = [find_header(_start(page), wanted.vocabulary)[0] for page in pages]
        # One known word does not make a table where another sheet has more.
        enough = min(max(scores), 2)
        pages = [p for p, score in zip(pages, scores, strict=True) if score >= enough]
        pages = pages if enough else pages[:1]
    if len(pages) > 1:
        raise InputError(
            f"{path}: the sheets {listed(quoted(page.title) for page in pages)} could each hold "
            f"the {wanted.row_name}. Choose one with --sheet."
        )
    return pages[0]


def _start(page: Any) -> list[Row]:
    return list(islice(_rows(page), ROWS_SEARCHED_FOR_HEADER))


def _rows(page: Any, formulas: Any = None) -> Iterator[Row]:
    for each in filter(None, (page, formulas)):
        each.reset_dimensions()  # some programs record a wrong size, which would cut rows off
    written = formulas.iter_rows(values_only=True) if formulas else repeat(())
    for number, (cells, sources) in enumerate(zip(page.iter_rows(), written, strict=False), 1):
        row = [_value(cell) for cell in cells]
        for position, source in enumerate(sources):
            if row[position] is None and cells[position].data_type != "str":
                row[position] = source
        yield number, row


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    shown = cell.number_format or ""
    if "%" in shown:
        # In quotes the sign is only decoration: 12 then shows as 12%.
        literal = "%" not in re.sub(r'"[^"]*"|\\.', "", shown)
        return Number(value / 100 if literal else value, "%")
    if re.fullmatch("00+", shown) and value == int(value):
        return str(int(value)).zfill(len(shown))  # 7 shown as 007
    return value
