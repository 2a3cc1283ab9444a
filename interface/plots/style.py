"""What the figures share: colours, axes, number formats and safe labels."""

from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from cresim.render.blocks import printable
from cresim.render.image import SIZE

MONEY = "money a year"

# Okabe and Ito's palette for colour-blind readers. Markers and dashes repeat what colour says.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY, INK = "#56B4E9", "#CC79A7", "#999999", "#222222"
SERIES = ((BLUE, "o"), (ORANGE, "s"), (GREEN, "^"), (PURPLE, "D"), (SKY, "v"), (INK, "X"))

_WIDE_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC"),
    *("Arial Unicode MS", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
)


def axes(ax: Axes | None, title: str) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=SIZE, layout="constrained")[1]
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold", **as_text())
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def nothing_to_show(ax: Axes, why: str) -> Axes:
    ax.text(0.5, 0.5, why, ha="center", wrap=True, transform=ax.transAxes, parse_math=False)
    ax.set_axis_off()
    return ax


def legend(ax: Axes, handles: Any = None, columns: int = 3, drop: float = 4.2) -> None:
    """Below the axes, by `drop` lines, where it can hide no data."""
    handles = handles or ax.get_legend_handles_labels()[0]
    place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": drop}
    box = ax.legend(handles=handles, ncols=columns, frameon=False, fontsize=9, **place)
    for text in box.get_texts():
        text.set(**as_text())
    for handle in box.legend_handles:
        if isinstance(
            handle, PathCollection
        ):  # the specks of a large population are too small here
            handle.set_sizes([36])


def short(value: float, _: object = None) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:,.6g}{suffix}"
    return f"{value:z,.6g}"


def show_amounts(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(short))
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        if high / low < 300:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_minor_formatter(NullFormatter())


def show_percent(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:z.4g}%"))


@cache
def _fonts() -> tuple[list[str], set[int]]:
    """The families to write names in, and the characters that they have."""
    installed = set(font_manager.get_font_names())
    families = ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]
    paths = (font_manager.findfont(font_manager.FontProperties(family=[name])) for name in families)
    return families, {code for path in paths for code in font_manager.get_font(path).get_charmap()}


def as_text() -> dict[str, Any]:
    """Text properties under which `$x^$` is a name and not a formula."""
    return {"parse_math": False, "usetex": False, "fontfamily": _fonts()[0]}


def name_label(name: str, row: int) -> str:
    """A short form of a name; or its row, if no installed font can write it."""
    name = printable(name)
    if not _fonts()[1].issuperset(map(ord, name)):
        return f"(row {row + 1})"
    return name if len(name) <= 20 else f"{name[:12]}…{name[-6:]}"
