"""The reference figures for the practical terms, the efficient plan and the rebate."""

import pandas as pd
import pytest
from pytest import approx

import cresim
from cresim import solver

pytestmark = pytest.mark.filterwarnings("ignore::cresim.InputWarning")
W, CHOOSY = {"dispatch_days": 260}, {"participation": "selective"}


def cents(*values):
    return approx(values, abs=0.0051)


@pytest.fixture
def scenario(request):
    if request.param == "paper":
        return cresim.load()
    table = request.getfixturevalue("public_data") / "wholesale-buyers.csv"
    return cresim.load(table, order_cost=25, minor_setup=40, holding_rate=0.25, major_setup=300)


# Independent; Stackelberg's cost, epochs a year and insiders; then of the efficient plan N, F,
# the vendor's cost, epochs a year, insiders and joiners.
# fmt: off
ROWS = [
    ("paper", {}, 208047.21, (188904.87, 26, 10), (8853.85, 0, 184477.95, 26, 10, 3)),
    ("paper", {"epochs": "1w:26w"},
     208047.21, (166811.75, 52 / 3, 10), (2353.42, 6500.43, 165635.04, 26, 10, 3)),
    ("paper", CHOOSY, 208047.21, (143071.51, 26, 7), (9315.38, -461.54, 138183.04, 26, 8, 3)),
    ("paper", {"eligible": {"4": False, "8": "no"}},
     208047.21, (152131.77, 26, 8), (8853.85, 0, 147704.85, 26, 8, 3)),
    ("paper", {"max_interval": "4w"},
     208047.21, (208047.21, 0, 0), (64815.16, -13522.86, 168878.21, 52, 10, 6)),
    ("paper", W, 184026.31, (184026.31, 0, 0), (45396.83, -36542.98, 143056.41, 26, 10, 3)),
    ("paper", W | CHOOSY, 184026.31, (142352.09, 26, 7), (8980.49, -126.65, 137798.52, 26, 8, 3)),
    ("paper", W | CHOOSY | {"discounts": "individual"},
     184026.31, (128122.23, 26, 5), (8584.62, 0, 123829.92, 26, 5, 2)),
    ("wholesale", {},
     1818754.51, (318375.60, 6, 440), (35721.29, 11143.98, 300514.95, 26, 440, 422)),
    ("wholesale", W, 291971.12, (291971.12, 0, 0), (91075.19, -44209.92, 224328.56, 26, 440, 422)),
    ("wholesale", W | CHOOSY,
     291971.12, (275826.08, 12, 430), (44454.19, 2411.09, 253598.99, 26, 440, 422)),
]
REBATES = [
    ("paper", {}, [(1, 5876.92, 5850), (1, 5876.92, 3250), (2, 8584.62, 4550), (3, 8853.85, 0)]),
    ("wholesale", W | CHOOSY,
     [(22, 4950.52, 4752), (132, 22731.83, 15120), (198, 28108.44, 13056), (292, 30804.99, 0)]),
]
# fmt: on


def terms(outcome):
    inside = outcome.buyers.multiplier.notna().sum()
    return outcome.vendor_cost, 1 / outcome.epoch if outcome.epoch else 0, inside


@pytest.mark.parametrize(
    ("scenario", "settings", "independent", "leader", "efficient"), ROWS, indirect=["scenario"]
)
def test_practical_terms_and_the_efficient_plan(scenario, settings, independent, leader, efficient):
    scenario = scenario.replace(**settings)
    assert (solver.solve_independent(scenario).vendor_cost,) == cents(independent)
    assert terms(cresim.negotiate(scenario, protocol="stackelberg")) == cents(*leader)
    deal = cresim.negotiate(scenario, plan="efficient")
    assert (deal.net_saving, deal.options[0][2], *terms(deal), deal.joined) == cents(*efficient)


@pytest.mark.parametrize(("scenario", "settings", "rows"), REBATES, indirect=["scenario"])
def test_the_rebate(scenario, settings, rows):
    for power, row in zip((0.1, 0.5, 0.7, 1), rows, strict=True):
        deal = cresim.negotiate(scenario, protocol="rebate", buyer_power=power, **settings)
        assert (deal.joined, deal.net_saving, deal.vendor_gain) == cents(*row)


def test_a_margin(cli):
    run = cli("run --protocol stackelberg --margin 0.1 --json").json
    plan = cli("solve --margin 10% --json").json["stackelberg"]["best"]
    assert (run["discount"], plan["discount"]) == approx((0.0017458,) * 2, abs=5e-8)
    assert (run["vendor"]["cost"], plan["vendor_cost"]) == cents(197_633.69, 197_633.69)
    assert plan["system_cost"] == approx(run["system_cost"])
    assert cresim.negotiate(protocol="stackelberg", margin=0.25).outcome == "independent"


@pytest.mark.parametrize(
    ("major", "order_costs", "holding", "epoch", "multipliers", "cost"),
    [
        (600, [120, 840, 300], [160, 20, 50], 3.10316, [1, 3, 1], 837.8544),
        (40, [15] * 4, [20640, 3000, 336, 720], 0.076173, [1, 1, 4, 3], 2067.6508),
    ],
)
def test_the_first_best_is_joint_replenishment(
    major, order_costs, holding, epoch, multipliers, cost
):
    table = pd.DataFrame({"K": order_costs, "D": holding, "h": 1.0, "A": 0})
    plan = solver.solve_first_best(cresim.load(table, major_setup=major, epochs=epoch))
    assert (plan.multipliers.tolist(), plan.system_cost) == (multipliers, approx(cost, abs=5e-5))
