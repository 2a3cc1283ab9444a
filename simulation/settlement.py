"""Reads off what the agents agreed, and costs it on the true costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from cresim.simulation.outcome import STATUSES, Outcome
from cresim.solver.formulas import within_reach
from cresim.solver.market import Market
from cresim.solver.stackelberg import fallback_row, stackelberg_plans

if TYPE_CHECKING:
    from cresim.agents.buyer import Buyer
    from cresim.simulation.model import NegotiationModel


@dataclass
class Ledger:
    """The terms in force, as the buyers hold them."""

    multipliers: np.ndarray
    discounts: np.ndarray
    payments: np.ndarray
    costs: np.ndarray
    costs_if_staying: np.ndarray  # on the same terms, with no move and no payment
    vendor_cost: float
    system_cost: float

    def windfalls_over(self, fallback: "Ledger") -> np.ndarray:
        return np.maximum(fallback.costs - self.costs_if_staying, 0)

    def net_saving_over(self, fallback: "Ledger") -> float:
        """Σσ − F, which is the fall in system cost less the windfalls."""
        return fallback.system_cost - self.system_cost - float(self.windfalls_over(fallback).sum())


def read_ledger(market: Market, epoch: float | None, buyers: Sequence["Buyer"]) -> Ledger:
    books = map(attrgetter("multiplier", "discount", "side_payment", "cost", "cost_at_own"), buyers)
    columns = np.fromiter(chain.from_iterable(books), float, 5 * len(buyers)).reshape(-1, 5).T
    multipliers, discounts, payments, costs, staying = columns
    if epoch is None:
        vendor_cost = market.independent_cost
    else:
        vendor_cost = float(market.vendor_cost(epoch, discounts, multipliers) + payments.sum())
    system_cost = vendor_cost + float(costs.sum())
    return Ledger(multipliers, discounts, payments, costs, staying, vendor_cost, system_cost)


def settle(model: "NegotiationModel") -> Outcome:
    market, vendor, ledger, fallback = model.market, model.vendor, model.ledger, model.fallback
    deal = model.enacted == "cooperative"
    windfall = ledger.windfalls_over(fallback) if deal else np.zeros(market.size)
    # The last terms tried, as the vendor saw them.
    surplus, pie, share = np.full((3, market.size), np.nan)
    if vendor.options:
        terms = vendor.terms
        surplus = np.where(terms.proposed > terms.own, terms.surplus, np.nan)
        if vendor.tried:
            pie[terms.offered] = terms.pies
            for index in terms.offered.tolist():
                if talks := model.buyers[index].talks:
                    share[index] = talks.offer.share
    make_whole = terms.make_whole if deal else np.zeros(market.size)

    discount = None
    if model.epoch is not None:
        discount = float(ledger.discounts.max())
        if market.individual:
            discount = market.mean_discount(ledger.discounts, ledger.multipliers > 0)
    return Outcome(
        scenario=model.case,
        seed=model.seed,
        outcome=model.enacted,
        epoch=model.epoch,
        discount=discount,
        net_saving=model.net_saving,
        vendor_cost=ledger.vendor_cost,
        stackelberg_vendor_cost=fallback.vendor_cost,
        rounds=max((mail.round for mail in model.transcript.mail), default=0),
        epochs_tried=vendor.tried,
        options=[(terms.epoch, terms.net_saving, terms.fixed_cost) for terms in vendor.options],
        columns={
            "status": _statuses(model),
            "multiplier": ledger.multipliers,
            "stackelberg_cost": fallback.costs,
            "side_payment": ledger.payments,
            "cost": ledger.costs,
            "discount": ledger.discounts,
            "make_whole": make_whole,
            "gain": fallback.costs - windfall - ledger.costs,
            "windfall": windfall,
            "screen": vendor.market.screen,
            "surplus": surplus,
            "pie": pie,
            "share": share,
        },
        messages=model.transcript,
    )


def _statuses(model: "NegotiationModel") -> np.ndarray:
    """Each buyer's status, as an index into STATUSES."""
    vendor, market = model.vendor, model.market
    code = STATUSES.index
    followed = model.fallback.multipliers > 0
    if not vendor.options:
        return np.where(followed, code("follows"), code("outside"))

    terms = vendor.terms
    deal = model.enacted == "cooperative"
    # From the last status that may apply to the first, so that the first prevails.
    status = np.where(terms.surplus > 0, code("no_deal"), code("no_surplus"))
    agreed = list(vendor.agreed)
    if vendor.tried:
        status[terms.offered] = code("rejected")
        status[agreed] = code("joined" if deal else "no_deal")
    status[terms.proposed == terms.own] = code("no_move")
    status[terms.fails_screen] = code("fails_screen")

    if deal:
        outside = model.ledger.multipliers == 0
    else:
        needs = market.need_by_epoch[market.epochs.index(terms.epoch)]
        outside = needs > within_reach(terms.discounts)
        outside[agreed] = False
        if (row := fallback_row(vendor.market)) is not None:
            # The fallback stands, and by a wrong estimate it misses these buyers' guarantee.
            outside |= ~followed & (stackelberg_plans(vendor.market).multipliers[row] > 0)
    status[outside] = code("outside")
    return status
