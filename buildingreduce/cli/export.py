"""`export`: a floorplan's state-space model as a file."""

from pathlib import Path
from typing import Annotated

import typer

from buildingreduce.cli.options import Force, Plan, Step
from buildingreduce.cli.terminal import say, warn


def command(
    plan: Plan,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ending in .mat, .npz, .json or .csv.")],
    step: Step = None,
    focus: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROOM", help="Give this room its own heater and sensor. May be repeated."
        ),
    ] = None,
    force: Force = False,
) -> None:
    """Write any floorplan's state-space matrices, with the names of their signals."""
    from buildingreduce.domain.defaults import with_ports
    from buildingreduce.domain.dynamics.state_space import state_space
    from buildingreduce.domain.errors import counted, listed
    from buildingreduce.files.exporters.matrices import check_target, is_large, write_model
    from buildingreduce.files.floorplan.reader import read_floorplan
    from buildingreduce.files.output.destination import staged_file
    from buildingreduce.files.units.quantities import parse_duration

    seconds = None if step is None else parse_duration(step)
    check_target(out, seconds)
    building, notes = with_ports(read_floorplan(plan), focus or ())
    for doubt in building.warnings:
        warn(doubt)
    with staged_file(out, inputs=[plan], force=force) as path:
        write_model(building, path, seconds)
        written = sorted(file.name for file in path.parent.iterdir())
    model = state_space(building)
    say(f"{building.name}: {counted(len(model.states), 'state')}, in seconds, watts and °C")
    say(f"Heaters (the first inputs): {listed(model.heaters)}")
    say(f"Disturbances (the other inputs): {listed(model.disturbances)}")
    say(f"Outputs: {listed(model.outputs)}")
    for note in notes:
        say(note)
    if building.floating.any():
        say("Part of the building has no path to outdoors or ground, so A is singular.")
    if is_large(model):
        as_lists = "" if out.suffix.lower() == ".mat" else ", as values, rows, columns and shape"
        say(f"The model is large, so A, B, C and D are written sparse{as_lists}.")
    if seconds is not None:
        say(f"Ad and Bd are the exact zero-order-hold model for a step of {seconds:g} s.")
    say(f"Written: {', '.join(str(out.with_name(name)) for name in written)}")
