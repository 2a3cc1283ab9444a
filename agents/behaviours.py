"""How a buyer answers. A behaviour's fields are the settings of the same names."""

import math
from dataclasses import dataclass
from random import Random
from typing import Protocol

from cresim.agents.tactics import at_least, conceded, equilibrium


@dataclass(slots=True)
class BuyerView:
    """What a buyer knows about the latest offer."""

    share: float  # its part of the pie
    pie: float  # as the vendor states it
    gain: float  # in money, by its own true costs
    round: int
    deadline: int
    random: Random  # seeded by the run; draw from nothing else


class Behaviour(Protocol):
    """A buyer's way of bargaining. It is never asked to accept a loss."""

    def respond(self, view: BuyerView) -> bool:
        """Whether to accept the offer."""

    def propose(self, view: BuyerView) -> float | None:
        """The share to ask for in an even round, or None to wait. This method is optional."""
        return None


@dataclass
class Rational(Behaviour):
    """Takes any offer that is no loss."""

    def respond(self, view: BuyerView) -> bool:
        return view.gain >= 0


@dataclass
class Threshold(Behaviour):
    """Wants enough money for the bother of changing."""

    min_gain: float

    def respond(self, view: BuyerView) -> bool:
        return at_least(view.gain, self.min_gain)


@dataclass
class Fair(Behaviour):
    """Resents getting less than the vendor (after Fehr and Schmidt 1999)."""

    envy: float

    def respond(self, view: BuyerView) -> bool:
        return at_least(view.share, self.envy / (1 + 2 * self.envy))


@dataclass
class Noisy(Behaviour):
    """Accepts with a probability that is logistic in its share."""

    aspiration: float
    temperature: float

    def respond(self, view: BuyerView) -> bool:
        # The logistic function as a tanh, which cannot overflow.
        chance = (1 + math.tanh((view.share - self.aspiration) / (2 * self.temperature))) / 2
        return view.random.random() < chance


@dataclass
class Conceding(Behaviour):
    """Lowers its demand as the deadline nears."""

    opening: float
    limit: float
    concession: float

    def respond(self, view: BuyerView) -> bool:
        return at_least(view.share, self.propose(view))

    def propose(self, view: BuyerView) -> float:
        return conceded(self.opening, self.limit, self.concession, view.round, view.deadline)


@dataclass
class Patient(Behaviour):
    """Plays the equilibrium, taking the vendor to be patient too."""

    patience: float
    vendor_patience: float

    def respond(self, view: BuyerView) -> bool:
        return at_least(view.share, self.propose(view))

    def propose(self, view: BuyerView) -> float:
        return equilibrium(self.patience, self.vendor_patience, view.round, view.deadline)
