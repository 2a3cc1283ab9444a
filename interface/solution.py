"""Every plan of a scenario, as the JSON document and the tables of `cresim solve`."""

from collections.abc import Iterator
from typing import Any

from cresim.scenarios import Scenario
from cresim.simulation.records import stamp
from cresim.solver import CostCurve, Plan, solve_first_best, solve_independent
from cresim.solver.cooperative import cooperative_plans
from cresim.solver.empty_epochs import epoch_use
from cresim.solver.market import Market
from cresim.solver.plans import Plans
from cresim.solver.stackelberg import stackelberg_plans

_FIGURES = (
    *("epoch", "discount", "vendor_cost", "buyers_cost", "system_cost"),
    *("epochs_with_orders", "corrected_vendor_cost"),
)


def solution_document(scenario: Scenario, curve: CostCurve | None = None) -> dict[str, Any]:
    market, independent = Market.of(scenario), solve_independent(scenario)
    document = {
        **stamp(),
        "buyers": scenario.names,
        "independent": {
            "vendor_cost": independent.vendor_cost,
            "buyers_cost": independent.buyers_cost,
        },
        "stackelberg": _family(stackelberg_plans(market)),
        "cooperative": _family(cooperative_plans(market)),
        "first_best": _plan(solve_first_best(scenario), market),
    }
    if curve:
        document["curve"] = {
            "epoch": curve.epoch,
            "paper_limit": curve.paper_limit,
            "tight_limit": curve.tight_limit,
            "discounts": curve.discounts.tolist(),
            "vendor_costs": curve.vendor_costs.tolist(),
        }
    return document


def _family(plans: Plans) -> dict[str, Any]:
    by_epoch = [_plan(plan, plans.market) for plan in plans]
    return {"best": by_epoch[plans.best_row], "by_epoch": by_epoch}


def _plan(plan: Plan, market: Market) -> dict[str, Any]:
    use = epoch_use(plan.multipliers)
    return {
        "epoch": plan.epoch,
        "discount": plan.discount,
        "multipliers": [n or None for n in plan.multipliers.tolist()],
        **({} if plan.discounts is None else {"discounts": plan.discounts.tolist()}),
        "vendor_cost": plan.vendor_cost,
        "buyers_cost": plan.buyers_cost,
        "system_cost": plan.system_cost,
        "epochs_with_orders": use.share,
        "corrected_vendor_cost": use.corrected(plan.vendor_cost, market.major_setup, plan.epoch),
    }


def solution_tables(document: dict[str, Any]) -> dict[str, Iterator[Any]]:
    """The rows of each CSV file."""
    best = {name: document[name]["best"] for name in ("stackelberg", "cooperative")}
    plans = [
        [name, plan is best[name], *(plan[key] for key in _FIGURES)]
        for name in best
        for plan in document[name]["by_epoch"]
    ]
    best["first_best"] = document["first_best"]
    plans.append(["first_best", True, *(best["first_best"][key] for key in _FIGURES)])
    multipliers = zip(document["buyers"], *(p["multipliers"] for p in best.values()), strict=True)
    tables = {
        "plans.csv": iter([["plan", "best", *_FIGURES], *plans]),
        "multipliers.csv": iter([["buyer", *best], *multipliers]),
    }
    if curve := document.get("curve"):
        points = zip(curve["discounts"], curve["vendor_costs"], strict=True)
        tables["breakpoints.csv"] = iter([["discount", "vendor_cost"], *points])
    return tables
