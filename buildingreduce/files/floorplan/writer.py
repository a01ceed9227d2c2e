"""Writing a building as a floorplan that reads back as the same building."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.ports import Ports
from buildingreduce.files.output.destination import AnyPath, staged_folder
from buildingreduce.files.tables.csv_writer import write_columns, write_csv
from buildingreduce.files.units.quantities import (
    AREA,
    CAPACITANCE,
    LENGTH,
    RESISTANCE,
    Quantity,
    check_units,
)


def write_floorplan(
    building: Building, out: AnyPath, *, units: str = "si", force: bool = False
) -> None:
    """Write a building as a folder of CSV tables, in "si" or "ip" (inch-pound) units.

    The folder appears whole or not at all. One that already holds files needs `force`.
    """
    with staged_folder(out, kind="floorplan", force=force) as folder:
        write_tables(building, folder, units)


def write_tables(building: Building, folder: Path, units: str = "si") -> None:
    """Write the floorplan's tables straight into an existing folder."""
    check_units(units)
    names = np.array(building.rooms, object)
    write_columns(folder / "rooms.csv", _room_columns(building, units))
    room_a, room_b = names[building.wall_rooms.T]
    resistance = _column("resistance", RESISTANCE, resistances(building.wall_conductance), units)
    write_columns(folder / "walls.csv", {"room_a": room_a, "room_b": room_b, **resistance})
    for ports, kind, weight in (
        (building.heaters, "heater", "share"),
        (building.gains, "gain", "share"),
        (building.sensors, "sensor", "weight"),
    ):
        if ports:
            _write_ports(folder / f"{kind}s.csv", (kind, "room", weight), ports, building)
    if building.outlines:
        _write_outlines(folder / "outlines.csv", building, units)


def resistances(conductance: FloatArray) -> FloatArray:
    """Reciprocals, NaN for no path. One that was read as 0.023 is 0.023 again, to the digit."""
    exact = np.divide(1, conductance, np.full(len(conductance), np.nan), where=conductance > 0)
    short = _rounded(exact)
    return np.where(1 / short == conductance, short, exact)


def _rounded(values: FloatArray) -> FloatArray:
    return np.array([float(f"{value:.14g}") for value in values.tolist()])


def _column(name: str, quantity: Quantity, values: FloatArray, units: str) -> dict[str, list]:
    if units != "si":
        values = _rounded(quantity.from_si(values, units))  # drops the noise of converting
    return {quantity.header(name, units): values.tolist()}


def _room_columns(building: Building, units: str) -> dict[str, Iterable[object]]:
    columns: dict[str, Iterable[object]] = {"room": building.rooms}
    mass = np.where(building.has_mass, building.mass_capacitance, np.nan)
    columns |= _column("air_capacitance", CAPACITANCE, building.air_capacitance, units)
    columns |= _column("mass_capacitance", CAPACITANCE, mass, units)
    for path in ("internal", "outdoor", "ground"):
        values = resistances(getattr(building, f"{path}_conductance"))
        columns |= _column(f"{path}_resistance", RESISTANCE, values, units)
    if not np.isnan(building.area).all():
        columns |= _column("area", AREA, building.area, units)
    if any(building.level):
        columns["level"] = building.level
    if any(building.group):
        columns["group"] = building.group
    if building.keep.any():
        columns["keep"] = ["yes" if keep else "" for keep in building.keep]
    return columns


def _write_ports(path: Path, header: tuple[str, ...], ports: Ports, building: Building) -> None:
    ports = ports.moved(np.arange(len(building.rooms)))  # one row for each port and room, in order
    entries = zip(ports.port.tolist(), ports.room.tolist(), ports.weight.tolist(), strict=True)
    write_csv(path, header, ((ports.names[p], building.rooms[r], w) for p, r, w in entries))


def _write_outlines(path: Path, building: Building, units: str) -> None:
    rooms, parts, vertices = [], [], [np.zeros((0, 2))]
    for room, polygons in building.outlines.items():
        for part, polygon in enumerate(polygons, start=1):
            rooms += [room] * len(polygon)
            parts += [part] * len(polygon)
            vertices.append(polygon)
    x, y = np.concatenate(vertices).T
    place = _column("x", LENGTH, x, units) | _column("y", LENGTH, y, units)
    write_columns(path, {"room": rooms, "part": parts, **place})
