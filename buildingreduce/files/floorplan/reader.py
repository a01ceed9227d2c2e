"""Reading a floorplan: a folder of CSV tables, or a workbook with sheets of the same names."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.notes import as_notes
from buildingreduce.files import limits
from buildingreduce.files.floorplan.ports import PORT_COLUMNS, read_ports
from buildingreduce.files.floorplan.room_names import RoomNames
from buildingreduce.files.floorplan.rooms import (
    OUTLINE_COLUMNS,
    ROOM_COLUMNS,
    read_outlines,
    room_fields,
)
from buildingreduce.files.floorplan.source import Source, find_tables
from buildingreduce.files.floorplan.table_names import TABLES
from buildingreduce.files.floorplan.walls import WALL_COLUMNS, read_walls
from buildingreduce.files.tables.reader import Column, Findings, Table, read_table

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
    return read_source(find_tables(path, findings), findings)


def read_source(source: Source, findings: Findings) -> tuple[Building, list[Table]]:
    """The building in a floorplan's tables, wherever they are."""

    def read(name: str, columns: Sequence[Column], found: Findings) -> Table:
        most = limits.MAX_ROOMS if name == "rooms" else limits.MAX_ROWS
        return read_table(source.tables[name], columns, found, most_rows=most, beside=source.files)

    tables = []
    fields: dict[str, Any] = {}
    names = RoomNames((), "")
    for name in (name for name in TABLES if name in source.tables):  # the rooms come first
        with findings.gathering():
            table = read(name, COLUMNS[name], findings)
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
    if source.tables.keys() - TABLES:
        from buildingreduce.files.operation.reader import mass_lags, operation_fields

        operation, others = operation_fields(
            source.tables, read, findings, names, mass_lags(fields), source.weather
        )
        fields, tables = fields | operation, tables + others
    findings.raise_problems()
    warnings = as_notes(findings.warnings, "floorplan", warning=True)
    return Building(**fields, name=source.name, warnings=warnings), tables
