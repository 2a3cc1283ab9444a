"""Where a scenario's agents meet, each knowing only what it may."""

import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from importlib import import_module
from itertools import repeat
from numbers import Integral
from typing import Any

import mesa
import numpy as np

from cresim.agents import Behaviour, plugins
from cresim.agents.buyer import Buyer, Rules
from cresim.agents.vendor import Vendor
from cresim.scenarios import Scenario
from cresim.scenarios.checks import check_settings
from cresim.scenarios.errors import warn_all
from cresim.scenarios.settings import ABOUT, BEHAVIOUR
from cresim.simulation.negotiation import Negotiation
from cresim.simulation.outcome import STATUSES, Outcome
from cresim.solver.market import Market

_BEHAVING = {name for name, about in ABOUT.items() if about.group == BEHAVIOUR}
_MESA_IDS = getattr(mesa.Agent, "_ids", None)  # Mesa 3.3 numbers agents in this table


class Floor(mesa.Model):
    """A Mesa model with a scenario's agents in it, who can negotiate again and again."""

    # Mesa 3.5's own. While it is set, SolaraViz passes it in place of ours on Reset.
    scenario: Any = None
    _everyones: Behaviour | None = None
    running: bool
    steps: int

    def __init__(self, case: Scenario, seed: int, only: Any = slice(None)) -> None:
        super().__init__(rng=seed)
        self.scenario, self.case, self.seed, self.market = None, case, seed, Market.of(case)
        self.vendor = Vendor(self, case.names, case.values("patience"))
        market, who = self.market, np.arange(case.size)[only].tolist()
        rules = Rules(market.min_saving, market.power_of_two, case.settings.deadline)
        own = who, market.demand[only].tolist(), *_costs(market, only)
        shared = repeat(rules), repeat(self._new_behaviour)
        self.buyers: list[Buyer] = list(map(Buyer, repeat(self), *own, *shared))
        self.negotiation: Any = None
        self._more = True
        self._standing: Outcome | None = None
        if _MESA_IDS is not None:
            self._last_id = next(_MESA_IDS.pop(self)) - 1  # or it would keep every model alive
            self.register_agent = self._register_later_agent

    def _register_later_agent(self, agent: mesa.Agent) -> None:
        assert _MESA_IDS is not None
        _MESA_IDS.pop(self, None)
        agent.unique_id = self._last_id = self._last_id + 1
        super().register_agent(agent)

    def _new_behaviour(self, buyer: int) -> Behaviour:
        if self._everyones:
            return self._everyones

        def own(name: str) -> Any:
            if name == "rank":
                return _ranks(self.vendor.seed, self.case.size).item(buyer)
            return self.case.value(name, buyer)

        choice = own("behaviour")
        made = plugins.make(choice, plugins.BEHAVIOURS, own)
        if (
            isinstance(choice, str)
            and choice != "human"
            and not _BEHAVING & self.case.columns.keys()
        ):
            self._everyones = made  # a built-in keeps no state, so buyers who are alike share one
        return made

    def _begin(self, case: Scenario, belief: Market, seed: int, year: int = 1) -> Negotiation:
        """A new negotiation. `case` has the same buyers, but may have other costs and rules.

        In a later year the buyers have been told so, and are ready.
        """
        self._brief_vendor(case.in_year(year), belief, seed)
        name = case.settings.protocol
        protocol = getattr(import_module(f"cresim.simulation.protocols.{name}"), name.capitalize())
        negotiation, market = protocol(case, seed, self.vendor, self.buyers), Market.of(case)
        if year == 1 and (self.negotiation is not None or market is not self.market):
            who = slice(None) if market.eligible is None else market.eligible
            for buyer, *costs in zip(negotiation.addressed, *_costs(market, who), strict=False):
                buyer.start(*costs)
        self.negotiation, self._standing = negotiation, None
        return negotiation

    def _brief_vendor(self, case: Scenario, belief: Market, seed: int) -> None:
        self.vendor.start(belief, case.settings, case.values("buyer_power"), seed)

    def _replays(
        self, cases: Iterable[Scenario], belief: Market, seed: int
    ) -> Iterator[Negotiation]:
        """`_replay` for cases that differ only in the split, so that they share the first step."""
        vendor, opened = self.vendor, None
        for case in cases:
            if opened is None:
                opened = self._begin(case, belief, seed)
                opened.step()
                positions = [buyer.position() for buyer in opened.addressed]
                plans = vendor.announced_epoch, vendor.options
            for buyer, position in zip(opened.addressed, positions, strict=True):
                buyer.go_back(position)
            self._brief_vendor(case, belief, seed)
            vendor.announced_epoch, vendor.options = plans
            self.random.seed(seed)
            self.negotiation = opened.branch(case)
            self.negotiation.play()
            yield self.negotiation

    def _replay(self, case: Scenario, belief: Market, seed: int) -> Negotiation:
        """A whole negotiation, just as new agents would play it with this seed."""
        self.random.seed(seed)
        negotiation = self._begin(case, belief, seed)
        negotiation.play()
        return negotiation

    def _collect(self, reported: Sequence[str], of_agents: Mapping[str, Any] | str | None) -> None:
        if isinstance(of_agents, str):  # batch_run hands over a dict's keys one by one
            of_agents = {of_agents: of_agents}
        self.datacollector = mesa.DataCollector({name: name for name in reported}, of_agents)

    def _advance(self) -> bool:
        """Play a step, and say whether there is more."""
        raise NotImplementedError

    def step(self) -> None:
        if not self.running:
            return
        # Mesa 3.3's batch_run reports the agents as they were a step earlier. So with agent
        # reporters, the start is collected too, and an idle step follows the last.
        collector = self.datacollector
        lags = bool(collector.agent_reporters) and not hasattr(collector, "_collection_steps")
        if lags and self.steps == 1 and not collector._agent_records:
            self.steps -= 1
            collector.collect(self)
            self.steps += 1
        more = self._more
        self._more, self._standing = more and self._advance(), None
        self.running = more if lags else self._more
        collector.collect(self)

    def standing(self, buyer: int | None) -> tuple[str, float]:
        """The status and the gain over the fallback, so far, of a buyer or (None) the vendor."""
        if not (self.negotiation and self.negotiation.steps):
            return "vendor" if buyer is None else "outside", 0.0
        now = self._standing = self._standing or self.negotiation.outcome()
        if buyer is None:
            return "vendor", now.vendor_gain
        return STATUSES[now.columns["status"][buyer]], now.columns["gain"].item(buyer)


