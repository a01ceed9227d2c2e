"""The rooms' capacitances and conductances, in each of the ways that a table may give them."""

from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.errors import listed
from buildingreduce.domain.room import APERTURES, ROOM_TABLE, RoomValue
from buildingreduce.files.schedule.columns import HEIGHT, SCHEDULE_COLUMNS, USE
from buildingreduce.files.tables.columns import Column, missing, on_demand
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.quantities import read_on_demand
from buildingreduce.files.tables.table import Table
from buildingreduce.files.units.quantities import (
    AREA,
    AREAL_CAPACITANCE,
    CAPACITANCE,
    CONDUCTANCE,
    R_VALUE,
    RESISTANCE,
    U_VALUE,
)

AIR_ONLY = "a room that is air only"
AGREEMENT = 0.01  # between two ways of giving one value, which allows for rounding
# The paper's symbols. A table in its plainest form has each of these columns but the ground's.
SYMBOLS = {
    "air_capacitance": "C1",
    "mass_capacitance": "C2",
    "internal_resistance": "R_int",
    "outdoor_resistance": "R_out",
    "ground_resistance": "R_ground",
}
USUAL = tuple(SYMBOLS)[:4]
PLACES = {"outdoor": "outdoors"}


def _columns(value: RoomValue) -> tuple[Column, ...]:
    """Its own column, and for a conductance, the one that may stand in for that."""
    name, is_air = value.name.replace("conductance", "resistance"), value.name == "air_capacitance"
    place = PLACES.get(value.boundary, f"the {value.boundary}")
    blank_means = f"no path to {place}" if value.boundary else "" if is_air else AIR_ONLY
    is_path = value.kind == "conductance"
    own = Column(
        name,
        RESISTANCE if is_path else CAPACITANCE,
        other_quantities=(CONDUCTANCE, R_VALUE, U_VALUE) if is_path else (AREAL_CAPACITANCE,),
        required=False,
        usual=name in USUAL,
        blanks=True,
        sign="positive" if is_path or is_air else "not negative",
        aliases=(SYMBOLS[name],) if name in SYMBOLS else (),
        blank_means=blank_means,
    )
    if not is_path:
        return (own,)
    quantities = (CONDUCTANCE, RESISTANCE, R_VALUE, U_VALUE)
    return own, on_demand(
        value.name, *quantities, sign="positive", blank_means=blank_means, instead_of=name
    )


WAYS = {value.name: _columns(value) for value in ROOM_TABLE}
FLOOR_AREA = on_demand(
    "floor_area", AREA, aliases="room area, net area, net floor area", instead_of="area"
)
APERTURE_COLUMNS = tuple(on_demand(name, AREA, blank_means="no sun") for name in APERTURES)
VALUE_COLUMNS = (
    *(column for columns in WAYS.values() for column in columns),
    Column("area", AREA, required=False, blanks=True, blank_means="an unknown area"),
    FLOOR_AREA,
    *APERTURE_COLUMNS,
    *SCHEDULE_COLUMNS,
)


class RoomValues(NamedTuple):
    fields: dict[str, FloatArray]  # arguments of Building
    derived: BoolArray  # the rooms that give no air capacitance
    infiltration: FloatArray  # [W/K], already in the outdoor conductance


def read_values(table: Table) -> RoomValues:
    # A table in the plainest form has always been read whatever its other columns held.
    strict = not all(name in table for name in USUAL)
    everywhere = np.ones(len(table), bool)
    read_on_demand(table, FLOOR_AREA, everywhere & ("area" not in table), strict=strict)
    area = np.fmin(table.numbers["area"], table.numbers["floor_area"])
    values = {name: _stated(table, name, area, strict) for name in WAYS}
    derived = ~table.filled("air_capacitance")
    _report_passed_over(table, ~derived, values, strict)
    infiltration = np.zeros(len(table))
    has_columns = _check_columns(table)
    read_on_demand(table, USE, derived)
    if has_columns and derived.any():
        from buildingreduce.files.schedule.rooms import derive_values

        infiltration = derive_values(table, derived, values, area)
    if has_columns:
        _check_masses(table, ~derived | table.filled("construction"), values)
    for column in APERTURE_COLUMNS:
        read_on_demand(table, column, everywhere, strict=strict)
        values[column.name] = table.numbers[column.name]
    for name, heading in table.near.items():
        is_wanted = derived.any() or name in APERTURES
        if name != "construction" and is_wanted and _is_on_demand(name):
            table.warn_of_heading(heading, name)
    fields = {name: np.nan_to_num(numbers) for name, numbers in values.items()}
    fields["air_capacitance"] = values["air_capacitance"]
    return RoomValues(fields | {"area": area}, derived, infiltration)


def _is_on_demand(name: str) -> bool:
    return any(column.name == name and column.on_demand for column in VALUE_COLUMNS)


