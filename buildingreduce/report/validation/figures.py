"""Measured and predicted temperatures, their residuals, and the inputs. Call inside `styled()`."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.errors import InputError, did_you_mean
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.files.units.quantities import POWER, TEMPERATURE, TEMPERATURE_DIFFERENCE
from buildingreduce.report.drawing.charts import LEFT, WIDE, Line, date_axis, legend, panel, thinned
from buildingreduce.report.drawing.style import (
    ERROR,
    FULL,
    MUTED,
    REDUCED,
    SERIES,
    new_figure,
    styled,
)
from buildingreduce.report.reduction.plots import for_screen
from buildingreduce.simulation.validate.history import History
from buildingreduce.simulation.validate.scores import DAY_AHEAD, FREE_RUN, Scored, column_means

MAX_PLOTTED = 6  # sensors
ROW = 92.0  # the height of a panel with its title and ticks
MEASURED: Line = {"color": FULL, "linewidth": 2.0, "alpha": 0.35}
RUNS: dict[str, Line] = {
    DAY_AHEAD: {"color": REDUCED, "linewidth": 0.8},
    FREE_RUN: {"color": ERROR, "linewidth": 0.8},
}
BEFORE: Line = {"color": SERIES[2], "linewidth": 0.7, "dashes": (3, 1.5)}


def time_panel(figure: Figure, row: int, history: History, title: str, unit: str) -> Axes:
    axes = panel(figure, (LEFT, 18 + ROW * row, WIDE, ROW - 34), title, unit)
    date_axis(axes, history.begin, len(history) * history.step, dated=True)
    return axes


def draw(axes: Axes, history: History, values: FloatArray, line: Line) -> None:
    times = history.step * (np.arange(len(history)) + (0.5 if history.averaged else 1))
    known = ~np.isnan(values)
    # A sensor that is read less often than the others must still give a line.
    spacing = np.median(np.diff(np.flatnonzero(known))) if known.sum() > 1 else 1
    near = np.convolve(known, np.ones(2 * int(spacing) + 1), "full")[int(spacing) :][: len(known)]
    kept = known | (near == 0) if spacing > 1 else np.ones_like(known)
    axes.plot(*thinned(times[kept], values[kept]), **line)


def sensors_figure(
    scored: Scored, sensors: Sequence[int], units: str, before: Scored | None = None
) -> Figure:
    """A panel for each sensor. `before` adds the free run of an uncalibrated floorplan."""
    figure, history = new_figure(ROW * len(sensors) + 14), scored.history
    curves = [("Measured", history.measured, MEASURED)]
    curves += [(run.capitalize(), scored.predicted[run], line) for run, line in RUNS.items()]
    if before:
        curves.append(("Free run, uncalibrated", before.predicted[FREE_RUN], BEFORE))
    for row, sensor in enumerate(sensors):
        name = history.outputs.names[sensor]
        axes = time_panel(figure, row, history, name, TEMPERATURE.symbol(units))
        for _, values, line in curves:
            draw(axes, history, TEMPERATURE.from_si(values[:, sensor], units), line)
        low, high = axes.get_ylim()
        if high - low < 0.1:
            axes.set_ylim(low - 1, high + 1)
    legend(figure, LEFT, ROW * len(sensors) + 10, [(name, line) for name, _, line in curves])
    return figure


def screen_figure(
    scored: Scored, sensors: Sequence[str] | None, units: str, before: Scored | None = None
) -> Figure:
    """For a notebook or a window: the sensors of these names, or else the worst."""
    names = scored.history.outputs.names
    sensors = [sensors] if isinstance(sensors, str) else sensors
    for name in sensors or ():
        if name not in names:
            raise InputError(f'The log has no sensor "{name}".{did_you_mean(str(name), names)}')
    chosen = [names.index(name) for name in sensors or ()] or scored.worst_first()[:MAX_PLOTTED]
    with styled():
        return for_screen(sensors_figure(scored, chosen, units, before))


def residuals_figure(scored: Scored, units: str) -> Figure:
    """The mean residual of the scored sensors, over time and by the time of day."""
    figure, history, difference = new_figure(2 * ROW + 14), scored.history, TEMPERATURE_DIFFERENCE
    unit, share = difference.symbol(units), history.outputs.share
    over_time = time_panel(
        figure, 0, history, "Predicted minus measured, mean of the sensors", unit
    )
    daily = panel(figure, (LEFT, 18 + ROW, WIDE, ROW - 34), "The same, by the time of day", unit)
    first = history.begin.hour + history.begin.minute / 60
    hours = ((first + (np.arange(len(history)) + 0.5) * history.step / 3600) % 24).astype(int)
    for run, line in RUNS.items():
        errors = difference.from_si(scored.errors(run), units)
        present = ~np.isnan(errors) @ share
        mean = np.nan_to_num(errors) @ share / np.where(present > 0, present, np.nan)
        draw(over_time, history, mean, line)
        shown = np.unique(hours)
        means = [column_means(mean[hours == hour, None])[0] for hour in shown]
        daily.plot(shown + 0.5, means, marker="o", markersize=2, **line)
    daily.set_xticks(range(0, 25, 3), [f"{hour:02}:00" for hour in range(0, 25, 3)])
    for axes in (over_time, daily):
        axes.axhline(0, color=MUTED, linewidth=0.5)
    legend(figure, LEFT, 2 * ROW + 10, [(run.capitalize(), line) for run, line in RUNS.items()])
    return figure


def inputs_figure(history: History, units: str, held_out: int | None = None) -> Figure:
    """The heat and the outdoor temperature. The steps from `held_out` on are shaded."""
    figure = new_figure(2 * ROW + 2)
    outdoor = TEMPERATURE.from_si(history.weather[:, WEATHER_INPUTS.index("outdoor")], units)
    heat = POWER.from_si(history.hvac, units) / 1000
    for row, (title, unit, values, colour) in enumerate((
        ("Heat from the HVAC, all rooms", f"k{POWER.symbol(units)}", heat, SERIES[1]),
        ("Outdoor temperature", TEMPERATURE.symbol(units), outdoor, MUTED),
    )):  # fmt: skip
        axes = time_panel(figure, row, history, title, unit)
        known = np.where(history.guessed, np.nan, values)
        draw(axes, history, known, {"color": colour, "linewidth": 0.7})
        if held_out is not None:
            span = np.array([held_out, len(history)]) / history.per_day
            axes.axvspan(*span, color=REDUCED, alpha=0.08, linewidth=0)
    return figure
