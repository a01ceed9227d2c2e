"""Reading a floorplan: a folder of CSV tables, or a workbook with sheets of the same names."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import as_notes
from buildingreduce.files import limits
from buildingreduce.files.floorplan.outside import is_outside, warn_of_outside_rooms
from buildingreduce.files.floorplan.ports import PORT_COLUMNS, read_ports
from buildingreduce.files.floorplan.room_names import RoomNames
from buildingreduce.files.floorplan.room_values import WAYS, read_values, report_missing
from buildingreduce.files.floorplan.rooms import (
    OUTLINE_COLUMNS,
    ROOM_COLUMNS,
    read_outlines,
    room_labels,
)
from buildingreduce.files.floorplan.source import Source, find_tables
from buildingreduce.files.floorplan.table_names import TABLES, table_of_file
from buildingreduce.files.floorplan.walls import WALL_COLUMNS, read_walls
from buildingreduce.files.output.staging import whole_folder
from buildingreduce.files.schedule.facades import Facade
from buildingreduce.files.tables.reader import Column, Findings, Table, collector_paused, read_table

COLUMNS = {
    "rooms": ROOM_COLUMNS,
    "walls": WALL_COLUMNS,
    **PORT_COLUMNS,
    "outlines": OUTLINE_COLUMNS,
}


class Reading(NamedTuple):
    """A building, and what `check` shows of how it was read."""

    building: Building
    tables: list[Table]  # the rooms first
    derived: BoolArray  # the rooms whose capacitances come from their size and construction
    infiltration: FloatArray  # [W/K] of each of those rooms, within its outdoor conductance


def read_floorplan(path: str | os.PathLike[str]) -> Building:
    """Read a building from its floorplan.

    Parameters
    ----------
    path : str or path
        A folder of tables (or its ``rooms.csv``), or an ``.xlsx``, ``.xls`` or ``.ods`` workbook
        with sheets of the same names. Rooms give their capacitances, or else their area, height
        and construction. Every quantity states its unit.

    Returns
    -------
    Building
        In SI: capacitances [J/K], conductances [W/K] and areas [m²]. What looks doubtful is in
        its `warnings`.

    Raises
    ------
    InputError
        With every problem, each with its file, row, column and mend.

    Examples
    --------
    >>> corridor = br.read_floorplan("floorplans/corridor")
    >>> corridor.rooms
    ('1', '2', '3', '4', '5', '6')
    >>> float(corridor.wall_conductance[0])
    62.5
    """
    with collector_paused():  # until the tables are freed, so that they are never searched
        return inspect_floorplan(Path(path), Findings()).building


def inspect_floorplan(path: Path, findings: Findings) -> Reading:
    """After an InputError, `findings` has the warnings."""
    folder = path.parent if table_of_file(path.name) and not os.path.isdir(path) else path  # noqa: PTH112
    with whole_folder(folder) as notes:
        findings.warnings += notes
        return read_source(find_tables(path, findings), findings)


@collector_paused()
def read_source(source: Source, findings: Findings) -> Reading:
    """The building in a floorplan's tables, wherever they are."""
    return _Reader(source, findings).read()


