"""The vendor announces a calendar and a discount, and each buyer follows or not."""

import numpy as np

from cresim.simulation.negotiation import Negotiation, Step
from cresim.simulation.outcome import CODE


class Stackelberg(Negotiation):
    """Its result is the fallback, so the other protocols start with it."""

    def start(self) -> Step:
        self.phase = "stackelberg"
        if announcements := self.vendor.lead():
            self.answers_to_lead = self.announce(announcements)
            self.conclude(self.vendor.confirm(self.answers_to_lead), "stackelberg")
        self.update_books()
        return None

    def statuses(self) -> np.ndarray:
        return np.where(self.fallback.multipliers > 0, CODE["follows"], CODE["outside"])
