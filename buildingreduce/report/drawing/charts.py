"""Axes and legends for the reports' charts.

Logarithmic axes are linear ones over the logarithms, with ticks of our own: they read as hours,
days and plain numbers, and draw several times faster than matplotlib's.
"""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.weather.days import MONTHS
from buildingreduce.report.drawing.fonts import shortened, text_width
from buildingreduce.report.drawing.style import FONT_SIZE, MUTED, WIDTH, add_axes
from buildingreduce.report.wording import duration, plain_number

# In the order in which they are given space.
TIMES = (DAY, 3600.0, 60.0, 1.0, 365 * DAY, 30 * DAY, 7 * DAY, 6 * 3600.0, 600.0, 10.0, 3650 * DAY)
TICK_SIZE = 7.0
MARGIN = 40.0  # left of a panel, for its tick labels
PANEL = (WIDTH - 2 * MARGIN - 32) / 2  # the width of one of two panels side by side
LEFT, RIGHT = MARGIN, 2 * MARGIN + PANEL + 16
WIDE = WIDTH - LEFT - 14  # the width of a panel alone
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MAX_DRAWN = 1500  # points of one curve

Line = dict[str, Any]  # keywords of Axes.plot
FULL_LINE: Line = {"linewidth": 2.6, "alpha": 0.35, "solid_capstyle": "butt"}
REDUCED_LINE: Line = {"linewidth": 1.0, "dashes": (3, 1.5)}


def panel(
    figure: Figure, box: tuple[float, float, float, float], title: str, unit: str = ""
) -> Axes:
    """Axes at (left, top, width, height), under a title that says what their values are."""
    left, top, width, _ = box
    axes = add_axes(figure, *box)
    left -= MARGIN
    title = shortened(title, width + MARGIN - text_width(unit, FONT_SIZE) - 6, 8, bold=True)
    _text(figure, left, top - 8, title, fontsize=8, weight="bold")
    if unit:
        _text(figure, left + text_width(title, 8, True) + 5, top - 8, unit, color=MUTED)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=(1, 2, 5, 10)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: plain_number(value, 6)))
    axes.margins(x=0)
    return axes


def legend(figure: Figure, left: float, top: float, entries: Sequence[tuple[str, Line]]) -> None:
    """One row of sample lines and their names. Long names share what space the others leave."""
    space = WIDTH - left - 29 * len(entries)
    widths = [text_width(name, FONT_SIZE) for name, _ in entries]
    widest = max(widths)
    while sum(min(width, widest) for width in widths) > space:
        widest *= 0.95
    y = _height(figure) - top + 2.6
    for name, line in entries:
        x = [left, left + 7, left + 14]
        sample = Line2D(x, [y] * 3, markevery=[1], transform=IdentityTransform())
        sample.set(**line)
        figure.add_artist(sample)
        name = shortened(name, widest, FONT_SIZE)
        _text(figure, left + 18, top, name)
        left += 29 + text_width(name, FONT_SIZE)


def _height(figure: Figure) -> float:
    return 72 * figure.get_figheight()


def _text(figure: Figure, left: float, baseline: float, text: str, **style: object) -> None:
    y = _height(figure) - baseline
    figure.text(left, y, text, transform=IdentityTransform()).set(**style)


def logarithm(values: ArrayLike) -> FloatArray:
    """The base-10 logarithm; zero lies far below any axis."""
    return np.log10(np.maximum(values, 1e-300))


def time_axis(axes: Axes, first: float, last: float, width: float = PANEL) -> None:
    """A logarithmic x axis from `first` to `last` seconds, with as many ticks as fit."""
    axes.set_xlim(math.log10(first), math.log10(last))
    per_decade = width / abs(math.log10(last / first))
    ticks: list[float] = []
    for time in TIMES:
        tried = sorted([*ticks, time])
        if min(first, last) <= time * 1.001 and time <= max(first, last) * 1.001:
            needed = [text_width(duration(t), TICK_SIZE) / 2 + 2.5 for t in tried]
            gaps = np.diff(np.log10(tried)) * per_decade
            if all(gap >= sum(pair) for gap, pair in zip(gaps, pairwise(needed), strict=True)):
                ticks = tried
    ticks = ticks or [math.sqrt(first * last)]
    axes.set_xticks(np.log10(ticks), [duration(time) for time in ticks])


def decade_axis(axis: Axis, low: float, high: float, suffix: str = "", most: int = 6) -> None:
    """A logarithmic axis that holds `low` to `high`, with ticks at round numbers."""
    bottom, top = math.log10(low), math.log10(high)
    pad = max(0.05 * (top - bottom), (0.8 - (top - bottom)) / 2)
    bottom, top = bottom - pad, top + pad
    decades = np.arange(math.floor(bottom), math.floor(top) + 1)
    for steps in ((1, 2, 5), (1, 3), (1,)):
        ticks = (decades[:, None] + np.log10(steps)).ravel()
        ticks = ticks[(ticks >= bottom) & (ticks <= top)]
        if len(ticks) <= most:
            break
    ticks = ticks[:: math.ceil(len(ticks) / most)]
    axis.set_ticks(ticks, [plain_number(10**tick) + suffix for tick in ticks.tolist()])
    axis.axes.set(**{f"{axis.axis_name}lim": (bottom, top)})  # type: ignore[attr-defined]


def no_error(axes: Axes) -> None:
    """In place of a curve of rounding noise."""
    axes.set_yticks([])
    axes.grid(False)
    text = "No error, to rounding"
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=MUTED)


def thinned(times: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Days and values to draw: all of them, or the lowest and highest in each short span."""
    span = 2 * len(times) // MAX_DRAWN
    if span <= 2:
        return times / DAY, values
    spans = np.pad(values, (0, -len(values) % span), "edge").reshape(-1, span)
    extremes = np.column_stack([spans.argmin(1), spans.argmax(1)])
    kept = np.unique(np.minimum(extremes + span * np.arange(len(spans))[:, None], len(times) - 1))
    return times[kept] / DAY, values[kept]


def date_axis(axes: Axes, start: datetime, duration: float, dated: bool) -> None:
    """An x axis in days since `start`, marked with times of day, days or months."""
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    lead = (start - midnight).total_seconds()
    steps = (60, 300, 900, HOUR, 3 * HOUR, 6 * HOUR, DAY, 2 * DAY, 7 * DAY)
    step = next((step for step in steps if duration <= 10.5 * step), DAY)
    counts = range(int(np.ceil(lead / step)), int((lead + duration) / step) + 1)
    moments = [midnight + timedelta(seconds=count * step) for count in counts]
    if duration > 10.5 * steps[-1]:
        firsts = [moment for moment in moments if moment.day == 1]
        moments = firsts[:: 1 + len(firsts) // 14]

    def label(moment: datetime) -> str:
        month, weekday = MONTHS[moment.month - 1][:3].title(), WEEKDAYS[moment.weekday()]
        if duration > 10.5 * steps[-1]:
            return f"{month} {moment:%y}" if duration > 400 * DAY else month
        if moment.hour or moment.minute:
            return f"{moment:%H:%M}"
        if dated and len(moments) > 9:  # with their weekdays, so many would touch
            return f"{moment.day} {month}"
        return f"{weekday} {moment.day} {month}" if dated else weekday

    moments = [m for m in moments if (m - start).total_seconds() < 0.98 * duration]
    axes.set_xticks([(m - start).total_seconds() / DAY for m in moments], map(label, moments))
    axes.set_xlim(0, duration / DAY)
