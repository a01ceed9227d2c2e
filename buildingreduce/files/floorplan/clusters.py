"""Reading an engineer's own zoning, in the form of the clusters.csv that `reduce` writes."""

import logging
import os

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import listed
from buildingreduce.domain.names import tidy
from buildingreduce.files.floorplan.room_names import UNKNOWN, RoomNames, labels
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.reader import Column, Findings, read_table

COLUMNS = (Column("room"), Column("cluster", blanks=True, blank_means="a room that stays unmerged"))


def read_clusters(path: str | os.PathLike[str], building: Building) -> dict[str, str]:
    """Each room's cluster name, in the order of the building's rooms.

    Every room needs a row, so that one lost by accident is noticed. A room whose cluster is empty
    stays unmerged under its own name. Warnings go to the "buildingreduce" logger.
    """
    findings = Findings()
    table = read_table(path, COLUMNS, findings)
    rooms = RoomNames(building.rooms, "the floorplan").find(table, "room").tolist()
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
    for warning in findings.warnings:
        logging.getLogger("buildingreduce").warning("%s", warning)
    return {name: clusters[first[room]] or name for room, name in enumerate(building.rooms)}
