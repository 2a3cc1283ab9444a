"""A negotiation's outcome: the answer in words, the costs, and the buyers."""

from collections.abc import Sequence

import numpy as np

from cresim.scenarios.epochs import epoch_label
from cresim.scenarios.errors import listed
from cresim.simulation.advice import costly_few, joint_plan_saving
from cresim.simulation.outcome import STATUSES, Outcome
from cresim.solver import solve_independent
from cresim.text.blocks import Block, Grid, count, epoch_words, figure, money, percent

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


def answer(outcome: Outcome) -> list[str]:
    opening = _deal(outcome) if outcome.outcome == "cooperative" else _no_deal(outcome)
    return list(filter(None, [opening, _private_costs(outcome), _advice(outcome)]))


def named(names: Sequence[str], buyers: np.ndarray, most: int = 6) -> str:
    """`buyer 3`, or `buyers 1, 2 and 9 more`."""
    noun = "buyer" if len(buyers) == 1 else "buyers"
    return f"{noun} {listed((names[index] for index in buyers.tolist()), most)}"


def _terms(outcome: Outcome) -> str:
    assert outcome.epoch is not None
    individual = outcome.scenario.settings.discounts == "individual"
    discount = "individual discounts averaging" if individual else "a discount of"
    text = f"an epoch of {epoch_words(outcome.epoch)} and {discount} {percent(outcome.discount, 4)}"
    outside = int((outcome.columns["multiplier"] == 0).sum())
    return f"{text}, with {count(outside, 'buyer')} outside" if outside else text


def _change(gain: float, verbs: tuple[str, str] = ("gains", "loses")) -> str:
    return f"{verbs[round(gain, 2) < 0]} {money(abs(gain))}"


def _deal(outcome: Outcome) -> str:
    joined = outcome.having("joined")
    joined = joined[(-outcome.columns["gain"][joined]).argsort(kind="stable")]
    rounds = f" after {outcome.rounds} rounds" if outcome.rounds > 1 else ""
    windfall = float(outcome.columns["windfall"].sum())
    text = (
        f"Agreement{rounds} on {_terms(outcome)}. {outcome.joined:,} of "
        f"{count(outcome.scenario.size, 'buyer')} joined, ordering less often for a side payment: "
        f"{named(outcome.scenario.names, joined)}. The net saving is {money(outcome.net_saving)} "
        f"a year: the vendor {_change(outcome.vendor_gain)} and the buyers "
        f"{_change(outcome.buyers_gain - windfall, ('gain', 'lose'))}."
    )
    if round(windfall, 2):
        text += f" The new terms also bring buyers a windfall of {money(windfall)}."
    if (captured := outcome.captured_share) is not None:
        text += f" The deal captures {percent(captured)} of the saving that one firm could make."
    if outcome.epochs_tried > 1:
        text += f" The vendor first withdrew {count(outcome.epochs_tried - 1, 'other epoch')}."
    return text


def _no_deal(outcome: Outcome) -> str:
    if outcome.epoch is None:
        announced = any(True for _ in outcome.messages)
        stands = "Every buyer orders independently."
        if outcome.protocol == "stackelberg":
            why = "no buyer took the discount" if announced else "no calendar pays for its discount"
            return f"No agreement: {why}. {stands}"
    else:
        independent = solve_independent(outcome.scenario)
        stands = (
            f"The Stackelberg terms stand: {_terms(outcome)}. Against independent ordering, the "
            f"vendor {_change(independent.vendor_cost - outcome.vendor_cost)} a year and the "
            f"buyers {_change(independent.buyers_cost - outcome.buyers_cost, ('gain', 'lose'))}."
        )
        if outcome.protocol == "stackelberg":
            return stands
    if not outcome.epochs_tried:
        why = "on no epoch do the buyers' moves save more than the change of terms costs"
    elif len(outcome.having("no_deal")):
        why = "what was accepted would have left the vendor worse off, so it withdrew"
    else:
        why = "no offer was accepted, so the vendor withdrew"
    return f"No agreement on side payments: {why}. {stands}"


def _private_costs(outcome: Outcome) -> str:
    if outcome.vendor_error_cost is None:
        return ""
    buyers = -float(outcome.columns["error_cost"].sum())
    text = (
        "The vendor misjudged the buyers' costs. Against a run with known costs, it "
        f"{_change(-outcome.vendor_error_cost)} a year and the buyers "
        f"{_change(buyers, ('gain', 'lose'))}."
    )
    shortfalls = outcome.columns["cost"] - outcome.columns["stackelberg_cost"]
    if (short := shortfalls > 0.005).any():
        text += (
            f" Not made whole: {named(outcome.scenario.names, np.flatnonzero(short))}, "
            f"by {money(shortfalls[short].sum())} in all."
        )
    if outcome.vendor_gain < -0.005:
        text += f" The vendor ends {money(-outcome.vendor_gain)} above its fallback cost."
    return text


def _advice(outcome: Outcome) -> str:
    scenario, sentences = outcome.scenario, []
    if (joint := joint_plan_saving(scenario)) is not None:
        sentences.append(f"The joint plan would save more: up to {money(joint)} (--plan joint).")
    if few := costly_few(scenario):
        sentences.append(
            f"The discount that satisfies everyone is {percent(few.discount, 4)}, forced up by "
            f"{named(scenario.names, few.buyers)}. The rest would take "
            f"{percent(few.selective_discount, 4)}, which would cut the vendor's fallback cost by "
            f"{money(few.vendor_saving)} (--participation selective)."
        )
    if sentences and scenario.has_private_costs:
        sentences.append("That is if the vendor knew the true costs.")
    if outcome.epoch is not None and outcome.epoch_use.share < 1:
        sentences.append(
            f"{'Only' if outcome.epoch_use.exact else 'About'} {percent(outcome.epoch_use.share)} "
            "of the epochs have an order. Without dispatches on the others, the vendor's cost is "
            f"{money(outcome.corrected_vendor_cost)}."
        )
    return " ".join(sentences)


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
