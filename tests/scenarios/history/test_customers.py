import datetime as dt
import math

import pandas as pd
import pytest
from pytest import approx

import cresim

pytestmark = pytest.mark.filterwarnings("ignore::cresim.InputWarning")

# Days of a window of 400. Each order is for 100.
ORDERS = {
    "regular": [0, 130, 270, 399],
    "new": [300, 340, 380],
    "just regular": [90, 120, 150, 190, 230, 270, 309],
    "gone": [10, 40, 70],
    "occasional": [5, 395],
}


def history(orders):
    start = dt.date(2024, 1, 1)
    rows = [(name, start + dt.timedelta(day), 100) for name, days in orders.items() for day in days]
    return pd.DataFrame(rows, columns=["buyer", "date", "amount"])


def test_each_buyer_is_measured_over_its_own_span():
    table = cresim.calibrate(history(ORDERS), 0.2, span="own").set_index("buyer")
    assert table.state.to_dict() == {
        "regular": "regular",
        "new": "new",
        "just regular": "regular",
        "occasional": "occasional",
    }
    assert table.eligible.tolist() == [True, True, True, False]
    years = 120 / 365.25  # 100 days from its first order on, and half of its gap of 40
    assert table.demand["new"] == approx(300 / years)
    assert table.order_cost["new"] == approx(300 / years * 0.1 * (years / 3) ** 2)
    assert table.demand["occasional"] == approx(200 / 400 * 365.25)


def test_the_default_span_names_the_flag_only_when_it_matters(cli):
    history(ORDERS).to_csv("all.csv")
    history({"regular": ORDERS["regular"]}).to_csv("one.csv")
    warned = cli("calibrate all.csv --holding-rate 0.2")
    assert "(1 new, 1 occasional and 1 gone)" in warned.err
    assert "--span own" in warned.err
    assert cli("calibrate one.csv --holding-rate 0.2").err == ""


def test_dispatch_days_solve_their_equation():
    crowded = history({name: range(0, 400, step) for name, step in (("a", 4), ("b", 6))})
    fitted = cresim.calibrate(crowded, 0.2).attrs["dispatch_days"]
    years, orders, days = 397 / 365.25, 100 + 67, 100 + 67 - 34
    assert fitted * (1 - math.exp(-orders / years / fitted)) == approx(days / years)
    assert cresim.calibrate(history(ORDERS), 0.2).attrs["dispatch_days"] > 150
    assert cresim.calibrate(history({"a": [0, 50]}), 0.2).attrs["dispatch_days"] == 365.25


@pytest.mark.parametrize(
    ("name", "states", "demand", "dispatch_days"),
    [
        ("order-lines.csv", [58, 4, 29, 1], 4_392_278.51, 317.2217),
        ("scms-deliveries.csv.gz", [22, 6, 8, 7], 167_500_754.37, 256.1907),
        pytest.param(
            "online-retail.csv.gz",
            [1476, 341, 2401, 99],
            9_252_163.47,
            297.8643,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_public_histories(cli, public_history, name, states, demand, dispatch_days):
    result = cli("calibrate", *public_history(name), "--holding-rate 25% --span own --json").json
    assert list(result["states"].values()) == states
    assert sum(buyer["demand"] for buyer in result["buyers"]) == approx(demand, abs=0.005)
    assert result["dispatch_days"] == approx(dispatch_days, abs=5e-5)
