"""A simulation's charts. Each is a strip of the page's width, so that they stack in any order."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY, HOUR, WEEK
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.domain.weather.span import WINTER_START
from buildingreduce.files.units.quantities import ENERGY, POWER, TEMPERATURE, TEMPERATURE_DIFFERENCE
from buildingreduce.report.drawing.charts import (
    LEFT,
    WIDE,
    Line,
    date_axis,
    legend,
    no_error,
    panel,
    thinned,
)
from buildingreduce.report.drawing.style import ERROR, FULL, MUTED, REDUCED, SERIES, new_figure
from buildingreduce.report.simulation.summary import KINDS, extreme_rooms
from buildingreduce.report.simulation.wording import month_names
from buildingreduce.report.wording import NEGLIGIBLE_KELVIN
from buildingreduce.simulation.runs.outcome import Outcome

THIN = 0.8
TITLE, FOOT = 19.0, 31.0  # points above a strip's axes, and below them for ticks and a legend
KIND_COLOURS = (SERIES[1], SERIES[0])  # of heating and cooling
BROAD: Line = {"color": FULL, "linewidth": 2.0, "alpha": 0.35}
FINE: Line = {"color": REDUCED, "linewidth": THIN}
MAX_MONTH_TICKS = 12

Curve = tuple[str, FloatArray, Line]  # its name in the legend, or "", and a value for each time


class Strip(NamedTuple):
    """A chart, and how to draw it in a figure with its axes in a box (left, top, width, height)."""

    height: float  # of the axes [pt]
    draw: Callable[[Figure, tuple[float, float, float, float]], None]


def stacked(*strips: Strip) -> Figure:
    """One figure of these strips. Call it inside `styled()`."""
    figure, top = new_figure(sum(TITLE + strip.height + FOOT for strip in strips)), 0.0
    for strip in strips:
        strip.draw(figure, (LEFT, top + TITLE, WIDE, strip.height))
        top += TITLE + strip.height + FOOT
    return figure


def _over_time(
    run: Outcome,
    title: tuple[str, str],
    curves: Sequence[Curve],
    height: float = 58,
    rows: slice = slice(None),
    least_range: float = 0.0,
) -> Strip:
    """Curves under a title and its unit. With none, the strip says that there is no error."""
    ends = run.times[rows]
    begin = ends[0] - HOUR * bool(run.operated)
    times = ends - begin - HOUR / 2 * bool(run.operated)  # a mean stands in the middle of its hour

    def draw(figure: Figure, box: tuple[float, float, float, float]) -> None:
        axes, span = panel(figure, box, *title), ends[-1] - begin
        dated = bool(run.operated) or run.start != WINTER_START or span > WEEK
        date_axis(axes, run.start + timedelta(seconds=begin), span, dated)
        if not curves:
            no_error(axes)
            return
        for _, values, line in curves:
            axes.plot(*thinned(times, values[rows]), **line)
        low, high = axes.get_ylim()
        if high - low < least_range:
            axes.set_ylim(low - 1, high + 1)
        legend(figure, LEFT, box[1] + box[3] + 25, [(n, line) for n, _, line in curves if n])

    return Strip(height, draw)


def _temperatures(
    run: Outcome, title: str, curves: Sequence[Curve], units: str, height: float = 58
) -> Strip:
    converted = [(name, TEMPERATURE.from_si(v, units), line) for name, v, line in curves]
    return _over_time(run, (title, TEMPERATURE.symbol(units)), converted, height, least_range=0.1)


def _powers(
    run: Outcome, title: str, curves: Sequence[Curve], units: str, rows: slice = slice(None)
) -> Strip:
    converted = [(name, POWER.from_si(v, units) / 1000, line) for name, v, line in curves]
    return _over_time(run, (title, f"k{POWER.symbol(units)}"), converted, rows=rows)


def _thin(colour: str) -> Line:
    return {"color": colour, "linewidth": THIN}


def weather_strip(run: Outcome, units: str) -> Strip:
    named = zip(WEATHER_INPUTS, run.weather.T, (MUTED, *SERIES[2:]), strict=False)
    return _temperatures(run, "Weather", [(n.title(), v, _thin(c)) for n, v, c in named], units)


def heat_strip(run: Outcome, units: str) -> Strip:
    """All heaters and all gains; or under thermostats, all heating and all cooling."""
    if run.scenario is None:
        named = zip(KINDS, run.operated[0].loads, KIND_COLOURS, strict=True)
        return _powers(run, "Loads", [(k.title(), v, _thin(c)) for k, v, c in named], units)
    groups = (
        ("All heaters", run.scenario.group("heaters"), SERIES[1]),
        ("All gains", run.scenario.group("gains"), SERIES[4]),
    )
    held: Line = {"drawstyle": "steps-post"}
    return _powers(
        run, "Heat", [(n, v.sum(axis=1), _thin(c) | held) for n, v, c in groups if v.size], units
    )


def error_strip(run: Outcome, units: str) -> Strip:
    assert run.comparison is not None
    errors, curves = run.comparison, list[Curve]()
    if errors.max_error_k >= NEGLIGIBLE_KELVIN:
        error = TEMPERATURE_DIFFERENCE.from_si(errors.error, units)
        if len(errors.sensors) > 1:
            edge: Line = {"color": MUTED, "linewidth": 0.5, "alpha": 0.6}
            name = f"Lowest and highest of all {len(errors.sensors):,} sensors"
            curves += [(name, error.min(axis=1), edge), ("", error.max(axis=1), edge)]
        worst = errors.worst_sensor
        curves.append((f"Sensor {errors.sensors[worst]}", error[:, worst], _thin(ERROR)))
    return _over_time(run, ("Reduced minus full", TEMPERATURE_DIFFERENCE.symbol(units)), curves, 84)


def sensor_strip(run: Outcome, sensor: int, units: str) -> Strip:
    curves: list[Curve] = [("Full", run.readings[0][:, sensor], BROAD if run.reduced else FINE)]
    curves += [("Reduced", readings[:, sensor], FINE) for readings in run.readings[1:]]
    if run.readout is not None and not run.reads_rooms:
        curves.append(
            ("Readout", run.readout.reduced[:, sensor], _thin(SERIES[1]) | {"dashes": (3, 1.5)})
        )
    return _temperatures(run, f"Sensor {run.full.sensors.names[sensor]}", curves, units)


def peak_strip(run: Outcome, kind: int, units: str) -> Strip:
    """The week around the full building's peak of heating (`kind` 0) or cooling (1)."""
    full, *reduced = (each.loads[kind] for each in run.operated)
    hours = round(DAY / HOUR)
    first = max(min(int(full.argmax()) // hours - 3, len(full) // hours - 7), 0) * hours
    colour = _thin(KIND_COLOURS[kind])
    curves: list[Curve] = [("Full", full, BROAD if reduced else colour)]
    curves += [("Reduced", loads, colour) for loads in reduced]
    title = f"The week of peak {KINDS[kind]}"
    return _powers(run, title, curves, units, slice(first, first + 7 * hours))


def extremes_strip(run: Outcome, units: str) -> Strip:
    """The hottest and the coldest room."""
    air = run.operated[0].temperature
    hot, cold = (extreme_rooms(run, hottest, 1)[0][0] for hottest in (True, False))
    named = [("Hottest and coldest", hot)] if hot == cold else [("Hottest", hot), ("Coldest", cold)]
    outdoor = run.weather[:, WEATHER_INPUTS.index("outdoor")]
    curves: list[Curve] = [("Outdoor", outdoor, {"color": MUTED, "linewidth": 0.5, "alpha": 0.45})]
    for (word, room), colour in zip(named, KIND_COLOURS, strict=False):
        curves.append((f"{word}: {run.full.rooms[room]}", air[:, room], _thin(colour)))
    return _temperatures(run, "Hourly temperatures", curves, units, 76)


def monthly_strip(run: Outcome, units: str) -> Strip:
    return Strip(84, partial(_draw_months, run, units))


def _draw_months(
    run: Outcome, units: str, figure: Figure, box: tuple[float, float, float, float]
) -> None:
    """A bar for each kind and month of the full building, and a mark for the reduced one."""
    axes = panel(figure, box, "Energy by month", ENERGY.symbol(units))
    energy, names = ENERGY.from_si(run.monthly[1], units), month_names(run)
    months, entries = np.arange(len(names)), list[tuple[str, Line]]()
    slots = max(len(names), 6)  # a short run keeps slim bars
    mark: Line = {"color": FULL, "linewidth": 1.2}
    for kind, (colour, left) in enumerate(
        zip(KIND_COLOURS, (months - 0.38, months + 0.02), strict=True)
    ):
        edges = np.column_stack([left, left + 0.36]).ravel()
        heights = np.column_stack([energy[0, kind], np.zeros(len(names))]).ravel()
        axes.fill_between(edges, heights, step="post", color=colour, alpha=0.7, linewidth=0)
        entries.append(
            (
                KINDS[kind].title(),
                {"color": colour, "linewidth": 5, "alpha": 0.7, "solid_capstyle": "butt"},
            )
        )
        for reduced in energy[1:]:
            axes.hlines(reduced[kind], left, left + 0.36, **mark)
    every = 1 + (len(names) - 1) // MAX_MONTH_TICKS
    axes.set_xticks(months[::every], names[::every])
    axes.set(xlim=(months.mean() - slots / 2, months.mean() + slots / 2), ylim=(0, None))
    axes.grid(False, axis="x")
    legend(figure, LEFT, box[1] + box[3] + 25, entries + [("Reduced", mark)] * (len(energy) > 1))
