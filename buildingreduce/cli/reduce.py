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
        typer.Option(metavar="2%", help="Find the fewest rooms whose error is within this."),
    ] = None,
    clusters: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Use your own zoning: a table of room and cluster."),
    ] = None,
    focus: Focus = None,
    method: Annotated[
        Literal["response", "gramian"],
        typer.Option(help="response: any building. gramian: alike rooms on a tree of walls."),
    ] = "response",
    fit: Annotated[
        Literal["walls", "all", "none"] | None,
        typer.Option(
            help="What to calibrate after lumping: merged rooms' walls, all their values, or "
            "nothing.  [default: walls; none with --method gramian]"
        ),
    ] = None,
    merge: Annotated[
        Literal["adjacent", "any"],
        typer.Option(help="Merge across shared walls, or rooms that behave alike anywhere."),
    ] = "adjacent",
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
    from buildingreduce.domain.defaults import with_ports
    from buildingreduce.domain.plausibility import plausibility_warnings
    from buildingreduce.files.floorplan.clusters import read_clusters
    from buildingreduce.files.floorplan.reader import read_floorplan
    from buildingreduce.files.output.destination import check_destination
    from buildingreduce.files.units.quantities import parse_duration, parse_fraction
    from buildingreduce.reduction.options import check_goal
    from buildingreduce.reduction.reduce import reduce
    from buildingreduce.report.reduction.results import write_results

    check_goal(rooms, tolerance, clusters)
    fraction = None if tolerance is None else parse_fraction(tolerance)
    seconds = None if step is None else parse_duration(step)
    building = read_floorplan(plan)
    zoning = None if clusters is None else read_clusters(clusters, building)
    out = out or Path(f"{building.name}-reduced")
    inputs = [plan] if clusters is None else [plan, clusters]
    check_destination(out, kind="reduce", force=force, inputs=inputs)
    for doubt in (*building.warnings, *plausibility_warnings(with_ports(building, focus or ())[0])):
        warn(doubt)
    with progress_bar() as progress:
        reduction = reduce(
            building,
            rooms,
            tolerance=fraction,
            clusters=zoning,
            focus=focus or (),
            method=method,
            fit=fit,
            merge=merge,
            progress=progress,
        )
        written = write_results(
            reduction,
            out,
            units=units,
            step=seconds,
            pdf=not no_pdf,
            force=force,
            inputs=inputs,
            progress=progress,
        )
    show_verdict(reduction, units)
    say(f"\nWritten to {out}: {', '.join(Path(file).name for file in written)}")
