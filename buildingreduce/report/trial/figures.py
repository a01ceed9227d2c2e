"""The figures of a controller trial. Build them inside `styled()`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY, WEEK
from buildingreduce.domain.operation.tariff import DEMAND_WINDOW
from buildingreduce.domain.weather.span import WINTER_START
from buildingreduce.files.units.quantities import POWER, TEMPERATURE
from buildingreduce.report.drawing.charts import LEFT, WIDE, date_axis, legend, panel
from buildingreduce.report.drawing.style import FULL, MUTED, REDUCED, SERIES, new_figure
from buildingreduce.report.trial.wording import place
from buildingreduce.simulation.trial.record import TrialRecord

BAND: dict[str, Any] = {"color": SERIES[2], "alpha": 0.12}
LINES: dict[str, dict[str, Any]] = {  # the last is drawn on top
    "thermostat": {"color": SERIES[4], "linewidth": 0.8},
    "early_start": {"color": SERIES[3], "linewidth": 0.8},
    "full": {"color": FULL, "linewidth": 2.2, "alpha": 0.35},
    "reduced": {"color": REDUCED, "linewidth": 0.8},
}
LABELS = {
    "reduced": "Reduced",
    "full": "Full",
    "thermostat": "Thermostat",
    "early_start": "Optimal start",
}
FAR = 4.0  # K beyond the readings and the edges that they missed, up to which the band is shown
ROW = 112.0  # points from one panel's top to the next one's


def week_figure(trial: TrialRecord, sensor: int, units: str) -> Figure:
    """One sensor, the heat of the whole building, its electricity if known, and the weather."""
    metered = bool(trial.tariff or trial.energyplus)
    last = 16 + ROW * (2 + metered)
    figure = new_figure(last + 66)
    _temperatures(trial, figure, sensor, units)
    title = "Heating less cooling, all rooms" if trial.is_operated else "All heaters"
    heat = {name: POWER.from_si(run.power.sum(axis=1), units) for name, run in trial.runs.items()}
    _powers(trial, _panel(trial, figure, 16 + ROW, 78, title, f"k{POWER.symbol(units)}"), heat)
    if metered:
        axes = _panel(trial, figure, 16 + 2 * ROW, 78, "Electricity of the HVAC", "kW")
        _powers(trial, axes, {name: run.electricity for name, run in trial.runs.items()})
    axes = _panel(trial, figure, last, 32, "Outdoors", TEMPERATURE.symbol(units))
    outdoor = TEMPERATURE.from_si(trial.weather["outdoor"], units)
    axes.plot(trial.reading_times / DAY, outdoor, color=MUTED, linewidth=0.8)
    axes.locator_params("y", nbins=2)
    _legend(trial, figure, last + 60)
    return figure


def sensor_figure(trial: TrialRecord, sensor: int, units: str) -> Figure:
    figure = new_figure(124)
    _temperatures(trial, figure, sensor, units)
    _legend(trial, figure, 120)
    return figure


def _panel(trial: TrialRecord, figure: Figure, top: float, height: float, *title: str) -> Axes:
    axes = panel(figure, (LEFT, top, WIDE, height), *title)
    date_axis(axes, trial.start, WEEK, dated=trial.start != WINTER_START)
    return axes


def _draw(axes: Axes, days: FloatArray, curves: Mapping[str, FloatArray], **style: Any) -> None:
    for name, line in LINES.items():
        if name in curves:
            axes.plot(days, curves[name], label=LABELS[name], **line, **style)


def _legend(trial: TrialRecord, figure: Figure, top: float) -> None:
    band = ("Comfort band", BAND | {"linewidth": 6, "solid_capstyle": "butt"})
    legend(figure, LEFT, top, [*((LABELS[name], LINES[name]) for name in trial.runs), band])


def _temperatures(trial: TrialRecord, figure: Figure, sensor: int, units: str) -> None:
    title, days = f"{place(trial).title()} {trial.sensors[sensor]}", trial.reading_times / DAY
    axes = _panel(trial, figure, 16, 78, title, TEMPERATURE.symbol(units))
    curves = {name: run.readings[:, sensor] for name, run in trial.runs.items()}
    readings = np.array(list(curves.values()))
    band = np.array([trial.lowest[:, sensor], trial.highest[:, sensor]])
    # An edge that is absent, or so far off that it stands for "off", must not flatten the curves.
    bottom, top = min(readings.min(), band[1].min()), max(readings.max(), band[0].max())
    reach = TEMPERATURE.from_si(np.array([bottom - FAR, top + FAR]), units)
    low, high = np.clip(TEMPERATURE.from_si(band, units), *reach)
    axes.fill_between(days, low, high, step="pre" if trial.is_operated else "post", lw=0, **BAND)
    _draw(axes, days, {name: TEMPERATURE.from_si(t, units) for name, t in curves.items()})
    axes.set_ylim(*np.clip(axes.get_ylim(), *reach))


def _powers(trial: TrialRecord, axes: Axes, curves: Mapping[str, FloatArray]) -> None:
    """In thousands, as the half-hourly means that a peak is taken from."""
    count = round(DEMAND_WINDOW / trial.step)
    means = {name: power.reshape(-1, count).mean(axis=1) / 1000 for name, power in curves.items()}
    days = np.arange(0, WEEK + 1, DEMAND_WINDOW) / DAY
    _draw(
        axes, days, {name: np.append(v, v[-1]) for name, v in means.items()}, drawstyle="steps-post"
    )
    low = axes.get_ylim()[0] if min(v.min() for v in means.values()) < 0 else 0
    axes.set_ylim(low, max(axes.get_ylim()[1], 0.1))
