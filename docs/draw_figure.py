"""Draws the README's figure. Run it from anywhere: python docs/draw_figure.py"""

from pathlib import Path

import cresim

ax = cresim.plots.calendar(cresim.negotiate("yao-chiou"))
ax.figure.savefig(Path(__file__).with_name("calendar.png"), dpi=100)
