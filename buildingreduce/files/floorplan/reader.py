"""Reading a floorplan: a folder of CSV tables, or a workbook with sheets of the same names."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.files import limits
from buildingreduce.files.floorplan.ports import PORT_COLUMNS, read_ports
from buildingreduce.files.floorplan.room_names import RoomNames
from buildingreduce.files.floorplan.rooms import (
    OUTLINE_COLUMNS,
    ROOM_COLUMNS,
    read_outlines,
    room_fields,
)
from buildingreduce.files.floorplan.source import find_tables
from buildingreduce.files.floorplan.walls import WALL_COLUMNS, read_walls
from buildingreduce.files.tables.reader import Findings, Table, read_table

COLUMNS = {
    "rooms": ROOM_COLUMNS,
    "walls": WALL_COLUMNS,
    **PORT_COLUMNS,
    "outlines": OUTLINE_COLUMNS,
}


def read_floorplan(path: str | os.PathLike[str]) -> Building:
    """Read a folder of CSV tables (or its rooms.csv), or an .xlsx workbook.

    Raises one InputError that lists every problem. Lesser doubts are the building's `warnings`.
    """
    return inspect_floorplan(Path(path), Findings())[0]


def inspect_floorplan(path: Path, findings: Findings) -> tuple[Building, list[Table]]:
    """The building and the tables behind it. After an InputError, `findings` has the warnings."""
    source = find_tables(path, findings)
    tables = []
    fields: dict[str, Any] = {}
    names = RoomNames((), "")
    for name, where in source.tables.items():  # the rooms come first
        with findings.gathering():
            most = limits.MAX_ROOMS if name == "rooms" else limits.MAX_ROWS
            table = read_table(where, COLUMNS[name], findings, most_rows=most, beside=source.files)
            tables.append(table)
            if name == "rooms":
                fields |= room_fields(table)
                names = RoomNames(table.text["room"] if "room" in table else (), table.label)
            elif name == "walls":
                fields["wall_rooms"], fields["wall_conductance"] = read_walls(table, names)
            elif name == "outlines":
                fields["outlines"] = read_outlines(table, names)
            else:
                air = fields.get("air_capacitance", np.zeros(0))
                spread = np.ones_like(air) if name == "sensors" else air
                fields[name] = read_ports(table, name, names, spread)
    findings.raise_problems()
    return Building(**fields, name=source.name, warnings=tuple(findings.warnings)), tables
