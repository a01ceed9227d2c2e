"""The values of the rooms that give an area, a height and a construction, and no capacitance."""

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.constants import AIR_CAPACITANCE, HOUR
from buildingreduce.domain.errors import did_you_mean
from buildingreduce.files.schedule.classes import ConstructionClass, find_class
from buildingreduce.files.schedule.columns import CONSTRUCTION, HEIGHT, INFILTRATION, ROOM_VOLUME
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.quantities import read_on_demand
from buildingreduce.files.tables.table import Table
from buildingreduce.files.units.quantities import AIR_CHANGES

CLASSES = 'light, medium or heavy (or "none" for a room that is air only)'
VOLUME_AGREEMENT = 1.25  # with area times height, which allows for a sloping ceiling
MAX_USUAL_AIR_CHANGES = 4.0  # an hour; a blower door's figure at 50 Pa is often more


def derive_values(
    table: Table, rows: BoolArray, values: dict[str, FloatArray], area: FloatArray
) -> FloatArray:
    """Fill in `values` and `area` of these rows, and return each room's infiltration [W/K].

    A mass or a conductance that a row states is kept.
    """
    if table.headings.get("infiltration", "").casefold() == "ach":
        table.units["infiltration"] = table.units["infiltration"] or "ACH"
    for column in (HEIGHT, ROOM_VOLUME, CONSTRUCTION, INFILTRATION):
        read_on_demand(table, column, rows)
    volume = _volumes(table, rows, area)
    values["air_capacitance"][rows] = AIR_CAPACITANCE * volume[rows]
    sized = rows & (table.filled("height") | table.filled("volume"))
    unstated = sized & np.isnan(values["mass_capacitance"] + values["internal_conductance"])
    air_only = values["mass_capacitance"] == 0
    classes = _classes(table, unstated & ~air_only)
    for name, per_area in (
        ("mass_capacitance", [one.capacitance if one else np.nan for one in classes]),
        ("internal_conductance", [one.conductance if one else np.nan for one in classes]),
    ):
        values[name] = np.where(np.isnan(values[name]), area * per_area, values[name])
    infiltration = _infiltration(table, rows, volume)
    values["outdoor_conductance"] = np.nan_to_num(values["outdoor_conductance"]) + infiltration
    return infiltration


def _volumes(table: Table, rows: BoolArray, area: FloatArray) -> FloatArray:
    height, volume = table.numbers["height"], table.numbers["volume"]
    area[:] = np.where(np.isnan(area), volume / height, area)
    sized = table.filled("height") | table.filled("volume")
    column = "air_capacitance" if "air_capacitance" in table else "height"
    mend = "Fill it in, or else the room's area, height and construction."
    if column == "height":
        column = "height" if "height" in table else "volume"
        mend = "Fill in the room's height or volume, or delete the row if it is no room."
    table.shared_fault(np.flatnonzero(rows & ~sized), column, f"the cell is empty. {mend}")
    stated = table.filled("area") | table.filled("floor_area")
    lacking = sized & (area == 0) | sized & ~stated & ~(
        table.filled("height") & table.filled("volume")
    )
    table.shared_fault(
        np.flatnonzero(lacking),
        "area",
        "a room with no air_capacitance needs its floor area, above zero. Give it under "
        '"area [m^2]" or "area [ft^2]".',
    )
    area[lacking] = np.nan
    ratio = volume / (area * height)
    table.warn(
        np.flatnonzero((ratio > VOLUME_AGREEMENT) | (ratio < 1 / VOLUME_AGREEMENT)),
        "volume",
        "this is far from area times height. The volume is used; check all three.",
        "volume-disagrees",
    )
    return np.where(np.isnan(volume), area * height, volume)


def _classes(table: Table, rows: BoolArray) -> list[ConstructionClass | None]:
    cells = table.text["construction"]
    known = {cell: find_class(cell) for cell in set(cells)}
    if "construction" in table:
        empty = np.flatnonzero(rows & ~table.filled("construction"))
        table.shared_fault(empty, "construction", f"the cell is empty. Write {CLASSES}.")
    elif rows.any():
        near = table.near.get("construction")
        table.header_fault(
            'there is no column "construction", which gives the rooms their mass. '
            f"{f'Rename {quoted(near)}, or add' if near else 'Add'} one, and write {CLASSES} in it."
        )
    table.faults(
        (i for i in np.flatnonzero(rows).tolist() if cells[i] and not known[cells[i]]),
        "construction",
        lambda i: (
            f"{quoted(cells[i])} is no class of construction. Write light for timber or steel "
            "frames, medium for masonry or concrete in part, or heavy for bare concrete or stone."
            + did_you_mean(cells[i][:200], ("light", "medium", "heavy"))
        ),
    )
    return [known[cell] if wanted else None for cell, wanted in zip(cells, rows, strict=True)]


def _infiltration(table: Table, rows: BoolArray, volume: FloatArray) -> FloatArray:
    if "infiltration" not in table:
        if "outdoor_resistance" not in table and "outdoor_conductance" not in table:
            text = (
                f"{table.label} gives no infiltration, so the heat loss is that through the walls "
                'alone. To add it, head a column "infiltration [ACH]".'
            )
            table.findings.remark("no-infiltration", text)
        return np.zeros(len(table))
    given = table.numbers["infiltration"]
    is_changes = table.kinds["infiltration"] == INFILTRATION.quantities.index(AIR_CHANGES)
    flow = np.nan_to_num(np.where(is_changes, given * volume / HOUR, given))
    table.warn(
        np.flatnonzero(rows & (flow * HOUR > MAX_USUAL_AIR_CHANGES * volume)),
        "infiltration",
        f"this is over {MAX_USUAL_AIR_CHANGES:g} air changes an hour. Check its unit. If it is "
        "from a test at 50 Pa, divide it by about 20.",
        "high-infiltration",
    )
    return AIR_CAPACITANCE * flow
