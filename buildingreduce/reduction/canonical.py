"""A building in a form that does not depend on the order of its rows or on its scale.

The search for clusters makes thousands of close decisions, and real buildings are full of exact
ties. Sorted by name, divided by one conductance and rounded to seven digits, the same building
always presents the same bits, and so always gives the same answer.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.room import ROOM_VALUES
from buildingreduce.reduction.name_order import in_name_order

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
    ordered, position, _ = in_name_order(building)
    # The mean air capacitance over one second: never zero, whatever paths the building has.
    scale = math.fsum(building.air_capacitance) / len(position)
    changes: dict[str, Any] = {
        name: _rounded(getattr(ordered, name) / scale)
        for name in (*ROOM_VALUES, "wall_conductance")
    }
    for kind in ("heaters", "gains", "sensors"):
        ports = getattr(ordered, kind)
        changes[kind] = replace(ports, weight=_rounded(ports.weight))
    return StandardForm(replace(ordered, **changes), position, scale)


def _rounded(values: FloatArray) -> FloatArray:
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2.0**BITS), exponent - BITS)
