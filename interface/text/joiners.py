"""Why each buyer joins or not, and what would change that."""

import math
from typing import Any

import numpy as np

from cresim.scenarios.epochs import epoch_label
from cresim.simulation.analyses.joiners import Joiners
from cresim.simulation.analyses.splits import rule_with_power
from cresim.simulation.records import as_records
from cresim.text.answer import named
from cresim.text.blocks import Block, Grid, count, figure, money, percent
from cresim.text.run import (
    LISTED_IN_FULL,
    LISTED_OF_MANY,
    MEANING,
    estimates_note,
    foremost,
    status_grid,
)


def explained_table(joiners: Joiners) -> dict[str, list[Any]]:
    """The figures of each buyer with the words for them, and its other columns."""
    table = joiners.table()
    scenario = joiners.outcome.scenario
    noisy = (scenario.values("behaviour") == "noisy").tolist()
    changes = [_change(joiners, *pair) for pair in zip(as_records(table), noisy, strict=True)]
    table |= {"reason": [MEANING[status] for status in table["status"]], "would_change": changes}
    return table | {h: list(cells) for h, cells in scenario.extras.items() if h not in table}


def _change(joiners: Joiners, buyer: dict[str, Any], noisy: bool) -> str:
    power, minor_setup = buyer["accepts_at_power"], buyer["offer_above_minor_setup"]
    # Rounded up, so that the figure shown is enough.
    shown = None if power is None else figure(math.ceil(power * 1e4 - 1e-6) / 1e4)
    accepts = "is likelier than not to accept" if noisy else "accepts"
    match buyer["status"]:
        case "joined" if power is None:
            return "it would refuse a first offer at any power"
        case "joined":
            return f"it {accepts} " + (f"from power {shown}" if power else "at any power")
        case "rejected" if power is None:
            return "nothing: no power is enough"
        case "rejected":
            return f"it {accepts} from power {shown}"
        case "no_deal" if joiners.outcome.epochs_tried:
            return "it accepted; more of the others must too"
        case "no_deal":
            shortfall = -joiners.outcome.options[0][1]
            return f"all moves together must save {money(shortfall)} more"
        case "outside":
            return f"it needs a discount of {percent(buyer['needs_discount'], 4)}"
    if minor_setup is None:
        return "nothing: this discount buys no move"
    return f"an offer if its minor setup exceeds {money(minor_setup)}"


def joiner_blocks(joiners: Joiners, by: str | None = None, everyone: bool = False) -> list[Block]:
    outcome = joiners.outcome
    size = outcome.scenario.size
    blocks: list[Block] = [_opening(joiners), status_grid(outcome)]
    if size > LISTED_IN_FULL:
        blocks.append(_group_grid(joiners.groups("size"), "By size (quarters by demand)"))
    if by:
        groups = joiners.groups(by)
        blocks.append(_group_grid(groups, f"By {next(iter(groups))}"))
    shown = foremost(outcome, size if everyone or size <= LISTED_IN_FULL else LISTED_OF_MANY)
    table = explained_table(joiners)
    buyers = [{name: cells[index] for name, cells in table.items()} for index in shown]
    rows = [
        [
            buyer["buyer"],
            buyer["status"] + ("*" if buyer["pivotal"] else ""),
            figure(buyer["screen"], ".3g"),
            money(buyer["surplus"]),
            buyer["would_change"],
        ]
        for buyer in buyers
    ]
    headers = ["Buyer", "Status", "Screen", "Surplus", "What would change the answer"]
    footnote = _footnote(joiners, size - len(shown))
    blocks.append(Grid("Buyers", headers, rows, [*headers[:2], headers[-1]], footnote))
    if joiners.chance is not None:
        blocks.append(_chance_grid(joiners, table, len(shown)))
    return blocks


def _opening(joiners: Joiners) -> str:
    outcome = joiners.outcome
    names, epoch = outcome.scenario.names, epoch_label(outcome.options[0][0])
    if not outcome.joined:
        if outcome.epochs_tried:
            return f"Nobody joins: the vendor withdrew its terms, starting with epoch {epoch}."
        return f"Nobody joins: even the best terms, on epoch {epoch}, have no net saving."
    pivotal = np.flatnonzero(joiners.pivotal)
    return (
        f"{outcome.joined:,} of {count(len(names), 'buyer')} joined: "
        f"{named(names, outcome.having('joined'))}. "
        + (
            f"Pivotal (*), as these terms fall without any one of them: {named(names, pivotal)}."
            if len(pivotal)
            else "None is pivotal: these terms would survive any one refusal."
        )
    )


def _footnote(joiners: Joiners, hidden: int) -> str:
    outcome = joiners.outcome
    assert outcome.terms_epoch is not None
    text = (
        f"A buyer passes the screen at {figure(outcome.terms_epoch, '.3g')} or more, which is the "
        f"epoch {epoch_label(outcome.terms_epoch)}. A power stands for the first offer of a split "
        f"vendor under the {rule_with_power(outcome.scenario)} rule.{estimates_note(outcome)}"
    )
    return text + (f" {hidden:,} more: --all lists them and --out saves them." if hidden else "")


def _group_grid(groups: dict[str, list[Any]], title: str) -> Grid:
    key = next(iter(groups))
    rows = [
        [
            group[key] or "(empty)",
            *(f"{group[name]:,}" for name in ("buyers", "joined")),
            percent(group["joining_rate"]),
            money(group["gain"]),
            *([percent(group["chance"])] if "chance" in group else []),
        ]
        for group in as_records(groups)
    ]
    headers = ["Group", "Buyers", "Joined", "Rate", "Gain", *(["Chance"] * ("chance" in groups))]
    return Grid(title, headers, rows, ["Group"])


def _chance_grid(joiners: Joiners, table: dict[str, list[Any]], most: int) -> Grid:
    likeliest = sorted(range(len(table["buyer"])), key=lambda index: -table["chance"][index])
    columns = ("chance", "chance_low", "chance_high")
    rows = [
        [table["buyer"][index], *(percent(table[name][index]) for name in columns)]
        for index in likeliest[:most]
    ]
    title = f"Chance of joining over {count(joiners.replications, 'replication')}"
    footnote = "From and To bound a 95% Wilson interval. The tables above are of one run."
    return Grid(title, ["Buyer", "Chance", "From", "To"], rows, ["Buyer"], footnote)
