"""What other settings would have saved, from the solver alone and on the true costs."""

from typing import NamedTuple

import numpy as np

from cresim.scenarios import Scenario
from cresim.solver.market import Market
from cresim.solver.stackelberg import fallback_row, stackelberg_plans
from cresim.solver.terms import priced_terms


class CostlyFew(NamedTuple):
    """Buyers that a selective vendor would leave out."""

    buyers: np.ndarray  # the one that needs most first
    discount: float  # that satisfies everyone
    selective_discount: float
    vendor_saving: float  # over the fallback


def joint_plan_saving(scenario: Scenario) -> float | None:
    """The joint plan's net saving, if that is more than the scenario's plan can reach."""
    if scenario.settings.protocol != "cooperative":
        return None
    market = Market.of(scenario)
    chosen, joint = (priced_terms(market, plan)[0] for plan in (scenario.settings.plan, "joint"))
    better = joint.net_saving > max(chosen.net_saving, 0) + joint.rounding
    return joint.net_saving if better else None


def costly_few(scenario: Scenario) -> CostlyFew | None:
    """Set if leaving out at most a third of the buyers would lower the discount and the cost."""
    market = Market.of(scenario)
    if market.selective or market.individual:
        return None
    everyone = stackelberg_plans(market).best
    choosy = Market.of(scenario.replace(participation="selective"))
    row = fallback_row(choosy)
    if row is None:
        return None
    plan = stackelberg_plans(choosy).plan(row)
    left_out = np.flatnonzero(plan.multipliers == 0)
    saving = min(everyone.vendor_cost, market.independent_cost) - plan.vendor_cost
    if (
        not 0 < len(left_out) <= market.size / 3
        or plan.discount >= everyone.discount
        or saving <= 0
    ):
        return None
    needs = market.need_by_epoch[market.epochs.index(everyone.epoch), left_out]
    neediest_first = left_out[(-needs).argsort(kind="stable")]
    return CostlyFew(neediest_first, everyone.discount, plan.discount, saving)
