"""A negotiation's outcome as tables: the costs, and the buyers."""

import numpy as np

from cresim.excerpts import cost_columns, foremost
from cresim.render.blocks import Grid
from cresim.scenarios.epochs import epoch_label
from cresim.simulation.outcome import STATUSES, Outcome
from cresim.solver.market import Market
from cresim.wording import LISTED_IN_FULL, LISTED_OF_MANY, MEANING, days, figure, money, percent


def cost_grid(outcome: Outcome) -> Grid:
    columns = cost_columns(outcome)
    vendor, buyers = np.array(list(columns.values())).T
    parties = {"Vendor": vendor, "Buyers": buyers, "System": vendor + buyers}
    return Grid(
        "Yearly costs",
        ["Party", *columns],
        [[party, *map(money, costs)] for party, costs in parties.items()],
        words=["Party"],
        footnote=f"First best, with one firm owning all: {money(outcome.first_best_cost)}.",
    )


def status_grid(outcome: Outcome) -> Grid:
    counts = {status: len(outcome.having(status)) for status in STATUSES}
    rows = [[status, f"{n:,}", MEANING[status]] for status, n in counts.items() if n]
    return Grid("Buyers by status", ["Status", "Buyers", "Reason"], rows, ["Status", "Reason"])


def buyer_grids(outcome: Outcome, everyone: bool = False) -> list[Grid]:
    size, columns = outcome.scenario.size, outcome.columns
    many = size > LISTED_IN_FULL
    shown = foremost(outcome, LISTED_OF_MANY if many and not everyone else size)
    rows = [
        [
            outcome.scenario.names[index],
            STATUSES[columns["status"][index]],
            figure(columns["multiplier"][index] or None, ",.0f"),
            money(columns["side_payment"][index]),
            money(columns["gain"][index]),
            _short_reason(outcome, index),
        ]
        for index in shown
    ]
    footnote = "A buyer orders every n epochs." + estimates_note(outcome)
    if outcome.terms_epoch and outcome.options and outcome.outcome != "cooperative":
        footnote += (
            f" Status and reason refer to terms on epoch {epoch_label(outcome.terms_epoch)} that "
            "were not enacted."
        )
    if len(shown) < size:
        footnote += f" {size - len(shown):,} more: --all lists them and --out saves them."
    headers = ["Buyer", "Status", "n", "Payment", "Gain", "Reason"]
    listing = Grid("Buyers", headers, rows, ["Buyer", "Status", "Reason"], footnote)
    return [status_grid(outcome), listing] if many else [listing]


def estimates_note(outcome: Outcome) -> str:
    private = not outcome.scenario.plans_on_true_costs and outcome.protocol == "cooperative"
    return " Screens and what moves save are the vendor's estimates." if private else ""


def _short_reason(outcome: Outcome, index: int) -> str:
    surplus, share, screen = (outcome.columns[n][index] for n in ("surplus", "share", "screen"))
    match STATUSES[outcome.columns["status"][index]]:
        case "joined":
            return f"its move saves {money(surplus)}"
        case "no_deal":
            return f"would save {money(surplus)}; not enacted"
        case "rejected":
            return f"refused {percent(share)} of its pie" if share == share else "got no offer"
        case "no_surplus":
            return f"its move would lose {money(-surplus)}"
        case "no_move":
            return f"the {'rebate' if outcome.protocol == 'rebate' else 'plan'} does not move it"
        case "fails_screen":
            return f"screen {figure(screen, '.3g')} < epoch {figure(outcome.terms_epoch, '.3g')}"
        case "follows":
            return "discount meets its guarantee"
    if not outcome.scenario.value("eligible", index):
        return "it is not eligible"
    return "the terms do not suit it"


def terms_grid(outcome: Outcome, most: int) -> Grid:
    market, columns, size = Market.of(outcome.scenario), outcome.columns, outcome.scenario.size
    rows = []
    shown = foremost(outcome, most)
    if size > LISTED_IN_FULL:  # joiners first, or they would be lost in the crowd
        shown.sort(key=columns["status"].item)
    for index in shown:
        multiplier = columns["multiplier"][index]
        rows.append(
            [
                outcome.scenario.names[index],
                STATUSES[columns["status"][index]],
                days(multiplier * (outcome.epoch or 0) or market.cycle[index]),
                percent(columns["discount"][index], 4),
                money(columns["side_payment"][index]),
                money(market.eoq_cost[index] - columns["cost"][index]),
            ]
        )
    footnote = "Payments and savings are per year; the saving is against ordering independently."
    if len(rows) < size:
        footnote += f" {size - len(rows):,} more buyers: cresim run --out saves them all."
    headers = ["Buyer", "Status", "Orders every", "Discount", "Side payment", "Saving"]
    return Grid("Terms by buyer", headers, rows, headers[:2], footnote)
