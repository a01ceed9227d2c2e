"""Charts of a reduction: its frequency response, its error by size, and its wall ranking."""

import math
from dataclasses import astuple

import numpy as np
from matplotlib.figure import Figure

from buildingreduce.files.units.quantities import RESISTANCE, TEMPERATURE_DIFFERENCE
from buildingreduce.reduction.result import Reduction, Spectrum, WallRanking
from buildingreduce.report.drawing.charts import (
    FULL_LINE,
    LEFT,
    PANEL,
    REDUCED_LINE,
    RIGHT,
    WIDE,
    Line,
    decade_axis,
    legend,
    logarithm,
    no_error,
    panel,
    time_axis,
)
from buildingreduce.report.drawing.style import ERROR, FULL, MUTED, REDUCED, SERIES, new_figure
from buildingreduce.report.wording import NEGLIGIBLE_ERROR

ROW = 128.0  # of one pair of panels, with its title and ticks
DECADES = 5  # of gain shown below the peak
HEAT_STEP = {"si": "kW", "ip": "kBtu/h"}
DOT: Line = {"linestyle": "none", "markeredgecolor": "white", "markeredgewidth": 0.6}


def gain_scale(group: str, units: str) -> tuple[float, str]:
    """The factor from a gain in SI to one that is easy to picture, and the input's unit."""
    if group == "weather":
        return 1.0, TEMPERATURE_DIFFERENCE.symbol(units)
    return RESISTANCE.from_si(1000.0, units), HEAT_STEP[units]


def frequency_figure(reduction: Reduction, units: str) -> Figure:
    """For each group of inputs: both gains, and beside them the error."""
    figure = new_figure(ROW * len(reduction.spectra) + 22)
    full: Line = FULL_LINE | {"color": FULL}
    reduced: Line = REDUCED_LINE | {"color": REDUCED}
    error: Line = {"color": ERROR}
    legend(figure, 0, 8, [("Full", full), ("Reduced", reduced), ("Error", error)])
    shown = _telling_range(reduction)
    for row, (group, spectrum) in enumerate(reduction.spectra.items()):
        top, (factor, per) = 34 + ROW * row, gain_scale(group, units)
        peak = spectrum.full.max()
        spectrum = Spectrum(*(curve[shown] for curve in astuple(spectrum)))
        periods = 2 * np.pi / spectrum.frequencies
        x = logarithm(periods)
        unit = f"{TEMPERATURE_DIFFERENCE.symbol(units)} per {per}"
        gains = panel(figure, (LEFT, top, PANEL, ROW - 42), f"{group.title()} to sensors", unit)
        gains.plot(x, logarithm(factor * spectrum.full), **full)
        gains.plot(x, logarithm(factor * spectrum.reduced), **reduced)
        highest = factor * max(peak, spectrum.reduced.max()) or 1.0
        lowest = max(factor * spectrum.full.min(), highest / 10**DECADES)
        decade_axis(gains.yaxis, lowest, highest)
        errors = panel(figure, (RIGHT, top, PANEL, ROW - 42), "Error", "% of the largest gain")
        if reduction.errors[group] < NEGLIGIBLE_ERROR:
            no_error(errors)
        else:
            share = 100 * spectrum.mismatch / peak
            errors.fill_between(x, share, color=ERROR, alpha=0.1, linewidth=0)
            errors.plot(x, share, marker=".", markersize=3, **error)
            errors.set_ylim(0, 1.12 * share.max())
        for axes in (gains, errors):
            time_axis(axes, periods[0], periods[-1])
            if row == len(reduction.spectra) - 1:
                axes.set_xlabel("Period, from slow to fast")
    return figure


def _telling_range(reduction: Reduction) -> slice:
    """The frequencies worth drawing: from where the curves settle, to where nothing is left."""
    spectra = reduction.spectra
    frequencies = next(iter(spectra.values())).frequencies
    curves = [spectrum.full for spectrum in spectra.values()]
    curves += [s.mismatch for g, s in spectra.items() if reduction.errors[g] >= NEGLIGIBLE_ERROR]
    moving = np.any([abs(curve - curve[0]) > 0.02 * curve.max() for curve in curves], axis=0)
    alive = np.any([curve > 0.1 * curve.max() for curve in curves], axis=0)
    first = 0 if reduction.full.floating.any() else max(int(moving.argmax()) - 3, 0)
    last = np.flatnonzero(alive | (frequencies < 2 * np.pi / 300)).max(initial=0)
    return slice(first, max(int(last) + 2, first + 5))


