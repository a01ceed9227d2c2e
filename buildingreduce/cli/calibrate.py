"""`calibrate`: a floorplan fitted to the trend logs of its building."""

from typing import Annotated

import typer

from buildingreduce.cli.logs import Logs, Map, Out, TimeZone, Weather, show_notes
from buildingreduce.cli.options import Force, NoPdf, Plan, Units
from buildingreduce.cli.terminal import progress_bar, say, show_table


def command(
    plan: Plan,
    log: Logs,
    out: Out,
    map: Map = None,
    hold_out: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help="The first day kept from the fit.  [default: the last third]"
        ),
    ] = None,
    time_zone: TimeZone = None,
    weather: Weather = None,
    units: Units = "si",
    no_pdf: NoPdf = False,
    force: Force = False,
) -> None:
    """Fit a floorplan to logs of its building, and say how far to trust it."""
    from buildingreduce.report.calibration.results import comparison_table, headline
    from buildingreduce.workflows.calibrate import calibrate, write_calibration
    from buildingreduce.workflows.validate import run_command

    with progress_bar() as progress:
        options = {"log": log, "map": map, "weather": weather, "time_zone": time_zone}
        result = run_command(
            calibrate,
            "calibrate",
            plan,
            out,
            force,
            hold_out=hold_out,
            progress=progress,
            **options,
        )
        progress("Writing the results", 0)
        written = write_calibration(result, out, units=units, pdf=not no_pdf, force=force)
    say(headline(result._outcome, units), "bold")
    show_table(*comparison_table(result._outcome, units), numeric=(1, 2))
    show_notes(result.notes, written)
