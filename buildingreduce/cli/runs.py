"""What `simulate` and `trial` share: their options, and reading the two floorplans."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from buildingreduce.cli.terminal import warn
from buildingreduce.domain.errors import InputError

if TYPE_CHECKING:
    from buildingreduce.domain.building import Building
    from buildingreduce.domain.weather.data import WeatherData
    from buildingreduce.simulation.pairing import Pair

REDUCED_HELP = "The folder that reduce wrote for PLAN."
WeatherOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE.epw", help="Weather.  [default: a built-in winter week]"),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]


def read_pair(full: "Building", reduced: Path) -> "Pair":
    """Read the reduced floorplan, check that it belongs to the full one, and print any doubts."""
    from buildingreduce.workflows.stored import paired

    both = paired(full, reduced)
    for doubt in both.warnings:
        warn(doubt)
    return both


def read_weather(path: Path | None, *days: str | None) -> "WeatherData | None":
    """The weather file, if there is one. Days can be chosen only from a file."""
    from buildingreduce.files.series import weather

    if path is None and any(day is not None for day in days):
        raise InputError("Days are chosen from a weather file. Add --weather FILE.epw.")
    return None if path is None else weather.read_weather(path)
