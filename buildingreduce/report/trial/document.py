"""The report of a controller trial."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY, WEEK
from buildingreduce.domain.weather.span import WINTER_START
from buildingreduce.files.units.quantities import POWER, TEMPERATURE
from buildingreduce.report.drawing.charts import LEFT, WIDE, date_axis, legend, panel
from buildingreduce.report.drawing.style import FULL, MUTED, REDUCED, SERIES, new_figure, styled
from buildingreduce.report.pdf import render
from buildingreduce.report.trial.results import discomfort, energy, headline, score_table, settings
from buildingreduce.simulation.trial import Trial

MAX_PLOTTED, MAX_LISTED = 3, 10
BAND = {"color": SERIES[2], "alpha": 0.12}
LINES: dict[str, dict[str, Any]] = {  # the last is drawn on top
    "thermostat": {"color": SERIES[4], "linewidth": 0.8},
    "full": {"color": FULL, "linewidth": 2.2, "alpha": 0.35},
    "reduced": {"color": REDUCED, "linewidth": 0.8},
}


def write_pdf(trial: Trial, path: Path, units: str) -> None:
    own, sensors, heaters = trial.runs["reduced"], trial.full.sensors, trial.full.heaters
    worst = np.argsort(-own.discomfort.round(6), kind="stable")[:MAX_LISTED].tolist()
    largest = np.argsort(-own.energy.round(6), kind="stable")[:MAX_LISTED].tolist()
    with styled():
        figures = {f"sensor {i}": _sensor_figure(trial, i, units) for i in worst[:MAX_PLOTTED]}
        figures["power"] = _power_figure(trial, units)
    header, rows = score_table(trial, units)
    runs = trial.runs.values()
    data = {
        "name": trial.full.name,
        "paper": "us-letter" if units == "ip" else "a4",
        "headline": headline(trial, units),
        "too_large": trial.too_large,
        "header": header,
        "rows": rows,
        "settings": settings(trial, units),
        "notes": trial.notes,
        "plotted": [f"sensor {i}" for i in worst[:MAX_PLOTTED]],
        "controllers": [name.title() for name in trial.runs],
        "sensors": [
            [sensors.names[i], *(discomfort(run.discomfort[i], units) for run in runs)]
            for i in worst
        ],
        "heaters": [
            [
                heaters.names[i],
                f"{POWER.from_si(trial.limits[i], units):,.0f} {POWER.symbol(units)}",
                *(energy(run.energy[i], units) for run in runs),
            ]
            for i in largest
        ],
        "cut_short": max(len(sensors), len(heaters)) > MAX_LISTED,
    }
    render("trial.typ", data, figures, path)


def _panel(trial: Trial, figure: Figure, top: float, height: float, *title: str) -> Axes:
    axes, start = panel(figure, (LEFT, top, WIDE, height), *title), trial.weather.start
    date_axis(axes, start, WEEK, dated=start != WINTER_START)
    return axes


def _draw(
    axes: Axes, days: FloatArray, curves: Mapping[str, FloatArray], **style: Any
) -> list[tuple[str, dict[str, Any]]]:
    """Draw each controller's curve, and give the legend's entries."""
    for name, line in LINES.items():
        if name in curves:
            axes.plot(days, curves[name], **line, **style)
    return [(name.title(), LINES[name]) for name in curves]


def _sensor_figure(trial: Trial, sensor: int, units: str) -> Figure:
    figure, days, name = new_figure(136), trial.times / DAY, trial.full.sensors.names[sensor]
    axes = _panel(trial, figure, 16, 90, f"Sensor {name}", TEMPERATURE.symbol(units))
    low, high = (TEMPERATURE.from_si(trial.lowest, units), trial.comfort.highest)
    axes.fill_between(days, low, TEMPERATURE.from_si(high, units), step="post", lw=0, **BAND)  # type: ignore[arg-type]
    curves = {n: TEMPERATURE.from_si(r.readings[:, sensor], units) for n, r in trial.runs.items()}
    band = BAND | {"linewidth": 6, "solid_capstyle": "butt"}
    legend(figure, LEFT, 132, [*_draw(axes, days, curves), ("Comfort band", band)])
    return figure


def _power_figure(trial: Trial, units: str) -> Figure:
    figure, days = new_figure(190), trial.times / DAY
    axes = _panel(trial, figure, 16, 76, "All heaters", f"k{POWER.symbol(units)}")
    curves = {n: POWER.from_si(r.power.sum(axis=1), units) / 1000 for n, r in trial.runs.items()}
    legend(figure, LEFT, 118, _draw(axes, days[:-1], curves, drawstyle="steps-post"))
    axes.set_ylim(0, max(axes.get_ylim()[1], 0.1))
    outdoor = _panel(trial, figure, 142, 32, "Outdoors", TEMPERATURE.symbol(units))
    temperatures = TEMPERATURE.from_si(trial.weather.at(trial.times)[:, 0], units)
    outdoor.plot(days, temperatures, color=MUTED, linewidth=0.8)
    outdoor.locator_params("y", nbins=2)
    return figure
