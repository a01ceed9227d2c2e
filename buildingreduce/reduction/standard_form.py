"""A building in a form that does not depend on the order of its rows or on its scale.

The search for clusters makes thousands of close decisions, and real buildings are full of exact
ties. Sorted by name, divided by one conductance and rounded to seven digits, the same building
always presents the same bits, and so always gives the same answer.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import ROOM_VALUES, Building
from buildingreduce.domain.ports import Ports

BITS = 24


@dataclass(frozen=True, eq=False)
class StandardForm:
    building: Building
    position: IntArray  # of each original room in `building`
    scale: float  # W/K: what conductances and capacitances were divided by

    def arranged(self, per_room: NDArray[Any]) -> NDArray[Any]:
        """Values for the original rooms, in the order of the standard form."""
        return per_room[np.argsort(self.position)]


def standard_form(building: Building) -> StandardForm:
    order = _by_name(building.rooms)
    position = np.argsort(order)
    # The mean air capacitance over one second: never zero, whatever paths the building has.
    scale = math.fsum(building.air_capacitance) / len(order)
    ends = np.sort(position[building.wall_rooms], axis=1)
    walls = np.lexsort(ends.T[::-1])
    values = {name: _rounded(getattr(building, name)[order] / scale) for name in ROOM_VALUES}
    standard = Building(
        rooms=tuple(building.rooms[i] for i in order.tolist()),
        **values,  # type: ignore[arg-type]
        wall_rooms=ends[walls],
        wall_conductance=_rounded(building.wall_conductance[walls] / scale),
        heaters=_sorted_ports(building.heaters, position),
        gains=_sorted_ports(building.gains, position),
        sensors=_sorted_ports(building.sensors, position),
        group=tuple(building.group[i] for i in order.tolist()),
        keep=building.keep[order],
    )
    return StandardForm(standard, position, scale)


def _by_name(names: tuple[str, ...]) -> IntArray:
    return np.array(sorted(range(len(names)), key=names.__getitem__), np.intp)


def _rounded(values: FloatArray) -> FloatArray:
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2.0**BITS), exponent - BITS)


def _sorted_ports(ports: Ports, position: IntArray) -> Ports:
    order = _by_name(ports.names)
    names = tuple(ports.names[i] for i in order.tolist())
    moved = Ports(names, np.argsort(order)[ports.port], ports.room, ports.weight).moved(position)
    return Ports(names, moved.port, moved.room, _rounded(moved.weight))
