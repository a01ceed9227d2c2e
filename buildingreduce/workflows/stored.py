"""Taking a workflow's arguments as objects or as paths, and pairing a reduction with its source."""

import os
from pathlib import Path

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.files.floorplan.stored_reduction import (
    result_folder,
    stored_clusters,
    stored_making,
    stored_readout,
)
from buildingreduce.files.series.weather import EXAMPLE, read_weather
from buildingreduce.reduction.result import Reduction
from buildingreduce.simulation.pairing import Pair, ReductionRecord, pair

AnyPath = str | os.PathLike[str]
BuildingLike = Building | AnyPath
ReducedLike = Reduction | ReductionRecord | Building | AnyPath
WeatherLike = WeatherData | AnyPath


def read_reduction(path: AnyPath) -> ReductionRecord:
    """Read what `reduce` or `write_results` wrote, to give to `simulate` or `trial`.

    Parameters
    ----------
    path : str or path
        The folder of a result. Any floorplan will do: clusters.csv and summary.json are used where
        they are there.

    Returns
    -------
    record
        With `reduced` (a Building), `clusters` (each original room's reduced room), `method`,
        `fit`, `focus`, `error` (a fraction) and `readout`. Each of the last five is None where the
        folder does not tell, and `error` is None too once the tables have been edited.

    Examples
    --------
    >>> reduction = br.reduce(br.read_floorplan("floorplans/corridor"), 3, fit="none")
    >>> _ = br.write_results(reduction, "stored-corridor", pdf=False)
    >>> stored = br.read_reduction("stored-corridor")
    >>> stored.clusters["5"], stored.fit, stored.error == reduction.error
    ('4+5+6', 'none', True)
    """
    reduced, folder = read_floorplan(path), result_folder(Path(path))
    making = stored_making(folder, reduced) | stored_readout(folder, reduced)
    return ReductionRecord(
        reduced=reduced, clusters=stored_clusters(folder), path=Path(path), **making
    )


def paired(building: BuildingLike, reduced: ReducedLike) -> Pair:
    """The full and the reduced building with the same ports, once they are known to belong."""
    return pair(as_building(building), as_record(reduced))


def as_building(building: BuildingLike) -> Building:
    """The building itself, or the floorplan at this path."""
    if isinstance(building, Building):
        return building
    return read_floorplan(_path(building, "building", "a Building"))


def as_record(reduced: ReducedLike) -> ReductionRecord:
    """The one record of a reduction, from any of its forms."""
    if isinstance(reduced, ReductionRecord):
        return reduced
    if isinstance(reduced, Building):
        return ReductionRecord(reduced=reduced)
    if isinstance(reduced, Reduction):
        return ReductionRecord(
            reduced=reduced.reduced,
            clusters=reduced.clusters,
            method=reduced.method,
            fit=reduced.fit,
            focus=reduced.focus,
            error=reduced.error,
            readout=getattr(reduced, "readout", None),
        )
    path = _path(reduced, "reduced", "a Reduction, a Building")
    try:
        return read_reduction(path)
    except InputError as error:  # both floorplans have tables of the same names
        raise InputError(*(f"In the reduced floorplan: {p}" for p in error.problems)) from None


def as_weather(weather: WeatherLike | None) -> WeatherData | None:
    """The weather itself, that of the file at this path, or the example."""
    if weather is None or isinstance(weather, WeatherData):
        return weather
    return read_weather(_path(weather, "weather", f'WeatherData, "{EXAMPLE}"'))


def paths_among(*arguments: object) -> tuple[Path, ...]:
    """The files and folders that these arguments were read from, which no output may replace."""
    given = [a.path if isinstance(a, ReductionRecord) else a for a in arguments]
    paths = [Path(a).absolute() for a in given if isinstance(a, str | os.PathLike)]
    return tuple(path for path in paths if path.exists())


def _path(value: object, name: str, forms: str) -> AnyPath:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"`{name}` must be {forms} or a path, not {type(value).__name__}.")
    return value