def _stated(table: Table, name: str, area: FloatArray, strict: bool) -> FloatArray:
    """A value in J/K or W/K, NaN where the table does not state it."""
    own, *others = WAYS[name]
    values = _whole(table, own, area, strict=True)
    for other in others:
        wanted = np.ones(len(table), bool)
        if name == "internal_conductance" and not strict:
            wanted = ~table.filled("air_capacitance") | (table.numbers["mass_capacitance"] > 0)
        read_on_demand(table, other, wanted, strict=strict)
        instead = _whole(table, other, area, strict)
        apart = np.flatnonzero(np.abs(values - instead) > AGREEMENT * values)
        text = f"{own.name} and {other.name} disagree"
        if strict:
            table.shared_fault(apart, "", f"{text}. Keep one of them, and empty the other.")
        else:
            table.warn(apart, "", f"{text}, and the first is used.", "values-disagree")
        values = np.where(table.filled(own.name), values, instead)
    return values


def _whole(table: Table, column: Column, area: FloatArray, strict: bool) -> FloatArray:
    """The column as capacitances or conductances of whole rooms, whatever its units make it."""
    values = table.numbers[column.name].copy()
    if column.name not in table.kinds:
        return values
    for kind, quantity in enumerate(column.quantities):
        rows = (table.kinds[column.name] == kind) & ~np.isnan(values)
        if quantity in (RESISTANCE, R_VALUE):
            values[rows] = 1 / values[rows]
        if quantity in (R_VALUE, U_VALUE, AREAL_CAPACITANCE):
            values[rows] *= np.where(area > 0, area, np.nan)[rows]
            lacking = np.flatnonzero(rows & ~(area > 0))
            text = "a value per floor area needs the room's area, above zero. Fill that in."
            (table.shared_fault if strict else table.warn)(lacking, column.name, text)
        if kind and rows.any():
            what = {
                R_VALUE: "resistance of a unit of floor area",
                U_VALUE: "conductance per floor area",
            }
            text = f"by its unit, this is read as a {what.get(quantity, quantity.name)}."
            table.remark(np.flatnonzero(rows), column.name, text, "read-by-unit")
    return values


def _check_columns(table: Table) -> bool:
    """Report the columns that the air and the mass lack, and say whether there are none."""
    lacking = []
    if not any(name in table for name in ("air_capacitance", "height", "volume")):
        if "construction" in table or "height" in table.near:
            table.header_fault(missing(HEIGHT, table.near.pop("height", "")))
            return False
        lacking.append("air_capacitance")
    elif "air_capacitance" in table and "construction" not in table:
        lacking += [
            name
            for name in ("mass_capacitance", "internal_conductance")
            if not any(column.name in table for column in WAYS[name])
        ]
    for name in lacking:
        report_missing(
            table,
            name,
            "Or, in place of capacitances, give each room its area, height and construction: "
            '"buildingreduce example room-schedule" copies a workbook to start from.',
        )
    return not lacking


def report_missing(table: Table, name: str, otherwise: str) -> None:
    """Record that no column gives this value."""
    column = WAYS[name][0]
    near = table.near.get(column.name, "")
    table.header_fault(missing(column, near) + ("" if near else f" {otherwise}"))


def _check_masses(table: Table, rows: BoolArray, values: dict[str, FloatArray]) -> None:
    """A room has both a mass and a path to it, or neither."""
    names = ("mass_capacitance", "internal_conductance")
    for lacking, given in (names, names[::-1]):
        # A cell that is filled but unreadable has been reported.
        empty = ~np.any([table.filled(column.name) for column in WAYS[lacking]], axis=0)
        none = (values[lacking] == 0) | (
            empty & np.isnan(values[lacking]) & ~table.filled("construction")
        )
        _report_half(table, rows & none & (values[given] > 0), lacking, given)


def _report_half(table: Table, faulty: BoolArray, *names: str) -> None:
    lacking, given = (
        next((column.name for column in WAYS[name] if column.name in table), WAYS[name][0].name)
        for name in names
    )
    table.faults(
        np.flatnonzero(faulty),
        lacking,
        lambda i: (
            f"the cell is {'zero' if table.text[lacking][i] else 'empty'}, but {given} is "
            f"{quoted(table.text[given][i] or table.text['construction'][i])}. Fill in both, or "
            f"leave both empty for {AIR_ONLY}."
        ),
    )


def _report_passed_over(
    table: Table, rows: BoolArray, values: dict[str, FloatArray], strict: bool
) -> None:
    filled = {c.name: rows & table.filled(c.name) for c in SCHEDULE_COLUMNS if c.name in table}
    names = [name for name in filled if filled[name].any()]
    if names:
        indices = np.flatnonzero(np.any([filled[name] for name in names], axis=0))
        text = (
            f"{listed(names)} {'are' if names[1:] else 'is'} passed over, and ignored, since these "
            "rooms give an air_capacitance. Empty that cell to have a room derived from its "
            "area, height and construction."
        )
        loses_mass = strict and np.isnan(values["mass_capacitance"][indices]).any()
        (table.warn if loses_mass else table.remark)(indices, "", text, "columns-passed-over")
