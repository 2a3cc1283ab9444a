"""A contract made on the first two thirds of an order history, and tried on the rest."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cresim.scenarios import InputError, Scenario
from cresim.scenarios.history.calibration import Calibration, calibrate_lines
from cresim.scenarios.history.customers import DAYS_A_YEAR, OrderDays
from cresim.simulation.analyses.contracts import as_believed
from cresim.simulation.analyses.dates import dates_until
from cresim.simulation.runs import play
from cresim.solver.market import Market

FEWEST_DAYS = 90


class Replayed(NamedTuple):
    """The counts are of the buyers on the calendar, and the rates are yearly."""

    predicted: float
    gain: float
    inside: int
    left: int  # without a line after the cut
    orders_modelled: float
    orders_seen: float  # before any was moved
    orders_on_calendar: float  # as modelled
    orders_moved: float  # what was left of those seen
    payments_modelled: float
    payments: float
    newcomers: int  # buyers first seen after the cut, and their share of all orders then
    newcomers_share: float


class Replay:
    def __init__(self, whole: Calibration, scenario_of: Callable[[Calibration], Scenario]) -> None:
        """`untested` says why, if there can be no replay."""
        lines, first, last = whole.lines, whole.first_day.toordinal(), whole.last_day.toordinal()
        cut = first + 2 * (last - first + 1) // 3
        self.cut, self.last, self.untested = dt.date.fromordinal(cut), last, ""
        self.years, self.later = (last - cut + 1) / DAYS_A_YEAR, lines.only(lines.days >= cut)
        if last - cut + 1 < FEWEST_DAYS:
            self.untested = f"the last third of the history is shorter than {FEWEST_DAYS} days"
            return
        earlier = lines.only(lines.days < cut)
        self.untested = (
            "no customer had ordered often enough in the first two thirds of the history"
        )
        try:
            before = calibrate_lines(earlier, whole.holding_rate, whole.span)
        except InputError:
            return
        self.scenario = scenario_of(before)
        if self.scenario.values("eligible").any():
            position = {name: index for index, name in enumerate(lines.names)}
            self.rows = np.array([position[name] for name in self.scenario.names])
            self.new = np.bincount(earlier.buyers, minlength=len(lines.names)) == 0
            self.untested = ""

    def of(self, contract: str, margin: float) -> Replayed:
        outcome, later = play(as_believed(self.scenario, contract, margin)), self.later
        market, columns = Market.of(outcome.scenario), outcome.columns
        multiplier, discount, payment = np.zeros((3, len(later.names)))
        multiplier[self.rows], discount[self.rows] = columns["multiplier"], columns["discount"]
        payment[self.rows] = columns["side_payment"]

        days, every = later.days.copy(), multiplier[later.buyers].astype(np.int64)
        if outcome.epoch:
            dates, moves = dates_until(self.cut, outcome.epoch, self.last), every > 0
            latest = dates.searchsorted(days[moves], side="right") - 1
            days[moves] = dates[latest - latest % every[moves]]
        was, moved = OrderDays.of(later), OrderDays.of(replace(later, days=days))
        minor_setup = outcome.scenario.settings.minor_setup or 0.0
        saved = market.major_setup * (was.dispatches - moved.dispatches)
        saved += minor_setup * (len(was.days) - len(moved.days))
        present = np.bincount(later.buyers, minlength=len(later.names)) > 0
        paid = float(discount[later.buyers] @ later.amounts / self.years + payment[present].sum())

        inside, on_calendar = columns["multiplier"] > 0, multiplier > 0
        return Replayed(
            predicted=market.independent_cost - outcome.vendor_cost,
            gain=saved / self.years - paid,
            inside=int(inside.sum()),
            left=int((on_calendar & ~present).sum()),
            orders_modelled=float((1 / market.cycle[inside]).sum()),
            orders_seen=int(on_calendar[was.buyers].sum()) / self.years,
            orders_on_calendar=float(
                (1 / columns["multiplier"][inside]).sum() / (outcome.epoch or 1)
            ),
            orders_moved=int(on_calendar[moved.buyers].sum()) / self.years,
            payments_modelled=float(market.demand @ columns["discount"] + payment.sum()),
            payments=paid,
            newcomers=int((self.new & present).sum()),
            newcomers_share=int(self.new[was.buyers].sum()) / max(len(was.buyers), 1),
        )
