"""The best plans by epoch, and a cost curve."""

from collections.abc import Sequence
from typing import Any

from cresim.scenarios.epochs import epoch_label
from cresim.solver import CostCurve
from cresim.text.blocks import NOTHING, Block, Grid, epoch_words, money, percent

BREAKPOINTS_SHOWN = 60
_TITLES = {"stackelberg": "Stackelberg", "cooperative": "Problem P (breakpoint solver)"}


def solution(document: dict[str, Any]) -> list[Block]:
    independent, first_best = document["independent"], document["first_best"]
    leader, best = (document[name]["best"] for name in _TITLES)
    opening = (
        f"The vendor's cheapest plan has an epoch of {epoch_words(best['epoch'])} and a "
        f"{'mean ' if 'discounts' in best else ''}discount of {percent(best['discount'], 4)}. It "
        f"costs the vendor {money(best['vendor_cost'])} a year, against "
        f"{money(leader['vendor_cost'])} under Stackelberg and {money(independent['vendor_cost'])} "
        f"with independent ordering, where the buyers pay {money(independent['buyers_cost'])}."
    )
    if best["vendor_cost"] > independent["vendor_cost"]:
        opening += " So no plan beats independent ordering."
    closing = (
        f"First best: a system cost of {money(first_best['system_cost'])} at epoch "
        f"{epoch_label(first_best['epoch'])}, multipliers {multipliers(first_best['multipliers'])}."
    )
    return [opening, *(_plans(title, document[name]) for name, title in _TITLES.items()), closing]


def multipliers(values: Sequence[int | None]) -> str:
    if len(values) <= 12:
        return " ".join(str(n or NOTHING) for n in values)
    inside = [n for n in values if n]
    if not inside:
        return "all outside"
    spread = f"{min(inside)} to {max(inside)}" if min(inside) < max(inside) else f"all {inside[0]}"
    return spread + (f"; {len(values) - len(inside):,} outside" if None in values else "")


def _plans(title: str, family: dict[str, Any]) -> Grid:
    rows = [
        [
            epoch_label(plan["epoch"]) + (" *" if plan is family["best"] else ""),
            percent(plan["discount"], 5),
            money(plan["vendor_cost"]),
            money(plan["system_cost"]),
            multipliers(plan["multipliers"]),
        ]
        for plan in family["by_epoch"]
    ]
    best = family["best"]
    footnote = f"* The best. {percent(best['epochs_with_orders'])} of its epochs have an order" + (
        f"; without the empty ones the vendor's cost is {money(best['corrected_vendor_cost'])}."
        if best["epochs_with_orders"] < 1
        else "."
    )
    headers = ["Epoch", "Discount", "Vendor", "System", "Multipliers"]
    return Grid(title, headers, rows, ["Epoch", "Multipliers"], footnote)


def curve_grid(curve: CostCurve) -> Grid:
    points = zip(curve.discounts[:BREAKPOINTS_SHOWN], curve.vendor_costs, strict=False)
    rows = [
        [percent(z, 5), money(cost), multipliers([n or None for n in curve.multipliers_at(z)])]
        for z, cost in points
    ]
    footnote = f"No discount above {percent(curve.tight_limit, 5)} can be the optimum."
    if curve.paper_limit is not None:
        footnote += f" None above {percent(curve.paper_limit, 5)} beats independent ordering."
    if len(rows) < len(curve.discounts):
        footnote += f" {len(curve.discounts) - len(rows):,} more: --out or --json has them all."
    title = f"Breakpoints of epoch {epoch_label(curve.epoch)}"
    return Grid(title, ["Discount", "Vendor", "Multipliers"], rows, ["Multipliers"], footnote)
