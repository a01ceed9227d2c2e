"""The tables whose rows belong to rooms: thermostats, loads, windows, exteriors and airflows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.errors import did_you_mean
from buildingreduce.domain.names import NameIndex, folded
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.shading import ALTITUDES, Shading
from buildingreduce.domain.operation.sources import Row
from buildingreduce.domain.operation.tables import DIRECTIONS, ROW_TYPES, row_fields
from buildingreduce.files.floorplan.room_names import UNKNOWN, RoomNames
from buildingreduce.files.operation.columns import MAXIMA
from buildingreduce.files.operation.schedules import rows_by_name
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.table import Table

SIDES = ("heating", "cooling")
USUAL_SET_POINTS = {"heating": (-np.inf, 40.0), "cooling": (-35.0, np.inf)}  # °C, freezers included
MAX_USUAL_FACTOR = 20.0  # of a schedule that scales a load or a flow


def read_shading(table: Table) -> list[Shading]:
    values = np.column_stack([table.numbers[direction] for direction in DIRECTIONS])
    message = "a lit fraction is above 1. Write fractions from 0 to 1."
    table.shared_fault(np.flatnonzero((values > 1).any(axis=1)).tolist(), "", message)
    maps = []
    for name, rows in rows_by_name(table, "shading").items():
        rows = sorted(rows, key=table.numbers["altitude"].__getitem__)
        if not np.array_equal(table.numbers["altitude"][rows].round(6), ALTITUDES):
            mend = "needs one row for each altitude: 0, 10 and so on to 90 degrees."
            table.shared_fault(rows, "altitude", f"the shading {quoted(name)} {mend}")
        maps.append(Shading(name, values[rows]))
    return maps


def read_rows(
    table: Table,
    name: str,
    rooms: RoomNames,
    mass_lags: FloatArray,
    schedules: Mapping[str, Schedule] | None,
    shading: Sequence[str] | None,
) -> list[Row]:
    """The rows of the table `name`. An empty cell takes its field's default.

    `mass_lags` [s] are the rooms' own. `schedules` and `shading` are None where their tables could
    not be read, and any name then passes.
    """
    places = rooms.find(table, "room")
    columns: dict[str, list[Any]] = {}
    for field in row_fields(name):
        column = field.name
        if column.endswith("schedule"):
            columns[column] = _references(table, column, "schedules", schedules and list(schedules))
            _check_schedules(table, column, columns[column], schedules or {})
        elif column == "shading":
            columns[column] = _references(table, column, "shading", shading)
        elif field.type is str:
            columns[column] = [
                folded(c) if column == "kind" else str(c) for c in table.text[column]
            ]
        else:
            columns[column] = _numbers(table, column)
    if name == "thermostats":
        _check_set_points(table, columns, schedules or {})
    rows = []
    for i, place in enumerate(places.tolist()):
        given = {c: cells[i] for c, cells in columns.items() if cells[i] not in ("", None)}
        if place == UNKNOWN or table.findings.problems:
            continue
        if given.get("to_mass") and "mass_lag" not in given:
            given["mass_lag"] = float(mass_lags[place])
        if name != "thermostats" or any(_has_set_point(given, side) for side in SIDES):
            rows.append(ROW_TYPES[name](**given | {"room": str(rooms.rooms[place])}))
    return rows


def _has_set_point(given: Mapping[str, object], side: str) -> bool:
    return f"{side}_setpoint" in given or f"{side}_schedule" in given


def _numbers(table: Table, column: str) -> list[float | None]:
    values, most = table.numbers[column], MAXIMA.get(column, np.inf)
    table.faults(
        np.flatnonzero(values > most).tolist(),
        column,
        lambda i: f"{quoted(table.text[column][i])} is too large. Write a number from 0 to {most}.",
    )
    return [None if value != value else value for value in values.tolist()]


def _references(table: Table, column: str, source: str, known: Any) -> list[str]:
    """Names as the table `source` spells them."""
    cells = table.text[column]
    if known is None:
        return list(cells)
    index = NameIndex(list(known))
    found = {cell: index.find(cell) for cell in dict.fromkeys(cells) if cell}
    for cell in (cell for cell, place in found.items() if place is None):
        table.shared_fault(
            (i for i, other in enumerate(cells) if other == cell),
            column,
            f"{quoted(cell)} is not in the {source} table. Add it there, or correct the name."
            + did_you_mean(cell[:200], known),
        )
    return ["" if (place := found.get(cell)) is None else index.names[place] for cell in cells]


def _check_schedules(
    table: Table, column: str, names: Sequence[str], schedules: Mapping[str, Schedule]
) -> None:
    """Set points follow schedules of temperatures, and all else those of plain numbers."""
    wanted = column.startswith(SIDES)
    for name in dict.fromkeys(names):
        schedule, rows = schedules.get(name), (i for i, own in enumerate(names) if own == name)
        if schedule and schedule.is_temperature != wanted:
            fault = (
                "has no unit. Give its rows the unit °C or °F"
                if wanted
                else "holds temperatures. Name one of plain numbers"
            )
            table.shared_fault(rows, column, f"the schedule {quoted(name)} {fault}.")
        elif schedule and not wanted and MAX_USUAL_FACTOR < schedule.profiles.max() <= 100:
            top = schedule.profiles.max()
            mend = "If it holds percentages, give its rows the unit %."
            table.warn(
                rows,
                column,
                f"the schedule {quoted(name)} multiplies by up to {top:g}. {mend}",
                "odd-schedule",
            )


def _check_set_points(
    table: Table, columns: Mapping[str, list[Any]], schedules: Mapping[str, Schedule]
) -> None:
    for side in SIDES:
        fixed = table.numbers[f"{side}_setpoint"]
        both = np.flatnonzero(table.filled(f"{side}_setpoint") & table.filled(f"{side}_schedule"))
        message = "there is both a set point and a schedule. Empty one of the two cells."
        table.shared_fault(both.tolist(), f"{side}_setpoint", message)
        least, most = USUAL_SET_POINTS[side]
        odd = np.flatnonzero((fixed < least) | (fixed > most)).tolist()
        table.warn(
            odd,
            f"{side}_setpoint",
            "this is no room's temperature. Check its unit.",
            "odd-set-point",
        )

    def course(side: str, i: int) -> FloatArray:
        schedule = schedules.get(columns[f"{side}_schedule"][i])
        values = schedule.table if schedule else table.numbers[f"{side}_setpoint"][i]
        return values + (columns[f"{side}_offset"][i] or 0)

    alike: dict[tuple[Any, ...], list[int]] = {}
    for i in range(len(table)):
        alike.setdefault(tuple(v[i] for c, v in columns.items() if c.startswith(SIDES)), []).append(
            i
        )
    for rows in alike.values():
        crossed = course("heating", rows[0]) > course("cooling", rows[0]) + 1e-6
        if crossed.all():
            table.shared_fault(
                rows, "", "the heating set point is above the cooling one. Swap them."
            )
        elif crossed.any():
            message = (
                "the heating set point is at times above the cooling one, which then follows it."
            )
            table.warn(rows, "", f"{message} Check the schedules.", "crossed-set-points")
