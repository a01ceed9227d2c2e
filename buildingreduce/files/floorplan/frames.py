"""A floorplan from DataFrames, through the same checks as its files."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, did_you_mean, listed
from buildingreduce.files.floorplan.reader import read_source
from buildingreduce.files.floorplan.source import REQUIRED_TABLES, Source
from buildingreduce.files.floorplan.table_names import ALL_TABLES
from buildingreduce.files.series.weather import parse_epw
from buildingreduce.files.tables.findings import Findings
from buildingreduce.files.tables.frames import frame_grid

if TYPE_CHECKING:
    import pandas as pd


def from_frames(frames: Mapping[str, "pd.DataFrame"], *, name: str = "building") -> Building:
    """Make a building from the tables of a floorplan, given as DataFrames.

    Parameters
    ----------
    frames : mapping of str to pandas.DataFrame
        ``"rooms"``, ``"walls"`` and any other tables, with the columns and units of the files, as
        `Building.to_frames` gives them. A named index counts as a column.
    name : str, optional
        The title of the building's reports.

    Returns
    -------
    Building
        In SI. What looks doubtful is in its `warnings`.

    Raises
    ------
    InputError
        With every problem. Messages count rows by position, from 0.

    Examples
    --------
    >>> frames = br.read_floorplan("floorplans/corridor").to_frames()
    >>> frames["walls"]["resistance [K/W]"] *= 2
    >>> float(br.from_frames(frames).wall_conductance[0])
    31.25
    """
    import pandas as pd

    if not isinstance(frames, Mapping):
        raise InputError("`frames` must be a dictionary from the tables' names to DataFrames.")
    known = (*ALL_TABLES, "weather")
    problems = [
        f'`frames` has no "{t}". Every floorplan needs it.'
        for t in REQUIRED_TABLES
        if t not in frames
    ]
    for key, frame in frames.items():
        if key not in known:
            hint = did_you_mean(str(key), known) or f" Choose from {listed(known, len(known))}."
            problems.append(f'"{key}" in `frames` is not a table of a floorplan.{hint}')
        elif not isinstance(frame, pd.DataFrame):
            problems.append(f'frames["{key}"] must be a DataFrame, not {type(frame).__name__}.')
    if problems:
        raise InputError(*problems)
    tables: dict[str, Any] = {
        t: frame_grid(frames[t], f'frames["{t}"]') for t in ALL_TABLES if t in frames
    }
    weather = None
    if "weather" in frames:
        lines = frames["weather"].get("epw", ())
        weather = parse_epw("\n".join(map(str, lines)), 'frames["weather"]')
    return read_source(Source(name, tables, weather), Findings())[0]
