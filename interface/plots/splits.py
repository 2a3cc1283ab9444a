"""Figures of the table that `cresim.compare_splits` returns."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cresim.plots import style
from cresim.render.blocks import as_records
from cresim.scenarios import InputError
from cresim.solver.splits import RULES_WITH_POWER

MOST_SLICES = 30
_SIDES = (("vendor_gain", "Vendor", style.ORANGE, "s"), ("buyers_gain", "Buyers", style.BLUE, "o"))


def _rows(splits: Any) -> list[dict[str, Any]]:
    if "vendor_gain" not in splits:
        raise InputError("Pass the table of cresim.compare_splits, without per_buyer.")
    return as_records({name: list(splits[name]) for name in splits})


def bargaining_power(splits: Any, rule: str = "power", ax: Axes | None = None) -> Axes:
    """Each side's gain, and how many join, against bargaining power under one rule."""
    if rule not in RULES_WITH_POWER:
        raise InputError(f"rule: give one that uses power: {', '.join(RULES_WITH_POWER)}.")
    ax = style.axes(ax, f"Gains and joiners by bargaining power, {rule} rule")
    rows = [row for row in _rows(splits) if row["split"] == rule]
    if not any(row["offered"] for row in rows):
        return style.nothing_to_show(ax, "There is no saving to split.")
    powers = [row["power"] for row in rows]
    averaged = "vendor_gain_mean" in splits and rows[0]["joined_mean"] is not None
    averaged = averaged and not np.isnan(rows[0]["joined_mean"])
    for column, label, colour, marker in _SIDES[: 1 if averaged else 2]:
        gains = [row[column + "_mean" * averaged] for row in rows]
        name = f"{label}: {'mean ' * averaged}gain"
        ax.plot(powers, gains, color=colour, marker=marker, markersize=4, label=name)
    if averaged:
        low, high = (
            np.array([row[f"vendor_gain_{end}"] for row in rows], float) for end in ("low", "high")
        )
        ax.fill_between(
            powers, low, high, color=style.ORANGE, alpha=0.25, linewidth=0, label="95% interval"
        )
    ax.set(xlabel="Buyers' bargaining power (0 to 1)", ylabel=f"Gain ({style.MONEY})")
    style.show_amounts(ax.yaxis)
    counts: Any = ax.twinx()
    joined, most = (
        [row["joined" + "_mean" * averaged] for row in rows],
        max(row["offered"] for row in rows),
    )
    look = {"linestyle": "--", "color": style.INK, "linewidth": 1, "marker": "."}
    counts.plot(powers, joined, label="Joiners (right axis)", **look)
    counts.set(ylabel="Joiners (buyers)", ylim=(-0.05 * most, 1.15 * most))
    counts.yaxis.set_major_locator(MaxNLocator(integer=True))
    counts.spines["top"].set_visible(False)
    style.legend(ax, [*ax.lines, *ax.collections, *counts.lines])
    return ax


def split_rules(splits: Any, power: float = 0.5, ax: Axes | None = None) -> Axes:
    """The five rules side by side, at the power in the table that is nearest to `power`."""
    rows = _rows(splits)
    powers = [row["power"] for row in rows if row["split"] in RULES_WITH_POWER]
    power = min(powers, key=lambda tried: abs(tried - power))
    rows = [row for row in rows if row["split"] not in RULES_WITH_POWER or row["power"] == power]
    ax = style.axes(ax, f"The split rules, at bargaining power {power:g}")
    if not any(row["offered"] for row in rows):
        return style.nothing_to_show(ax, "There is no saving to split.")
    for shift, (column, label, colour, _) in zip((-0.2, 0.2), _SIDES, strict=True):
        gains = [row[column] for row in rows]
        bars = ax.bar(np.arange(len(rows)) + shift, gains, 0.4, color=colour, label=label)
        ax.bar_label(
            bars,
            [f"{g:z,.0f}" if g < 1e4 else style.short(float(f"{g:.3g}")) for g in gains],
            fontsize=8,
        )
    if max(row["joined"] for row in rows) <= MOST_SLICES:
        # The rules differ most in how the buyers' part is divided among them.
        for place, row in enumerate(rows):
            ax.hlines(
                np.cumsum(row["joiners_gains"])[:-1], place, place + 0.4, "white", linewidth=1
            )
        ax.containers[1].set_label("Buyers, a slice for each joiner")
    labels = [
        f"{row['split']}\n{row['joined']:,} of {row['offered']:,} join\n"
        + ("stable" if row["stable"] else "unstable")
        for row in rows
    ]
    ax.set_xticks(range(len(rows)), labels, fontsize=8)
    ax.set(xlabel="Split rule", ylabel=f"Gain ({style.MONEY})")
    ax.margins(y=0.1)
    style.show_amounts(ax.yaxis)
    style.legend(ax, drop=6.2)
    return ax
