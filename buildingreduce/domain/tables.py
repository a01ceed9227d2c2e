"""A building as the tables of a floorplan, in SI. Files and DataFrames are made from these."""

from typing import TYPE_CHECKING

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.operation.tables import Columns, Heading, operation_tables
from buildingreduce.domain.ports import Ports
from buildingreduce.domain.room import APERTURES, ROOM_TABLE
from buildingreduce.domain.weather.days import MONTHS

if TYPE_CHECKING:
    import pandas as pd

    from buildingreduce.domain.building import Building

PORT_TABLES = {"heaters": "share", "gains": "share", "sensors": "weight"}


def floorplan_tables(building: "Building") -> dict[str, Columns]:
    """Each table that the building has, by its name. NaN and "" are empty cells."""
    room_a, room_b = np.array(building.rooms, object)[building.wall_rooms.T].tolist()
    walls: Columns = {Heading("room_a"): room_a, Heading("room_b"): room_b}
    walls[Heading("resistance", "K/W")] = resistances(building.wall_conductance)
    tables = {"rooms": _rooms(building), "walls": walls}
    for name, weight in PORT_TABLES.items():
        if ports := getattr(building, name):
            tables[name] = _ports(building, ports, name.removesuffix("s"), weight)
    if building.outlines:
        tables["outlines"] = _outlines(building)
    if len(building.ground_temperature):
        tables["ground"] = {
            Heading("month"): [month.title() for month in MONTHS],
            Heading("temperature", "°C"): building.ground_temperature,
        }
    return tables | (operation_tables(building.operation) if building.operation else {})


def floorplan_frames(building: "Building") -> dict[str, "pd.DataFrame"]:
    """The tables as DataFrames with the files' headings, and the weather if there is any."""
    import pandas as pd

    frames = {
        name: pd.DataFrame({str(heading): cells for heading, cells in columns.items()}, copy=True)
        for name, columns in floorplan_tables(building).items()
    }
    if building.operation and building.operation.weather:
        frames["weather"] = pd.DataFrame({"epw": building.operation.weather.text.splitlines()})
    return frames


def resistances(conductance: FloatArray) -> FloatArray:
    """Reciprocals, NaN for no path. One that was read as 0.023 is 0.023 again, to the digit."""
    exact = np.divide(1, conductance, np.full(len(conductance), np.nan), where=conductance > 0)
    short = rounded(exact)
    return np.where(1 / short == conductance, short, exact)


def rounded(values: FloatArray) -> FloatArray:
    """To 14 digits, which drops the noise of a conversion."""
    return np.array([float(f"{value:.14g}") for value in values.tolist()])


def _rooms(building: "Building") -> Columns:
    columns: Columns = {Heading("room"): list(building.rooms)}
    for value in ROOM_TABLE:
        values = getattr(building, value.name)
        if value.kind == "capacitance":
            columns[Heading(value.name, "J/K")] = np.where(values > 0, values, np.nan)
        else:
            name = value.name.replace("conductance", "resistance")
            columns[Heading(name, "K/W")] = resistances(values)
    if not np.isnan(building.area).all():
        columns[Heading("area", "m^2")] = building.area
    for name in ("level", "group"):
        if any(labels := getattr(building, name)):
            columns[Heading(name)] = list(labels)
    if building.keep.any():
        columns[Heading("keep")] = ["yes" if keep else "" for keep in building.keep]
    for name in APERTURES:
        if (areas := getattr(building, name)).any():
            columns[Heading(name, "m^2")] = areas
    return columns


def _ports(building: "Building", ports: Ports, kind: str, weight: str) -> Columns:
    ports = ports.moved(np.arange(len(building.rooms)))  # one row for each port and room, in order
    return {
        Heading(kind): [ports.names[i] for i in ports.port.tolist()],
        Heading("room"): [building.rooms[i] for i in ports.room.tolist()],
        Heading(weight): ports.weight,
    }


def _outlines(building: "Building") -> Columns:
    rooms, parts, vertices = [], [], [np.zeros((0, 2))]
    for room, polygons in building.outlines.items():
        for part, polygon in enumerate(polygons, start=1):
            rooms += [room] * len(polygon)
            parts += [part] * len(polygon)
            vertices.append(polygon)
    x, y = np.concatenate(vertices).T
    return {
        Heading("room"): rooms,
        Heading("part"): parts,
        Heading("x", "m"): x,
        Heading("y", "m"): y,
    }
