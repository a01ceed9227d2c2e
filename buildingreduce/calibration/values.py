"""The values that a fit may change, and what is believed of each before the log is seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.room import ROOM_VALUES

WALLS = "wall_conductance"
# Tables of operation whose heat may be scaled room by room, and the column that scales it.
SCALED_GAINS = {"loads": "power", "windows": "area"}


class Spread(NamedTuple):
    """Standard deviations of a value's natural logarithm: with its kind, and on its own."""

    shared: float
    own: float


PLANNED = Spread(1.0, 0.5)  # a drawing's values are wrong mostly in the same way
GUESSED = Spread(1.5, 0.7)  # of values that the fit adds
SUNLIT = Spread(1.0, 1.0)
SCHEDULED = Spread(0.3, 0.3)  # a gain that is free to grow would be paid for by the heat loss


class Value(NamedTuple):
    field: str  # an array of the building, or one of SCALED_GAINS
    place: int  # the room or the wall
    kind: str  # values of one kind share a part of their error
    expected: float  # in SI; a factor for SCALED_GAINS
    spread: Spread


@dataclass(frozen=True, eq=False)
class Structure:
    """A building with any added rooms, and the values of it that are fitted."""

    building: Building
    values: tuple[Value, ...]
    additions: tuple[str, ...] = ()

    @classmethod
    def of(cls, building: Building) -> "Structure":
        """Each capacitance and conductance that the floorplan has. An absent path stays absent."""
        values = [
            Value(field, place, field, size, PLANNED)
            for field in (*ROOM_VALUES, WALLS)
            for place, size in enumerate(getattr(building, field).tolist())
            if size > 0
        ]
        return cls(building, tuple(values))

    @cached_property
    def expected(self) -> FloatArray:
        return np.array([value.expected for value in self.values])

    @cached_property
    def by_field(self) -> dict[str, tuple[list[int], list[int]]]:
        """For each field, the indices of its values, and their places."""
        found: dict[str, tuple[list[int], list[int]]] = {}
        for i, value in enumerate(self.values):
            indices, places = found.setdefault(value.field, ([], []))
            indices.append(i)
            places.append(value.place)
        return found

    @cached_property
    def covariance(self) -> FloatArray:
        """Of the logarithms of the values, before the fit."""
        kinds = np.array([value.kind for value in self.values])
        shared, own = np.array([value.spread for value in self.values]).T
        return (kinds[:, None] == kinds) * np.outer(shared, shared) + np.diag(own**2)

    def sizes(self, log_factors: FloatArray) -> FloatArray:
        return self.expected * np.exp(log_factors)

    def at(self, sizes: FloatArray) -> Building:
        """The building with these values. Its operation is left as it is."""
        arrays = {}
        for field, (indices, places) in self.by_field.items():
            if field not in SCALED_GAINS:
                arrays[field] = getattr(self.building, field).copy()
                arrays[field][places] = sizes[indices]
        return replace(self.building, **arrays)

    def extended(self, name: str, building: Building, values: Sequence[Value]) -> "Structure":
        return Structure(building, (*self.values, *values), (*self.additions, name))
