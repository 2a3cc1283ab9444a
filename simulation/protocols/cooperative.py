"""From the fallback, the vendor tries better terms, and bargains over side payments."""

import numpy as np

from cresim.simulation.negotiation import Step
from cresim.simulation.outcome import CODE
from cresim.simulation.protocols.stackelberg import Stackelberg
from cresim.solver.formulas import within_reach
from cresim.solver.stackelberg import fallback_row, stackelberg_plans


class Cooperative(Stackelberg):
    def start(self) -> Step:
        super().start()
        return self._next_terms()

    def _next_terms(self) -> Step:
        return self.open_terms if self.vendor.has_terms_to_try() else None

    def open_terms(self) -> Step:
        self.phase, self.round, self.silent_rounds = "terms", 0, 0
        self.announce(self.vendor.open_terms())
        return self._next_round()

    def _next_round(self) -> Step:
        in_time = self.round < self.case.settings.deadline
        return (
            self.bargain if self.vendor.open and in_time and self.silent_rounds < 2 else self.close
        )

    def bargain(self) -> Step:
        self.phase, self.round = "bargaining", self.round + 1
        spoke = self._vendor_offers() if self.round % 2 else self._buyers_counter()
        self.silent_rounds = 0 if spoke else self.silent_rounds + 1
        self.joined = len(self.vendor.agreed)
        return self._next_round()

    def close(self) -> Step:
        self.phase, self.round = "closing", 0
        if self.conclude(self.vendor.close(), "cooperative"):
            self.update_books()
            return None
        self.joined = 0
        return self._next_terms()

    def _vendor_offers(self) -> bool:
        buyers, round = self.buyers, self.round
        offers = self.vendor.make_offers(round)
        self.record("vendor", offers)
        answers = [buyers[offer.buyer].answer_offer(offer, round) for offer in offers]
        self.record("buyer", answers)
        self.vendor.hear_answers(offers, answers)
        return bool(offers)

    def _buyers_counter(self) -> bool:
        buyers, vendor, round = self.buyers, self.vendor, self.round
        counters = [counter for index in vendor.open if (counter := buyers[index].counter(round))]
        self.record("buyer", counters)
        answers = [vendor.answer_counter(counter, round) for counter in counters]
        self.record("vendor", answers)
        for answer in answers:
            buyers[answer.buyer].hear_answer(answer)
        return bool(counters)

    def offered(self) -> list[int]:
        return [offer.buyer for offers, _ in self.vendor.heard for offer in offers]

    def figures_of_offers(self) -> dict[str, np.ndarray]:
        """The last terms tried, as the vendor saw them."""
        columns, terms = super().figures_of_offers(), self.vendor.terms
        columns["surplus"] = np.where(terms.proposed > terms.own, terms.surplus, np.nan)
        if self.vendor.tried:
            columns["pie"][terms.offered] = terms.pies
            for index in terms.offered.tolist():
                if talks := self.buyers[index].talks:
                    columns["share"][index] = talks.offer.share
        return columns

    def statuses(self) -> np.ndarray:
        if self.next_step:  # until the end, the fallback is what is in force
            return super().statuses()
        vendor, market, terms = self.vendor, self.market, self.vendor.terms
        deal = self.enacted == "cooperative"
        # From the last status that may apply to the first, so that the first prevails.
        status = np.where(terms.surplus > 0, CODE["no_deal"], CODE["no_surplus"])
        agreed = list(vendor.agreed)
        if vendor.tried:
            status[terms.offered] = CODE["rejected"]
            status[agreed] = CODE["joined" if deal else "no_deal"]
        status[terms.proposed == terms.own] = CODE["no_move"]
        status[terms.fails_screen] = CODE["fails_screen"]

        outside = self.ledger.multipliers == 0
        if not deal:
            needs = market.entry(terms.epoch, market.own_by_epoch[market.epochs.index(terms.epoch)])
            missed = needs > within_reach(terms.discounts)
            missed |= ~terms.inside & terms.individual
            missed[agreed] = False
            # Where the fallback stands, a wrong estimate may miss a guarantee in it too.
            row = fallback_row(vendor.market)
            expected = row is not None and stackelberg_plans(vendor.market).multipliers[row] > 0
            outside = missed | (outside & expected)
        status[outside] = CODE["outside"]
        return status
