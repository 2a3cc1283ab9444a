"""Figures of `cresim.play_years`."""

from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from cresim.plots import style
from cresim.simulation.network import Network

MOST_DRAWN = 400
MOST_NUMBERED = 60
MOST_COLOURS = 6


def adoption(years: Any, ax: Axes | None = None) -> Axes:
    """How many have an offer, and how many join, in each year."""
    ax, table = style.axes(ax, "Joining over the years"), years.years
    ax.plot(table.year, table.offered, "--", color=style.GREY, marker=".", label="Had an offer")
    ax.plot(table.year, table.joined, color=style.BLUE, marker="o", markersize=4, label="Joined")
    if "joined_low" in table and table.joined_low.notna().all():
        look: Any = {"color": style.BLUE, "alpha": 0.2, "linewidth": 0, "label": "95% interval"}
        ax.fill_between(table.year, table.joined_low, table.joined_high, **look)
    ax.set(xlabel="Year", ylabel="Buyers", ylim=(0, 1.1 * max(table.offered.max(), 1)))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.grid(axis="y", color="#e6e6e6")
    style.legend(ax)
    return ax


def peer_network(years: Any, ax: Axes | None = None) -> Axes:
    """The buyers and their peers, marked by the year in which each first joined."""
    scenario, example = years._spread.scenario, years._spread.example
    graph, first = Network(scenario, example["seed"]).graph, np.array(example["first_year"])
    # Of a larger ring, a stretch shows the links; of groups, an even sample shows the mix.
    grouped = len(graph) > scenario.size
    shown = np.arange(0, scenario.size, -(-scenario.size // MOST_DRAWN) if grouped else 1)[
        :MOST_DRAWN
    ]
    part = f" ({len(shown)} of {scenario.size:,})" if len(shown) < scenario.size else ""
    ax = style.axes(ax, f"Peers, by year of joining{part}")
    hubs = list(
        dict.fromkeys(n for buyer in shown.tolist() for n in graph[buyer] if isinstance(n, str))
    )
    drawn = nx.Graph()  # a subgraph's order would vary between runs
    drawn.add_nodes_from([*shown.tolist(), *hubs[: MOST_DRAWN // 5]])
    drawn.add_edges_from((a, b) for a in list(drawn) for b in graph[a] if b in drawn)
    place = nx.spring_layout(drawn, pos=nx.circular_layout(drawn), seed=0)
    lines = [(place[a], place[b]) for a, b in drawn.edges]
    ax.add_collection(LineCollection(lines, colors="#cccccc", linewidths=0.6, zorder=0))
    points, first = np.array([place[buyer] for buyer in shown.tolist()]), first[shown]
    area, few = (170, True) if len(shown) <= MOST_NUMBERED else (22, False)
    spans = np.array_split(np.unique(first[first > 0]), MOST_COLOURS)
    for index, span in enumerate(span for span in spans if len(span)):
        label = f"Year {span[0]}" if len(span) == 1 else f"Years {span[0]} to {span[-1]}"
        colour = colormaps["viridis"](0.95 - 0.6 * index / (MOST_COLOURS - 1))
        look: Any = {
            "color": colour,
            "marker": "osD^vp"[index * (not few)],
            "edgecolors": style.INK,
        }
        x, y = points[np.isin(first, span)].T
        ax.scatter(x, y, area, label=label, linewidths=0.4, **look)
    if not first.all():
        x, y = points[first == 0].T
        ax.scatter(x, y, area / 3, marker="x", color=style.GREY, label="Never")
    for point, year in zip(points, first, strict=True) if few else ():
        ax.annotate(str(year or ""), tuple(point), ha="center", va="center", fontsize=7)
    for hub in (hub for hub in hubs[:20] if hub in place):
        box = {"facecolor": "white", "edgecolor": "#cccccc", "boxstyle": "round"}
        text = style.name_label(hub, hubs.index(hub))
        ax.annotate(text, tuple(place[hub]), ha="center", fontsize=8, bbox=box, **style.as_text())
    ax.set(xticks=[], yticks=[])
    ax.margins(0.08)
    ax.spines[:].set_visible(False)
    style.legend(ax, columns=4, drop=0.5)
    return ax


def closing_in(years: Any, ax: Axes | None = None) -> Axes:
    """The vendor's offers to the buyer with whom it tried the most shares, and the answers."""
    scenario, example = years._spread.scenario, years._spread.example
    if example["buyer"] is None:
        return style.nothing_to_show(style.axes(ax, "The vendor's offers"), "No offer was made.")
    name = style.name_label(example["buyer"], scenario.names.index(example["buyer"]))
    ax = style.axes(ax, f"The vendor's offers to buyer {name}")
    shares, accepted = np.array(example["offers"], dtype=float).T
    turns, yes = np.arange(1, len(shares) + 1), accepted > 0
    low = np.maximum.accumulate(np.where(yes, 0, shares))
    high = np.minimum.accumulate(np.where(yes, shares, max(1, shares.max())))
    look: Any = {"step": "mid", "color": style.SKY, "alpha": 0.3, "linewidth": 0}
    ax.fill_between(turns, low, np.maximum(low, high), label="Between refused and accepted", **look)
    ax.plot(turns, shares, color=style.GREY, linewidth=1)
    ax.plot(turns[yes], shares[yes], "o", color=style.BLUE, label="Accepted")
    ax.plot(turns[~yes], shares[~yes], "X", color=style.RED, label="Refused")
    yearly = len(shares) == len(years._spread.years["year"])
    ax.set(
        xlabel="Year" if yearly else "Offer, in order over the years",
        ylabel="Buyer's share of the saving",
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    style.show_percent(ax.yaxis)
    style.legend(ax)
    return ax
