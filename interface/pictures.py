"""Which figures go with which result, as PNG images. Matplotlib loads only when one is drawn."""

import io
from typing import Any, NamedTuple

from cresim.scenarios import Scenario
from cresim.simulation.analyses.splits import Comparison
from cresim.simulation.outcome import Outcome
from cresim.simulation.sweeps.results import Results


class Picture(NamedTuple):
    png: bytes
    title: str
    empty: bool  # it only says why there is nothing to show


def draw(plot: Any, *arguments: Any) -> Picture:
    """`plot` is a function of `cresim.plots`, or its name. This needs no display and no pyplot."""
    from matplotlib.figure import Figure

    from cresim import plots
    from cresim.plots.style import SIZE

    figure, file = Figure(SIZE, layout="constrained"), io.BytesIO()
    plot = getattr(plots, plot) if isinstance(plot, str) else plot
    ax = plot(*arguments, ax=figure.subplots())
    figure.savefig(file, format="png", dpi=150, metadata={"Software": None})
    return Picture(file.getvalue(), ax.get_title("left"), not ax.axison)


def of_outcome(outcome: Outcome) -> dict[str, Picture]:
    return {name: draw(name, outcome) for name in ("costs", "who_joins", "offers", "calendar")}


def of_scenario(scenario: Scenario, epoch: float | None = None) -> dict[str, Picture]:
    return {"cost_curve": draw("cost_curve", scenario, epoch)}


def of_comparison(comparison: Comparison) -> dict[str, Picture]:
    table, power = comparison.table(), comparison.scenario.settings.buyer_power
    return {
        "bargaining_power": draw("bargaining_power", table, comparison.rule),
        "split_rules": draw("split_rules", table, power),
    }


def of_sweep(results: Results, measure: str = "net_saving") -> dict[str, Picture]:
    names = ("sweep_curves", "sweep_heat_map")[: len(results.study.values)]
    return {name: draw(name, results, measure) for name in names}


def as_files(pictures: dict[str, Picture]) -> dict[str, bytes | None]:
    """None stands for a file that this result does not have."""
    return {
        f"{name.replace('_', '-')}.png": None if picture.empty else picture.png
        for name, picture in pictures.items()
    }
