"""A table past a limit is refused before its rows are kept, and one at the limit is read."""

import csv
import io
from unittest import mock

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cresim.scenarios import InputError, limits, load
from cresim.scenarios.reading import counting, delimited, workbook

COSTS = {"major_setup": 1, "minor_setup": 1, "order_cost": 1, "holding_rate": 0.2}
HEADER = ["buyer", "demand"]
MOST = 120


def rows(count, name="b{}"):
    yield from (["Sales in", 2024], [], HEADER)
    for number in range(1, count + 1):
        yield [name.format(number), number]
        if number % 40 == 0:
            yield from ([], [" ", ""], HEADER)


def check_the_limit(monkeypatch, reader, write):
    monkeypatch.setattr(limits, "BUYERS", MOST)
    assert load(write(MOST), **COSTS).size == MOST
    monkeypatch.setattr(reader, "collect", lambda *_: pytest.fail("rows were kept"))
    with pytest.raises(InputError, match=f"more than {MOST} buyers"):
        load(write(MOST + 1), **COSTS)


@pytest.mark.parametrize("name", ["b{}", 'b "{}"\n\nInc'])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_text_is_counted_first(tmp_path, monkeypatch, end, encoding, name):
    def write(count):
        text = io.StringIO()
        csv.writer(text).writerows(rows(count, name))
        (tmp_path / "b.csv").write_bytes(text.getvalue().replace("\r\n", end).encode(encoding))
        return tmp_path / "b.csv"

    check_the_limit(monkeypatch, delimited, write)


def test_a_sheet_is_counted_first_and_only_the_chosen_one_matters(tmp_path, monkeypatch):
    def write(count):
        book = openpyxl.Workbook()
        for number in range(2 * MOST):
            book.active.append([f"note {number}", number])
        page = book.create_sheet()
        for row in rows(count):
            page.append(row)
        book.save(tmp_path / "b.xlsx")
        return tmp_path / "b.xlsx"

    check_the_limit(monkeypatch, workbook, write)


def test_empty_lines_have_a_limit_of_their_own(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BUYERS", 1)
    (tmp_path / "b.csv").write_text("buyer,demand\na,1" + "\n" * 2000)
    assert load(tmp_path / "b.csv", **COSTS).size == 1
    monkeypatch.setattr(limits, "LINES", 2000)
    with pytest.raises(InputError, match="more than 2,000 lines"):
        load(tmp_path / "b.csv", **COSTS)


DATA = ["a,1", '5" disk,1', '"a\n\nb",1', '"a""\n",1', 'x, "a\nb"', '5" x,"a\nb",6" y', "é,"]
NO_DATA = ["", " ,\xa0", '"",""', '"\n",', "buyer,demand", '"buyer", demand', "\ufeffbuyer,demand"]


@given(st.lists(st.sampled_from(DATA + NO_DATA)), st.integers(20, 60), st.booleans())
def test_the_count_is_exact_wherever_a_block_ends(lines, block, last_line_end):
    file = io.StringIO("\n".join(lines) + "\n" * last_line_end)
    with mock.patch.object(counting, "BLOCK", block):
        counted = max(counting.count_rows(file, ",", HEADER), default=0)
    assert counted == sum(line in DATA for line in lines)
