"""What a reader would object to in a drawn figure."""

from itertools import combinations
from unittest.mock import patch

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text


def written(figure):
    """The texts that reach the page; a figure also holds ticks that it does not draw."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    with patch.object(Text, "draw", autospec=True, side_effect=Text.draw) as draw:
        canvas.draw()
    texts = dict.fromkeys(call.args[0] for call in draw.call_args_list)
    return [text for text in texts if text.get_visible() and text.get_text()]


def faults(figure):
    boxes = {text: text.get_window_extent() for text in written(figure)}
    page, plot = figure.bbox.padded(1), figure.axes[0].bbox
    found = [f"small: {text}" for text in boxes if text.get_fontsize() < 6]
    found += [
        f"clipped: {text}"
        for text, box in boxes.items()
        if not all(page.contains(*corner) for corner in box.corners())
    ]
    found += [
        f"overlap: {a} and {b}"
        for a, b in combinations(boxes, 2)
        # Slanted neighbours are parallel, though their upright boxes cross.
        if not (a.get_rotation() % 90 and b.get_rotation() % 90)
        and boxes[a].padded(-0.5).overlaps(boxes[b].padded(-0.5))
    ]
    if plot.width < 0.4 * page.width or plot.height < 0.35 * page.height:
        found.append(f"collapsed: {plot.width / page.width:.0%} by {plot.height / page.height:.0%}")
    return found
