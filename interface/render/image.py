"""Draws a figure as an image. This needs no display, and Matplotlib loads only now."""

import io
from typing import NamedTuple

from cresim.render.blocks import Drawing

SIZE = (7.0, 4.4)


class Picture(NamedTuple):
    png: bytes
    title: str


def draw(drawing: Drawing) -> Picture | None:
    """None if the figure only says why there is nothing to show."""
    from matplotlib.figure import Figure

    figure, file = Figure(SIZE, layout="constrained"), io.BytesIO()
    ax = drawing(figure.subplots())
    if not ax.axison:
        return None
    figure.savefig(file, format="png", dpi=150, metadata={"Software": None})
    return Picture(file.getvalue(), ax.get_title("left"))
