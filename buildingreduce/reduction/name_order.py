"""A building with its tables sorted by name, so that the order of their rows decides nothing."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.ports import Ports
from buildingreduce.domain.room import ROOM_VALUES


def in_name_order(
    building: Building, key: Callable[[str], Any] = str
) -> tuple[Building, IntArray, IntArray]:
    """The sorted building, the new place of each room, and the original index of each wall."""

    def order(names: tuple[str, ...]) -> IntArray:
        return np.array(sorted(range(len(names)), key=lambda i: key(names[i])), np.intp)

    rooms = order(building.rooms)
    place = np.argsort(rooms)

    def sorted_ports(ports: Ports) -> Ports:
        by_name = order(ports.names)
        names = tuple(ports.names[i] for i in by_name.tolist())
        return replace(ports, names=names, port=np.argsort(by_name)[ports.port]).moved(place)

    ends = np.sort(place[building.wall_rooms], axis=1)
    walls = np.lexsort(ends.T[::-1])
    ordered = Building(
        rooms=tuple(building.rooms[i] for i in rooms.tolist()),
        **{name: getattr(building, name)[rooms] for name in ROOM_VALUES},
        wall_rooms=ends[walls],
        wall_conductance=building.wall_conductance[walls],
        heaters=sorted_ports(building.heaters),
        gains=sorted_ports(building.gains),
        sensors=sorted_ports(building.sensors),
        group=tuple(building.group[i] for i in rooms.tolist()),
        keep=building.keep[rooms],
    )
    return ordered, place, walls
