"""Figures of a sweep."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cresim.plots import style
from cresim.render.blocks import as_records
from cresim.scenarios import InputError
from cresim.scenarios.errors import quoted, suggestion
from cresim.scenarios.studies.design import kind_of
from cresim.simulation.sweeps.results import Results
from cresim.simulation.sweeps.summary import MEASURES, levels
from cresim.wording import LABELS

MOST_TICKS = 8
_UNITS = {"count": "buyers", "deadline": "rounds", "epochs": "years", "demand": style.MONEY}


def _known(what: str, name: str, known: Any) -> str:
    if name not in known:
        raise InputError(f"{what}: {quoted(name)} is not known here. {suggestion(name, known)}")
    return name


def _setting_label(name: str) -> str:
    kind = kind_of(name)
    unit = _UNITS.get(name) or (kind and kind.unit != "plain" and kind.unit)
    return f"{name} ({unit})" if unit else name


def _label_measure(axis: Any, measure: str) -> None:
    rate = measure.endswith("rate")
    unit = "share of runs" if measure == "agreement_rate" else "share of buyers"
    axis.set_label_text(f"{LABELS[measure]} ({unit if rate else style.MONEY})")
    (style.show_percent if rate else style.show_amounts)(axis)


def _ticks(values: list[Any]) -> list[str]:
    """With as few digits as keep them apart."""
    if isinstance(values[0], str):
        rows = {value: row for row, value in enumerate(dict.fromkeys(values))}
        labels = {value: style.name_label(value, row) for value, row in rows.items()}
        apart = len(set(labels.values())) == len(labels)
        return [labels[value] if apart else value for value in values]
    for digits in range(3, 18):
        rounded = [float(f"{value:.{digits}g}") for value in values]
        if len(set(rounded)) == len(set(values)):
            break
    return [style.short(value) if digits <= 6 else repr(value) for value in rounded]


def _without_noise(values: Any) -> np.ndarray:
    """Or figures that differ by rounding error alone would fill the whole scale."""
    return np.array(values, dtype=float).round(6)


def _by_detail(sweep: Results) -> list[str]:
    """The varied settings: numbers with many values first, then by effect."""
    ranked = sweep.statistics.effects["setting"]
    return sorted(ranked, key=lambda n: not (kind_of(n) and len(set(sweep.study.values[n])) > 2))


def sweep_curves(
    sweep: Results, measure: str = "net_saving", setting: str | None = None, ax: Axes | None = None
) -> Axes:
    """A measure's mean against a setting, with its 95% band.

    In a grid of two settings, the other gets a curve for each value, if it has only a few.
    """
    _known("measure", measure, MEASURES)
    study, statistics = sweep.study, sweep.statistics
    if not study.values:
        return style.nothing_to_show(style.axes(ax, LABELS[measure]), "No setting was varied.")
    setting = _known("setting", setting, study.values) if setting else _by_detail(sweep)[0]
    ax = style.axes(ax, f"{LABELS[measure]} by {setting}")
    others = [name for name in study.values if name != setting]
    if (
        study.design == "grid"
        and len(others) == 1
        and len(study.values[others[0]]) <= len(style.SERIES)
    ):
        curves: dict[str, list[dict[str, Any]]] = {}
        ticks = _ticks(statistics.points[others[0]])
        for tick, row in zip(ticks, as_records(statistics.points), strict=True):
            curves.setdefault(f"{others[0]} {tick}", []).append({**row, "value": row[setting]})
    else:
        rows = [row for row in as_records(statistics.means) if row["setting"] == setting]
        curves = {"Mean over the other settings" if others else "Mean": rows}

    numeric = kind_of(setting) is not None
    for index, (label, rows) in enumerate(curves.items()):
        colour, marker = style.SERIES[index]
        aside = 0.08 * (index - (len(curves) - 1) / 2)  # keeps the intervals of categories apart
        rows = sorted(rows, key=lambda row: row["value"]) if numeric else rows
        x = np.array([row["value"] for row in rows]) if numeric else np.arange(len(rows)) + aside
        mean, low, high = (
            _without_noise([row[measure + end] for row in rows]) for end in ("", "_low", "_high")
        )
        look: Any = {"color": colour, "marker": marker, "markersize": 4, "label": label}
        ax.plot(x, mean, linestyle="-" if numeric else "none", **look)
        if numeric and len(x) > 1:
            ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
        else:
            ax.vlines(x, low, high, color=colour)
    if numeric:
        if len(x) > 2 and x[0] > 0 and np.median(x) - x[0] < 0.2 * np.ptp(x):
            ax.set_xscale("log")
        style.show_amounts(ax.xaxis)
    else:
        ax.set_xticks(range(len(x)), _ticks([row["value"] for row in rows]), **style.as_text())
        ax.set_xlim(-0.5, len(x) - 0.5)
    ax.set_xlabel(_setting_label(setting))
    _label_measure(ax.yaxis, measure)
    if not np.isnan(low).all():
        ax.fill_between([], [], color=style.GREY, alpha=0.3, linewidth=0, label="95% interval")
    ax.grid(axis="y", color="#e6e6e6")
    style.legend(ax)
    return ax


def sweep_heat_map(
    sweep: Results,
    measure: str = "net_saving",
    x: str | None = None,
    y: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A measure's mean over two settings; by default the two with the most effect."""
    _known("measure", measure, MEASURES)
    study, ranked = sweep.study, sweep.statistics.effects["setting"]
    if len(ranked) < 2:
        return style.nothing_to_show(style.axes(ax, LABELS[measure]), "Vary two settings for this.")
    x = _known("x", x, ranked) if x else next(name for name in ranked if name != y)
    y = _known("y", y, ranked) if y else next(name for name in ranked if name != x)
    ax = style.axes(ax, f"{LABELS[measure]} by {x} and {y}")
    (columns, across), (rows, up) = levels(study, x), levels(study, y)
    means = np.array(sweep.statistics.points[measure], dtype=float)
    total, count = np.zeros((2, len(rows), len(columns)))
    np.add.at(total, (up, across), np.nan_to_num(means))
    np.add.at(count, (up, across), ~np.isnan(means))
    cells = _without_noise(total / np.where(count, count, np.nan))
    image = ax.imshow(cells, cmap="cividis", origin="lower", aspect="auto", interpolation="nearest")
    image.set_clim(min(0, np.nan_to_num(cells).min()), max(np.nan_to_num(cells).max(), 0.01))
    for axis, name, values in ((ax.xaxis, x, columns), (ax.yaxis, y, rows)):
        places = range(0, len(values), -(-len(values) // MOST_TICKS))
        axis.set_ticks(places, _ticks([values[place] for place in places]), **style.as_text())
        axis.set_label_text(_setting_label(name))
    _label_measure(ax.figure.colorbar(image, ax=ax).ax.yaxis, measure)
    return ax
