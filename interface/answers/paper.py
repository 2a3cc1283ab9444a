"""The figures that Yao and Chiou (2009) print, beside the same figures computed here."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any

import numpy as np

from cresim.answers.answer import Answer
from cresim.render.blocks import Block, Grid
from cresim.scenarios import Scenario, load
from cresim.scenarios.epochs import epoch_label
from cresim.scenarios.storage.documents import stamp
from cresim.solver import (
    cooperative_by_epoch,
    cost_curve,
    solve_cooperative,
    solve_independent,
    solve_stackelberg,
    stackelberg_by_epoch,
)
from cresim.solver.formulas import within_reach
from cresim.solver.market import Market

PAPER_EPOCH = 1 / 26
TITLES = {
    "2": "Table 2: the vendor's cost at each breakpoint of epoch 1/26",
    "3a": "Table 3a: Stackelberg",
    "3b": "Table 3b: Problem P",
    "claims": "The paper's conclusions from Table 3",
    "4": "Table 4: both setup costs at 5,000",
    "5": "Table 5: the screen of Proposition 4",
}

_LAST_DIGIT = "The last digit differs: rounding."
_CUT_OFF = "The last digit differs, as it would if cents were cut off and not rounded."
_MISPRINT = "A misprint: the vendor's cost printed beside it follows from the computed discount."
_MOVE_LEFT_OUT = "The printed cost leaves out the saving from the buyer that moves here."
_WRONG_BUYER = "The paper moves buyer 8 here in place of buyer 4, and leaves out the saving."
_TIE = "Buyers 1 and 10 tie exactly here. The paper shows only buyer 10 moving."
_NO_BREAKPOINT = "The printed cost is above the optimum, and is that of no breakpoint."
_OFF_BY_9000 = "Printed: the cost at the lowest discount, plus 9,000. The next breakpoint is best."
_STOPS_EARLY = "Printed: the cost at the lowest discount. The next breakpoint is best."
_OTHER_EPOCH = (
    "The paper's text assumes that some buyer has n = 1, and on that assumption its 1/26 is "
    "right. Its constraints do not require it, and at the optimum of 1/52 no buyer has n = 1."
)
_OTHER_BASE = "The paper divides the difference by Problem P's cost, and not by Stackelberg's."

_TABLE_2 = [
    *[("173738", ""), ("179537", _MOVE_LEFT_OUT), ("188399", ""), ("191544", _MOVE_LEFT_OUT)],
    *[("184697", ""), ("197472", ""), ("207628", ""), ("201132", ""), ("202320", _TIE)],
    *[("197909", ""), ("202085", _WRONG_BUYER), ("205303", "")],
]
_TABLE_3A = [
    *[("314665.35", ""), ("246971.53", _LAST_DIGIT), ("188904.86", _LAST_DIGIT)],
    *[("222109.76", ""), ("419409.76", ""), ("636954.21", _LAST_DIGIT)],
]
# The other discounts of Table 3a agree.
_TABLE_3A_DISCOUNTS = {"1/12": ("0.002951", _MISPRINT), "1/4": ("0.011204", _LAST_DIGIT)}
_TABLE_3B = [
    *[("220224.95", _NO_BREAKPOINT), ("178033.44", _OFF_BY_9000), ("173738.20", "")],
    *[("216109.76", _STOPS_EARLY), ("417909.76", ""), (None, "")],
]
# Only the plans whose printed multipliers are on record.
_TABLE_3_MULTIPLIERS = [
    ("Stackelberg", solve_stackelberg, "1/365", "16 37 9 58 7 30 6 41 5 16"),
    ("Stackelberg", solve_stackelberg, "1/6", "1 1 1 1 1 1 1 1 1 1"),
    ("Problem P", solve_cooperative, "1/26", "2 3 1 4 1 3 1 3 1 2"),
]
_TABLE_5 = "0.0775 0.0866 0.0447 0.1173 0.0346 0.0645 0.0293 0.0829 0.0258 0.0387"


@dataclass(frozen=True)
class PaperFigure:
    table: str
    item: str
    computed: float
    printed: str | None  # as text, since its digits say how closely it should match
    note: str = ""

    @property
    def decimals(self) -> int:
        return -int(Decimal(self.printed or "0.00").as_tuple().exponent)

    @property
    def differs(self) -> bool:
        return self.printed is not None and f"{self.computed:.{self.decimals}f}" != self.printed


class PaperAnswer(Answer):
    _file = "paper.json"

    def __init__(self) -> None:
        self.rows = list(_paper_figures())
        self.records = [asdict(row) | {"differs": row.differs} for row in self.rows]

    def _blocks(self) -> list[Block]:
        return _told(self.rows)

    def _document(self) -> dict[str, Any]:
        return {**stamp(), "figures": self.records}

    def _tables(self) -> dict[str, Any]:
        return {"paper": {key: [row[key] for row in self.records] for key in self.records[0]}}


def _paper_figures() -> Iterator[PaperFigure]:
    scenario = load("yao-chiou")
    curve = cost_curve(scenario, PAPER_EPOCH)
    for discount, cost, printed in zip(curve.discounts, curve.vendor_costs, _TABLE_2, strict=True):
        moves = " ".join(map(str, curve.multipliers_at(discount)))
        yield PaperFigure("2", f"Z = {discount:.7f}, n = {moves}", float(cost), *printed)
    yield PaperFigure("2", "upper limit of Z", curve.paper_limit or 0, "0.00295", _LAST_DIGIT)

    for plan, printed in zip(stackelberg_by_epoch(scenario), _TABLE_3A, strict=True):
        epoch = epoch_label(plan.epoch)
        if epoch in _TABLE_3A_DISCOUNTS:
            yield PaperFigure(
                "3a", f"{epoch}: discount", plan.discount, *_TABLE_3A_DISCOUNTS[epoch]
            )
        yield PaperFigure("3a", f"{epoch}: vendor", plan.vendor_cost, *printed)
    for plan, shown in zip(cooperative_by_epoch(scenario), _TABLE_3B, strict=True):
        yield PaperFigure("3b", f"{epoch_label(plan.epoch)}: vendor", plan.vendor_cost, *shown)
    per_year = 1 / solve_cooperative(scenario).epoch
    yield PaperFigure("3b", "epochs a year at the optimum", per_year, "26", _OTHER_EPOCH)

    yield from _table_4()
    screens = zip(scenario.names, Market.of(scenario).screen, _TABLE_5.split(), strict=True)
    for name, screen, value in screens:
        outcome = "fails" if screen < PAPER_EPOCH else "passes"
        yield PaperFigure("5", f"buyer {name} ({outcome} at 1/26)", float(screen), value)

    # Saved files keep each row in its place, so later checks go at the end.
    yield from _multipliers(scenario)
    yield from _claims(scenario)


def _multipliers(scenario: Scenario) -> Iterator[PaperFigure]:
    for name, solve, epoch, printed in _TABLE_3_MULTIPLIERS:
        computed = solve(scenario.replace(epochs=epoch)).multipliers
        for buyer, n, shown in zip(scenario.names, computed, printed.split(), strict=True):
            yield PaperFigure("multipliers", f"{name} at {epoch}: buyer {buyer}", float(n), shown)


def _claims(scenario: Scenario) -> Iterator[PaperFigure]:
    # The assumption can only raise a cost, so dearer epochs than a plan that meets it are out.
    costs: dict[float, float] = {}
    for plan in sorted(cooperative_by_epoch(scenario), key=lambda plan: plan.vendor_cost):
        if plan.multipliers.min() == 1:
            costs[plan.epoch] = plan.vendor_cost
            break
        costs[plan.epoch] = _cost_with_a_buyer_on_every_epoch(scenario, plan.epoch)
    for epoch, cost in costs.items():
        yield PaperFigure("claims", f"some n = 1: vendor at {epoch_label(epoch)}", cost, None)
    best = min(costs, key=costs.__getitem__)
    yield PaperFigure("claims", "some n = 1: epochs a year", 1 / best, "26")

    stackelberg = solve_stackelberg(scenario).vendor_cost
    saving = 100 * (stackelberg - costs[best])
    yield PaperFigure(
        "claims", "saving, % of Stackelberg", saving / stackelberg, "8.73", _OTHER_BASE
    )
    yield PaperFigure("claims", "saving, % of Problem P", saving / costs[best], "8.73")


def _cost_with_a_buyer_on_every_epoch(scenario: Scenario, epoch: float) -> float:
    """Problem P with one buyer held at n = 1, whose need(1) is then a breakpoint too."""
    market, curve = Market.of(scenario), cost_curve(scenario, epoch)
    needs = market.need(epoch, 1)
    reached = needs[(curve.discounts[0] < needs) & (needs < curve.discounts[-1])]
    costs = []
    for discount in map(float, [*curve.discounts, *reached]):
        for held in np.flatnonzero(needs <= within_reach(discount)):
            multipliers = np.array(curve.multipliers_at(discount))
            multipliers[held] = 1
            costs.append(float(market.vendor_cost(epoch, discount, multipliers)))
    return min(costs)


def _table_4() -> Iterator[PaperFigure]:
    low, high = load("yao-chiou", epochs=PAPER_EPOCH), load("yao-chiou-high-setup")
    independent = solve_independent(high)
    yield PaperFigure("4", "independent: vendor", independent.vendor_cost, "2972103")
    yield PaperFigure("4", "independent: buyers", independent.buyers_cost, "313866")
    system = []
    for name, solve, vendor, cut_off, buyers in (
        ("Stackelberg", solve_stackelberg, "1181454", _CUT_OFF, "241057"),
        ("Problem P", solve_cooperative, "1029788", "", "250783"),
    ):
        kept, best = solve(low), solve(high)
        cost = float(Market.of(high).vendor_cost(kept.epoch, kept.discount, kept.multipliers))
        system.append(cost + kept.buyers_cost)
        yield PaperFigure("4", f"{name}, old plan: vendor", cost, vendor, cut_off)
        yield PaperFigure("4", f"{name}, old plan: buyers", kept.buyers_cost, buyers, _CUT_OFF)
        note = (
            "The paper keeps its 1/26 plans at the new setup costs and does not optimise again. "
            f"The best epoch is then {epoch_label(best.epoch)}."
        )
        yield PaperFigure("4", f"{name}, optimised: vendor", best.vendor_cost, vendor, note)
    saving = system[0] - system[1]
    yield PaperFigure("4", "old plans: net saving", saving, "141940", _CUT_OFF)
    yield PaperFigure("4", "old plans: each side's half", saving / 2, "70970", _CUT_OFF)


def _told(rows: list[PaperFigure]) -> list[Block]:
    compared = [row for row in rows if row.printed is not None]
    differing = sum(row.differs for row in rows)
    blocks: list[Block] = [
        f"Of {len(compared)} figures from Yao and Chiou (2009), {len(compared) - differing} match "
        f"to the digits shown and {differing} differ. Each difference is marked and explained. "
        "On the paper's own assumption, that some buyer has n = 1, its epoch of 1/26 is right."
    ]
    for table, title in TITLES.items():
        if table == "claims":
            blocks.append(_multipliers_by_plan(rows))
        notes: dict[str, int] = {}
        lines = []
        for row in (row for row in rows if row.table == table):
            mark = "DIFFERS" if row.differs else "matches" if row.printed else ""
            if row.note:
                mark += f" [{notes.setdefault(row.note, len(notes) + 1)}]"
            computed = f"{row.computed:,.{max(row.decimals, 1) + (row.decimals != 2)}f}"
            printed = f"{Decimal(row.printed):,}" if row.printed else "-"
            lines.append([row.item, computed, printed, mark])
        headers = ["Figure", "Computed", "Printed", "Check"]
        footnote = "\n".join(f"[{number}] {note}" for note, number in notes.items())
        blocks.append(Grid(title, headers, lines, ["Figure", "Check"], footnote))
    return blocks


def _multipliers_by_plan(rows: list[PaperFigure]) -> Grid:
    multipliers = (row for row in rows if row.table == "multipliers")
    lines = []
    for plan, group in groupby(multipliers, lambda row: row.item.partition(":")[0]):
        buyers = list(group)
        computed = " ".join(f"{row.computed:.0f}" for row in buyers)
        lines.append([plan, computed, "DIFFERS" if any(r.differs for r in buyers) else "matches"])
    headers = ["Plan", "Computed", "Check"]
    return Grid("Table 3: the multipliers of three plans", headers, lines, headers)
