"""The heaters, gains and sensors tables of a floorplan."""

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.ports import Ports
from buildingreduce.files.floorplan.room_names import ROOM, UNKNOWN, RoomNames, labels
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.reader import Column, Table
from buildingreduce.files.units.quantities import FRACTION

_LIKE_A_SHARE = ("share", "weight", "fraction", "percent", "percentage", "%", "factor", "split")
PORT_COLUMNS = {
    f"{kind}s": (
        Column(kind, synonyms=("name",)),
        ROOM,
        Column(weight, FRACTION, required=False, blanks=True, lookalikes=_LIKE_A_SHARE),
    )
    for kind, weight in (("heater", "share"), ("gain", "share"), ("sensor", "weight"))
}


def read_ports(table: Table, ports: str, names: RoomNames, spread: FloatArray) -> Ports:
    """The table of these `ports`. One without shares is spread over its rooms as `spread` is."""
    kind, _, weight_column = (column.name for column in PORT_COLUMNS[ports])
    if not len(table):
        table.findings.warn("empty-table", f"{table.label} has a header but no {ports}.")
    port_names = labels(table, kind, names.rooms)
    index = {name: i for i, name in enumerate(dict.fromkeys(port_names))}
    port = np.array([index[name] for name in port_names], np.intp)
    room = names.find(table, "room")
    blank = ~table.filled(weight_column)
    some_given = np.bincount(port, ~blank, len(index)) > 0
    table.faults(
        np.flatnonzero(blank & some_given[port]),
        weight_column,
        lambda i: (
            f"the cell is empty, but other rows of {quoted(port_names[i])} have a "
            f"{weight_column}. Fill in all of them, or none."
        ),
    )
    if table.findings.problems or (room == UNKNOWN).any():
        return Ports()
    repeated = np.ones(len(table), bool)
    repeated[np.unique(port * len(spread) + room, return_index=True)[1]] = False
    for rows, outcome in ((blank, "it counts once"), (~blank, f"the {weight_column}s add up")):
        table.warn(
            np.flatnonzero(repeated & rows),
            "room",
            f"this {kind} lists the room a second time, and {outcome}. Check the name.",
            "repeated-row",
        )
    default = np.where(repeated, 0, spread[room])
    default /= np.bincount(port, default, len(index))[port]
    weight = np.where(blank, default, table.numbers[weight_column])
    return Ports(tuple(index), port, room, weight)
