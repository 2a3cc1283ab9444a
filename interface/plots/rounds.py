"""The figure of offers and counter-offers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cresim.plots import style
from cresim.scenarios.epochs import epoch_label
from cresim.simulation.outcome import Outcome
from cresim.simulation.transcript import Row

_SIDES = {
    "offer": ("Vendor's offers", style.ORANGE, "s"),
    "counter": ("Buyers' counter-offers", style.BLUE, "o"),
}
MOST_TRACED = 30


def offers(outcome: Outcome, ax: Axes | None = None) -> Axes:
    """Offers and counter-offers by round, on the last terms tried."""
    return offers_so_far(outcome.messages, ax)


def offers_so_far(messages: Iterable[Sequence[Any]], ax: Axes | None = None) -> Axes:
    epoch = None
    talks: list[Row] = []
    for row in map(Row._make, messages):
        if row.share is not None:  # under a rebate, only acceptances have one
            if row.epoch != epoch:
                epoch, talks = row.epoch, []
            talks.append(row)
    title = "Offers and counter-offers"
    if epoch is None:
        return style.nothing_to_show(style.axes(ax, title), "No offer has been made.")
    ax = style.axes(ax, f"{title}, epoch {epoch_label(epoch)}")
    few = len({row.buyer for row in talks}) <= MOST_TRACED
    for kind, (label, colour, marker) in _SIDES.items():
        if rows := [row for row in talks if row.message == kind]:
            look: Any = {"color": colour, "marker": marker, "markersize": 5, "linewidth": 1.2}
            (_trace_each if few else _trace_spread)(ax, rows, label, look)
    if agreed := [(row.round, row.share) for row in talks if row.message == "acceptance"]:
        rounds, shares = np.unique(np.array(agreed, dtype=float), axis=0).T
        look = {"color": style.INK, "markerfacecolor": "none", "markersize": 15 if few else 9}
        ax.plot(rounds, shares, "*", label=f"Accepted ({len(agreed):,})", **look)
    ax.set(xlabel="Round", ylabel="Buyer's share of its pie", xlim=(0.4, talks[-1].round + 0.6))
    ax.set_ylim(-0.04, 1.04 * max(1, *(row.share or 0 for row in talks)))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.grid(axis="y", color="#e6e6e6")
    style.show_percent(ax.yaxis)
    style.legend(ax, columns=3 if few else 2)
    return ax


def _trace_each(ax: Axes, rows: list[Row], label: str, look: dict[str, Any]) -> None:
    """A line for each buyer, as one series broken by gaps."""
    points: dict[str | None, list[Any]] = defaultdict(list)
    for row in rows:
        points[row.buyer].append((row.round, row.share))
    gap = (np.nan, np.nan)
    ax.plot(*np.array([p for line in points.values() for p in (*line, gap)]).T, label=label, **look)


def _trace_spread(ax: Axes, rows: list[Row], label: str, look: dict[str, Any]) -> None:
    shares: dict[int, list[Any]] = defaultdict(list)
    for row in rows:
        shares[row.round].append(row.share)
    low, median, high = np.array([np.quantile(s, [0, 0.5, 1]) for s in shares.values()]).T
    ax.vlines(list(shares), low, high, color=look["color"], alpha=0.35, linewidth=5)
    ax.plot(list(shares), median, label=f"{label}: median and range", **look)
