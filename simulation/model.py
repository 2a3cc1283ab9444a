"""The Mesa model. It seats the agents and keeps order; they decide."""

import secrets
from collections.abc import Mapping
from functools import cached_property
from importlib import import_module
from numbers import Integral
from operator import attrgetter
from typing import Any

import mesa
import numpy as np

from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.scenarios.checks import check_settings
from cresim.scenarios.errors import warn_all
from cresim.scenarios.sources import load_and_warn
from cresim.simulation.negotiation import Negotiation
from cresim.simulation.outcome import STATUSES, Outcome
from cresim.simulation.rehearsal import check_message_count
from cresim.simulation.seating import believed_market, seat_buyers, seat_vendor
from cresim.solver.market import Market

_REPORTED = ("phase", "round", "joined", "enacted", "net_saving", "vendor_cost", "system_cost")
_MESA_IDS = getattr(mesa.Agent, "_ids", None)  # Mesa 3.3 numbers agents in this table


class NegotiationModel(mesa.Model):
    """One negotiation. A step is an announcement, a round of bargaining, or a closing.

    `scenario` and the other keywords are what `cresim.load` takes. The seed is `rng`, or else the
    `seed` setting; with neither, a new one is drawn, so that replications differ.
    `agent_reporters` go to the data collector.
    """

    # Mesa 3.5's own. While it is set, SolaraViz passes it in place of ours on Reset.
    scenario: Any = None
    running: bool

    def __init__(
        self,
        scenario: Any = DEFAULT_SCENARIO,
        *,
        rng: Any = None,
        agent_reporters: Mapping[str, Any] | str | None = None,
        **kwargs: Any,  # SolaraViz on Mesa 3.3 knows them by no other name
    ) -> None:
        self.case = case = load_and_warn(scenario, kwargs)
        self.seed = _choose_seed(rng, case.settings.seed)
        if kwargs.get("seed") is not None and case.settings.seed != self.seed:
            warn_all(["seed has no effect, since rng is given too. Give only one."], stacklevel=2)
        super().__init__(rng=self.seed)
        self.scenario = None

        self.market = Market.of(case)
        belief = believed_market(case, self.seed)
        check_message_count(case, belief, self.seed)
        self.vendor, self.buyers = (
            seat_vendor(self, case, belief, self.seed),
            seat_buyers(self, case),
        )
        if _MESA_IDS is not None:
            self._last_id = (
                next(_MESA_IDS.pop(self)) - 1
            )  # or the table would keep every model alive
            self.register_agent = self._register_later_agent
        protocol = import_module(f"cresim.simulation.protocols.{case.settings.protocol}")
        rules = getattr(protocol, case.settings.protocol.capitalize())
        self.negotiation: Negotiation = rules(case, self.seed, self.vendor, self.buyers)
        self._standing: Outcome | None = None
        if isinstance(agent_reporters, str):  # batch_run hands over a dict's keys one by one
            agent_reporters = {agent_reporters: agent_reporters}
        self.datacollector = mesa.DataCollector({name: name for name in _REPORTED}, agent_reporters)

    def _register_later_agent(self, agent: mesa.Agent) -> None:
        assert _MESA_IDS is not None
        _MESA_IDS.pop(self, None)
        agent.unique_id = self._last_id = self._last_id + 1
        super().register_agent(agent)

    def step(self) -> None:
        if not self.running:
            return
        # Mesa 3.3's batch_run reports the agents as they were a step earlier. So with agent
        # reporters, the start is collected too, and an idle step follows the last.
        collector, negotiation = self.datacollector, self.negotiation
        lags = bool(collector.agent_reporters) and not hasattr(collector, "_collection_steps")
        if lags and not negotiation.steps and not collector._agent_records:
            self.steps -= 1
            collector.collect(self)
            self.steps += 1
        was_running = negotiation.next_step is not None
        negotiation.step()
        self._standing = None
        self.running = was_running if lags else negotiation.next_step is not None
        collector.collect(self)

    def standing(self, buyer: int | None) -> tuple[str, float]:
        """The status and the gain over the fallback, so far, of a buyer or (None) the vendor."""
        if not self.negotiation.steps:
            return "vendor" if buyer is None else "outside", 0.0
        now = self._standing = self._standing or self.negotiation.outcome()
        if buyer is None:
            return "vendor", now.vendor_gain
        return STATUSES[now.columns["status"][buyer]], now.columns["gain"].item(buyer)

    @cached_property
    def outcome(self) -> Outcome:
        """The result, playing any steps that remain."""
        self.run_model()
        return self.negotiation.outcome()


for _name in (*_REPORTED, "epoch", "transcript", "ledger", "fallback"):
    setattr(NegotiationModel, _name, property(attrgetter(f"negotiation.{_name}")))


def _choose_seed(rng: Any, setting: int | None) -> int:
    if isinstance(rng, str):  # as a text field of SolaraViz gives it
        return check_settings({"seed": rng})["seed"]
    if isinstance(rng, Integral):
        return int(rng)
    if rng is not None:
        return int(np.random.default_rng(rng).integers(2**48))
    return secrets.randbits(48) if setting is None else setting
