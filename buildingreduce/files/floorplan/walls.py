"""The walls table of a floorplan."""

from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.room import BOUNDARY_PATHS
from buildingreduce.files.floorplan.outside import boundary_of
from buildingreduce.files.floorplan.room_names import UNKNOWN, RoomNames
from buildingreduce.files.floorplan.room_values import AGREEMENT
from buildingreduce.files.schedule.columns import FACADE_COLUMNS
from buildingreduce.files.schedule.facades import Facade, read_facades
from buildingreduce.files.tables.columns import on_demand
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.quantities import read_on_demand
from buildingreduce.files.tables.reader import Column, Table
from buildingreduce.files.units.quantities import AREA, CONDUCTANCE, R_VALUE, RESISTANCE, U_VALUE

_NOUNS = ("room", "space", "zone")
_NEIGHBOURS = ("adjacent to", "adjacent", "neighbour", "neighbor", "other side", "faces")
_FIRST = ("from", *(form.format(n) for form in ("from {}", "{} a", "{} 1", "{}") for n in _NOUNS))
_SECOND = (
    "to",
    *(form.format(n) for form in ("to {}", "{} b", "{} 2", "adjacent {}") for n in _NOUNS),
    *_NEIGHBOURS,
)
_WAYS = {
    "resistance": RESISTANCE,
    "conductance": CONDUCTANCE,
    "u_value": U_VALUE,
    "r_value": R_VALUE,
}
# The trade's letters. They count in a row that gives its value in none of the ways above.
LETTERS = (
    on_demand("UA", CONDUCTANCE, aliases="UA-value, U×A, UxA", instead_of="conductance"),
    on_demand("U", U_VALUE, aliases="U-val", instead_of="u_value"),
    on_demand("R", R_VALUE, RESISTANCE, sign="positive"),
)
WALL_AREA = on_demand("wall_area", AREA, aliases="net area, surface area", instead_of="area")
WALL_COLUMNS = (
    Column("room_a", synonyms=_FIRST),
    Column("room_b", synonyms=_SECOND),
    *(
        Column(
            name,
            quantity,
            required=False,
            blanks=True,
            sign="positive" if quantity in (RESISTANCE, R_VALUE) else "not negative",
            aliases={"resistance": ("R_wall",), "u_value": ("U-factor",)}.get(name, ()),
            mistaken_for=tuple(_WAYS.items()),
        )
        for name, quantity in _WAYS.items()
    ),
    Column("area", AREA, required=False, blanks=True),
    *LETTERS,
    WALL_AREA,
    *FACADE_COLUMNS,
)
WAYS = (*_WAYS, *(column.name for column in LETTERS))
CHOICES = "resistance; conductance; area with u_value; or area with r_value"
SAME, SUSPICIOUSLY_CLOSE = 1e-4, 0.05  # between A,B and B,A
NO_ROOM = (
    "Correct the name, or add it there if it is a room of this building. For what lies outside, "
    'write "Outdoors" or "Ground"; for a heated neighbour, delete the row.'
)


class Walls(NamedTuple):
    rooms: IntArray  # of each wall between two rooms
    conductance: FloatArray  # [W/K]
    # For each of BOUNDARY_PATHS that some row faces, every room's conductance to it [W/K].
    outside: dict[str, FloatArray]
    facades: list[Facade]


def read_walls(table: Table, names: RoomNames) -> Walls:
    count = len(names.rooms)

    def beyond(name: str) -> int:  # the boundaries are numbered on from the rooms
        boundary = boundary_of(name)
        return UNKNOWN if boundary is None else count + boundary

    ends = np.column_stack([names.find(table, c, beyond, NO_ROOM) for c in ("room_a", "room_b")])
    conductance, area = _conductances(table)
    near, far = np.minimum(*ends.T), np.maximum(*ends.T)
    table.shared_fault(
        np.flatnonzero(near >= count), "", "neither side is a room. Name the room on one side."
    )
    known = (near != UNKNOWN) & (near < count)
    looped = known & (near == far)
    if looped.any():
        room = quoted(table.text["room_a"][looped.argmax()])
        table.warn(
            np.flatnonzero(looped),
            "",
            f"a wall from a room to itself, here {room}, carries no heat and is dropped. Check "
            "that both names are right.",
            "wall-dropped",
        )
    table.warn(
        np.flatnonzero(conductance == 0),
        "",
        "a wall whose conductance, area or U-value is zero carries no heat and is dropped.",
        "wall-dropped",
    )
    kept = known & ~looped & (conductance > 0)
    _check_mirrored(table, np.flatnonzero(kept), ends, conductance)
    outside, facades = {}, []
    for i, path in enumerate(BOUNDARY_PATHS):
        if (rows := kept & (far == count + i)).any():
            outside[path.name] = np.bincount(near[rows], conductance[rows], count).astype(float)
            if path.boundary == "outdoor":
                facades = read_facades(table, rows, near, area, conductance)
    inner = kept & (far < count)
    return Walls(ends[inner], conductance[inner], outside, facades)


