"""Reading a floorplan's operation and ground temperatures.

Folders and workbooks have always been free to hold other tables, such as a list of windows. So
these are read only beside a thermostats table, and only where that one has our columns.
"""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import warning
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.tables import ROW_TYPES
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.files.floorplan.room_names import RoomNames
from buildingreduce.files.floorplan.table_names import OPERATION_TABLES
from buildingreduce.files.operation.columns import COLUMNS
from buildingreduce.files.operation.rows import SIDES, read_rows, read_shading
from buildingreduce.files.operation.schedules import read_calendar, read_ground, read_schedules
from buildingreduce.files.series.weather import read_weather
from buildingreduce.files.tables.findings import Findings
from buildingreduce.files.tables.table import Table

# Reads the floorplan's table of this name, with these columns, into these findings.
TableReader = Callable[[str, Any, Findings], Table]
SET_POINTS = [f"{side}_{form}" for side in SIDES for form in ("setpoint", "schedule")]


def operation_fields(
    present: Collection[str],
    read: TableReader,
    findings: Findings,
    rooms: RoomNames,
    mass_lags: FloatArray,
    weather: Path | WeatherData | None,
) -> tuple[dict[str, Any], list[Table]]:
    """The arguments of Building that the `present` tables give, and those tables."""
    fields: dict[str, Any] = {}
    wanted = ["ground"] if "ground" in present and _has_ground(read, findings) else []
    if _has_operation(present, read, findings):
        wanted += [name for name in OPERATION_TABLES if name in present]
    tables: dict[str, Table] = {}
    for name in wanted:
        with findings.gathering():
            table = read(name, COLUMNS[name], findings)
            if _has_columns(name, table):
                tables[name] = table
    if "ground" in tables:
        fields["ground_temperature"] = read_ground(tables["ground"])
    if "thermostats" in wanted:
        unread = set(wanted).difference(tables)
        with findings.gathering():
            parts = _operation_parts(tables, unread, rooms, mass_lags)
            weather = read_weather(weather) if isinstance(weather, Path) else weather
            if not findings.problems:
                fields["operation"] = Operation(**parts, weather=weather)
    return fields, list(tables.values())


def _operation_parts(
    tables: dict[str, Table], unread: Collection[str], rooms: RoomNames, mass_lags: FloatArray
) -> dict[str, Any]:
    calendar = read_calendar(tables["calendar"]) if "calendar" in tables else []
    holidays = any(period.kind == "holiday" for period in calendar)
    schedules = read_schedules(tables["schedules"], holidays) if "schedules" in tables else []
    shading = read_shading(tables["shading"]) if "shading" in tables else []
    by_name = None if "schedules" in unread else {schedule.name: schedule for schedule in schedules}
    shades = None if "shading" in unread else [one.name for one in shading]
    rows = {
        name: read_rows(tables[name], name, rooms, mass_lags, by_name, shades)
        for name in ROW_TYPES
        if name in tables
    }
    return {"calendar": calendar, "schedules": schedules, "shading": shading, **rows}


def _has_columns(name: str, table: Table) -> bool:
    complete = all(column.name in table for column in COLUMNS[name] if column.required)
    return complete and (name != "thermostats" or any(column in table for column in SET_POINTS))


def _probe(name: str, read: TableReader) -> Table | None:
    """The table if it has our columns, with nothing reported."""
    try:
        table = read(name, COLUMNS[name], Findings())
    except InputError:
        return None
    return table if _has_columns(name, table) else None


def _has_ground(read: TableReader, findings: Findings) -> bool:
    if _probe("ground", read) is not None:
        return True
    text = "The ground table is not read, since it lacks the columns month and temperature."
    findings.warnings.append(warning("table-passed-over", f"{text} Add them, or rename it."))
    return False


def _has_operation(present: Collection[str], read: TableReader, findings: Findings) -> bool:
    if "thermostats" in present and _probe("thermostats", read) is not None:
        return True
    ours = [table for name in ROW_TYPES if name in present and (table := _probe(name, read))]
    mend = "the columns room, heating_setpoint [°C] and cooling_setpoint [°C]"
    if "thermostats" not in present:
        for table in ours:
            text = f"{table.label} is not read, since operation needs a thermostats table."
            text += f" Add one with {mend}; it may have no rows."
            findings.warnings.append(warning("table-passed-over", text))
    elif ours:  # so this one is damaged, and not somebody's own
        findings.problems.append(f"The thermostats table has no set points. Give it {mend}.")
    else:
        text = f"The thermostats table is not read, since it lacks {mend}. Add them, or rename it."
        findings.warnings.append(warning("table-passed-over", text))
    return False


def mass_lags(fields: dict[str, Any]) -> FloatArray:
    """Each room's mass time constant [s], from the arguments of Building."""
    mass, internal = (
        fields.get(n, np.zeros(0)) for n in ("mass_capacitance", "internal_conductance")
    )
    return np.divide(mass, internal, out=np.zeros(len(mass)), where=internal > 0)
