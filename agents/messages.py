"""What vendor and buyers say to each other.

`buyer` is the buyer's position in the scenario: the receiver of the vendor's messages and the
sender of the others. A `share` is the buyer's part of its pie.
"""

from typing import NamedTuple

EVERYONE = -1


class Announcement(NamedTuple):
    """Terms: a calendar, a discount, and any payment that keeps the buyer as well off as before."""

    buyer: int
    epoch: float
    discount: float
    make_whole: float = 0.0


class Offer(NamedTuple):
    """A longer order interval, for a side payment that includes the make-whole payment."""

    buyer: int
    multiplier: int
    side_payment: float
    share: float
    pie: float

    def at(self, share: float) -> "Offer":
        """The same move for another share."""
        payment = self.side_payment + (share - self.share) * self.pie
        return Offer(self.buyer, self.multiplier, payment, share, self.pie)


class Counter(NamedTuple):
    """The share for which a buyer would make the move."""

    buyer: int
    multiplier: int
    side_payment: float
    share: float
    pie: float


class Acceptance(NamedTuple):
    """Yes to terms, with the multiplier the buyer picked; or yes to an offer or a counter."""

    buyer: int
    multiplier: int
    side_payment: float | None = None
    share: float | None = None


class Rejection(NamedTuple):
    buyer: int


class Enactment(NamedTuple):
    """The terms, and every move agreed on them, take effect."""

    buyer: int
    epoch: float


class Withdrawal(NamedTuple):
    """The terms, and every move agreed on them, are off."""

    buyer: int
    epoch: float


Message = Announcement | Offer | Counter | Acceptance | Rejection | Enactment | Withdrawal
