"""A building's operation as tables: their names, columns and units, and their cells."""

from collections.abc import Sequence
from dataclasses import Field, fields
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.operation.dates import DAY_KINDS, HOLIDAY, SpecialPeriod, day_name
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.shading import ALTITUDES, AZIMUTHS, Shading
from buildingreduce.domain.operation.sources import (
    Airflow,
    Exterior,
    Load,
    Row,
    Thermostat,
    Window,
)


class Heading(NamedTuple):
    name: str
    unit: str = ""  # in SI

    def __str__(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


Columns = dict[Heading, list[Any] | FloatArray]

ROW_TYPES: dict[str, type[Row]] = {
    "thermostats": Thermostat,
    "loads": Load,
    "windows": Window,
    "exteriors": Exterior,
    "airflows": Airflow,
}
# Of the rows' fields. One that is not here is text or a plain number.
UNITS = {
    name: unit
    for unit, names in {
        "W": "power",
        "W/K": "conductance counted inertia",
        "m^2": "area",
        "m^3/s": "flow",
        "m/s": "max_wind",
        "W/m^2": "full_daylight",
        "deg": "tilt azimuth",
        "s": "lag mass_lag",
        "°C": "indoor min_indoor max_indoor min_outdoor max_outdoor "
        "heating_setpoint cooling_setpoint",
        "K": "heating_offset cooling_offset",
    }.items()
    for name in names.split()
}
HOURS = tuple(f"hour_{hour}" for hour in range(1, 25))
DIRECTIONS = tuple(f"azimuth_{azimuth}" for azimuth in AZIMUTHS)
_LAST = ("shading", "to_air", "to_mass", "mass_lag")  # people edit these least
_ALWAYS = ("heating_setpoint", "cooling_setpoint", "schedule", "tilt", "azimuth", "mass_lag")


def row_fields(table: str) -> list[Field[Any]]:
    """The fields of a table's rows, in the order of its columns."""
    return sorted(fields(ROW_TYPES[table]), key=lambda field: field.name in _LAST)


def operation_tables(operation: Operation) -> dict[str, Columns]:
    """The tables that have rows; and the thermostats always, as they mark a plan's operation."""
    tables = {name: _rows(name, getattr(operation, name)) for name in ROW_TYPES} | {
        "schedules": _schedules(operation.schedules),
        "shading": _shading(operation.shading),
        "calendar": _calendar(operation.calendar),
    }
    return {
        name: t for name, t in tables.items() if name == "thermostats" or getattr(operation, name)
    }


def _rows(table: str, rows: Sequence[Row]) -> Columns:
    """A column that holds only its default is left out."""
    columns: Columns = {}
    for field in row_fields(table):
        cells = [getattr(row, field.name) for row in rows]
        # NaN, the default for "none", is the one value that differs from itself.
        given = any(cell != field.default and cell == cell for cell in cells)
        if given or field.name in ("room", *_ALWAYS):
            heading = Heading(field.name, UNITS.get(field.name, ""))
            columns[heading] = cells if field.type is str else np.array(cells, float)
    return columns


def _columns(headings: Sequence[Heading | str], rows: Sequence[Sequence[Any]]) -> Columns:
    named = [Heading(heading) if isinstance(heading, str) else heading for heading in headings]
    return {heading: [row[i] for row in rows] for i, heading in enumerate(named)}


def _schedules(schedules: Sequence[Schedule]) -> Columns:
    """A row for each run of dates and each set of days in it that share a profile."""
    rows = []
    for schedule in schedules:
        unit = "°C" if schedule.is_temperature else ""
        for week, days in groupby(enumerate(schedule.choice.tolist()), key=lambda day: day[1]):
            numbers = [number for number, _ in days]
            span = day_name(numbers[0]), day_name(numbers[-1])
            for profile in dict.fromkeys(week):
                kinds = _spelled([kind for kind, chosen in enumerate(week) if chosen == profile])
                rows.append(
                    [schedule.name, *span, kinds, unit, *schedule.profiles[profile].tolist()]
                )
    return _columns(["schedule", "from", "to", "days", "unit", *HOURS], rows)


def _spelled(kinds: list[int]) -> str:
    if len(kinds) == len(DAY_KINDS):
        return "all"
    words = " ".join(
        "Holiday" if kind == HOLIDAY else DAY_KINDS[kind][:3].title() for kind in kinds
    )
    return words.replace("Mon Tue Wed Thu Fri", "Mon-Fri")


def _shading(maps: Sequence[Shading]) -> Columns:
    rows = [
        [shading.name, float(altitude), *lit]
        for shading in maps
        for altitude, lit in zip(ALTITUDES, shading.sunlit.tolist(), strict=True)
    ]
    return _columns(["shading", Heading("altitude", "deg"), *DIRECTIONS], rows)


def _calendar(periods: Sequence[SpecialPeriod]) -> Columns:
    rows = [
        [p.kind, p.name, str(p.start), str(p.end or ""), np.nan if p.end else float(p.days)]
        for p in periods
    ]
    return _columns(["kind", "name", "start", "end", "days"], rows)
