"""Charts of the full and the reduced building's loads: by month, and in the peak weeks."""

from datetime import datetime

import numpy as np
from matplotlib.figure import Figure

from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.weather.days import MONTHS
from buildingreduce.files.units.quantities import ENERGY, POWER
from buildingreduce.reduction.result import Loads
from buildingreduce.report.drawing.charts import (
    FULL_LINE,
    LEFT,
    PANEL,
    REDUCED_LINE,
    RIGHT,
    WIDE,
    Line,
    date_axis,
    legend,
    panel,
)
from buildingreduce.report.drawing.style import ERROR, FULL, REDUCED, new_figure

SIDES = ("Heating", "Cooling")
KILO = {"si": "kW", "ip": "kBtu/h"}
MONTHS_HEIGHT, WEEK_HEIGHT = 140.0, 122.0
MAX_MONTHS = 14  # of longer weather, each month of the calendar is summed over the years


def loads_figure(loads: Loads, units: str) -> Figure:
    """Each month's energy, and under it the week round the highest load of each kind."""
    sides = [side for side in range(len(SIDES)) if loads.full[side].any()]
    figure = new_figure(22 + MONTHS_HEIGHT + WEEK_HEIGHT * len(sides))
    full: Line = FULL_LINE | {"color": FULL}
    reduced: Line = REDUCED_LINE | {"color": REDUCED}
    error: Line = {"color": ERROR, "linewidth": 0.8}
    legend(figure, 0, 8, [("Full", full), ("Reduced", reduced), ("Reduced minus full", error)])
    _months(figure, loads, units)
    starts = loads.ends - np.timedelta64(1, "h")
    for row, side in enumerate(sides):
        days = loads.full.shape[1] // 24
        first = int(np.clip(loads.full[side].argmax() // 24 - 3, 0, max(days - 7, 0)))
        week = slice(24 * first, 24 * (first + 7))
        box = (LEFT, 34 + MONTHS_HEIGHT + WEEK_HEIGHT * row, WIDE, WEEK_HEIGHT - 42)
        axes = panel(figure, box, f"{SIDES[side]} in its peak week", KILO[units])
        exact, rough = (
            POWER.from_si(v[side, week], units) / 1e3 for v in (loads.full, loads.reduced)
        )
        times = (np.arange(len(exact)) + 0.5) * HOUR / DAY
        for values, line in ((exact, full), (rough, reduced), (rough - exact, error)):
            axes.plot(times, values, **line)
        date_axis(axes, starts[week][0].astype(datetime), len(exact) * HOUR, dated=True)
    return figure


def _months(figure: Figure, loads: Loads, units: str) -> None:
    months = (loads.ends - np.timedelta64(1, "h")).astype("datetime64[M]").astype(int)
    shown, month = np.unique(
        months if np.ptp(months) < MAX_MONTHS else months % 12, return_inverse=True
    )
    places = np.arange(len(shown))
    for side, (title, left) in enumerate(zip(SIDES, (LEFT, RIGHT), strict=True)):
        axes = panel(
            figure, (left, 34, PANEL, MONTHS_HEIGHT - 42), f"{title} by month", ENERGY.symbol(units)
        )
        for shift, hourly, colour, alpha in (
            (-0.2, loads.full, FULL, 0.35),
            (0.2, loads.reduced, REDUCED, 1),
        ):
            energy = ENERGY.from_si(np.bincount(month, hourly[side]) / 1e3, units)
            axes.bar(places + shift, energy, 0.4, color=colour, alpha=alpha, linewidth=0)
        axes.set_xticks(places, [MONTHS[number % 12][0].upper() for number in shown])
        axes.set(xlim=(-0.7, len(shown) - 0.3), ylim=(0, max(axes.get_ylim()[1], 1)))
        axes.grid(False, axis="x")
