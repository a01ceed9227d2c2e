"""The Gramian method on a floorplan: walls merge in the order of their ranking."""

import numpy as np

from buildingreduce.domain.arrays import BoolArray, IntArray
from buildingreduce.domain.building import Building, connected_parts
from buildingreduce.reduction.rules import Rules


class WallOrder:
    """The ranked walls, passing over those of kept rooms and those between groups."""

    def __init__(self, building: Building, kept: BoolArray) -> None:
        from buildingreduce.reduction.gramian import rank_walls

        self.building, self.ranking = building, rank_walls(building)
        a, b = Rules.of(building, kept).zone[building.wall_rooms[self.ranking.walls].T]
        self.allowed = np.flatnonzero(a == b)  # positions in the ranking
        self.fewest = len(building.rooms) - len(self.allowed)

    def _merged(self, size: int) -> IntArray:
        return self.allowed[: len(self.building.rooms) - size]

    def labels(self, size: int) -> IntArray:
        ends = self.building.wall_rooms[self.ranking.walls[self._merged(size)]]
        return connected_parts(ends, len(self.building.rooms))

    def bound(self, size: int) -> float:
        """On the error of plain lumping from heaters to sensors [K/W]."""
        from buildingreduce.reduction.gramian import error_bound

        merged = self._merged(size)
        return error_bound(self.building, self.ranking, len(merged))
