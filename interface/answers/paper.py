"""The figures that Yao and Chiou (2009) print, beside the same figures computed here."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from cresim.answers.answer import Answer
from cresim.render.blocks import Block, Grid
from cresim.scenarios import load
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
from cresim.solver.market import Market

PAPER_EPOCH = 1 / 26
TITLES = {
    "2": "Table 2: the vendor's cost at each breakpoint of epoch 1/26",
    "3a": "Table 3a: Stackelberg",
    "3b": "Table 3b: Problem P",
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
_WRONG_EPOCH = (
    "Having missed the optimum at 1/52, the paper takes 1/26. No buyer orders on every epoch at "
    "1/52, which its text assumes and its constraints do not require."
)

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
    yield PaperFigure("3b", "epochs a year at the optimum", per_year, "26", _WRONG_EPOCH)

    yield from _table_4()
    screens = zip(scenario.names, Market.of(scenario).screen, _TABLE_5.split(), strict=True)
    for name, screen, value in screens:
        outcome = "fails" if screen < PAPER_EPOCH else "passes"
        yield PaperFigure("5", f"buyer {name} ({outcome} at 1/26)", float(screen), value)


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
        f"to the digits shown and {differing} differ. Each difference is marked and explained."
    ]
    for table, title in TITLES.items():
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
