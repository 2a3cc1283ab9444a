"""Makes a scenario's agents, and gives each what it may know."""

from functools import partial
from itertools import repeat
from typing import Any

import mesa
import numpy as np

from cresim.agents import Behaviour, plugins
from cresim.agents.buyer import Buyer, Rules
from cresim.agents.vendor import Vendor
from cresim.scenarios import Scenario
from cresim.solver.market import Market


def seat_vendor(model: mesa.Model, case: Scenario, belief: Market, seed: int) -> Vendor:
    known = case.names, case.values("buyer_power"), case.values("patience")
    return Vendor(model, belief, case.settings, *known, seed)


def seat_buyers(model: mesa.Model, case: Scenario, who: Any = slice(None)) -> list[Buyer]:
    market = Market.of(case)
    columns = np.arange(case.size), market.demand, market.order_cost, market.holding_rate
    rules = Rules(market.min_saving, market.power_of_two, case.settings.deadline)
    own = (column[who].tolist() for column in columns)
    limits = repeat(None) if market.longest is None else market.longest[who].tolist()
    shared = repeat(rules), repeat(partial(_behaviour, case))
    return list(map(Buyer, repeat(model), *own, limits, *shared))


def _behaviour(case: Scenario, buyer: int) -> Behaviour:
    choice = case.value("behaviour", buyer)
    return plugins.make(choice, plugins.BEHAVIOURS, lambda name: case.value(name, buyer))


def believed_market(scenario: Scenario, seed: int) -> Market:
    if not scenario.has_private_costs:
        return Market.with_margin(scenario)
    settings, misreport = scenario.settings, scenario.values("misreport")
    error, hedge = settings.estimate_error, 1 + settings.margin
    if not error:
        # Nothing is drawn, so replications can share the latest belief.
        key, market = scenario.memo.get("misreported", (None, None))
        if key != misreport.tobytes():
            market = Market(scenario, misreport * hedge, hedge)
            scenario.memo["misreported"] = misreport.tobytes(), market
        return market
    # A stream of its own, so that the error does not shift the buyers' draws.
    factors = np.random.default_rng([seed, 1]).lognormal(0, error, (scenario.size, 2)) * hedge
    if settings.estimates == "observed":  # one factor for both keeps the cycle that was seen
        return Market(scenario, factors[:, 0], factors[:, 0])
    return Market(scenario, misreport * factors[:, 0], factors[:, 1])
