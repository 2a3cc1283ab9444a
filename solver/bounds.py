"""The convex lower bound on the vendor's cost (eq. 19), and the limit it sets on the discount.

Without the floor in eq. 17, a buyer's order interval does not depend on the epoch. So one
bound serves every epoch, apart from the overhead, which is left out here.
"""

from cresim.solver import formulas
from cresim.solver.formulas import ROUNDING
from cresim.solver.market import Market


def convex_bound(market: Market, discount: float) -> tuple[float, float]:
    """The bound and its slope, at a discount above every buyer's least need."""
    value, slope = market.total_demand * discount, market.total_demand
    for block in market.blocks():
        holding_rate, cycle, least_need = (column[block] for column in market.curves)
        stretch = formulas.stretch(holding_rate, cycle, least_need, discount)
        interval, minor_setup = stretch + cycle, market.minor_setup[block]
        if market.longest is not None:  # a buyer at its limit no longer lowers the bound
            capped = interval > market.longest[block]
            value += float((minor_setup / market.longest[block]) @ capped)
            minor_setup = minor_setup * ~capped
        value += float((minor_setup / interval).sum())
        # A buyer just at its least need makes the bound fall vertically.
        flatness = (interval + cycle) * stretch * holding_rate + 1e-200
        slope -= 2 * float((minor_setup / flatness).sum())
    return value, slope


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
