"""A negotiation's outcome as tables: the costs, and the buyers."""

import numpy as np

from cresim.scenarios.epochs import epoch_label
from cresim.simulation.outcome import STATUSES, Outcome
from cresim.solver import solve_independent
from cresim.text.answer import answer
from cresim.text.blocks import Block, Grid, figure, money, percent

LISTED_IN_FULL = 30
LISTED_OF_MANY = 15
MEANING = {
    "joined": "orders less often, and is paid for it",
    "no_deal": "its move had a surplus, but the terms were not enacted",
    "rejected": "refused its offer, or the deadline passed",
    "no_surplus": "its move would cost it more than it saves the vendor",
    "no_move": "the plan leaves it at its own multiplier",
    "fails_screen": "ordering less often cannot pay here (Proposition 4)",
    "follows": "the discount meets its guarantee",
    "outside": "the discount misses its guarantee, so it keeps its EOQ",
}


def summary(outcome: Outcome, everyone: bool = False) -> list[Block]:
    return [*answer(outcome), cost_grid(outcome), *buyer_grids(outcome, everyone)]


def cost_columns(outcome: Outcome) -> dict[str, tuple[float, float]]:
    """The vendor's and the buyers' cost at each stage played."""
    independent = solve_independent(outcome.scenario)
    columns = {
        "Independent": (independent.vendor_cost, independent.buyers_cost),
        "Stackelberg": (outcome.stackelberg_vendor_cost, outcome.stackelberg_buyers_cost),
    }
    if outcome.protocol == "cooperative":
        columns["Negotiated"] = (outcome.vendor_cost, outcome.buyers_cost)
    return columns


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


def foremost(outcome: Outcome, most: int) -> list[int]:
    """The buyers to show where not all can be: of each status, those with most at stake."""
    if outcome.scenario.size <= most:
        return list(range(outcome.scenario.size))
    columns = outcome.columns
    stake = np.nan_to_num(columns["surplus"])
    order = np.lexsort((-columns["stackelberg_cost"], -stake, columns["status"]))
    statuses = columns["status"][order]
    rank = np.arange(len(order)) - statuses.searchsorted(statuses)
    turn = np.where(statuses == STATUSES.index("joined"), rank / 6, rank)  # joiners get more room
    return order[np.sort(turn.argsort(kind="stable")[:most])].tolist()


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
    private = outcome.scenario.has_private_costs and outcome.protocol == "cooperative"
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
            return "the plan does not move it"
        case "fails_screen":
            return f"screen {figure(screen, '.3g')} < epoch {figure(outcome.terms_epoch, '.3g')}"
        case "follows":
            return "discount meets its guarantee"
    return "discount misses its guarantee"
