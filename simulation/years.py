"""The Mesa model whose step is a year: the same agents negotiate again, and remember."""

from collections.abc import Mapping
from itertools import repeat
from typing import Any

import numpy as np

from cresim.agents.messages import News
from cresim.scenarios.builtin import DEFAULT_SCENARIO
from cresim.scenarios.sources import load_and_warn
from cresim.simulation.network import Network
from cresim.simulation.outcome import CODE, YEARLY, Outcome
from cresim.simulation.rehearsal import check_message_count
from cresim.simulation.seating import Floor, believed_market, choose_seed

DEFAULT_YEARS = 10


class YearsModel(Floor):
    """Takes what `NegotiationModel` does. `outcome` is that of the latest year."""

    def __init__(
        self,
        scenario: Any = DEFAULT_SCENARIO,
        *,
        rng: Any = None,
        agent_reporters: Mapping[str, Any] | str | None = None,
        **kwargs: Any,
    ) -> None:
        case = load_and_warn(scenario, kwargs)
        seed = choose_seed(rng, case, kwargs)
        self._belief, self._network = believed_market(case, seed), Network(case, seed)
        check_message_count(case, self._belief, seed)
        super().__init__(case, seed)
        self.years = case.settings.years or DEFAULT_YEARS
        self.year = self.offered = self.joined = 0
        self.net_saving = self.vendor_gain = self.buyers_gain = 0.0
        self.outcome: Outcome | None = None
        # By buyer, in the latest year. The share is that of the last offer.
        self.had_offer, self.has_joined = np.zeros((2, case.size), dtype=bool)
        self.shares = np.zeros(case.size)
        self._collect(("year", *YEARLY), agent_reporters)

    @property
    def peers(self) -> Any:
        """A NetworkX graph of the buyers' positions. A group is a node, named by a string."""
        return self._network.graph

    def _advance(self) -> bool:
        self.year += 1
        self.vendor.new_year(self.year, self.years)
        for buyer, news in zip(self.buyers, self._news(), strict=False):
            buyer.new_year(news)
        negotiation = self._begin(self.case, self._belief, self.seed, self.year)
        negotiation.play()
        outcome = self.outcome = negotiation.outcome()
        self.has_joined = outcome.columns["status"] == CODE["joined"]
        self.shares, self.had_offer = outcome.columns["share"], np.zeros(self.case.size, dtype=bool)
        self.had_offer[negotiation.offered()] = True
        self.offered, self.joined = int(self.had_offer.sum()), outcome.joined
        self.net_saving, self.vendor_gain = outcome.net_saving, outcome.vendor_gain
        self.buyers_gain = outcome.buyers_gain
        return self.year < self.years

    def _news(self) -> Any:
        """What each buyer saw of its peers last year."""
        if not self.joined:
            return repeat(News(self.year, self.years))
        seen = (
            self.had_offer * 1.0,
            self.has_joined * 1.0,
            np.where(self.has_joined, self.shares, 0),
        )
        offered, joined, shares = map(self._network.over_peers, seen)
        mean = (shares / np.maximum(joined, 1)).astype(object)
        mean[joined == 0] = None
        part = (joined / np.maximum(offered, 1)).tolist()
        return map(News, repeat(self.year), repeat(self.years), part, mean.tolist())
