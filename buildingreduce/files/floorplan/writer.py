"""Writing a building as a floorplan that reads back as the same building."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.operation.tables import HOURS, Columns, Heading
from buildingreduce.domain.tables import floorplan_tables, rounded
from buildingreduce.files.floorplan.table_names import WEATHER_FILE
from buildingreduce.files.operation.columns import quantity_of
from buildingreduce.files.output.destination import AnyPath, staged_folder
from buildingreduce.files.tables.csv_writer import write_columns
from buildingreduce.files.units.quantities import TEMPERATURE, check_units


def write_floorplan(
    building: Building, out: AnyPath, *, units: str = "si", force: bool = False
) -> None:
    """Write a building as a folder of CSV tables, which appears whole or not at all.

    Parameters
    ----------
    building : Building
        Its operation and weather are written too.
    out : str or path-like
        The folder.
    units : {"si", "ip"}, optional
        SI or inch-pound units.
    force : bool, optional
        Write even where the folder already holds files.

    Examples
    --------
    >>> br.write_floorplan(br.read_floorplan("floorplans/corridor"), "copy", units="ip")
    >>> len(br.read_floorplan("copy").rooms)
    6
    """
    with staged_folder(out, kind="floorplan", force=force) as folder:
        write_tables(building, folder, units)


def write_tables(building: Building, folder: Path, units: str = "si") -> None:
    """Write the floorplan's tables, and its weather, straight into an existing folder."""
    check_units(units)
    for name, columns in floorplan_tables(building).items():
        if name == "schedules" and units != "si":
            columns = _with_temperatures_in(units, columns)
        write_columns(folder / f"{name}.csv", dict(_converted(*c, units) for c in columns.items()))
    if building.operation and building.operation.weather:
        (folder / WEATHER_FILE).write_bytes(building.operation.weather.text.encode())


def _converted(heading: Heading, cells: Iterable[object], units: str) -> tuple[str, list[object]]:
    quantity = quantity_of(heading.unit)
    if heading.unit and units != "si":
        cells = rounded(quantity.from_si(np.array(cells, float), units))
    listed = cells.tolist() if isinstance(cells, np.ndarray) else list(cells)
    return quantity.header(heading.name, units), listed


def _with_temperatures_in(units: str, schedules: Columns) -> Columns:
    """Each row of the schedules table states its own unit."""
    is_temperature = np.array(schedules[Heading("unit")]) != ""
    changed = dict(schedules)
    changed[Heading("unit")] = np.where(is_temperature, TEMPERATURE.label(units), "").tolist()
    for hour in map(Heading, HOURS):
        values = np.array(schedules[hour], float)
        changed[hour] = np.where(
            is_temperature, rounded(TEMPERATURE.from_si(values, units)), values
        )
    return changed
