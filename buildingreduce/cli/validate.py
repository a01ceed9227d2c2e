"""`validate`: a floorplan against a record of its building."""

from pathlib import Path
from typing import Annotated

import typer

from buildingreduce.cli.logs import MAX_SHOWN, Logs, Map, Out, TimeZone, Weather, show_notes
from buildingreduce.cli.options import Force, NoPdf, Plan, Units
from buildingreduce.cli.terminal import progress_bar, say, show_table


def command(
    plan: Plan,
    out: Out,
    log: Logs = None,
    energyplus: Annotated[
        Path | None,
        typer.Option(metavar="MODEL", help="Or let EnergyPlus make the record from this model."),
    ] = None,
    map: Map = None,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help="The first day to score. Earlier rows warm the model up."
        ),
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="The last day to score.")] = None,
    time_zone: TimeZone = None,
    weather: Weather = None,
    units: Units = "si",
    no_pdf: NoPdf = False,
    force: Force = False,
) -> None:
    """Score a floorplan against logs of its building, or against EnergyPlus."""
    from buildingreduce.report.validation.results import headline, score_table
    from buildingreduce.workflows.validate import run_command, validate, write_validation

    with progress_bar() as progress:
        options = {"log": log or None, "energyplus": energyplus, "map": map, "weather": weather}
        days = {"start": start, "end": end, "time_zone": time_zone}
        result = run_command(
            validate, "validate", plan, out, force, progress=progress, **options, **days
        )
        progress("Writing the results", 0)
        written = write_validation(result, out, units=units, pdf=not no_pdf, force=force)
    say(headline(result._scored, units), "bold")
    header, rows = score_table(result._scored, units, MAX_SHOWN)
    show_table(header, rows, numeric=range(1, len(header)))
    if (count := len(result._scored.history.outputs.names)) > MAX_SHOWN:
        say(f"These are the worst {MAX_SHOWN} of the {count:,} sensors.")
    show_notes(result.notes, written)
