"""The report of a simulation."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.weather.span import WINTER_START
from buildingreduce.files.units.quantities import POWER, TEMPERATURE, TEMPERATURE_DIFFERENCE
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
from buildingreduce.report.drawing.style import (
    ERROR,
    FULL,
    MUTED,
    REDUCED,
    SERIES,
    new_figure,
    styled,
)
from buildingreduce.report.pdf import render
from buildingreduce.report.simulation.results import Simulation, kelvin
from buildingreduce.report.wording import NEGLIGIBLE_KELVIN, duration

MAX_PLOTTED, MAX_LISTED = 6, 25  # sensors
THIN = 0.8
LINES: list[tuple[str, Line]] = [
    ("Full", {"color": FULL, "linewidth": 2.0, "alpha": 0.35}),
    ("Reduced", {"color": REDUCED, "linewidth": THIN}),
]


def write_pdf(run: Simulation, path: Path, units: str) -> None:
    plotted, count = run.notable_sensors(MAX_PLOTTED), len(run.full.sensors)
    with styled():
        figures = {"inputs": _inputs_figure(run, units)}
        if run.comparison is not None:
            figures["error"] = _error_figure(run, units)
        figures |= {f"sensor {i}": _sensor_figure(run, i, units) for i in plotted}
    header, rows = run.sensor_table(units, MAX_LISTED)
    which = "first" if run.comparison is None else "worst"
    span = duration(run.scenario.times[-1])
    tiles = [("Run", span, f"in steps of {duration(run.scenario.step)}")]
    if run.comparison is not None and run.reduced is not None:
        tiles += [
            ("Rooms", f"{len(run.full.rooms):,} → {len(run.reduced.rooms):,}", "full and reduced"),
            ("Largest error", kelvin(run.comparison.max_error_k, units), "at any sensor and step"),
            ("RMS error", kelvin(run.comparison.rms_error_k, units), "over sensors and steps"),
        ]
    else:
        tiles += [("Rooms", f"{len(run.full.rooms):,}", "with no reduced model beside them")]
    data = {
        "name": run.full.name,
        "paper": "us-letter" if units == "ip" else "a4",
        "headline": run.headline(units),
        "tiles": tiles,
        "notes": run.notes,
        "plotted": [f"sensor {i}" for i in plotted],
        "selection": (
            f"Of the {count:,} sensors, the {which} {len(plotted)} are drawn and the {which} "
            f"{len(rows)} are listed. temperatures.csv has them all."
        )
        * (count > len(plotted)),
        "header": header,
        "rows": rows,
    }
    render("simulation.typ", data, figures, path)


def _panel(run: Simulation, figure: Figure, top: float, height: float, *title: str) -> Axes:
    axes, start = panel(figure, (LEFT, top, WIDE, height), *title), run.scenario.start
    days = run.scenario.times[-1]
    date_axis(axes, start, days, dated=start != WINTER_START or days > 7 * DAY)
    return axes


def _draw(run: Simulation, axes: Axes, values: FloatArray, line: Line) -> None:
    axes.plot(*thinned(run.scenario.times, values), **line)


def _inputs_figure(run: Simulation, units: str) -> Figure:
    figure, scenario, heaters = new_figure(214), run.scenario, len(run.full.heaters)
    outside = TEMPERATURE.from_si(scenario.weather, units)
    power = POWER.from_si(scenario.power, units) / 1000
    heat = {"All heaters": power[:, :heaters].sum(axis=1)}
    if run.full.gains:
        heat["All gains"] = power[:, heaters:].sum(axis=1)
    weather = {"Outdoor": outside[:, 0], "Ground": outside[:, 1]}
    for top, title, unit, curves, colours in (
        (18, "Weather", TEMPERATURE.symbol(units), weather, (MUTED, SERIES[2])),
        (126, "Heat", f"k{POWER.symbol(units)}", heat, (SERIES[1], SERIES[4])),
    ):
        axes = _panel(run, figure, top, 58, title, unit)
        drawn = {"linewidth": THIN, "drawstyle": "steps-post" if title == "Heat" else "default"}
        lines: list[Line] = [{"color": colour, **drawn} for colour in colours]
        for values, line in zip(curves.values(), lines, strict=False):
            _draw(run, axes, values, line)
        legend(figure, LEFT, top + 83, list(zip(curves, lines, strict=False)))
    return figure


def _error_figure(run: Simulation, units: str) -> Figure:
    assert run.comparison is not None
    figure, difference = new_figure(132), TEMPERATURE_DIFFERENCE
    axes = _panel(run, figure, 18, 84, "Reduced minus full", difference.symbol(units))
    if run.comparison.max_error_k < NEGLIGIBLE_KELVIN:
        no_error(axes)
        return figure
    error, worst = run.comparison.error, run.comparison.worst_sensor
    line: Line = {"color": ERROR, "linewidth": THIN}
    entries = [(f"Sensor {run.comparison.sensors[worst]}", line)]
    if error.shape[1] > 1:
        edge: Line = {"color": MUTED, "linewidth": 0.5, "alpha": 0.6}
        for values in (error.min(axis=1), error.max(axis=1)):
            _draw(run, axes, difference.from_si(values, units), edge)
        entries.append((f"Lowest and highest of all {error.shape[1]:,} sensors", edge))
    _draw(run, axes, difference.from_si(error[:, worst], units), line)
    axes.axhline(0, color=MUTED, linewidth=0.5)
    legend(figure, LEFT, 127, entries)
    return figure


def _sensor_figure(run: Simulation, sensor: int, units: str) -> Figure:
    figure, name = new_figure(102), run.full.sensors.names[sensor]
    axes = _panel(run, figure, 16, 58, f"Sensor {name}", TEMPERATURE.symbol(units))
    lines = LINES if run.comparison is not None else [("Full", LINES[1][1])]
    for readings, (_, line) in zip(run.readings, lines, strict=True):
        _draw(run, axes, TEMPERATURE.from_si(readings[:, sensor], units), line)
    low, high = axes.get_ylim()
    if high - low < 0.1:
        axes.set_ylim(low - 1, high + 1)
    legend(figure, LEFT, 99, lines)
    return figure