class _Reader:
    """Gathers the arguments of Building, table by table."""

    def __init__(self, source: Source, findings: Findings) -> None:
        self.source, self.findings = source, findings
        self.fields: dict[str, Any] = {}
        self.tables: list[Table] = []
        self.names = RoomNames((), "")
        self.facades: list[Facade] = []
        self.uses: dict[str, Any] = {}

    def read(self) -> Reading:
        for name in (name for name in TABLES if name in self.source.tables):  # the rooms first
            with self.findings.gathering():
                self.tables.append(self._table(name, COLUMNS[name], self.findings))
                self._take(name, self.tables[-1])
        if self.source.tables.keys() - TABLES:
            self._take_operation()
        self.findings.raise_problems()
        building = Building(**self.fields, name=self.source.name)
        warn_of_outside_rooms(self.tables[0], building)
        changes = {}
        if self.uses or any(facade.facing for facade in self.facades):
            changes["operation"] = self._schedule_operation(building)
        if self.findings.warnings:
            changes["warnings"] = as_notes(self.findings.warnings, "floorplan", warning=True)
        building = replace(building, **changes) if changes else building
        return Reading(building, self.tables, self.values.derived, self.values.infiltration)

    def _table(self, name: str, columns: Sequence[Column], findings: Findings) -> Table:
        def is_name(cell: str) -> bool:
            if name == "rooms":
                return cell in self._walled
            if not any(column.name.startswith("room") for column in columns):
                return not cell.endswith(":") and ": " not in cell  # a schedule, say
            return cell in self.names or (name == "walls" and is_outside(cell))

        return read_table(
            self.source.tables[name],
            columns,
            findings,
            most_rows=limits.MAX_ROOMS if name == "rooms" else limits.MAX_ROWS,
            beside=self.source.files,
            is_name=is_name,
        )

    @cached_property
    def _walled(self) -> RoomNames:
        """The names that other tables give as rooms, for telling a room from a total."""
        names = [""]
        for name in ("walls", *PORT_COLUMNS):
            keys = [c for c in COLUMNS[name] if c.required and not c.quantity]
            with suppress(InputError, KeyError):
                text = read_table(self.source.tables[name], keys, Findings()).text
                for one, other in filter(all, zip(*(text[key.name] for key in keys), strict=True)):
                    if name != "walls":
                        names.append(other)
                    elif not (one == other or one.endswith(":") or is_outside(other)):
                        names += one, other  # or else the row may be a total or a note itself
        return RoomNames(list(dict.fromkeys(names)), "")

    def _take(self, name: str, table: Table) -> None:
        if name == "rooms":
            self.fields |= room_labels(table)
            self.values = read_values(table)
            self.fields |= self.values.fields
            self.names = RoomNames(table.text["room"] if "room" in table else (), table.label)
            if any(table.text["use"]):
                from buildingreduce.files.schedule.operation import read_uses

                self.uses = read_uses(table)
        elif name == "walls":
            self._take_walls(table)
        elif name == "outlines":
            self.fields["outlines"] = read_outlines(table, self.names)
        else:
            air = self.fields.get("air_capacitance", np.zeros(0))
            spread = np.ones_like(air) if name == "sensors" else air
            self.fields[name] = read_ports(table, name, self.names, spread)

    def _take_walls(self, table: Table) -> None:
        walls = read_walls(table, self.names)
        self.fields |= {"wall_rooms": walls.rooms, "wall_conductance": walls.conductance}
        self.facades = walls.facades
        if not self.names.rooms:
            return
        rooms = self.tables[0]
        for name, conductance in walls.outside.items():
            self.fields[name] = self.fields[name] + conductance
            own = [column.name for column in WAYS[name] if column.name in rooms]
            for column in own:
                rooms.remark(
                    np.flatnonzero(rooms.filled(column) & (conductance > 0)),
                    column,
                    f"the walls that face this way in {table.label} are added to this path. Check "
                    "that it does not hold them already.",
                    "paths-added",
                )
        stated = any(column.name in rooms for column in WAYS["outdoor_conductance"])
        if not (stated or walls.outside or self.values.derived.any()):
            otherwise = f'Or list the outside walls in {table.label}, facing "Outdoors".'
            report_missing(rooms, "outdoor_conductance", otherwise)

    def _take_operation(self) -> None:
        from buildingreduce.files.operation.reader import mass_lags, operation_fields

        source, lags = self.source, mass_lags(self.fields)
        fields, tables = operation_fields(
            source.tables, self._table, self.findings, self.names, lags, source.weather
        )
        self.fields |= fields
        self.tables += tables

    def _schedule_operation(self, building: Building) -> Any:
        from buildingreduce.files.schedule.operation import combined, schedule_operation
        from buildingreduce.files.series.weather import read_weather

        derived = schedule_operation(building, self.uses, self.facades)
        if building.operation is not None:
            return combined(building.operation, derived, self.findings)
        weather = self.source.weather
        return replace(
            derived, weather=read_weather(weather) if isinstance(weather, Path) else weather
        )
