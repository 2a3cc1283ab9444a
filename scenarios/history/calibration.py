"""From an order history to a buyer table."""

import datetime as dt
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cresim.scenarios.checks import amounts_outside, check_settings
from cresim.scenarios.errors import InputError, Problems, listed, quoted
from cresim.scenarios.history.order_lines import OrderLines, read_order_lines
from cresim.scenarios.reading.table import Reading
from cresim.scenarios.storage.documents import stored_value

DAYS_A_YEAR = 365.25
TRUSTED_ORDER_DAYS = 3
ASSUMPTION = (
    "Assumption: each buyer already orders at its economic order quantity, so its order cost is "
    "the one that makes its observed cycle the best, demand x holding rate / 2 x cycle^2. Every "
    "line counts, and every buyer is taken to be active for the whole window."
)


@dataclass(frozen=True)
class Calibration:
    table: dict[str, list[Any]]
    headers: dict[str, str]  # the columns that were read
    lines: int
    first_day: dt.date
    last_day: dt.date
    years: float
    notes: list[str]


def calibrate(
    orders: Any, holding_rate: Any, day_first: bool | None = None, **options: Any
) -> Calibration:
    """`options` are the reading options."""
    reading = Reading.take(options)
    if options:
        raise InputError(f"{listed(options)}: not an option of calibrate. Leave it out.")
    if holding_rate is None:
        raise InputError("holding_rate is not given. Give --holding-rate, such as 0.25 or 25%.")
    rate = check_settings({"holding_rate": holding_rate})["holding_rate"]
    source = Path(orders) if isinstance(orders, str | os.PathLike) else orders
    lines = read_order_lines(source, reading, day_first)

    first, last = int(lines.days.min()), int(lines.days.max())
    window, size = last - first + 1, len(lines.names)
    years = window / DAYS_A_YEAR
    total = np.bincount(lines.buyers, lines.amounts, size)
    turnover = np.bincount(lines.buyers, abs(lines.amounts), size)
    # A credit note lowers the demand, but nobody placed an order on its day.
    ordered = np.unique((lines.buyers * window + lines.days - first)[lines.amounts > 0])
    order_days = np.bincount(ordered // window, minlength=size)
    buys = total > 1e-12 * turnover
    if not buys.any():
        raise InputError(
            f"{lines.source}: no buyer's lines add up to more than 0. Give orders as positive "
            "amounts, and credit notes as negative ones."
        )
    demand, cycle = total[buys] / years, years / order_days[buys]
    table: dict[str, list[Any]] = {
        "buyer": [lines.names[index] for index in np.flatnonzero(buys)],
        "demand": demand.tolist(),
        "order_cost": (demand * rate / 2 * cycle**2).tolist(),
        "holding_rate": [stored_value("holding_rate", rate)] * len(demand),
        "order_days": order_days[buys].tolist(),
        "few_orders": (order_days[buys] < TRUSTED_ORDER_DAYS).tolist(),
    }
    problems = Problems()
    for name in ("demand", "order_cost"):
        for row, fault in amounts_outside(f"its {name}", np.array(table[name])):
            problems.add(f"{lines.source}, buyer {quoted(table['buyer'][row])}: {fault}")
    problems.raise_if_any()
    ends = dt.date.fromordinal(first), dt.date.fromordinal(last)
    notes = [*lines.notes, *(f"{lines.source}: {doubt}" for doubt in _doubts(lines, table, buys))]
    return Calibration(table, lines.headers, len(lines.days), *ends, years, notes)


def _doubts(lines: OrderLines, table: dict[str, list[Any]], buys: np.ndarray) -> list[str]:
    doubts = []
    if credits := int((lines.amounts < 0).sum()):
        doubts.append(f"credit notes ({credits:,}) lower the demand and are not counted as orders.")
    if left_out := np.setdiff1d(lines.buyers, np.flatnonzero(buys)).tolist():
        who = listed(quoted(lines.names[index]) for index in left_out)
        doubts.append(f"left out, since their lines add up to 0 or less: {who}.")
    if few := [name for name, few in zip(table["buyer"], table["few_orders"], strict=True) if few]:
        doubts.append(
            f"with fewer than {TRUSTED_ORDER_DAYS} order days, the order cost is rough for "
            f"{listed(map(quoted, few), 4)}. The few_orders column marks them."
        )
    spellings = Counter(name.casefold() for name in table["buyer"])
    if alike := [quoted(name) for name in table["buyer"] if spellings[name.casefold()] > 1]:
        doubts.append(f"{listed(alike)} are kept apart, though only their letter case differs.")
    days = np.unique(lines.days)
    pauses = np.diff(days)
    if len(pauses) and pauses.max() > max(366, (days[-1] - days[0]) / 2):
        before, after = (dt.date.fromordinal(days[pauses.argmax() + side]) for side in (0, 1))
        doubts.append(f"there is no line between {before} and {after}. Check for a mistyped year.")
    if days[-1] - days[0] < 28:
        doubts.append("the lines span less than a month, which says little about a year.")
    return doubts
