"""Lays tables out as an Excel workbook. Text is never a formula, a number or an error."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from cresim.render.blocks import printable
from cresim.scenarios.errors import InputError, quoted

MOST_ROWS, MOST_LETTERS = 1_048_575, 32_767  # below the header, and in a cell
TEXT, DATE, WHOLE, MONEY, PERCENT = "@", "yyyy-mm-dd", "#,##0", "#,##0.00", "0.000%"
WIDEST, PORTRAIT_WIDTH = 60, 100  # in letters: of a column, and of a sheet that prints upright
# What XML cannot hold, and an underscore that a spreadsheet would take to start such a code.
_CODED = re.compile("[\ufffe\uffff]|_(?=x[0-9A-Fa-f]{1,4}_)")


class Column(NamedTuple):
    header: str
    cells: Sequence[Any]
    style: str | Sequence[str]  # a number format, or one for each cell


def check_rows(sheet: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"The sheet {sheet} would have {rows:,} rows, and a workbook holds {MOST_ROWS:,}. "
            "Give fewer buyers, or longer --epochs."
        )


def workbook_bytes(sheets: Mapping[str, Sequence[Column]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    # All is checked first, since a sheet that is left half written keeps a temporary file open.
    cells = {
        name: [[*map(_stored, (column.header, *column.cells))] for column in columns]
        for name, columns in sheets.items()
    }
    book, file = Workbook(write_only=True), io.BytesIO()
    for name, columns in sheets.items():
        sheet, size = book.create_sheet(name), len(columns[0].cells)
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
        if all(isinstance(column.style, str) for column in columns):  # rows of one kind
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{size + 1}"
        for number, column in enumerate(cells[name], 1):
            widest = max(len(f"{v:,.2f}" if isinstance(v, float) else str(v)) for v in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(widest + 5, WIDEST)
        if sum(column.width for column in sheet.column_dimensions.values()) > PORTRAIT_WIDTH:
            sheet.page_setup.orientation = "landscape"
        dressed = map(partial(_dressed, sheet), columns, cells[name])
        for row in zip(*dressed, strict=True):
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def _dressed(sheet: Any, column: Column, values: Sequence[Any]) -> Iterator[Any]:
    """A column's cells, header first. Styling is slow, so a cell is used again once written."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill

    @cache
    def styled(style: str | None) -> Any:
        cell = WriteOnlyCell(sheet)
        cell.alignment = Alignment("left", indent=1) if column.style == TEXT else Alignment("right")
        if style:
            cell.number_format = style
        else:
            cell.font = Font(cell.font.name, cell.font.size, bold=True)
            cell.fill = PatternFill("solid", fgColor="DDE6F0")
        return cell

    styles = [column.style] * len(column.cells) if isinstance(column.style, str) else column.style
    for value, style in zip(values, (None, *styles), strict=True):
        cell = styled(style)
        cell.value = value
        if isinstance(value, str):
            cell.data_type = "s"
        yield cell


def _stored(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = _CODED.sub(lambda match: f"_x{ord(match[0]):04X}_", printable(value))
    if len(text.encode("utf-16-le")) > 2 * MOST_LETTERS:
        raise InputError(
            f"{quoted(value)} is longer than the {MOST_LETTERS:,} letters that a workbook's cell "
            "holds. Shorten it."
        )
    return text
