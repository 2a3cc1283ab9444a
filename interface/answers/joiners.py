"""Which buyers join, why not the others, and what would change that?"""

import math
from pathlib import Path
from typing import Any

import numpy as np

from cresim.answers.answer import Answer, plot
from cresim.answers.run.tables import estimates_note, status_grid
from cresim.answers.settings import short_name
from cresim.excerpts import foremost
from cresim.render.blocks import Block, Drawing, Grid, Table, as_records
from cresim.scenarios.epochs import epoch_label
from cresim.scenarios.storage.documents import (
    read_document,
    scenario_document,
    scenario_from_document,
    stamp,
)
from cresim.simulation.analyses.joiners import Joiners, explain
from cresim.simulation.analyses.splits import rule_with_power
from cresim.wording import (
    LISTED_IN_FULL,
    LISTED_OF_MANY,
    MEANING,
    count,
    figure,
    money,
    named,
    percent,
)


class JoinersAnswer(Answer):
    _file = "joiners.json"

    def __init__(self, joiners: Joiners, by: str | None = None, everyone: bool = False) -> None:
        self.joiners, self.by, self.everyone = joiners, by, everyone
        self.buyers, self.groups = _explained(joiners), joiners.groups(by) if by else None
        self._title = f"Who joins: {short_name(joiners.outcome.scenario)}"
        self._sources = joiners.outcome.scenario.sources

    @staticmethod
    def _reopen(folder: Path) -> Answer:
        path = folder / JoinersAnswer._file
        document = read_document(path)
        scenario = scenario_from_document(document, path)
        return JoinersAnswer(explain(scenario, document.get("replications")), document.get("by"))

    def _blocks(self) -> list[Block]:
        return _told(self.joiners, self.buyers, self.by, self.everyone)

    def _document(self) -> dict[str, Any]:
        outcome = self.joiners.outcome
        return {
            **stamp(),
            "outcome": outcome.outcome,
            "epoch": outcome.terms_epoch,
            "replications": self.joiners.replications or None,
            "buyers": as_records(self.buyers),
            **({"by": self.by, "groups": as_records(self.groups)} if self.groups else {}),
            **scenario_document(outcome.scenario),
        }

    def _tables(self) -> dict[str, Table | None]:
        return {"joiners": self.buyers, "groups": self.groups}

    def _figures(self) -> dict[str, Drawing]:
        return {"joiners": plot("who_joins", self.joiners.outcome)}


def _explained(joiners: Joiners) -> dict[str, list[Any]]:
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


def _told(joiners: Joiners, table: Table, by: str | None, everyone: bool) -> list[Block]:
    outcome = joiners.outcome
    size = outcome.scenario.size
    blocks: list[Block] = [_opening(joiners), status_grid(outcome)]
    if size > LISTED_IN_FULL:
        blocks.append(_group_grid(joiners.groups("size"), "By size (quarters by demand)"))
    if by:
        groups = joiners.groups(by)
        blocks.append(_group_grid(groups, f"By {next(iter(groups))}"))
    shown = foremost(outcome, size if everyone or size <= LISTED_IN_FULL else LISTED_OF_MANY)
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


def _chance_grid(joiners: Joiners, table: Table, most: int) -> Grid:
    likeliest = sorted(range(len(table["buyer"])), key=lambda index: -table["chance"][index])
    columns = ("chance", "chance_low", "chance_high")
    rows = [
        [table["buyer"][index], *(percent(table[name][index]) for name in columns)]
        for index in likeliest[:most]
    ]
    title = f"Chance of joining over {count(joiners.replications, 'replication')}"
    footnote = "From and To bound a 95% Wilson interval. The tables above are of one run."
    return Grid(title, ["Buyer", "Chance", "From", "To"], rows, ["Buyer"], footnote)
