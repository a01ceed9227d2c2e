"""`export`: a floorplan's model as a file for another program."""

from pathlib import Path
from typing import Annotated

import typer

from buildingreduce.cli.options import Force, Plan, Step
from buildingreduce.cli.terminal import say, warn


def command(
    plan: Plan,
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="Matrices as .mat, .npz, .json or .csv, an FMU as .fmu, or Modelica as .mo.",
        ),
    ],
    step: Step = None,
    focus: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROOM", help="Give this room its own heater and sensor. May be repeated."
        ),
    ] = None,
    initial_temperature: Annotated[
        float | None,
        typer.Option(metavar="20", help="Where an FMU or a Modelica model starts, in °C."),
    ] = None,
    force: Force = False,
) -> None:
    """Write any floorplan's model as state-space matrices, an FMU or Modelica."""
    from buildingreduce.domain.errors import counted, listed
    from buildingreduce.files.units.quantities import parse_duration
    from buildingreduce.workflows.export import export

    result = export(
        plan,
        out,
        step=None if step is None else parse_duration(step),
        initial_temperature=initial_temperature,
        focus=focus or (),
        force=force,
    )
    model = result.model
    say(f"{result.name}: {counted(len(model.states), 'state')}, in seconds, watts and °C")
    say(f"Heaters (the first inputs): {listed(model.heaters)}")
    say(f"Disturbances (the other inputs): {listed(model.disturbances)}")
    say(f"Outputs: {listed(model.outputs)}")
    for note in result.notes:
        (warn if note.warning else say)(note)
    say(f"Written: {', '.join(map(str, result.files))}")
