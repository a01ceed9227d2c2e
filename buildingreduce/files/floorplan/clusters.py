"""Reading an engineer's own zoning, in the form of the clusters.csv that `reduce` writes."""

import os

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import listed
from buildingreduce.domain.names import tidy
from buildingreduce.domain.notes import Note
from buildingreduce.files.floorplan.room_names import ROOM, UNKNOWN, RoomNames, labels
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.reader import Column, Findings, read_table

COLUMNS = (ROOM, Column("cluster", blanks=True, blank_means="a room that stays unmerged"))


class Clusters(dict[str, str]):
    """Each room's cluster, with the `warnings` that reading them raised."""

    warnings: tuple[Note, ...] = ()


def read_clusters(path: str | os.PathLike[str], building: Building) -> Clusters:
    """Read a zoning of your own, to pass to `reduce` as its `clusters`.

    Parameters
    ----------
    path : str or path
        A table with the columns ``room`` and ``cluster``, like the ``clusters.csv`` of a result.
        Every room needs a row, so that one lost by accident is noticed. A room whose cluster is
        empty stays unmerged under its own name.
    building : Building
        The building whose rooms it names.

    Returns
    -------
    dict of str to str
        Each room's cluster, in the order of the building's rooms. Its attribute ``warnings``
        holds a `Note` on each thing that looks doubtful.

    Raises
    ------
    InputError
        With every problem, each with its row and its mend.

    Examples
    --------
    >>> from pathlib import Path
    >>> rows = ["room,cluster", "1,West", "2,West", "3,", "4,East", "5,East", "6,East"]
    >>> _ = Path("zones.csv").write_text("\\n".join(rows))
    >>> br.read_clusters("zones.csv", br.read_floorplan("floorplans/corridor"))
    {'1': 'West', '2': 'West', '3': '3', '4': 'East', '5': 'East', '6': 'East'}
    """
    findings, names = Findings(), RoomNames(building.rooms, "the floorplan")
    table = read_table(path, COLUMNS, findings, is_name=names.__contains__)
    rooms = names.find(table, "room", advice="Correct the name, or delete the row.").tolist()
    clusters, cells = labels(table, "cluster", building.rooms), table.text["room"]
    first: dict[int, int] = {}
    for i, room in enumerate(rooms):
        first.setdefault(room, i)
    first.pop(UNKNOWN, None)
    table.faults(
        (i for i, room in enumerate(rooms) if first.get(room, i) != i),
        "room",
        lambda i: (
            f"{quoted(cells[i])} is in row {table.rows[first[rooms[i]]]} too. List each room once."
        ),
    )
    taken = set(map(tidy, set(clusters)))
    table.faults(
        (i for room, i in first.items() if not clusters[i] and tidy(building.rooms[room]) in taken),
        "cluster",
        lambda i: (
            f"the cell is empty, so {quoted(cells[i])} stays unmerged, but another cluster "
            "has that name. Fill in the cell, or rename that cluster."
        ),
    )
    missing = [name for room, name in enumerate(building.rooms) if room not in first]
    if missing and "room" in table:
        findings.problems.append(
            f"{table.label} has no row for {listed(missing, most=10)}. Add one for each room; an "
            "empty cluster leaves the room unmerged."
        )
    findings.raise_problems()
    found = Clusters((name, clusters[first[i]] or name) for i, name in enumerate(building.rooms))
    found.warnings = tuple(findings.warnings)
    return found
