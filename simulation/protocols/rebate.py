"""On the fallback's terms, the vendor posts a rebate for each order that a follower saves."""

import numpy as np

from cresim.simulation.negotiation import Step
from cresim.simulation.outcome import CODE
from cresim.simulation.protocols.stackelberg import Stackelberg


class Rebate(Stackelberg):
    def start(self) -> Step:
        super().start()
        return None if self.epoch is None else self.post

    def post(self) -> Step:
        self.phase, self.round = "bargaining", 1
        rebates = self.vendor.post_rebates(self.answers_to_lead)
        self.record("vendor", rebates)
        self.answers = [a for r in rebates if (a := self.buyers[r.buyer].answer_rebate(r))]
        self.record("buyer", self.answers)
        return self.close

    def close(self) -> Step:
        self.phase, self.round = "closing", 0
        if self.conclude(self.vendor.confirm(self.answers), "cooperative"):
            self.update_books()
            self.joined = int((self.ledger.multipliers > self.fallback.multipliers).sum())
        return None

    def offered(self) -> list[int]:
        return [] if self.epoch is None else [answer.buyer for answer in self.answers]

    def figures_of_offers(self) -> dict[str, np.ndarray]:
        """As each buyer worked them out, on its true costs."""
        columns = super().figures_of_offers()
        for buyer in self.addressed:
            if talks := buyer.talks:
                columns["surplus"][buyer.index] = columns["pie"][buyer.index] = talks.offer.pie
                columns["share"][buyer.index] = talks.offer.share
        return columns

    def statuses(self) -> np.ndarray:
        if self.next_step or self.epoch is None:
            return super().statuses()
        status = np.where(self.fallback.multipliers > 0, CODE["no_move"], CODE["outside"])
        status[[answer.buyer for answer in self.answers]] = CODE["rejected"]
        status[self.ledger.multipliers > self.fallback.multipliers] = CODE["joined"]
        return status
