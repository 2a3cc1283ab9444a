"""Other settings that would cost the vendor less. Each is tried before it is suggested."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cresim.scenarios import InputError, Scenario
from cresim.scenarios.epochs import WEEKLY_EPOCHS, exact_epoch_label, parse_epochs
from cresim.simulation.outcome import Outcome
from cresim.simulation.runs import play
from cresim.solver.formulas import orders_saved
from cresim.solver.market import Market
from cresim.solver.splits import buyer_shares
from cresim.solver.stackelberg import fallback_row, stackelberg_plans
from cresim.solver.terms import priced_terms

MOST_PLAYED = 20_000  # buyers times rounds; beyond that, the solver stands in for the agents
MOST_ON_EVERY_EPOCH = 50_000  # buyers; beyond that, a hint names one epoch
MOST_HINTS = 2


class Result(NamedTuple):
    vendor_cost: float
    epoch: float | None
    inside: np.ndarray


class Hint(NamedTuple):
    setting: str  # the one that it is about
    changes: dict[str, str]
    result: Result
    saving: float
    certain: bool  # if not, it holds for rational buyers, the split vendor and known costs


def hints(outcome: Outcome) -> list[Hint]:
    """The best few, and of each setting only its best value."""
    scenario = outcome.scenario
    played = scenario.size * (1 + outcome.rounds * max(outcome.epochs_tried, 1)) <= MOST_PLAYED
    certain = played or _solver_knows_the_outcome(scenario)
    now = outcome.vendor_cost if certain else _all_accepting(scenario).vendor_cost
    best: dict[str, Hint] = {}
    for setting, changes in _worth_trying(outcome):
        with suppress(InputError):  # past a limit, or a saved run without its user's classes
            other = scenario.replace(**changes)
            result = _played(other, outcome.seed) if played else _all_accepting(other)
            if not played and other.memo is not scenario.memo:
                vars(Market.of(other)).clear()  # frees it now: it and its plans hold each other
            saving = now - result.vendor_cost
            to_beat = best[setting].saving if setting in best else 0
            if saving > to_beat + max(0.01, 1e-6 * now):
                best[setting] = Hint(setting, changes, result, saving, certain)
    return sorted(best.values(), key=lambda hint: -hint.saving)[:MOST_HINTS]


def _worth_trying(outcome: Outcome) -> Iterator[tuple[str, dict[str, str]]]:
    settings, weekly = outcome.scenario.settings, parse_epochs(WEEKLY_EPOCHS)
    narrowed, other_epochs = {}, [WEEKLY_EPOCHS] if set(weekly) - set(settings.epochs) else []
    if outcome.scenario.size > MOST_ON_EVERY_EPOCH:
        epoch = outcome.terms_epoch or outcome.epoch or float(np.median(settings.epochs))
        narrowed = {"epochs": exact_epoch_label(epoch)}
        untried = sorted(set(weekly) - set(settings.epochs), key=lambda other: abs(other - epoch))
        other_epochs = [f"{round(other * 52)}w" for other in untried[:2]]
    quick = {}  # than Problem P, where that would take long
    if settings.protocol == "cooperative":
        quick = {"plan": "joint"} if narrowed and settings.plan == "breakpoint" else {}
        plans = {"breakpoint": ["joint", "efficient"], "joint": ["efficient"]}
        yield from (("plan", {"plan": plan, **narrowed}) for plan in plans.get(settings.plan, []))
    if settings.participation == "all":
        yield "participation", {"participation": "selective", **quick, **narrowed}
    yield from (("epochs", {"epochs": epochs, **quick}) for epochs in other_epochs)


def _played(scenario: Scenario, seed: int) -> Result:
    outcome = play(scenario, seed)
    return Result(outcome.vendor_cost, outcome.epoch, outcome.columns["multiplier"] > 0)


def _solver_knows_the_outcome(scenario: Scenario) -> bool:
    settings = scenario.settings
    simple = "behaviour" not in scenario.columns and settings.behaviour == "rational"
    simple = settings.protocol == "stackelberg" or (simple and settings.vendor_strategy == "split")
    return simple and scenario.plans_on_true_costs


def _all_accepting(scenario: Scenario) -> Result:
    scenario = scenario.in_year(1)
    market, settings = Market.of(scenario), scenario.settings
    plans, row = stackelberg_plans(market), fallback_row(market)
    result = Result(market.independent_cost, None, np.zeros(market.size, dtype=bool))
    if row is not None:
        result = Result(
            plans.vendor_costs.item(row), market.epochs[row], plans.multipliers[row] > 0
        )
    power = scenario.values("buyer_power")
    if settings.protocol == "rebate" and row is not None:
        epoch, own, inside = market.epochs[row], plans.multipliers[row], result.inside
        cycle = np.sqrt((market.order_cost + power * market.minor_setup) / market.holding)
        saved = orders_saved(own[inside], market.nearest(cycle, epoch)[inside], epoch)
        kept = float(((1 - power) * market.minor_setup)[inside] @ saved)
        return result._replace(vendor_cost=result.vendor_cost - kept)
    if settings.protocol != "cooperative":
        return result
    terms = priced_terms(market, settings.plan)[0]
    if terms.net_saving <= 0:
        return result
    each = power[terms.offered] if settings.split == "power" else settings.buyer_power
    paid = buyer_shares(
        settings.split, terms, market.demand[terms.offered], each, settings.seed or 0
    )
    gain = terms.net_saving - float(paid.amounts.sum())
    return Result(result.vendor_cost - gain, terms.epoch, terms.inside)