def _costs(market: Market, who: Any) -> list[Any]:
    longest = repeat(None) if market.longest is None else market.longest[who].tolist()
    rates = market.holding_rate[who]
    alike = len(rates) > 1000 and rates.min() == rates.max()  # then one number serves all
    return [
        market.order_cost[who].tolist(),
        repeat(rates.item(0)) if alike else rates.tolist(),
        longest,
    ]


@lru_cache(maxsize=1)
def _ranks(seed: int, size: int) -> np.ndarray:
    """For `human` buyers. A stream of its own, so that they shift no other draw."""
    return np.random.default_rng([seed, 6]).random(size)


def believed_market(scenario: Scenario, seed: int) -> Market:
    if not scenario.has_private_costs:
        return Market.with_margin(scenario)
    settings, misreport = scenario.settings, scenario.values("misreport")
    error, hedge = settings.estimate_error, 1 + settings.margin
    if not error:
        # Nothing is drawn, so replications can share the latest belief.
        key, market = scenario.memo.get("misreported", (None, None))
        if key != misreport.tobytes():
            market = Market(scenario, misreport * hedge, hedge)
            scenario.memo["misreported"] = misreport.tobytes(), market
        return market
    return Market(scenario, *(hedge * f for f in error_factors(scenario, seed, misreport)))


def error_factors(scenario: Scenario, seed: int, misreport: Any = 1) -> tuple[Any, Any]:
    """By which the vendor's view of each order cost and holding rate differs from the truth."""
    # A stream of its own, so that the error does not shift the buyers' draws.
    rng, settings = np.random.default_rng([seed, 1]), scenario.settings
    order_cost, holding_rate = rng.lognormal(0, settings.estimate_error, (scenario.size, 2)).T
    if settings.estimates == "observed":  # one factor for both keeps the cycle that was seen
        return order_cost, order_cost
    return misreport * order_cost, holding_rate


def choose_seed(rng: Any, case: Scenario, given: Mapping[str, Any]) -> int:
    setting = case.settings.seed
    if rng is not None and given.get("seed") not in (None, rng if np.isscalar(rng) else None):
        warn_all(["seed has no effect, since rng is given too. Give only one."], stacklevel=3)
    if isinstance(rng, str):  # as a text field of SolaraViz gives it
        return check_settings({"seed": rng})["seed"]
    if isinstance(rng, Integral):
        return int(rng)
    if rng is not None:
        return int(np.random.default_rng(rng).integers(2**48))
    return secrets.randbits(48) if setting is None else setting
