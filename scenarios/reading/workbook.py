"""Reads XLSX workbooks."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import islice, repeat
from pathlib import Path
from typing import IO, Any

from cresim.scenarios import limits
from cresim.scenarios.errors import InputError, listed, quoted
from cresim.scenarios.reading.archive import first_rows, has_uncalculated, overlong_sheets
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


def read_workbook(path: Path, sheet: str | None, wanted: Wanted) -> Table:
    import openpyxl

    try:
        with ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read

            def book(file: IO[bytes], data_only: bool = True) -> Any:
                stack.enter_context(file)
                loaded = openpyxl.load_workbook(file, read_only=True, data_only=data_only)
                return stack.enter_context(closing(loaded))

            archive = stack.enter_context(zipfile.ZipFile(path))
            _check_unpacked_size(path, archive)
            if counts := overlong_sheets(archive, wanted.most_rows):
                page = _choose_sheet(path, book(first_rows(archive)), sheet, wanted)
                _check_length(path, page, counts, wanted)
            formulas = book(path.open("rb"), False) if has_uncalculated(archive) else None
            page = _choose_sheet(path, book(path.open("rb")), sheet, wanted)
            source = _source(path, page)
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


def _source(path: Path, page: Any) -> str:
    return f"{path}, sheet {quoted(page.title)}"


def _check_unpacked_size(path: Path, archive: zipfile.ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.UNPACKED_WORKBOOK_BYTES:
        raise InputError(
            f"{path} unpacks to {size:,} bytes; the limit is "
            f"{limits.UNPACKED_WORKBOOK_BYTES:,}. Save the table as CSV."
        )


def _check_length(path: Path, page: Any, counts: dict[str, int], wanted: Wanted) -> None:
    """A row with a number is data, unless it is a title or could be the header again."""
    start = _start(page)
    score, index = find_header(start, wanted.vocabulary)
    if not score:
        raise wanted.no_header(_source(path, page), start)
    *titles, header = (
        any(cell.data_type != "s" and cell.value is not None for cell in cells)
        for cells in islice(page.iter_rows(), index + 1)
    )
    # openpyxl has no public name for a sheet's place in the archive.
    if not header and counts.get(page._worksheet_path, 0) - sum(titles) > wanted.most_rows:
        raise wanted.too_long(_source(path, page))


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
