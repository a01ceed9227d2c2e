"""Charts in time: step responses, and the winter week."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
from matplotlib.figure import Figure

from buildingreduce.domain.constants import DAY
from buildingreduce.files.units.quantities import TEMPERATURE, TEMPERATURE_DIFFERENCE
from buildingreduce.report.drawing.charts import (
    FULL_LINE,
    LEFT,
    PANEL,
    REDUCED_LINE,
    RIGHT,
    WEEKDAYS,
    WIDE,
    Line,
    legend,
    logarithm,
    no_error,
    panel,
    time_axis,
)
from buildingreduce.report.drawing.style import ERROR, FULL, MUTED, REDUCED, SERIES, new_figure
from buildingreduce.report.reduction.curves import gain_scale
from buildingreduce.report.wording import NEGLIGIBLE_ERROR, NEGLIGIBLE_KELVIN
from buildingreduce.simulation.simulate import Comparison
from buildingreduce.simulation.steps import StepResponse

STEPPED = {
    "heaters": "Step: heater “{}”",
    "gains": "Step: gain “{}”",
    "weather": "Step: {} temperature",
}
UNFELT = 1e-11  # K/W or K/K: a smaller response is rounding noise


def step_figures(steps: Sequence[StepResponse], units: str) -> list[Figure]:
    """A figure for each input that a sensor feels. Sensors keep their colours where they can."""
    figures, colours = [], dict[str, str]()
    for step in steps:
        if max(abs(step.full).max(), abs(step.reduced).max()) < UNFELT:
            continue
        taken: list[str] = []
        for sensor in step.sensors:
            unused = [colour for colour in SERIES if colour not in colours.values()]
            choices = [colours.get(sensor, ""), *unused, *SERIES]
            colours[sensor] = next(c for c in choices if c and c not in taken)
            taken.append(colours[sensor])
        figures.append(_step_figure(step, taken, units))
    return figures


def _step_figure(step: StepResponse, colours: list[str], units: str) -> Figure:
    """The rise at a few sensors, and beside it the error."""
    figure = new_figure(122)
    factor, per = gain_scale(step.group, units)
    unit = f"{TEMPERATURE_DIFFERENCE.symbol(units)} per {per}"
    rises = panel(figure, (LEFT, 16, PANEL, 76), STEPPED[step.group].format(step.input), unit)
    errors = panel(figure, (RIGHT, 16, PANEL, 76), "Reduced minus full", unit)
    x, error = logarithm(step.times), step.reduced - step.full
    exact = abs(error).max() <= NEGLIGIBLE_ERROR * abs(step.full).max()
    entries: list[tuple[str, Line]] = []
    for i, (sensor, colour) in enumerate(zip(step.sensors, colours, strict=True)):
        rises.plot(x, factor * step.full[:, i], color=colour, **FULL_LINE)
        rises.plot(x, factor * step.reduced[:, i], color=colour, **REDUCED_LINE)
        if not exact:
            errors.plot(x, factor * error[:, i], color=colour)
        entries.append((f"Sensor “{sensor}”", {"color": colour}))
    rises.axhline(0, color=MUTED, linewidth=0.5, zorder=1)
    if exact:
        no_error(errors)
    else:
        errors.axhline(0, color=MUTED, linewidth=0.5, zorder=1)
    for axes in (rises, errors):
        time_axis(axes, step.times[0], step.times[-1])
    legend(figure, LEFT, 118, entries)
    return figure


def week_figure(week: Comparison, units: str) -> Figure:
    """The outdoor temperature, the sensor with the largest error, and the errors of all."""
    figure = new_figure(246)
    days, worst = week.times / DAY, week.worst_sensor
    absolute, difference = TEMPERATURE.symbol(units), TEMPERATURE_DIFFERENCE.symbol(units)
    full: Line = FULL_LINE | {"color": FULL}
    reduced: Line = REDUCED_LINE | {"color": REDUCED}
    entries = [("Full", full), ("Reduced", reduced)]

    outdoor = panel(figure, (LEFT, 16, WIDE, 32), "Outdoors", absolute)
    outdoor.plot(days, TEMPERATURE.from_si(week.outdoor, units), color=MUTED, linewidth=0.9)
    outdoor.locator_params("y", nbins=3)
    sensor = panel(figure, (LEFT, 72, WIDE, 72), f"Sensor “{week.sensors[worst]}”", absolute)
    sensor.plot(days, TEMPERATURE.from_si(week.full[:, worst], units), **full)
    sensor.plot(days, TEMPERATURE.from_si(week.reduced[:, worst], units), **reduced)
    if np.ptp(week.full[:, worst]) + week.max_error_k < 1e-3:
        level = TEMPERATURE.from_si(float(week.full[0, worst]), units)
        sensor.set_ylim(level - 1, level + 1)
    errors = panel(figure, (LEFT, 168, WIDE, 48), "Reduced minus full", difference)
    if week.max_error_k < NEGLIGIBLE_KELVIN:
        no_error(errors)
    else:
        scale = TEMPERATURE_DIFFERENCE.from_si(1.0, units)
        errors.plot(days, scale * week.error[:, worst], color=ERROR, linewidth=0.9)
        errors.axhline(0, color=MUTED, linewidth=0.5)
        errors.locator_params("y", nbins=4)
        entries.append(("Error at this sensor", {"color": ERROR, "linewidth": 0.9}))
        if len(week.sensors) > 1:
            low, high = scale * week.error.min(axis=1), scale * week.error.max(axis=1)
            errors.fill_between(days, low, high, color=ERROR, alpha=0.15, linewidth=0)
            band: Line = {"color": ERROR, "alpha": 0.15, "linewidth": 6, "solid_capstyle": "butt"}
            entries.append((f"Range over the {len(week.sensors):,} sensors", band))

    midnights = np.arange(round(days[-1]) + 1)
    for axes in (outdoor, sensor, errors):
        axes.set_xticks(midnights, [""] * len(midnights))
        axes.set_xlim(0, days[-1])
    names = [WEEKDAYS[(week.scenario.start + timedelta(int(d))).weekday()] for d in midnights[:-1]]
    errors.set_xticks(midnights[:-1] + 0.5, names, minor=True)
    errors.tick_params("x", which="minor", length=0)
    legend(figure, LEFT, 242, entries)
    return figure
