"""The rows of the walls table that face outdoors, and the way that each one faces."""

import re
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.names import folded
from buildingreduce.files.schedule.columns import FACADE_COLUMNS
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.numerals import read_numeral
from buildingreduce.files.tables.quantities import read_on_demand
from buildingreduce.files.tables.table import Table
from buildingreduce.files.units.quantities import ANGLE
from buildingreduce.files.units.reader import conversion, is_unit_of

Facing = tuple[float, float]  # tilt from facing up, and azimuth clockwise from north [degrees]

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_FACINGS: dict[str, Facing] = (
    {point: (90.0, 22.5 * i) for i, point in enumerate(_POINTS.split())}
    | dict.fromkeys(("roof", "up", "horizontal", "flat", "h"), (0.0, 0.0))
    | dict.fromkeys(("floor", "down"), (180.0, 0.0))
)
_GLAZING = re.compile("window|glaz|glass|skylight|rooflight", re.I)


class Facade(NamedTuple):
    room: int
    name: str
    area: float  # [m²], NaN if unknown
    conductance: float  # [W/K]
    facing: Facing | None
    shgc: float  # zero for what is opaque


def read_facades(
    table: Table, rows: BoolArray, rooms: IntArray, area: FloatArray, conductance: FloatArray
) -> list[Facade]:
    """Those of these `rows`. The arrays have an entry for every row of the table."""
    if "tilt" in table:
        table.units["tilt"] = table.units["tilt"] or "deg"
    for column in FACADE_COLUMNS:
        read_on_demand(table, column, rows)
        if column.name in table.near and column.name != "type":
            table.warn_of_heading(table.near[column.name], column.name)
    for heading in filter(_GLAZING.search, table.unknown):
        table.findings.warn(
            "unknown-column",
            f"{table.place([table.header_row])}: the column {quoted(heading)} is ignored. Give "
            "each window a row of its own, and leave its area out of its wall's.",
            [heading],
        )
    facings, shgc = _facings(table), np.nan_to_num(table.numbers["shgc"])
    oriented = table.filled("orientation")
    table.faults(
        np.flatnonzero(shgc > 1),
        "shgc",
        lambda i: f"{quoted(table.text['shgc'][i])} is above 1. Write a fraction, such as 0.4.",
    )
    table.shared_fault(
        np.flatnonzero((shgc > 0) & np.isnan(area) & ~table.filled("area")),
        "area",
        "the sun through a window needs its area. Fill it in, or empty the shgc.",
    )
    table.warn(
        np.flatnonzero((shgc > 0) & ~oriented),
        "orientation",
        "a window with no orientation gets no sun. Write one such as S, NE, 135° or roof.",
        "no-sun",
    )
    kinds = table.text["type"]
    table.warn(
        (
            i
            for i in np.flatnonzero(oriented & ~table.filled("shgc")).tolist()
            if _GLAZING.search(kinds[i])
        ),
        "shgc",
        "with no shgc, glazing is taken to be opaque. Write one such as 0.4.",
        "no-sun",
    )
    return [
        Facade(int(rooms[i]), str(kinds[i]), area[i], conductance[i], facings[i], shgc[i])
        for i in np.flatnonzero(rows).tolist()
    ]


def _facings(table: Table) -> list[Facing | None]:
    cells, tilts = table.text["orientation"], table.numbers["tilt"]
    known = {cell: _facing(cell, table.units.get("orientation", "")) for cell in set(cells)}
    table.faults(
        (i for i, cell in enumerate(cells) if cell and not known[cell]),
        "orientation",
        lambda i: (
            f"{quoted(cells[i])} is no orientation. Write a point of the compass such as S or NE, "
            "degrees clockwise from north from 0 to 360, or roof."
        ),
    )
    table.shared_fault(
        np.flatnonzero(tilts > 180), "tilt", "this is too large. Write 0 for a roof, 90 for a wall."
    )
    facings = [known[cell] for cell in cells]
    return [
        (tilt, facing[1]) if facing and tilt == tilt else facing
        for facing, tilt in zip(facings, tilts.tolist(), strict=True)
    ]


def _facing(cell: str, unit: str) -> Facing | None:
    if numeral := read_numeral(cell):
        unit = numeral.unit or (unit if is_unit_of(unit, ANGLE) else "deg")
        if not is_unit_of(unit, ANGLE):
            return None
        # A negative azimuth betrays one that is counted from south.
        azimuth = numeral.value * conversion(unit, ANGLE)[0]
        return (90.0, azimuth % 360) if 0 <= azimuth <= 360 else None
    key = re.sub(r"[\s_.-]|facing", "", folded(cell))
    return _FACINGS.get(re.sub("north|east|south|west", lambda word: word[0][0], key))
