"""Who counts as a customer and for how long, and on how many days the vendor dispatches."""

import math
from typing import NamedTuple

import numpy as np

from cresim.scenarios.history.lines import OrderLines

DAYS_A_YEAR = 365.25
TRUSTED_ORDER_DAYS = 3
LEAST_SILENCE = 90
STATES = ("regular", "new", "occasional", "gone")


class OrderDays(NamedTuple):
    """Each (buyer, day) with a positive line, by buyer and then by day."""

    buyers: np.ndarray
    days: np.ndarray

    @classmethod
    def of(cls, lines: OrderLines) -> "OrderDays":
        # A credit note lowers the demand, but nobody placed an order on its day.
        width = int(lines.days.max(initial=0)) + 1
        pairs = (lines.buyers * width + lines.days)[lines.amounts > 0]
        pairs.sort()  # several times as fast as np.unique, which hashes
        return cls(*np.divmod(np.append(pairs[:1], pairs[1:][pairs[1:] != pairs[:-1]]), width))

    @property
    def dispatches(self) -> int:
        return int(np.count_nonzero(np.bincount(self.days)))


def own_spans(orders: OrderDays, size: int, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
    """Each buyer's state, as an index into STATES, and the days for which it was a customer."""
    count = np.bincount(orders.buyers, minlength=size)
    ends = count.cumsum()
    earliest, latest = (orders.days.take(row, mode="clip") for row in (ends - count, ends - 1))
    longest_gap = np.zeros(size, orders.days.dtype)
    np.maximum.at(
        longest_gap, orders.buyers[1:], np.diff(orders.days) * (np.diff(orders.buyers) == 0)
    )
    silence = np.maximum(LEAST_SILENCE, 2 * longest_gap)
    tests = {
        "occasional": count < TRUSTED_ORDER_DAYS,
        "gone": last - latest > silence,
        "new": earliest - first > silence,
    }
    states = np.select(
        list(tests.values()), list(map(STATES.index, tests)), STATES.index("regular")
    )
    mean_gap = (latest - earliest) / np.maximum(count - 1, 1)
    start = np.where(states == STATES.index("new"), earliest - mean_gap / 2, first)
    return states, last - start + 1


def fit_dispatch_days(orders_a_year: float, dispatches_a_year: float) -> float:
    """The W at which orders that fall at random would need that many dispatches."""
    low, high = 1.0, DAYS_A_YEAR
    while low < (middle := (low + high) / 2) < high:  # W·(1 − exp(−o/W)) rises with W
        too_few = -middle * math.expm1(-orders_a_year / middle) < dispatches_a_year
        low, high = (middle, high) if too_few else (low, middle)
    return middle
