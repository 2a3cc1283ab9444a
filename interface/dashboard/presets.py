"""Scenarios that each make one point. It is told only once the result is on screen."""

from typing import NamedTuple

import numpy as np

from cresim.scenarios import Scenario, load
from cresim.scenarios.scenario import numbered
from cresim.scenarios.settings import DEFAULTS


class Preset(NamedTuple):
    scenario: Scenario
    question: str = ""
    point: str = ""
    tab: str = "Watch"


_LEAST_GAINS = np.array([3_000.0, 3_600, 4_500, 6_000, 10_000, 20_000])
_CASCADE = Scenario("cascade.toml", DEFAULTS, numbered(6), {"min_gain": _LEAST_GAINS}).replace(
    **{"demand": 1e6, "order_cost": 100, "holding_rate": 0.1, "minor_setup": 500},
    **{"major_setup": 200, "epochs": "1/26", "plan": "joint"},
    **{"behaviour": "threshold", "peer_effect": 1, "years": 6},
)
PRESETS = {
    "The paper": Preset(
        load(),
        "Yao and Chiou's ten buyers. Does it pay to pay some to order less often?",
        "Paying buyers to order less often helps both sides, though this plan pays only 2 of 10.",
    ),
    "Fair buyers refuse": Preset(
        load(behaviour="fair", buyer_power=0.25),
        "The vendor offers a quarter of the saving to buyers who care about fairness.",
        "Fair buyers turn down a gain of less than a third, so the vendor's 75% is 75% of nothing.",
    ),
    "A wrong estimate": Preset(
        load(estimate_error=0.3, seed=0),
        "The vendor's estimates of its buyers' costs are some 30% out. Does that matter?",
        "On these wrong estimates the vendor sets too high a discount, and ends worse off than "
        "with no calendar at all.",
    ),
    "A cascade": Preset(
        _CASCADE,
        "Six reluctant buyers get the same offer every year, and watch each other.",
        "The offer never improves, yet each buyer who joins brings in the next, until all "
        "six have.",
        "Years",
    ),
    "The paper, with high setup costs": Preset(
        load("yao-chiou-high-setup"),
        "The same ten buyers, when a dispatch and an order each cost the vendor 5,000.",
        "The discount alone cuts the vendor's cost by three quarters, and the paper's plan finds "
        "nothing to add.",
    ),
}
