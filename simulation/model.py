"""The Mesa model. It carries messages and keeps order; the agents decide."""

import secrets
from collections.abc import Sequence
from functools import cached_property
from itertools import repeat
from numbers import Integral
from typing import Any

import mesa
import numpy as np

from cresim.agents import Behaviour, plugins
from cresim.agents.buyer import Buyer, Rules
from cresim.agents.messages import EVERYONE, Announcement, Enactment, Message, Withdrawal
from cresim.agents.vendor import Vendor
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.scenarios.sources import load_and_warn
from cresim.simulation.estimates import believed_market
from cresim.simulation.outcome import Outcome
from cresim.simulation.settlement import Ledger, read_ledger, settle
from cresim.simulation.transcript import Mail, Transcript
from cresim.solver.market import Market

_REPORTED = ("phase", "round", "joined", "enacted", "net_saving", "vendor_cost", "system_cost")


class NegotiationModel(mesa.Model):
    """One negotiation. A step is an announcement, a round of bargaining, or a closing.

    `scenario` and `settings` are what `cresim.load` takes. The seed is `rng`, or else the
    `seed` setting; with neither, a new one is drawn, so that replications differ.
    """

    def __init__(
        self, scenario: Any = DEFAULT_SCENARIO, *, rng: Any = None, **settings: Any
    ) -> None:
        # Mesa 3.5 has a `scenario` of its own, so ours is `case`.
        self.case = case = load_and_warn(scenario, settings)
        self.seed = _choose_seed(rng, case.settings.seed)
        super().__init__(rng=self.seed)

        self.market = market = Market.of(case)
        self.vendor = Vendor(
            self,
            believed_market(case, self.seed),
            case.settings,
            case.names,
            case.values("buyer_power"),
            case.values("patience"),
            self.seed,
        )
        costs = (market.demand.tolist(), market.order_cost.tolist(), market.holding_rate.tolist())
        rules = Rules(market.min_saving, market.power_of_two, case.settings.deadline)
        shared = (repeat(rules), repeat(self._new_behaviour))
        self.buyers = list(map(Buyer, repeat(self), range(case.size), *costs, *shared))
        # Mesa 3.3 keeps every model alive through this class-level table.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

        self.transcript = Transcript(case.names)
        self.phase, self.round, self.joined = "start", 0, 0
        self.enacted = "independent"
        self.epoch: float | None = None  # of the terms in force
        self.net_saving = 0.0
        self.vendor_cost = market.independent_cost
        self.system_cost = self.vendor_cost + float(market.eoq_cost.sum())
        self.datacollector = mesa.DataCollector({name: name for name in _REPORTED})
        self._silent_rounds = 0

    def step(self) -> None:
        if not self.running:
            return
        if self.phase == "start":
            self._play_stackelberg()
        elif self.phase in ("stackelberg", "closing"):
            self._open_terms()
        elif self._bargaining_goes_on():
            self._play_round()
        else:
            self._close()
        # Collecting only here keeps the last step in `batch_run` on every Mesa version.
        self.datacollector.collect(self)

    def _play_stackelberg(self) -> None:
        self.phase = "stackelberg"
        if announcements := self.vendor.lead():
            self._announce(announcements)
            self._conclude(self.vendor.confirm_lead(), "stackelberg")
        self.fallback = self.ledger = self._update_costs()
        cooperative = self.case.settings.protocol == "cooperative"
        self.running = cooperative and self.vendor.has_terms_to_try()

    def _open_terms(self) -> None:
        self.phase, self.round, self._silent_rounds = "terms", 0, 0
        self._announce(self.vendor.open_terms())

    def _bargaining_goes_on(self) -> bool:
        in_time = self.round < self.case.settings.deadline
        return bool(self.vendor.open) and in_time and self._silent_rounds < 2

    def _play_round(self) -> None:
        self.phase, self.round = "bargaining", self.round + 1
        spoke = self._vendor_offers() if self.round % 2 else self._buyers_counter()
        self._silent_rounds = 0 if spoke else self._silent_rounds + 1
        self.joined = len(self.vendor.agreed)

    def _close(self) -> None:
        self.phase, self.round = "closing", 0
        if self._conclude(self.vendor.close(), "cooperative"):
            self.ledger = self._update_costs()
            self.net_saving = self.ledger.net_saving_over(self.fallback)
            self.running = False
        else:
            self.joined = 0
            self.running = self.vendor.has_terms_to_try()

    def _announce(self, announcements: list[Announcement]) -> None:
        """One for everyone, or one for each."""
        self._record("vendor", announcements)
        each = repeat(announcements[0]) if announcements[0].buyer == EVERYONE else announcements
        answers = [
            buyer.answer_terms(terms) for buyer, terms in zip(self.buyers, each, strict=False)
        ]
        self._record("buyer", answers)
        self.vendor.hear_followers(answers)

    def _vendor_offers(self) -> bool:
        buyers, round = self.buyers, self.round
        offers = self.vendor.make_offers(round)
        self._record("vendor", offers)
        answers = [buyers[offer.buyer].answer_offer(offer, round) for offer in offers]
        self._record("buyer", answers)
        self.vendor.hear_answers(answers)
        return bool(offers)

    def _buyers_counter(self) -> bool:
        buyers, vendor, round = self.buyers, self.vendor, self.round
        counters = [counter for index in vendor.open if (counter := buyers[index].counter(round))]
        self._record("buyer", counters)
        answers = [vendor.answer_counter(counter, round) for counter in counters]
        self._record("vendor", answers)
        for answer in answers:
            buyers[answer.buyer].hear_answer(answer)
        return bool(counters)

    def _conclude(self, decision: Enactment | Withdrawal, outcome: str) -> bool:
        self._record("vendor", [decision])
        for buyer in self.buyers:
            buyer.hear_decision(decision)
        if type(decision) is Enactment:
            self.enacted, self.epoch = outcome, decision.epoch
        return type(decision) is Enactment

    def _record(self, sender: str, messages: Sequence[Message]) -> None:
        if messages:
            epoch = self.vendor.announced_epoch
            assert epoch is not None
            self.transcript.record(Mail(self.steps, self.round, sender, epoch, messages))

    def _update_costs(self) -> Ledger:
        ledger = read_ledger(self.market, self.epoch, self.buyers)
        self.vendor_cost, self.system_cost = ledger.vendor_cost, ledger.system_cost
        return ledger

    def _new_behaviour(self, buyer: int) -> Behaviour:
        choice = self.case.value("behaviour", buyer)
        return plugins.make(choice, plugins.BEHAVIOURS, lambda name: self.case.value(name, buyer))

    @cached_property
    def outcome(self) -> Outcome:
        """The result, playing any steps that remain."""
        self.run_model()
        return settle(self)


def _choose_seed(rng: Any, setting: int | None) -> int:
    if isinstance(rng, Integral):
        return int(rng)
    if rng is not None:
        return int(np.random.default_rng(rng).integers(2**48))
    return secrets.randbits(48) if setting is None else setting
