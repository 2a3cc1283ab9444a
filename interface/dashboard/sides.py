"""A person in the place of one buyer or the vendor, among the real agents.

Each answer replays the negotiation from its start with the same seed, as far as the next question.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from cresim.agents.messages import Acceptance
from cresim.scenarios import Scenario
from cresim.simulation.outcome import Outcome
from cresim.simulation.seating import Floor, believed_market
from cresim.simulation.transcript import Mail

SHARES = [percent / 100 for percent in range(101)]  # those that a person can name
MOST_ASKED_SINGLY = 6  # beyond this, the vendor names one share for all its buyers


class Question(NamedTuple):
    epoch: float  # of the terms under discussion
    round: int
    buyer: str | None  # whom the vendor deals with; None for all, and in a buyer's questions


class Asked(Exception):
    """Stops the negotiation where an answer is lacking."""

    def __init__(self, question: Question, view: Any, share: float | None) -> None:
        self.question, self.view = question, view
        self.share = share  # to accept or refuse; None where one is to be named


# An answer is a share, or None for no. To a share proposed, it is the worst that will do.
Answers = Mapping[Question, float | None]
Policy = Callable[[Asked], float | None]


@dataclass(frozen=True, eq=False)
class Position:
    mail: list[Mail]
    asked: Asked | None
    outcome: Outcome | None


class Seat:
    """The Behaviour of a buyer, or (None) the vendor's Strategy."""

    def __init__(self, scenario: Scenario, buyer: int | None) -> None:
        self.buyer, self.seed = buyer, scenario.settings.seed or 0
        self.case = scenario.replace(
            **(
                {"vendor_strategy": self}
                if buyer is None
                else {"behaviour": {scenario.names[buyer]: self}}
            )
        )
        self.floor, self.belief = Floor(self.case, self.seed), believed_market(scenario, self.seed)

    def __deepcopy__(self, _: Any) -> "Seat":
        return self  # the agents copy a player for each set of terms, but a person stays one

    def propose(self, view: Any) -> float | None:
        return self._ask(view, None)

    def respond(self, view: Any, *counter: float) -> bool:
        share = counter[0] if counter else view.share
        worst = self._ask(view, share)
        return worst is not None and bool(share <= worst if counter else share >= worst)

    def _ask(self, view: Any, share: float | None) -> float | None:
        vendor = self.floor.vendor
        assert vendor.announced_epoch is not None
        singly = self.buyer is None and len(vendor.terms.offered) <= MOST_ASKED_SINGLY
        question = Question(vendor.announced_epoch, view.round, view.buyer if singly else None)
        return self.policy(Asked(question, view, share))

    def _run(self, policy: Policy) -> Outcome:
        self.policy = policy
        return self.floor._replay(self.case, self.belief, self.seed).outcome()

    def position(self, answers: Answers, walked_away: bool = False) -> Position:
        def recall(asked: Asked) -> float | None:
            if asked.question not in answers and not walked_away:
                raise asked
            return answers.get(asked.question)

        try:
            outcome, asked = self._run(recall), None
        except Asked as stop:
            outcome, asked = None, stop
        return Position(self.floor.negotiation.transcript.mail, asked, outcome)

    def gain(self, outcome: Outcome) -> float:
        """Over the fallback. A buyer's includes any windfall."""
        if self.buyer is None:
            return outcome.vendor_gain
        return (outcome.columns["stackelberg_cost"] - outcome.columns["cost"]).item(self.buyer)

    def best_for_buyer(self) -> Outcome:
        """Built-in agents heed only where this buyer settles, so bisection finds its best."""
        return max(self._endings({}), key=self.gain)

    def _endings(self, plan: dict[float, tuple[bool, float] | None]) -> Iterator[Outcome]:
        """`plan` says by epoch whether to take or ask, and what share; None is to hold out."""
        assert self.buyer is not None
        heard: list[Asked] = []

        def follow(plan: Mapping[float, Any]) -> Outcome:
            def policy(asked: Asked) -> float | None:
                heard.append(asked)
                takes, share = plan.get(asked.question.epoch) or (None, None)
                if takes:
                    return share if asked.share == share else None
                return share if asked.share is None else None

            return self._run(policy)

        yield (held_out := follow(plan))
        epoch = next((a.question.epoch for a in heard if a.question.epoch not in plan), None)
        if epoch is None:
            return
        offers = {a.share for a in heard if a.question.epoch == epoch and a.share is not None}
        endings: dict[Any, Outcome] = {None: held_out}
        for takes, shares in ((True, sorted(offers)), (False, SHARES)):

            def too_much(share: float, takes: bool = takes) -> bool:
                ending = endings[takes, share] = follow(plan | {epoch: (takes, share)})
                return ending.terms_epoch != epoch or self.buyer not in ending.having("joined")

            bisect_left(shares, True, key=too_much)
        yield from endings.values()
        # However these terms fall, the same ones follow.
        for move in [move for move, end in endings.items() if end.terms_epoch != epoch][:1]:
            yield from self._endings(plan | {epoch: move})

    def best_for_vendor(self, answers: Answers, epoch: float) -> tuple[Outcome, dict[str, float]]:
        """With the least share that each buyer takes on these terms. All are bisected at once."""
        names = self.case.names
        low, high = dict.fromkeys(names, 0), dict.fromkeys(names, len(SHARES))

        def offer(steps: Mapping[str, int]) -> Outcome:
            def policy(asked: Asked) -> float | None:
                if asked.question.epoch != epoch:
                    return answers.get(asked.question)
                step = steps[asked.view.buyer]
                return SHARES[step] if step < len(SHARES) else None

            return self._run(policy)

        for _ in range(len(SHARES).bit_length()):
            middle = {name: (low[name] + high[name]) // 2 for name in names}
            offer(middle)
            agreed = self._agreed(epoch)
            for name, step in middle.items():
                if name in agreed:
                    high[name] = step
                else:
                    low[name] = min(step + 1, high[name])
        return offer(high), self._agreed(epoch)

    def _agreed(self, epoch: float) -> dict[str, float]:
        return {
            self.case.names[message.buyer]: message.share
            for mail in self.floor.negotiation.transcript.mail
            for message in mail.messages
            if mail.epoch == epoch and type(message) is Acceptance and message.share is not None
        }
