"""The rooms table of a floorplan, and their outlines."""

from dataclasses import replace
from typing import Any

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.names import folded, tidy
from buildingreduce.files.floorplan.room_names import ROOM, UNKNOWN, RoomNames, labels
from buildingreduce.files.floorplan.room_values import VALUE_COLUMNS
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.grid import SheetDate
from buildingreduce.files.tables.reader import Column, Table
from buildingreduce.files.units.quantities import LENGTH

_NAMES = ("room name", "space name", "name", "space", "zone name", "zone")
_NUMBERS = ("room number", "room no", "number", "id")
_STOREYS = ("floor", "storey", "story")
ROOM_COLUMNS = (
    replace(ROOM, synonyms=(*_NAMES, *_NUMBERS)),
    *VALUE_COLUMNS,
    Column("level", required=False, blanks=True, lookalikes=_STOREYS, synonyms=_STOREYS),
    Column("group", required=False, blanks=True),
    Column("keep", required=False, blanks=True),
)
OUTLINE_COLUMNS = (
    ROOM,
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


def room_labels(table: Table) -> dict[str, Any]:
    """The arguments of Building that the rooms table gives in words."""
    if not len(table):
        table.findings.problems.append(f"{table.label} has no rooms. Add a row for each room.")
    _check_names(table)
    levels = labels(table, "level")
    return {
        "rooms": tuple(map(str, table.text["room"])),
        "level": levels if "level" in table else list(map(str, table.sections)),
        "group": labels(table, "group"),
        "keep": _keep(table),
    }


def _check_names(table: Table) -> None:
    names = table.text["room"]
    joined = " ".join(names)
    if not table.spelling.separator or tidy(joined) != joined or len(set(names)) < len(names):
        _check_each_name(table, names)


def _check_each_name(table: Table, names: list[str]) -> None:
    first: dict[str, int] = {}
    earlier = list(map(first.setdefault, map(tidy, names), range(len(names))))
    table.faults(
        (i for i, other in enumerate(earlier) if other != i and names[i]),
        "room",
        lambda i: (
            f"the room {quoted(names[i])} is a duplicate of row {table.rows[earlier[i]]}. "
            "Give each room a name of its own, here and in the walls, or delete one of the rows."
        ),
    )
    table.warn(
        (i for i, name in enumerate(names) if isinstance(name, SheetDate)),
        "room",
        "the name is a date, which is what a spreadsheet makes of a name such as 1-2. Format the "
        "column as text, and type the name again.",
        "name-as-date",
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
