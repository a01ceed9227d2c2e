"""`reduce`: the main job."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from buildingreduce.cli.options import Focus, Force, NoPdf, Plan, Step, Units
from buildingreduce.cli.terminal import progress_bar, say, warn


def command(
    plan: Plan,
    rooms: Annotated[
        int | None, typer.Option(metavar="N", help="Reduce to this many rooms.")
    ] = None,
    tolerance: Annotated[
        str | None,
        typer.Option(
            metavar="2%",
            help="Find the fewest rooms whose error (for operation, load error) is within this.",
        ),
    ] = None,
    clusters: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Use your own zoning: a table of room and cluster."),
    ] = None,
    focus: Focus = None,
    method: Annotated[
        Literal["operation", "response", "gramian"] | None,
        typer.Option(
            help="operation: zones that keep the hourly loads under the thermostats. response: "
            "any building, by its sensors' response. gramian: alike rooms on a tree of walls.  "
            "[default: operation with thermostats and no heaters, sensors or focus; else response]"
        ),
    ] = None,
    fit: Annotated[
        Literal["walls", "all", "none"] | None,
        typer.Option(
            help="What to fit after lumping: merged rooms' walls, all their values, or nothing.  "
            "[default: all for operation, walls for response, none for gramian]"
        ),
    ] = None,
    merge: Annotated[
        Literal["adjacent", "any"] | None,
        typer.Option(
            help="Merge across shared walls, or rooms that behave alike anywhere.  "
            "[default: any for operation; else adjacent]"
        ),
    ] = None,
    weather: Annotated[
        str | None,
        typer.Option(
            metavar="FILE.epw|example",
            help="Run a floorplan with operation in this weather, in place of its own.",
        ),
    ] = None,
    effort: Annotated[
        float, typer.Option(metavar="1", help="Search this many times as long for better clusters.")
    ] = 1.0,
    units: Units = "si",
    step: Step = None,
    no_pdf: NoPdf = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write.  [default: <plan name>-reduced]"),
    ] = None,
    force: Force = False,
) -> None:
    """Reduce a floorplan, and write the smaller one with its model and report.

    Give one of --rooms, --tolerance and --clusters.
    """
    from buildingreduce.cli.verdict import show_verdict
    from buildingreduce.files.units.quantities import parse_duration, parse_fraction
    from buildingreduce.workflows.reduce import reduce_floorplan

    options = {
        "rooms": rooms,
        "tolerance": None if tolerance is None else parse_fraction(tolerance),
        "clusters": clusters,
        "focus": focus or (),
        "method": method,
        "fit": fit,
        "merge": merge,
        "weather": weather,
        "effort": effort,
    }
    with progress_bar() as progress:
        reduction, written = reduce_floorplan(
            plan,
            out,
            options,
            units=units,
            step=None if step is None else parse_duration(step),
            pdf=not no_pdf,
            force=force,
            warn=warn,
            progress=progress,
        )
    show_verdict(reduction, units)
    say(f"\nWritten to {written[0].parent}: {', '.join(file.name for file in written)}")
