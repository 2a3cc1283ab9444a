"""Finds out from a sample of the buyers whether a negotiation would take too many messages."""

from collections import Counter
from collections.abc import Sequence
from math import fsum
from typing import Any

import numpy as np

from cresim.agents.messages import EVERYONE, Announcement, Enactment, Message
from cresim.scenarios import InputError, Scenario, limits
from cresim.simulation.protocols.cooperative import Cooperative
from cresim.simulation.seating import Floor
from cresim.solver.market import Market
from cresim.solver.terms import priced_terms

MESSAGES_REHEARSED = 500_000  # on one epoch, if everyone in the sample holds out
MOST_SAMPLED = 500


def check_message_count(case: Scenario, belief: Market, seed: int) -> None:
    """Refuses only where the sample leaves no doubt. The transcript keeps the exact count."""
    settings = case.settings
    most = 2 * case.size * (1 + (settings.deadline + 1) * len(settings.epochs))
    if most <= limits.MESSAGES or settings.protocol != "cooperative":
        return
    offered = np.zeros(case.size, dtype=bool)
    for terms in priced_terms(belief, settings.plan):
        offered[terms.offered] |= terms.net_saving > 0
    if size := min(MESSAGES_REHEARSED // (2 * settings.deadline), MOST_SAMPLED, offered.sum()):
        rng = np.random.default_rng([seed, 5])
        sample = np.sort(rng.choice(np.flatnonzero(offered), size, replace=False))
        stage = Floor(case, seed, sample)  # with draws of its own, so that the run keeps its draws
        stage._brief_vendor(case, belief, seed)
        buyers = {buyer.index: buyer for buyer in stage.buyers}
        _Rehearsal(case, seed, stage.vendor, []).rehearse(buyers, sample, int(offered.sum()))


class _Rehearsal(Cooperative):
    buyers: Any  # the sample's, by position

    def rehearse(self, buyers: dict[int, Any], sample: np.ndarray, population: int) -> None:
        vendor, self.buyers, self.heard = self.vendor, buyers, Counter[int]()
        if announcements := vendor.lead(sample):
            self.announce(announcements)
            for buyer in self.buyers.values():
                buyer.hear_decision(Enactment(EVERYONE, announcements[0].epoch))
        while vendor.has_terms_to_try():
            self.announce(vendor.open_terms(sample))
            self.round = self.silent_rounds = 0
            while self._next_round() == self.bargain:
                self.bargain()
            each = np.array([self.heard[index] for index in self.buyers])
            doubt = 3 * each.std() * (1 / len(each) - 1 / population) ** 0.5
            answers_to_terms = self.case.size * (vendor.tried + bool(announcements))
            if (each.mean() - doubt) * population + answers_to_terms > limits.MESSAGES:
                raise InputError(
                    f"The negotiation would pass the limit of {limits.MESSAGES:,} messages, to "
                    f"judge by {len(each)} of its buyers. Give a nearer --deadline."
                )
            kept = fsum(vendor.kept().values()) * population / len(each)
            if vendor.agreed and vendor.terms.pays(
                2 * kept
            ):  # in doubt, the talks are taken to end here
                return

    def announce(self, announcements: list[Announcement]) -> list[Any]:
        own = {terms.buyer: terms for terms in announcements}
        return [b.answer_terms(own.get(index) or own[EVERYONE]) for index, b in self.buyers.items()]

    def record(self, sender: str, messages: Sequence[Message]) -> None:
        self.heard.update(message.buyer for message in messages)
