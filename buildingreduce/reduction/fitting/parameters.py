"""What a fit found: a factor on each lumped value."""

from dataclasses import dataclass, replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.room import ROOM_VALUES
from buildingreduce.reduction.fitting.problem import FitProblem


@dataclass(frozen=True, eq=False)
class FitFactors:
    rooms: FloatArray  # ROOM_VALUES by clusters
    ends: IntArray
    walls: FloatArray

    @classmethod
    def of(cls, problem: FitProblem, free: IntArray, log_factors: FloatArray) -> "FitFactors":
        """From the logarithms of the factors on a problem's `free` room values and walls."""
        factors = np.ones(problem.values.size + len(problem.walls))
        factors[free] = np.exp(log_factors)
        rooms, walls = np.split(factors, [problem.values.size])
        return cls(rooms.reshape(problem.values.shape), problem.ends, walls)

    def renumbered(self, number: IntArray) -> "FitFactors":
        """The same factors once cluster i has become cluster `number[i]`."""
        return FitFactors(self.rooms[:, np.argsort(number)], number[self.ends], self.walls)

    def applied(self, lumped: Building) -> Building:
        factors = np.empty_like(self.walls)
        factors[_pair_order(lumped.wall_rooms)] = self.walls[_pair_order(self.ends)]
        rooms = {name: getattr(lumped, name) * self.rooms[i] for i, name in enumerate(ROOM_VALUES)}
        return replace(lumped, wall_conductance=lumped.wall_conductance * factors, **rooms)


def _pair_order(ends: IntArray) -> IntArray:
    return np.lexsort(np.sort(ends, axis=1).T)
