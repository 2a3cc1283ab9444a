import datetime as dt
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import cresim
from cresim.scenarios import limits

pytestmark = pytest.mark.filterwarnings("ignore::cresim.InputWarning")

# 2024 has 366 days. Buyer 007 orders on three days, for 1,000 after its credit note.
LINES = [
    ("007", dt.date(2024, 1, 1), 300),
    ("007", dt.date(2024, 1, 1), 200),
    ("NA", dt.date(2024, 2, 3), 50),
    ("007", dt.date(2024, 5, 13), 400),
    ("007", dt.date(2024, 6, 1), -100),
    ("Gone", dt.date(2024, 7, 1), 10),
    ("Gone", dt.date(2024, 7, 2), -10),
    ("007", dt.date(2024, 12, 31), 200),
]
YEARS = 366 / 365.25


def write(spell=str, lines=LINES, extra=""):
    rows = "".join(f"{name};{spell(day)};{amount}\n" for name, day, amount in lines)
    Path("o.csv").write_text("Customer;Invoice Date;Net amount\n" + rows + extra, "utf-8")


def assert_right(table):
    assert table.buyer.tolist() == ["007", "NA"]
    assert table.demand.tolist() == approx([1000 / YEARS, 50 / YEARS])
    assert table.order_cost.tolist() == approx([100 * YEARS / 9, 5 * YEARS])
    assert table.few_orders.tolist() == [False, True]


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y-%m-%dT23:30:00+01:00", "%Y-%m-%d 00:00:00.000 UTC", "%Y%m%d", "%Y/%m/%d"),
        *("%d/%m/%Y", "%m/%d/%Y 1:05 PM", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y"),
        *("%d%b%Y", "%Y年%m月%d日", "%d.%m.%Y 10.15", "%d/%m/%Y 9:05 a.m.", "serial"),
    ],
)
def test_date_spellings(cli, spelling):
    zero = dt.date(1899, 12, 30)
    write(lambda day: (day - zero).days if spelling == "serial" else day.strftime(spelling))
    assert_right(cresim.calibrate("o.csv", 0.2))


def test_a_dataframe_a_workbook_and_a_totals_line(cli):
    frame = pd.DataFrame(LINES, columns=["who", "date", "amount"]).astype({"date": "datetime64[s]"})
    assert_right(cresim.calibrate(frame, "20%", column={"buyer": "who"}))
    frame.to_excel("o.xlsx")
    assert_right(cresim.calibrate("o.xlsx", 0.2, column="buyer=who"))
    for total in ("Total;;1050", "Total;2024-12-31;1050", ";;1050", ";Sum;1050"):
        write(extra=total)
        assert_right(cresim.calibrate("o.csv", 0.2))


def test_a_rival_column_is_named(cli):
    Path("o.csv").write_text("Date,Name,Account,Amount,Line total\n2024-01-01,a,Sales,5,250")
    result = cli("calibrate o.csv --holding-rate 0.2 --json")
    assert result.json["buyers"][0]["buyer"] == "a"
    assert 'not from "Account"' in result.err
    assert 'not from "Line total"' in result.err


def test_the_command_says_what_it_assumed_and_its_table_runs(cli):
    write()
    result = cli("calibrate o.csv --holding-rate 150% --out buyers.csv")
    assert "Assumption" in result.out
    for words in ("credit notes (2)", 'less: "Gone"', 'rough for "NA"'):
        assert words in result.err
    run = cli("run buyers.csv --major-setup 1 --minor-setup 1 --json")
    # The EOQ cycle is the observed one, a third of the window: g = D·h·cycle.
    assert (run.json["buyers"][0]["eoq_cost"], run.err) == (approx(1000 * 1.5 / 3), "")


def test_it_asks_when_the_file_cannot_tell_day_from_month(cli):
    write(lines=[("a", "01/02/2024", 5), ("a", "01/03/2024", 5)])
    command = "calibrate o.csv --holding-rate 0.2 --json"
    result = cli(command)
    assert (result.status, "--day-first or --month-first" in result.err) == (2, True)
    assert cli(command, "--day-first").json["years"] == approx(30 / 365.25)
    assert cli(command, "--month-first").json["years"] == approx(2 / 365.25)


@pytest.mark.parametrize(
    ("extra", "flags", "words"),
    [
        ("a;13/01/2024;1\na;01/13/2024;1", "", "line 11"),
        ("a;2024-W05;1", "", "not a date"),
        ("a;2024-31-01;1", "", "not a date"),
        ("a;2024-01-01;12 boxes", "", "not a number"),
        ("", "--span all", "Use window or own"),
        ("", "--where Customer", "cannot be used"),
        ("", "--where Region=North", 'no column "Region"'),
        ("", "--where Customer=Nobody", 'It holds "007", "Gone" and "NA"'),
        ("a;2024-01-01;5%", "", "not an amount"),
        ("", "--out o.csv", "is an input"),
        ("", "--column amount=Price", 'no column "Price"'),
    ],
)
def test_bad_order_lines(cli, extra, flags, words):
    write(extra=extra)
    result = cli("calibrate o.csv --holding-rate 0.2", flags)
    assert (result.status, words in result.err) == (2, True), result.err


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        *(
            (f"a;{day};1", "1 line worth 1.00 left out for want of a real date")
            for day in ("2024-02-30", "9999-12-31", "", "TBD", "1970-01-01", "00.00.0000")
        ),
        *(
            (f"{name};2024-01-01;7", "1 line worth 7.00 left out for want of a buyer")
            for name in ("", "null", "#VALUE!", "NaN", "=VLOOKUP(A2,B:C,2)")
        ),
        *(
            (f"a;2024-01-01;{amount}", "1 line left out for want of an amount")
            for amount in ("", "NULL", "n/a")
        ),
    ],
)
def test_an_incomplete_line_is_left_out_and_counted(cli, extra, words):
    write(extra=extra)
    with pytest.warns(cresim.InputWarning, match=words):
        assert_right(cresim.calibrate("o.csv", 0.2))


def test_a_mistyped_year_and_too_many_lines_are_pointed_out(cli, monkeypatch):
    write(extra="NA;2042-01-01;1")
    assert "mistyped year" in cli("calibrate o.csv --holding-rate 0.2").err
    monkeypatch.setattr(limits, "ORDER_LINES", 5)
    assert "more than 5 order lines" in cli("calibrate o.csv --holding-rate 0.2").err


def test_the_public_order_lines(cli, public_data):
    orders = public_data / "order-lines.csv"
    document = cli("calibrate", orders, "--holding-rate 0.25 --out buyers.csv --json").json
    assert document["years"] == approx(2.401095, abs=5e-7)
    buyers = pd.DataFrame(
        cli("run buyers.csv --major-setup 300 --minor-setup 40 --json").json["buyers"]
    )
    assert (len(buyers), buyers.demand.sum()) == (92, approx(4_178_355.40, abs=0.005))
    largest = buyers.set_index("buyer").loc["Euro Shopping Channel"]
    assert (largest.demand, largest.order_cost) == approx((379_949.17, 438.10), abs=0.005)
