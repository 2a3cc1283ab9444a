"""One buyer's formulas. They take floats for an agent and arrays for the solver.

Equation numbers are those of Yao and Chiou (2009). `xp` is `math` or `numpy`.
"""

from typing import Any

import numpy as np

Values = Any  # a float or an array of them

# Results this close, relative to their size, are a tie.
ROUNDING = 1e-12


def within_reach(discount: Values) -> Values:
    """The highest need that a discount meets, allowing for rounding error."""
    return discount * (1 + ROUNDING) + 1e-18


def economic_order(
    demand: Values, order_cost: Values, holding_rate: Values, min_saving: float, xp: Any = np
) -> tuple[Values, Values, Values, Values]:
    """H = D·h/2, the EOQ cycle sqrt(K/H), its cost g (eq. 1), and the least need S·g/D."""
    holding = demand * holding_rate * 0.5
    cycle = xp.sqrt(order_cost / holding)
    cost = holding * cycle * 2
    return holding, cycle, cost, cost / demand * min_saving


def stock_cost(order_cost: Values, holding: Values, interval: Values) -> Values:
    """Ordering and holding cost, K/t + H·t, with t = n·T years between orders."""
    return order_cost / interval + holding * interval


def need(holding_rate: Values, cycle: Values, least_need: Values, interval: Values) -> Values:
    """The discount that meets the guarantee (eq. 22), arranged so that nothing cancels."""
    excess = interval - cycle
    return excess * excess / interval * holding_rate * 0.5 + least_need


def stretch(holding_rate: Values, cycle: Values, least_need: Values, discount: Values) -> Values:
    """How far past its EOQ cycle a discount can take a buyer: the inverse of `need` (eq. 17)."""
    # In place, since fresh arrays of a million buyers cost more than the arithmetic.
    spare = discount - least_need
    np.abs(spare, out=spare)
    spare /= holding_rate
    root = spare + cycle
    root += cycle
    root *= spare
    np.sqrt(root, out=root)
    root += spare
    return root


def longest_interval(
    holding_rate: Values, cycle: Values, least_need: Values, discount: Values
) -> Values:
    return stretch(holding_rate, cycle, least_need, discount) + cycle


def cost_of_serving(
    minor_setup: Values, demand: Values, epoch: Values, discount: Values, multiplier: Values
) -> Values:
    """What a buyer on the calendar costs the vendor: its term of eq. 2."""
    return minor_setup / multiplier / epoch + demand * discount


def nearest_multiplier(cycle: Values, epoch: Values, power_of_two: bool, xp: Any = np) -> Values:
    """The cheapest multiplier for an ideal cycle, and the smaller on a tie (eq. 7)."""
    ratio = cycle * cycle * ((1 - ROUNDING) / (epoch * epoch))
    if power_of_two:
        exponent = xp.ceil(xp.log2(ratio * 0.5) * 0.5)
        return 2 ** (exponent * (exponent > 0))
    return xp.floor(xp.sqrt(ratio + 0.25) + 0.5)


def multiplier_within(interval: Values, epoch: Values, power_of_two: bool) -> Values:
    """The largest multiplier that fits an interval; below 1 if none does."""
    fitting = interval * ((1 + ROUNDING / 10) / epoch)
    if power_of_two:
        return np.ldexp(0.5, np.frexp(fitting)[1])
    return np.floor(fitting, out=fitting)


def step_up(multiplier: Values, steps: Values, power_of_two: bool) -> Values:
    """The multiplier that many allowed values further on."""
    return multiplier * 2.0**steps if power_of_two else multiplier + steps


def orders_saved(own: Values, multiplier: Values, epoch: Values) -> Values:
    """How many fewer orders a year a move brings."""
    return (multiplier - own) / (own * multiplier * epoch)


def longest_multiplier(longest: Values, epoch: Values, power_of_two: bool, xp: Any = np) -> Values:
    """The largest multiplier that a limit on the time between orders allows; 0 if none."""
    fitting = longest * ((1 + ROUNDING) / epoch)
    return xp.floor(2.0 ** (xp.frexp(fitting)[1] - 1) if power_of_two else fitting)


def dispatches(epochs: Values, orders: Values, dispatch_days: float) -> Values:
    """A year's dispatches, if orders off the calendar fall at random on the dispatch days."""
    return epochs - np.maximum(dispatch_days - epochs, 0) * np.expm1(-orders / dispatch_days)
