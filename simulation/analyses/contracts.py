"""The contracts that are compared, and what each gains while the buyers' costs are in doubt."""

import dataclasses
from collections.abc import Iterator
from typing import Any, NamedTuple

from cresim.scenarios import Scenario
from cresim.scenarios.checks import check_settings
from cresim.scenarios.epochs import WEEKLY_EPOCHS
from cresim.simulation.runs import replication_seed
from cresim.solver.market import Market

NOTHING = "nothing"
CONTRACTS = {  # the simplest first
    "discount": {"protocol": "stackelberg"},
    "rebate": {"protocol": "rebate"},
    "side-payments": {"protocol": "cooperative", "plan": "joint"},
    "individual": {"protocol": "cooperative", "plan": "efficient", "discounts": "individual"},
}
DEFAULTS = {
    "epochs": WEEKLY_EPOCHS,
    "participation": "selective",
    "max_interval": 1,
    "estimates": "observed",
    "estimate_error": 0.3,
}
MARGINS = (0, 0.1, 0.25, 0.5, 1)
DRAWS_FOR_MARGIN, DRAWS = 20, 100


def with_defaults(scenario: Scenario, **more: Any) -> Scenario:
    """The defaults of `advise`, for the settings that neither a file nor the user gave."""
    given = scenario.settings.model_fields_set
    unset = check_settings({n: value for n, value in (DEFAULTS | more).items() if n not in given})
    return dataclasses.replace(
        scenario, settings=scenario.settings.model_copy(update=unset), memo={}
    )


def as_believed(scenario: Scenario, contract: str, margin: float) -> Scenario:
    """A contract, with the table taken as true."""
    changes = CONTRACTS[contract] | {"margin": margin, "estimate_error": 0, "misreport": 1}
    return scenario.without_column("misreport").replace(**changes)


class Draw(NamedTuple):
    """The vendor's yearly gain on today, and how much it saves on each kind of setup."""

    gain: float
    inside: float
    dispatches: float
    orders: float


class Doubt:
    """The table is what the vendor believes, and each draw is a truth around it."""

    def __init__(self, scenario: Scenario) -> None:
        from cresim.simulation.seating import Floor  # importing Mesa takes a second

        self.scenario, self.seed = scenario, scenario.settings.seed or 0
        self.floor = Floor(scenario, self.seed)

    def draws(self, believed: Scenario, numbers: range) -> Iterator[Draw]:
        """A number stands for the same truth under every contract and margin."""
        from cresim.simulation.seating import error_factors

        belief = Market.with_margin(believed)
        for number in numbers:
            seed = (
                replication_seed(self.seed, number)
                if self.scenario.settings.estimate_error
                else self.seed
            )
            truth = Market(believed, *error_factors(self.scenario, seed))
            true_case = dataclasses.replace(believed, memo={"market": truth})
            talks = self.floor._replay(true_case, belief, seed)
            ledger, inside = talks.ledger, talks.ledger.multipliers > 0
            gain = truth.independent_cost - talks.vendor_cost
            fewer = 1 / truth.cycle[inside] - 1 / (ledger.multipliers[inside] * (talks.epoch or 1))
            orders = float(truth.minor_setup[inside] @ fewer)
            paid = float(truth.demand @ ledger.discounts + ledger.payments.sum())
            yield Draw(gain, int(inside.sum()), gain + paid - orders, orders)
