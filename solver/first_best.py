"""What one firm that owned the vendor and every buyer would do."""

import numpy as np

from cresim.solver.market import Market, once_per_market
from cresim.solver.plans import Plan, Plans, tied_for_least


@once_per_market
def first_best_plan(market: Market) -> Plan:
    """The least system cost, and the longer epoch on a tie. One firm pays itself no discount."""
    epochs, offered = market.epoch_column, market.offered_rows(market.epochs)

    def system_cost(epochs: np.ndarray) -> np.ndarray:
        joint = market.joint(epochs)
        vendor_cost = market.vendor_cost(epochs, np.zeros_like(epochs), joint)
        return vendor_cost + market.buyer_costs(epochs, 0.0, joint).sum(1)

    system = market.by_rows(system_cost, epochs)
    tied = [offered[index] for index in tied_for_least(system[offered].tolist())]
    best = epochs[[max(tied, key=epochs.item)]]
    return Plans(market, best, np.zeros_like(best), market.joint(best)).plan(0)
