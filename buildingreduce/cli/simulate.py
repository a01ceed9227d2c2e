"""`simulate`: the full and the reduced building under the same inputs."""

from pathlib import Path
from typing import Annotated

import typer

from buildingreduce.cli.options import Force, NoPdf, Plan, Units
from buildingreduce.cli.runs import REDUCED_HELP, Out
from buildingreduce.cli.terminal import progress_bar, say, show_table, warn

MAX_SHOWN = 8  # sensors, in the terminal


def command(
    plan: Plan,
    out: Out,
    reduced: Annotated[Path | None, typer.Argument(metavar="[REDUCED]", help=REDUCED_HELP)] = None,
    weather: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.epw|example",
            help="Weather.  [default: the floorplan's own, or a built-in winter week]",
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="Jan15",
            help="The first day. A year sets the weekdays.  [default: the weather's]",
        ),
    ] = None,
    end: Annotated[
        str | None, typer.Option(metavar="Jan21", help="The last day.  [default: the weather's]")
    ] = None,
    inputs: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.csv",
            help="Heaters and gains over time.  [default: the thermostats, or a weekly schedule]",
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
    """Simulate a building under its thermostats or your inputs, and its reduced model beside it."""
    from buildingreduce.report.simulation import wording
    from buildingreduce.workflows.simulate import simulate_floorplan

    options = {
        "weather": weather,
        "inputs": inputs,
        "start": start,
        "end": end,
        "focus": focus or (),
    }
    writing = {"units": units, "pdf": not no_pdf, "force": force}
    with progress_bar() as progress:
        run, written = simulate_floorplan(plan, reduced, out, options, writing, progress)
    for note in run.notes:
        if note.warning:
            warn(note)
    say(wording.headline(run, units), "bold")
    header, rows = (
        wording.monthly_table(run, units)
        if run.operated
        else wording.sensor_table(run, units, MAX_SHOWN)
    )
    show_table(header, rows, numeric=range(1, len(header)))
    if not run.operated and len(run.full.sensors) > MAX_SHOWN:
        say(f"These are {MAX_SHOWN} of the {len(run.full.sensors):,} sensors.")
    for note in run.notes:
        if not note.warning:
            say(note)
    say(f"\nWritten to {out}: {', '.join(path.name for path in written)}")
