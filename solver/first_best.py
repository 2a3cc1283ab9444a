"""What one firm that owned the vendor and every buyer would do."""

import numpy as np

from cresim.solver.market import Market, once_per_market
from cresim.solver.plans import Plan, Plans, tied_for_least


@once_per_market
def first_best_plan(market: Market) -> Plan:
    """The least system cost, and the longer epoch on a tie. One firm pays itself no discount."""
    epochs = market.epoch_column
    plans = Plans(market, epochs, np.zeros_like(epochs), market.joint(epochs))
    system = plans.vendor_costs + market.buyer_costs(epochs, 0.0, plans.multipliers).sum(1)
    tied = [plans.rows[index] for index in tied_for_least(system[plans.rows].tolist())]
    return plans.plan(max(tied, key=epochs.item))
