"""The walls table of a floorplan."""

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.files.floorplan.room_names import UNKNOWN, RoomNames
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.reader import Column, Table
from buildingreduce.files.units.quantities import AREA, CONDUCTANCE, R_VALUE, RESISTANCE, U_VALUE

WALL_COLUMNS = (
    Column("room_a"),
    Column("room_b"),
    Column(
        "resistance", RESISTANCE, required=False, blanks=True, sign="positive", aliases=("R_wall",)
    ),
    Column("conductance", CONDUCTANCE, required=False, blanks=True),
    Column("area", AREA, required=False, blanks=True),
    Column("u_value", U_VALUE, required=False, blanks=True, aliases=("U-factor",)),
    Column("r_value", R_VALUE, required=False, blanks=True, sign="positive"),
)
WAYS = ("resistance", "conductance", "u_value", "r_value")
CHOICES = "resistance; conductance; area with u_value; or area with r_value"
AGREEMENT = 0.01  # between two ways of giving one wall, which allows for rounding
SAME, SUSPICIOUSLY_CLOSE = 1e-4, 0.05  # between A,B and B,A


def read_walls(table: Table, names: RoomNames) -> tuple[IntArray, FloatArray]:
    """Each wall's two rooms, and its conductance [W/K]."""
    ends = np.column_stack([names.find(table, "room_a"), names.find(table, "room_b")])
    conductance = _conductances(table)
    known = (ends != UNKNOWN).all(axis=1)
    looped = known & (ends[:, 0] == ends[:, 1])
    if looped.any():
        room = quoted(table.text["room_a"][looped.argmax()])
        table.warn(
            np.flatnonzero(looped),
            "",
            f"a wall from a room to itself, here {room}, carries no heat and is dropped. Check "
            "that both names are right.",
        )
    table.warn(
        np.flatnonzero(conductance == 0),
        "",
        "a wall whose conductance, area or U-value is zero carries no heat and is dropped.",
    )
    kept = np.flatnonzero(known & ~looped & (conductance > 0))
    _check_mirrored(table, kept, ends, conductance)
    return ends[kept], conductance[kept]


def _conductances(table: Table) -> FloatArray:
    numbers = table.numbers
    if not any(way in table for way in WAYS):
        if len(table):
            table.findings.problems.append(
                f"{table.place([table.header_row])}: no column gives the walls' values. Add "
                f'{CHOICES}; for example "resistance [K/W]".'
            )
        return np.full(len(table), np.nan)
    values = np.array(
        [
            1 / numbers["resistance"],
            numbers["conductance"],
            numbers["area"] * numbers["u_value"],
            numbers["area"] / numbers["r_value"],
        ]
    )
    given = np.array([table.filled(way) for way in WAYS])
    table.faults(
        np.flatnonzero(~given.any(axis=0)),
        next(way for way in WAYS if way in table),
        lambda _: f"the cell is empty, so the wall has no value. Fill in one of: {CHOICES}.",
    )
    table.faults(
        np.flatnonzero(given[2:].any(axis=0) & ~given[:2].any(axis=0) & ~table.filled("area")),
        "area",
        lambda i: f"a {WAYS[given[:, i].argmax()]} needs the wall's area. Fill it in.",
    )

    def disagreement(i: int) -> str:
        ways = [f"{w} {quoted(table.text[w][i])}" for w in WAYS if table.text[w][i]]
        return f"{' and '.join(ways)} disagree. Keep one of them, and empty the rest."

    spread = np.fmax.reduce(values) > (1 + AGREEMENT) * np.fmin.reduce(values)
    table.faults(np.flatnonzero(spread), "", disagreement)
    return values[given.argmax(axis=0), np.arange(len(table))]


def _check_mirrored(table: Table, kept: IntArray, ends: IntArray, conductance: FloatArray) -> None:
    """A,B and B,A with one value are either two walls, or one wall seen from each side."""
    a, b = ends[kept].T
    size = ends.max(initial=0) + 1
    pairs: dict[tuple[int, ...], list[int]] = {}
    for i in kept[np.isin(a * size + b, b * size + a)].tolist():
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
