"""The leader's problem: buyers keep their own multipliers, and the discount must win them."""

import numpy as np

from cresim.solver.breakpoints import Sawtooth, cheapest
from cresim.solver.formulas import ROUNDING, within_reach
from cresim.solver.market import Market, once_per_market
from cresim.solver.plans import Plans, individual_plans


@once_per_market
def stackelberg_plans(market: Market) -> Plans:
    """The vendor's best announcement for each epoch (eq. 9)."""
    own, needs = market.own_by_epoch, market.need_by_epoch
    if market.individual:
        return individual_plans(market, own)
    if not market.selective:
        met = np.where(own > 0, needs, 0) if market.restricted else needs
        return Plans(market, market.epoch_column, met.max(1, keepdims=True), own)
    teeth = Sawtooth.by_epoch(market)
    discounts = np.array([[_best_entry(teeth[T]) if T in teeth else 0.0] for T in market.epochs])
    return Plans(market, market.epoch_column, discounts, own * (needs <= within_reach(discounts)))


def _best_entry(tooth: Sawtooth) -> float:
    highest = tooth.entry[np.isfinite(tooth.entry)].max()
    ends = (tooth.at(discount, moves=False) for discount in (tooth.lowest, highest))
    return cheapest(*tooth.sweep(*ends))[0]


def fallback_row(market: Market) -> int | None:
    """Which Stackelberg plan the vendor announces; None if independent ordering is cheaper."""
    plans = stackelberg_plans(market)
    row = plans.best_row
    pays = plans.vendor_costs[row] <= market.independent_cost * (1 + ROUNDING)
    return row if pays and plans.multipliers[row].any() else None
