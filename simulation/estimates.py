"""What the vendor believes the buyers' costs to be."""

import numpy as np

from cresim.scenarios import Scenario
from cresim.solver.market import Market


def believed_market(scenario: Scenario, seed: int) -> Market:
    if not scenario.has_private_costs:
        return Market.of(scenario)
    misreport, error = scenario.values("misreport"), scenario.settings.estimate_error
    if not error:
        # Nothing is drawn, so replications can share the latest belief.
        key, market = scenario.memo.get("misreported", (None, None))
        if key != misreport.tobytes():
            market = Market(scenario, misreport)
            scenario.memo["misreported"] = misreport.tobytes(), market
        return market
    # A stream of its own, so that the error does not shift the buyers' draws.
    factors = np.random.default_rng([seed, 1]).lognormal(0, error, (scenario.size, 2))
    return Market(scenario, misreport * factors[:, 0], factors[:, 1])
