"""The import command."""

from pathlib import Path
from typing import Annotated

import typer

from buildingreduce.cli.options import Force
from buildingreduce.cli.terminal import say
from buildingreduce.domain.errors import counted, listed


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help='An IDF, epJSON or gbXML model of the building, or "example".'
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the floorplan.")],
    weather: Annotated[
        str | None,
        typer.Option(
            metavar="FILE.epw|example",
            help="Also import loads, schedules, thermostats and sun, and keep this weather.",
        ),
    ] = None,
    constructions: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Your own table of values for constructions that the model lacks."
        ),
    ] = None,
    force: Force = False,
) -> None:
    """Turn an EnergyPlus or gbXML model into a floorplan."""
    import numpy as np

    from buildingreduce.cli.check import show_sanity
    from buildingreduce.files.importers.importing import KIND, NOTES_FILE, import_building
    from buildingreduce.files.output.destination import check_destination

    check_destination(out, kind=KIND, inputs=[file] if file.is_file() else [], force=force)
    imported = import_building(file, constructions=constructions, weather=weather)
    imported.write(out, force=force)

    building = imported.building
    area = sum(row.area * row.multiplier for row in imported.envelope)
    say(
        f"{file.name}: {counted(len(building.rooms), 'room')} and "
        f"{counted(len(building.wall_rooms), 'wall')} on "
        f"{counted(len(set(building.level)), 'level')}, with {area:,.0f} m² of floor.",
        "bold",
    )
    if operation := building.operation:
        kinds = {
            "thermostat": operation.thermostats,
            "load": operation.loads,
            "window": operation.windows,
            "schedule": operation.schedules,
        }
        found = ", ".join(counted(len(rows), noun) for noun, rows in kinds.items())
        place = operation.weather and (operation.weather.place or operation.weather.name)
        say(f"Operation: {found}, in the weather of {place}.")
    design = np.array([row.infiltration * row.multiplier for row in imported.envelope])
    show_sanity(building, "si", design)
    action = ""
    for note in imported.notes:
        if note.action != action:
            action = note.action
            say(f"\n{action.capitalize()}", "bold")
        say(f"{len(note.names):>7,}  {note.what}", "yellow" if note.warning else "")
        say(f"{'':>7}  {listed(note.names, 3)}", "dim")
    say(f"\nThe floorplan is in {out}. Check envelope.csv there against the model.")
    if imported.notes:
        say(f"{NOTES_FILE} names everything that is counted above.")
