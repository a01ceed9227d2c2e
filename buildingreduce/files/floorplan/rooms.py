"""The rooms table of a floorplan, and their outlines."""

from typing import Any

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.names import folded, tidy
from buildingreduce.files.floorplan.room_names import UNKNOWN, RoomNames, labels
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.grid import SheetDate
from buildingreduce.files.tables.reader import Column, Table
from buildingreduce.files.units.quantities import AREA, CAPACITANCE, LENGTH, RESISTANCE


def _path(name: str, alias: str, blank_means: str, *, required: bool = True) -> Column:
    return Column(
        name,
        RESISTANCE,
        required=required,
        blanks=True,
        sign="positive",
        aliases=(alias,),
        blank_means=blank_means,
    )


AIR_ONLY = "a room that is air only"
ROOM_COLUMNS = (
    Column("room"),
    Column("air_capacitance", CAPACITANCE, sign="positive", aliases=("C1",)),
    Column("mass_capacitance", CAPACITANCE, blanks=True, aliases=("C2",), blank_means=AIR_ONLY),
    _path("internal_resistance", "R_int", AIR_ONLY),
    _path("outdoor_resistance", "R_out", "no path to outdoors"),
    _path("ground_resistance", "R_ground", "no path to the ground", required=False),
    Column("area", AREA, required=False, blanks=True, blank_means="an unknown area"),
    Column("level", required=False, blanks=True, lookalikes=("floor", "storey", "story")),
    Column("group", required=False, blanks=True),
    Column("keep", required=False, blanks=True),
)
OUTLINE_COLUMNS = (
    Column("room"),
    Column("x", LENGTH, sign="any"),
    Column("y", LENGTH, sign="any"),
    Column("part", required=False, blanks=True),
)

# With Excel's own words for TRUE and FALSE in other languages.
_YES = (
    "yes y true t 1 1.0 1,0 x keep ✓ ✔ ☑ ja wahr oui vrai sí si sì sim verdadero vero waar истина"
)
_NO = "no n false f 0 0.0 0,0 - – ☐ nein falsch non faux não falso nee onwaar ложь"
_KEEP = dict.fromkeys(_YES.split(), True) | dict.fromkeys([*_NO.split(), ""], False)


def room_fields(table: Table) -> dict[str, Any]:
    """The arguments of Building that the rooms table gives."""
    if not len(table):
        table.findings.problems.append(f"{table.label} has no rooms. Add a row for each room.")
    _check_names(table)
    _check_masses(table)
    numbers = table.numbers
    return {
        "rooms": tuple(map(str, table.text["room"])),
        "air_capacitance": numbers["air_capacitance"],
        "mass_capacitance": np.nan_to_num(numbers["mass_capacitance"]),
        **{
            f"{path}_conductance": np.nan_to_num(1 / numbers[f"{path}_resistance"])
            for path in ("internal", "outdoor", "ground")
        },
        "area": numbers["area"],
        "level": labels(table, "level"),
        "group": labels(table, "group"),
        "keep": _keep(table),
    }


def _check_names(table: Table) -> None:
    names = table.text["room"]
    first: dict[str, int] = {}
    earlier = list(map(first.setdefault, map(tidy, names), range(len(names))))
    table.faults(
        (i for i, other in enumerate(earlier) if other != i and names[i]),
        "room",
        lambda i: (
            f"the room {quoted(names[i])} is a duplicate of row {table.rows[earlier[i]]}. "
            "Give each room a name of its own, or delete one of the rows."
        ),
    )
    table.warn(
        (i for i, name in enumerate(names) if isinstance(name, SheetDate)),
        "room",
        "the name is a date, which is what a spreadsheet makes of a name such as 1-2. Format the "
        "column as text, and type the name again.",
    )


def _check_masses(table: Table) -> None:
    pair = ("mass_capacitance", "internal_resistance")
    if not all(column in table for column in pair):
        return
    mass, internal = (table.numbers[column] for column in pair)
    no_mass, no_internal = (~table.filled(column) for column in pair)
    _report_half(table, (no_mass | (mass == 0)) & (internal > 0), *pair)
    _report_half(table, no_internal & (mass > 0), *reversed(pair))


def _report_half(table: Table, faulty: BoolArray, lacking: str, given: str) -> None:
    table.faults(
        np.flatnonzero(faulty),
        lacking,
        lambda i: (
            f"the cell is {'zero' if table.text[lacking][i] else 'empty'}, but {given} is "
            f"{quoted(table.text[given][i])}. Fill in both, or leave both empty for {AIR_ONLY}."
        ),
    )


def _keep(table: Table) -> BoolArray:
    cells = table.text["keep"]
    meaning = {cell: _KEEP.get(folded(cell)) for cell in set(cells)}
    if None in meaning.values():
        table.faults(
            (i for i, cell in enumerate(cells) if meaning[cell] is None),
            "keep",
            lambda i: f"{quoted(cells[i])} is neither yes nor no. Write yes, no or nothing.",
        )
    return np.array([bool(meaning[cell]) for cell in cells], bool)


def read_outlines(table: Table, names: RoomNames) -> dict[str, tuple[FloatArray, ...]]:
    """Each room's polygons [m], with their vertices in the order of the rows."""
    polygons: dict[tuple[int, str], list[int]] = {}
    keys = zip(names.find(table, "room").tolist(), labels(table, "part"), strict=True)
    for i, key in enumerate(keys):
        if key[0] != UNKNOWN:
            polygons.setdefault(key, []).append(i)
    table.faults(
        (rows[0] for rows in polygons.values() if len(rows) < 3),
        "room",
        lambda i: (
            f"this outline of {quoted(table.text['room'][i])} has fewer than three "
            "vertices. Add a row for each corner."
        ),
    )
    vertices = np.column_stack([table.numbers["x"], table.numbers["y"]])
    outlines: dict[str, list[FloatArray]] = {}
    for (room, _), rows in polygons.items():
        outlines.setdefault(str(names.rooms[room]), []).append(vertices[rows])
    return {room: tuple(parts) for room, parts in outlines.items()}
