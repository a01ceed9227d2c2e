"""`simulate`: the full and the reduced building under the same inputs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from buildingreduce.cli.options import Force, NoPdf, Plan, Units
from buildingreduce.cli.runs import REDUCED_HELP, Out, WeatherOption, read_pair, read_weather
from buildingreduce.cli.terminal import progress_bar, say, show_table, warn
from buildingreduce.domain.errors import InputError

if TYPE_CHECKING:
    from buildingreduce.domain.building import Building
    from buildingreduce.simulation.scenario import Scenario

MAX_SHOWN = 8  # sensors, in the terminal


def command(
    plan: Plan,
    out: Out,
    reduced: Annotated[Path | None, typer.Argument(metavar="[REDUCED]", help=REDUCED_HELP)] = None,
    weather: WeatherOption = None,
    start: Annotated[
        str | None, typer.Option(metavar="Jan15", help="The first day.  [default: the file's]")
    ] = None,
    end: Annotated[
        str | None, typer.Option(metavar="Jan21", help="The last day.  [default: the file's]")
    ] = None,
    inputs: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.csv", help="Heaters and gains over time.  [default: a weekly schedule]"
        ),
    ] = None,
    focus: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROOM", help="Without REDUCED: give this room its own heater and sensor."
        ),
    ] = None,
    units: Units = "si",
    no_pdf: NoPdf = False,
    force: Force = False,
) -> None:
    """Simulate a building, and its reduced model beside it with the error in kelvin."""
    from buildingreduce.domain.defaults import with_ports
    from buildingreduce.files.floorplan.reader import read_floorplan
    from buildingreduce.files.output.destination import check_destination, staged_folder
    from buildingreduce.report.simulation.results import Simulation, write_simulation
    from buildingreduce.simulation.simulate import run_notes, sensor_readings

    if focus and reduced is not None:
        raise InputError("REDUCED brings its own focus rooms. Leave out --focus.")
    full, small = read_floorplan(plan), None
    if reduced is None:
        full, notes = with_ports(full, focus or ())
        for doubt in full.warnings:
            warn(doubt)
    else:
        both = read_pair(full, reduced)
        full, small, notes = both.full, both.reduced, both.notes
    read = [path for path in (plan, reduced, weather, inputs) if path is not None]
    check_destination(out, kind="simulate", inputs=read, force=force)
    scenario = _scenario(full, weather, start, end, inputs)
    with progress_bar() as progress:
        readings = [sensor_readings(b, scenario, progress) for b in (full, small) if b is not None]
        run = Simulation(full, small, scenario, readings, notes + run_notes(full, scenario))
        with staged_folder(out, kind="simulate", inputs=read, force=force) as folder:
            write_simulation(run, folder, units, not no_pdf, progress)
            written = sorted(path.name for path in folder.iterdir())
    say(run.headline(units), "bold")
    header, rows = run.sensor_table(units, MAX_SHOWN)
    show_table(header, rows, numeric=range(1, len(header)))
    if len(full.sensors) > MAX_SHOWN:
        say(f"These are {MAX_SHOWN} of the {len(full.sensors):,} sensors.")
    for note in run.notes:
        say(note)
    say(f"\nWritten to {out}: {', '.join(written)}")


def _scenario(
    building: "Building",
    weather: Path | None,
    start: str | None,
    end: str | None,
    inputs: Path | None,
) -> "Scenario":
    from buildingreduce.domain.weather.days import (
        chosen_days,
        parse_day,
        series_window,
        weather_from,
    )
    from buildingreduce.domain.weather.span import winter_week
    from buildingreduce.files.series.inputs import read_inputs
    from buildingreduce.simulation.given_inputs import series_scenario
    from buildingreduce.simulation.scenario import default_scenario

    first, last = (None if day is None else parse_day(day) for day in (start, end))
    file = read_weather(weather, start, end)
    if inputs is None:
        chosen = None if file is None else weather_from(file, *chosen_days(file, first, last))
        return default_scenario(building, chosen)
    series = read_inputs(inputs, building)
    for doubt in series.warnings:
        warn(doubt)
    begin, skipped, duration = series_window(series, file, first, last)
    chosen = winter_week(begin, duration) if file is None else weather_from(file, begin, duration)
    return series_scenario(building, series, chosen, skipped, duration)
