"""A buyer: it knows its own costs and the messages it gets, and nothing else."""

import math
from collections.abc import Callable
from random import Random
from typing import Any

import mesa

from cresim.agents.behaviours import Behaviour, BuyerView
from cresim.agents.messages import (
    Acceptance,
    Announcement,
    Counter,
    Enactment,
    Message,
    Offer,
    Rejection,
)
from cresim.scenarios.settings import Settings
from cresim.solver.formulas import (
    ROUNDING,
    economic_order,
    nearest_multiplier,
    need,
    stock_cost,
    within_reach,
)

# Multiplier (0 outside the calendar), discount, side payment, and the cost before that payment.
Position = tuple[int, float, float, float]


class Buyer(mesa.Agent):
    """Answers terms with its own multiplier, and offers by its behaviour."""

    terms: Announcement | None = None
    offer: Offer | None = None  # the latest on these terms
    agreed: Offer | None = None
    behaviour: Behaviour | None = None

    def __init__(
        self,
        model: mesa.Model,
        index: int,
        demand: float,
        order_cost: float,
        holding_rate: float,
        rules: Settings,
        new_behaviour: Callable[[int], Behaviour],
    ) -> None:
        super().__init__(model)
        self.index = index
        self.demand = demand
        self.order_cost = order_cost
        self.holding_rate = holding_rate
        self.rules = rules
        self.new_behaviour = new_behaviour
        self.holding, self.cycle, self.eoq_cost, self.least_need = economic_order(
            demand, order_cost, holding_rate, rules.min_saving, math
        )
        self.position: Position = (0, 0.0, 0.0, self.eoq_cost)  # what is in force
        self.staying = self.position  # what the announced terms give without a move

    def receive(self, message: Any, round: int = 0) -> Message | None:
        """Take in a message from the vendor, and answer if it calls for that."""
        kind = type(message)
        if kind is Announcement:
            return self._answer_terms(message)
        if kind is Offer:
            return self._answer_offer(message, round)
        if kind is Enactment:
            self.position = self._moved(self.agreed) if self.agreed else self.staying
        elif kind is Acceptance and self.offer:
            self.agreed = self.offer.at(message.share)
        return None

    def counter(self, round: int) -> Counter | None:
        """Its turn to propose. It never asks for so little that it would lose."""
        if self.offer is None or self.agreed or self.behaviour is None:
            return None
        view = self._view(self.offer, round, self.model.random)
        share = self.behaviour.propose(view)
        if share is None:
            return None
        break_even = view.share - view.gain / view.pie
        return Counter(*self.offer.at(max(share, break_even)))

    def would_accept(self, share: float, random: Random) -> bool:
        """Its answer to a first offer of this share on the latest terms."""
        assert self.offer is not None
        view = self._view(self.offer.at(share), 1, random)
        return view.gain >= 0 and self.new_behaviour(self.index).respond(view)

    def _answer_terms(self, terms: Announcement) -> Message:
        _, epoch, discount, make_whole = self.terms = terms
        if self.offer:
            self.offer = self.agreed = self.behaviour = None
        self.fallback_cost = self.position[3]
        power_of_two = self.rules.multipliers == "power-of-two"
        own = int(nearest_multiplier(self.cycle, epoch, power_of_two, math))
        interval = own * epoch
        if need(self.holding_rate, self.cycle, self.least_need, interval) > within_reach(discount):
            self.staying = (0, 0.0, make_whole, self.eoq_cost)
            return Rejection(self.index)
        cost = stock_cost(self.order_cost, self.holding, interval) - self.demand * discount
        self.staying = (own, discount, make_whole, cost)
        return Acceptance(self.index, own)

    def _answer_offer(self, offer: Offer, round: int) -> Message:
        if self.behaviour is None:
            self.behaviour = self.new_behaviour(self.index)
        self.offer = offer
        view = self._view(offer, round, self.model.random)
        if view.gain >= 0 and self.behaviour.respond(view):
            self.agreed = offer
            return Acceptance(self.index, offer.multiplier, offer.side_payment, offer.share)
        return Rejection(self.index)

    def _moved(self, offer: Offer) -> Position:
        assert self.terms is not None
        _, epoch, discount, _ = self.terms
        stock = stock_cost(self.order_cost, self.holding, offer.multiplier * epoch)
        return offer.multiplier, discount, offer.side_payment, stock - self.demand * discount

    def _view(self, offer: Offer, round: int, random: Random) -> BuyerView:
        _, discount, payment, cost = self._moved(offer)
        guarantee = (1 - self.rules.min_saving) * self.eoq_cost
        gain = min(guarantee, self.fallback_cost, self.staying[3]) - (cost - payment)
        if abs(gain) <= 4 * ROUNDING * (self.eoq_cost + self.demand * discount + payment):
            gain = 0.0
        return BuyerView(offer.share, offer.pie, gain, round, self.rules.deadline, random)
