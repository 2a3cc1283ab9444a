"""The convex lower bound on the vendor's cost (eq. 19), and the limit it sets on the discount.

Without the floor in eq. 17, a buyer's order interval does not depend on the epoch. So one
bound serves every epoch, apart from the dispatch cost As/T, which is left out here.
"""

from cresim.solver.formulas import ROUNDING
from cresim.solver.market import Market


def convex_bound(market: Market, discount: float) -> tuple[float, float]:
    """The bound and its slope, at a discount above every buyer's least need."""
    stretch = market.stretch(discount)
    interval = stretch + market.cycle
    value = market.total_demand * discount + (market.minor_setup / interval).sum()
    if not stretch.all():
        return float(value), -float("inf")
    falls = market.minor_setup / ((interval + market.cycle) * stretch * market.holding_rate)
    return float(value), market.total_demand - 2 * float(falls.sum())


def upper_limit(market: Market, budget: float, steps: int = 100) -> float | None:
    """The discount past which the bound exceeds a budget (Proposition 3); None if it always does.

    Newton's method, coming from the right of a convex function, never passes the root. So
    even one step gives a valid limit.
    """
    limit = budget / market.total_demand
    lowest = float(market.least_need.max())
    for _ in range(steps):
        if limit < lowest:
            return None
        value, slope = convex_bound(market, limit)
        if value <= budget * (1 + ROUNDING):
            break
        if slope <= 0:
            return None
        limit -= (value - budget) / slope
    return limit if limit >= lowest else None
