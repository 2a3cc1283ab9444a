"""The Mesa model. It seats the agents and keeps order; they decide."""

import secrets
from collections.abc import Mapping
from functools import cached_property
from numbers import Integral
from operator import attrgetter
from typing import Any

import mesa
import numpy as np

from cresim.scenarios import Scenario
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.scenarios.checks import check_settings
from cresim.scenarios.errors import warn_all
from cresim.scenarios.sources import load_and_warn
from cresim.simulation.outcome import Outcome
from cresim.simulation.rehearsal import check_message_count
from cresim.simulation.seating import Floor, believed_market

_REPORTED = ("phase", "round", "joined", "enacted", "net_saving", "vendor_cost", "system_cost")


class NegotiationModel(Floor):
    """One negotiation. A step is an announcement, a round of bargaining, or a closing.

    `scenario` and the other keywords are what `cresim.load` takes. The seed is `rng`, or else the
    `seed` setting; with neither, a new one is drawn, so that replications differ.
    `agent_reporters` go to the data collector.
    """

    def __init__(
        self,
        scenario: Any = DEFAULT_SCENARIO,
        *,
        rng: Any = None,
        agent_reporters: Mapping[str, Any] | str | None = None,
        **kwargs: Any,  # SolaraViz on Mesa 3.3 knows them by no other name
    ) -> None:
        case = load_and_warn(scenario, kwargs)
        seed = choose_seed(rng, case, kwargs)
        belief = believed_market(case, seed)
        check_message_count(case, belief, seed)
        super().__init__(case, seed)
        self._begin(case, belief, seed)
        if isinstance(agent_reporters, str):  # batch_run hands over a dict's keys one by one
            agent_reporters = {agent_reporters: agent_reporters}
        self.datacollector = mesa.DataCollector({name: name for name in _REPORTED}, agent_reporters)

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

    @cached_property
    def outcome(self) -> Outcome:
        """The result, playing any steps that remain."""
        self.run_model()
        return self.negotiation.outcome()


for _name in (*_REPORTED, "epoch", "transcript", "ledger", "fallback"):
    setattr(NegotiationModel, _name, property(attrgetter(f"negotiation.{_name}")))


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
