"""Plain lumping: each cluster of rooms becomes one room, and the result is a building again."""

from collections.abc import Sequence

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.attachments import added_masses
from buildingreduce.domain.building import Building
from buildingreduce.domain.names import claim, folded
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.room import APERTURES, ROOM_VALUES

LONGEST_JOINED_NAME = 24


def renumbered(labels: IntArray) -> IntArray:
    """The same clusters, numbered from zero in the order of their first rooms."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def members(labels: IntArray) -> list[IntArray]:
    """The rooms of each cluster."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def lump(building: Building, labels: IntArray, names: Sequence[str] | None = None) -> Building:
    """Add up the rooms with the same label, and put the walls to each neighbour in parallel."""
    clusters = members(labels)
    names = cluster_names(building, clusters) if names is None else names
    levels = [_shared(building.level, rooms) for rooms in clusters]
    return Building(
        rooms=tuple(names),
        **{name: np.bincount(labels, getattr(building, name)) for name in ROOM_VALUES + APERTURES},  # type: ignore[arg-type]
        wall_rooms=labels[building.wall_rooms],
        wall_conductance=building.wall_conductance,
        heaters=building.heaters.moved(labels),
        gains=building.gains.moved(labels),
        sensors=building.sensors.moved(labels),
        area=np.bincount(labels, building.area).astype(float),
        level=tuple(levels),
        group=tuple(_shared(building.group, rooms) for rooms in clusters),
        keep=np.bincount(labels, building.keep) > 0,
        outlines=_outlines(building, clusters, names) if building.outlines else {},
        name=building.name,
        ground_temperature=building.ground_temperature,
        operation=_operation(building, labels, names),
    )


def cluster_names(building: Building, clusters: Sequence[IntArray]) -> list[str]:
    """An unmerged room's own name; else "1+2", or "Hall +11" after the largest of many rooms."""
    taken = {folded(room) for room in building.rooms}
    names, air = [], building.air_capacitance * ~added_masses(building)
    for rooms in clusters:
        own = [building.rooms[i] for i in rooms]
        name = "+".join(sorted(own, key=lambda room: (len(room), room)))
        if len(rooms) > 1:
            if len(name) > LONGEST_JOINED_NAME:
                largest = min(zip(-air[rooms], own, strict=True))[1]
                name = f"{largest} +{len(rooms) - 1}"
            name = claim(name, taken)
        names.append(name)
    return names


def _operation(building: Building, labels: IntArray, names: Sequence[str]) -> Operation | None:
    if building.operation is None:
        return None
    new_names = {room: names[i] for room, i in zip(building.rooms, labels.tolist(), strict=True)}
    area = dict(zip(building.rooms, building.known_area.tolist(), strict=True))
    return building.operation.lumped(new_names, area)


def _shared(values: Sequence[str], rooms: IntArray) -> str:
    found = {values[i] for i in rooms.tolist()}
    return found.pop() if len(found) == 1 else ""


def _outlines(
    building: Building, clusters: Sequence[IntArray], names: Sequence[str]
) -> dict[str, tuple[FloatArray, ...]]:
    """A cluster on one level has its rooms' polygons. One on several has no single floor."""
    outlines = {}
    for name, rooms in zip(names, clusters, strict=True):
        polygons = tuple(p for i in rooms for p in building.outlines.get(building.rooms[i], ()))
        if polygons and len({building.level[i] for i in rooms}) == 1:
            outlines[name] = polygons
    return outlines
