"""Writes a table in the forms that systems export."""

import csv
import io
import zipfile

import pytest

# The left edge, the bar between cells, and the right edge; then the same for the rule.
PRINTED = {
    "box": (("| ", " | ", " |"), ("+-", "-+-", "-+")),
    "markdown": (("| ", " | ", " |"), ("|:", "-|-", ":|")),
    "psql": ((" ", " | ", ""), ("-", "-+-", "-")),
    "sap": (("|", "|", "|"), ("|", "-", "|")),
    "aligned": (("", "  ", ""), None),
    "underlined": (("", " ", ""), ("", " ", "")),
}


def printed(form, titles, table, sides, end):
    widths = [max(len(row[n]) for row in table if row) for n in range(len(sides))]

    def line(cells, edges):
        padded = (f"{c:{side}{width}}" for c, side, width in zip(cells, sides, widths, strict=True))
        return edges[0] + edges[1].join(padded) + edges[2]

    edges, rule_edges = PRINTED[form]
    header, *rows = (line(row, edges) if row else "" for row in table)
    rule = [line(["-" * width for width in widths], rule_edges)] if rule_edges else []
    frame = rule if form in ("box", "sap") else []
    head = [*map("".join, titles), *frame, header, *rule]
    next_page = [*frame, *head] if form in ("sap", "underlined") else []
    count = [f"({len(rows)} rows)"] if form == "psql" else []
    return end.join([*head, rows[0], *next_page, *rows[1:], *frame, *count, ""])


def with_stray_quote(lines, header_at, separator, last_item, end):
    """The lines with one more column, whose first cell opens a quote."""
    filled = [n for n, line in enumerate(lines) if n > header_at and line and all(line)]
    items = {filled[-1]: last_item, filled[0]: '"Fine flour', header_at: "Item"}
    text = ""
    for number, line in enumerate(lines):
        file = io.StringIO()
        csv.writer(file, delimiter=separator, lineterminator="").writerow(line)
        text += file.getvalue() + (separator + items[number] if number in items else "") + end
    return text


def parquet(table):
    pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    header, *rows = filter(None, table)
    file = io.BytesIO()
    pq.write_table(pa.table(list(map(list, zip(*rows, strict=True))), names=header), file)
    return file.getvalue()


def zipped(content, *others, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name in ("export/", "__MACOSX/export/._table", ".DS_Store", "README.txt", *others):
            archive.writestr(name, "")
        archive.writestr("export/table", content)
    return file.getvalue()