def size_figure(reduction: Reduction) -> Figure:
    """Errors at other sizes, with this result and what it was measured against."""
    size = len(reduction.reduced.rooms)
    fitted, error, lumped = reduction.fit != "none", reduction.error, reduction.lumped_error
    title = "Error"
    if reduction.loads and reduction.method == "operation":
        title, error, lumped = "Load error", reduction.loads.error, reduction.loads.lumped_error
    series: list[tuple[str, Line, list[tuple[int, float]]]] = [
        (
            "Plain lumping",
            {"color": MUTED, "marker": ".", "markersize": 4},
            [*reduction.error_by_size],
        ),
        (
            "Sizes tried",
            DOT | {"color": SERIES[2], "marker": "s", "markersize": 5},
            [*reduction.sizes_tried],
        ),
    ]
    if fitted:
        before = DOT | {"color": SERIES[4], "marker": "v", "markersize": 7}
        series.append(("Before the fit", before, [(size, lumped)]))
    if reduction.automatic_error is not None:
        automatic = DOT | {"color": SERIES[3], "marker": "D", "markersize": 6}
        series.append(("Automatic clusters", automatic, [(size, reduction.automatic_error)]))
    result = DOT | {"color": REDUCED, "marker": "o", "markersize": 7}
    series.append(("This result", result, [(size, error)]))
    series = [entry for entry in series if entry[2]]

    figure = new_figure(185)
    axes = panel(figure, (LEFT, 34, WIDE, 122), title)
    errors = [error for *_, points in series for _, error in points] + [reduction.tolerance or 0]
    visible = [error for error in errors if error >= NEGLIGIBLE_ERROR] or [0.01]
    low, high = min(visible), max(visible)
    for _, line, points in series:
        rooms, heights = np.array(sorted(points)).T
        # An exact model has no place on this axis, so its point or line leaves by the bottom.
        axes.plot(np.log10(rooms), logarithm(100 * np.maximum(heights, low / 1e3)), **line)
    entries = [(name, line) for name, line, points in series if max(e for _, e in points) >= low]
    if reduction.tolerance:
        limit: Line = {"color": ERROR, "linewidth": 0.8, "dashes": (4, 2)}
        axes.axhline(math.log10(100 * reduction.tolerance), zorder=1).set(**limit)
        entries.append(("Tolerance", limit))
    if entries:
        legend(figure, 0, 8, entries)
    decade_axis(axes.yaxis, 100 * low, 100 * high, "%")
    sizes = sorted({rooms for *_, points in series for rooms, _ in points})
    decade_axis(axes.xaxis, sizes[0], sizes[-1], most=12)
    if sizes[-1] <= 12:
        whole = range(sizes[0], sizes[-1] + 1)
        axes.set_xticks(np.log10(whole), [str(rooms) for rooms in whole])
    axes.set_xlabel("Rooms in the reduced building")
    return figure


def ranking_figure(ranking: WallRanking, merged: list[bool]) -> Figure:
    """Each wall's importance, least important first; `merged` walls lie inside a cluster."""
    figure = new_figure(150)
    axes = panel(figure, (LEFT, 34, WIDE, 88), "Importance")
    importance, count = ranking.importance, len(merged)
    high = importance.max() or 1.0
    low = max(importance[importance > 0].min(initial=high), high * 1e-12)
    heights, ranks = logarithm(np.maximum(importance, low)), np.arange(1, count + 1)
    entries = []
    for name, colour, chosen in (("Merged", ERROR, merged), ("Kept", REDUCED, np.invert(merged))):
        dot: Line = {"color": colour, "marker": "o", "linestyle": "none", "markeredgewidth": 0}
        if np.any(chosen):
            axes.plot(ranks[chosen], heights[chosen], markersize=6 if count <= 50 else 2.5, **dot)
            entries.append((name, dot))
    legend(figure, 0, 8, entries)
    decade_axis(axes.yaxis, low, high, most=5)
    axes.set_xlim(0.5 - count / 100, count * 1.01 + 0.5)
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.set_xlabel("Rank, from the least important wall")
    return figure
