"""The figure of `cresim.advise`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cresim.labels import capitalised
from cresim.plots import layout, style


def contracts(advice: Any, ax: Axes | None = None) -> Axes:
    """Each contract's yearly gain with its range, beside the replay and its prediction."""
    ax, table = layout.axes(ax, "Your yearly gain, by contract"), advice.contracts
    rows = np.arange(len(table))
    look: Any = {"color": style.SKY, "linewidth": layout.mark(ax, 7), "label": "Nine cases in ten"}
    ax.hlines(rows, table.gain_low, table.gain_high, **look)
    ax.plot(table.gain, rows, "o", color=style.INK, markersize=layout.mark(ax, 5), label="Expected")
    if table.replay_gain.notna().any():
        below = rows + 0.27
        ax.hlines(below, table.replay_gain, table.replay_predicted, color=style.RED, linewidth=0.8)
        ax.plot(
            table.replay_gain,
            below,
            "D",
            color=style.RED,
            markersize=layout.mark(ax, 5),
            label="Replay: gained",
        )
        look = {"color": style.RED, "markersize": layout.mark(ax, 7), "label": "Replay: predicted"}
        ax.plot(table.replay_predicted, below, "|", **look)
    ax.axvline(0, color=style.GREY, linewidth=1, zorder=0)
    labels = [
        capitalised(name.replace("-", " ")) + "\n(recommended)" * (name == advice.recommended)
        for name in table.contract
    ]
    ax.set_yticks(rows, labels)
    ax.set(xlabel=f"Gain on today ({style.MONEY})", ylabel="Contract", ylim=(len(rows) - 0.4, -0.5))
    ax.grid(axis="x", color=style.FAINT)
    style.show_amounts(ax.xaxis)
    return layout.finish(ax)