def _conductances(table: Table) -> tuple[FloatArray, FloatArray]:
    """Each row's conductance [W/K] and area [m²]."""
    numbers = table.numbers
    if not any(way in table for way in WAYS):
        if len(table):
            table.header_fault(
                f"no column gives the walls' values. Add {CHOICES}; for example "
                '"area [m^2]" and "u_value [W/(m^2·K)]".'
            )
        return np.full(len(table), np.nan), numbers["area"]
    unstated = ~np.any([table.filled(way) for way in _WAYS], axis=0)
    for column in LETTERS:
        read_on_demand(table, column, unstated)
    given = np.array([table.filled(way) for way in WAYS])
    r_is_whole = table.kinds["R"] == 1 if "R" in table.kinds else np.zeros(len(table), bool)
    whole = _any_filled(table, "resistance", "conductance", "UA") | r_is_whole
    per_area = given.any(axis=0) & ~whole
    read_on_demand(table, WALL_AREA, per_area & ("area" not in table))
    area = np.fmin(numbers["area"], numbers["wall_area"])
    values = np.array(
        [
            1 / numbers["resistance"],
            numbers["conductance"],
            area * numbers["u_value"],
            area / numbers["r_value"],
            numbers["UA"],
            area * numbers["U"],
            np.where(r_is_whole, 1, area) / numbers["R"],
        ]
    )
    table.shared_fault(
        np.flatnonzero(~given.any(axis=0)),
        next(way for way in WAYS if way in table),
        f"the cell is empty, so the wall has no value. Fill in one of: {CHOICES}.",
    )
    table.faults(
        np.flatnonzero(per_area & ~_any_filled(table, "area", "wall_area")),
        "area",
        lambda i: f"a {WAYS[given[:, i].argmax()]} needs the wall's area. Fill it in.",
    )

    def disagreement(i: int) -> str:
        ways = [f"{w} {quoted(table.text[w][i])}" for w in WAYS if table.text[w][i]]
        return f"{' and '.join(ways)} disagree. Keep one of them, and empty the rest."

    spread = np.fmax.reduce(values) > (1 + AGREEMENT) * np.fmin.reduce(values)
    table.faults(np.flatnonzero(spread), "", disagreement)
    return values[given.argmax(axis=0), np.arange(len(table))], area


def _any_filled(table: Table, *columns: str) -> BoolArray:
    return np.logical_or.reduce([table.filled(column) for column in columns])


def _check_mirrored(table: Table, kept: IntArray, ends: IntArray, conductance: FloatArray) -> None:
    """A,B and B,A with one value are either two walls, or one wall seen from each side."""
    a, b = ends[kept].T
    if (a < b).all() or (a > b).all():
        return
    size = ends.max() + 1
    forward, backward = np.sort(a * size + b), b * size + a
    mirrored = forward[np.searchsorted(forward, backward) % len(forward)] == backward
    pairs: dict[tuple[int, ...], list[int]] = {}
    for i in kept[mirrored].tolist():
        pairs.setdefault(tuple(sorted(ends[i].tolist())), []).append(i)
    twins, close = {}, []
    for rows in pairs.values():
        gap, first, second = _closest_opposites(np.array(rows), ends[:, 0], conductance)
        if gap <= SAME:
            twins[second] = first
        elif gap <= SUSPICIOUSLY_CLOSE:
            close += [first, second]
    room_a, room_b = table.text["room_a"], table.text["room_b"]
    table.faults(
        sorted(twins),
        "",
        lambda i: (
            f"the wall {quoted(room_a[i])}, {quoted(room_b[i])} is in row "
            f"{table.rows[twins[i]]} too, the other way round and with the same value, which is "
            "ambiguous. If it is one wall, delete one row. If it is two, name the rooms in the "
            "same order in both."
        ),
    )
    table.warn(
        sorted(close),
        "",
        "a pair of rooms is listed both ways round with nearly the same value, and is read as two "
        "walls in parallel. If it is one wall seen from each side, delete one row.",
        "mirrored-wall",
    )


def _closest_opposites(
    rows: IntArray, starts: IntArray, conductance: FloatArray
) -> tuple[float, int, int]:
    """Of one pair's rows, two in opposite directions and the relative gap between their values."""
    rows = rows[np.argsort(conductance[rows], kind="stable")]
    values, forward = conductance[rows], starts[rows] == starts[rows[0]]
    gaps = np.where(forward[1:] != forward[:-1], 1 - values[:-1] / values[1:], np.inf)
    # One side may list in pieces (wall and door) what the other lists whole.
    totals = sorted([values[forward].sum(), values[~forward].sum()])
    first, second = sorted(rows[gaps.argmin() :][:2].tolist())
    return min(gaps.min(), 1 - totals[0] / totals[1]), first, second
