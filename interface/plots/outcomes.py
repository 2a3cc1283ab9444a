"""Figures of who pays what, who joins, and when orders fall."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cresim.excerpts import cost_columns, foremost
from cresim.plots import style
from cresim.scenarios.epochs import epoch_label
from cresim.simulation.outcome import Outcome
from cresim.solver.market import Market
from cresim.wording import DAYS_A_YEAR

MOST_NAMED = 12
MOST_ORDERS_DRAWN = 500
_STATUS_STYLES = {
    "joined": (style.BLUE, "o"),
    "follows": (style.BLUE, "o"),
    "rejected": (style.RED, "X"),
    "no_deal": (style.PURPLE, "P"),
    "no_surplus": (style.GREEN, "D"),
    "no_move": (style.ORANGE, "s"),
    "fails_screen": (style.GREY, "v"),
    "outside": (style.INK, "^"),
}


def _labels(outcome: Outcome, rows: list[int]) -> list[str]:
    return [style.name_label(outcome.scenario.names[row], row) for row in rows]


def costs(outcome: Outcome, ax: Axes | None = None) -> Axes:
    """Independent, Stackelberg and negotiated costs, for the vendor and each buyer or group."""
    ax = style.axes(ax, "What each party pays")
    size, joined = outcome.scenario.size, outcome.having("joined")
    if size <= MOST_NAMED:
        labels = [f"Buyer {label}" for label in _labels(outcome, list(range(size)))]
        groups = list(np.arange(size)[:, None])
    elif 0 < len(joined) < size:
        groups = [joined, np.setdiff1d(np.arange(size), joined)]
        labels = [f"{len(joined):,} who joined", f"{size - len(joined):,} others"]
    else:
        groups, labels = [np.arange(size)], [f"All {size:,} buyers"]
    columns = outcome.columns
    by_buyer = Market.of(outcome.scenario).eoq_cost, columns["stackelberg_cost"], columns["cost"]
    stages = cost_columns(outcome)
    height = 0.8 / len(stages)
    colours = (style.GREY, style.ORANGE, style.BLUE)
    for step, (stage, (vendor, _)) in enumerate(stages.items()):
        amounts = [vendor, *(by_buyer[step][group].sum() for group in groups)]
        places = np.arange(len(amounts)) + (step - (len(stages) - 1) / 2) * height
        bars = ax.barh(places, amounts, height, color=colours[step], label=stage)
        if len(amounts) <= 5:
            ax.bar_label(bars, [f"{amount:z,.0f}" for amount in amounts], padding=3, fontsize=8)
            ax.margins(x=0.16)
    ax.set_yticks(range(len(groups) + 1), ["Vendor", *labels], **style.as_text())
    ax.set(xlabel=f"Cost after discount and payments ({style.MONEY})", ylabel="Party")
    ax.set_ylim(len(groups) + 0.6, -0.6)
    ax.grid(axis="x", color="#e6e6e6")
    style.show_amounts(ax.xaxis)
    style.legend(ax)
    return ax


def who_joins(outcome: Outcome, ax: Axes | None = None) -> Axes:
    """Buyers by demand and cost per order, marked by status, with Proposition 4's boundary."""
    ax = style.axes(ax, "Who joins")
    market = Market.of(outcome.scenario)
    # The boundary is A + K = T²·h·D. Where h differs, dividing by it keeps that one line.
    one_rate = np.ptp(market.holding_rate) == 0
    cost = (market.order_cost + market.minor_setup) / (1 if one_rate else market.holding_rate)
    area = float(np.clip(1200 / market.size**0.6, 5, 55))
    members = {status: outcome.having(status) for status in _STATUS_STYLES}
    for status, (colour, marker) in _STATUS_STYLES.items():
        if len(who := members[status]):
            shown = who[:: len(who) // 20_000 + 1]
            on_top = 3 - len(who) / market.size  # the rarer, the higher
            look: Any = {"color": colour, "marker": marker, "linewidths": 0, "zorder": on_top}
            ax.scatter(
                market.demand[shown], cost[shown], area, label=f"{status} ({len(who):,})", **look
            )
    if market.size <= MOST_NAMED:
        for row, label in enumerate(_labels(outcome, list(range(market.size)))):
            place = market.demand[row], cost[row]
            offset = (0, 7 if row % 2 else -14)
            look = {"ha": "center", "fontsize": 8, **style.as_text()}
            ax.annotate(label, place, offset, textcoords="offset points", **look)
    ax.set(xscale="log", yscale="log", xlabel=f"Demand ({style.MONEY})")
    ax.set_xlim(market.demand.min() / 1.6, market.demand.max() * 1.6)
    low, high = cost.min() / 1.8, cost.max() * 1.8
    if epoch := outcome.terms_epoch:
        ends = np.array(ax.get_xlim())
        boundary = epoch**2 * ends * (market.holding_rate[0] if one_rate else 1)
        label = f"No move pays below this line (epoch {epoch_label(epoch)})"
        ax.plot(ends, boundary, "--", color=style.INK, linewidth=1, label=label)
        low, high = min(low, boundary[1] / 1.5), max(high, boundary[0] * 1.5)
    ax.set_ylim(low, high)
    per_order = "Order cost + minor setup"
    ax.set_ylabel(
        f"{per_order} (money)" if one_rate else f"({per_order}) / holding rate\n(money × years)"
    )
    style.show_amounts(ax.xaxis)
    style.show_amounts(ax.yaxis)
    style.legend(ax, columns=2)
    return ax


def calendar(outcome: Outcome, ax: Axes | None = None) -> Axes:
    """When buyers order, independently and on the terms enacted. All start together."""
    size = outcome.scenario.size
    rows = foremost(outcome, MOST_NAMED)
    part = f" ({len(rows)} of {size:,} buyers)" if len(rows) < size else ""
    ax = style.axes(ax, f"The ordering calendar, before and after{part}")
    before = Market.of(outcome.scenario).cycle[rows] * DAYS_A_YEAR
    epoch = (outcome.epoch or 0) * DAYS_A_YEAR
    multipliers = outcome.columns["multiplier"][rows]
    after = np.where(multipliers > 0, multipliers * epoch, before)
    span = max(2.1 * max(before.max(), after.max()), 6.2 * epoch)
    span = min(span, MOST_ORDERS_DRAWN * min(before.min(), after.min()))
    for row in range(0, len(rows), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="#f3f3f3", linewidth=0, zorder=-1)
    if epoch and span / epoch <= 60:
        lines = np.arange(0, span, epoch), -0.6, len(rows) - 0.4
        ax.vlines(*lines, color="#cccccc", linewidth=1, zorder=0, label="Epochs")
    for intervals, shift, marker, colour, label in (
        (before, -0.17, "x", style.RED, "Before: independent"),
        (after, 0.17, "o", style.BLUE, "After"),
    ):
        days = [np.arange(0, span, interval) for interval in intervals]
        places = np.repeat(np.arange(len(rows)) + shift, list(map(len, days)))
        ax.plot(np.concatenate(days), places, marker, color=colour, markersize=4, label=label)
    ax.set_yticks(range(len(rows)), _labels(outcome, rows), **style.as_text())
    ax.set(xlabel="Time (days)", ylabel="Buyer", ylim=(len(rows) - 0.4, -0.6))
    style.legend(ax)
    return ax
