"""The look that all figures share. Build figures inside `styled()`; lengths are in points."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from buildingreduce.report.drawing.fonts import FAMILY

WIDTH = 493.0  # of the text on a page; templates/style.typ sets the same
FONT_SIZE = 7.5
INK, MUTED, RULE = "#1d2733", "#5b6673", "#d5dae0"
FULL, REDUCED, ERROR = "#1d2733", "#1b7fc4", "#d1492e"
# Okabe and Ito's colours, which people with colour blindness can tell apart.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")

SETTINGS: dict[Any, Any] = {
    "font.family": FAMILY,
    "font.size": FONT_SIZE,
    "text.color": INK,
    "text.parse_math": False,  # a room may be called $x_1$
    "axes.edgecolor": MUTED,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.5,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlepad": 5,
    "axes.titlesize": 8,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,
    "grid.color": "#e6e9ed",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "svg.hashsalt": "buildingreduce",  # the same file on every run
    **{f"{axis}tick.color": MUTED for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.5 for axis in "xy"},
    **{f"{axis}tick.labelsize": 7 for axis in "xy"},
}


@contextmanager
def styled() -> Iterator[None]:
    """Our settings in place of the user's own matplotlib ones, which come back afterwards."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(SETTINGS)
        yield


def new_figure(height: float, width: float = WIDTH) -> Figure:
    """A figure that is printed at exactly this size."""
    return Figure(figsize=(width / 72, height / 72), dpi=72)


def add_axes(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Axes placed from the figure's top left corner: much quicker than a layout engine."""
    across, down = figure.get_size_inches() * 72
    box = (left / across, 1 - (top + height) / down, width / across, height / down)
    return figure.add_axes(box)
