"""The Gramian method on a floorplan: walls merge in the order of their ranking."""

import numpy as np

from buildingreduce.domain.arrays import BoolArray, IntArray
from buildingreduce.domain.building import Building, connected_parts
from buildingreduce.domain.errors import argument
from buildingreduce.domain.notes import Note
from buildingreduce.reduction.canonical import StandardForm
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.fitting.objective import unfitted
from buildingreduce.reduction.fitting.problem import FullResponse

LARGEST_ESTIMATED = 100  # rooms


class WallOrder:
    """The ranked walls, passing over those of kept rooms and those between groups."""

    def __init__(self, building: Building, kept: BoolArray) -> None:
        from buildingreduce.reduction.gramian.ranking import rank_walls

        self.building, self.ranking = building, rank_walls(building)
        a, b = MergeConstraints.of(building, kept).zone[building.wall_rooms[self.ranking.walls].T]
        self.allowed = np.flatnonzero(a == b)  # positions in the ranking
        self.fewest = len(building.rooms) - len(self.allowed)

    @property
    def notes(self) -> list[Note]:
        if self.ranking.importance.any() or not len(self.ranking.walls):
            return []
        text = (
            "The heaters warm all rooms alike, or the sensors cannot tell them apart, so no wall "
            f"matters and the ranking is arbitrary. Add {argument('focus')} for the rooms that you "
            "will control."
        )
        return [Note("arbitrary-ranking", text)]

    def _merged(self, size: int) -> IntArray:
        return self.allowed[: len(self.building.rooms) - size]

    def labels(self, size: int) -> IntArray:
        ends = self.building.wall_rooms[self.ranking.walls[self._merged(size)]]
        return connected_parts(ends, len(self.building.rooms))

    def error_by_size(self, reference: FullResponse, standard: StandardForm) -> dict[int, float]:
        """Estimates for plain lumping, at up to twenty sizes."""
        largest = min(len(self.building.rooms) - 1, LARGEST_ESTIMATED)
        if largest < self.fewest:
            return {}
        blocks = standard.arranged(self.labels(largest))
        problem, errors = reference.problem(blocks), {}
        for size in np.unique(np.geomspace(self.fewest, largest, 20).round().astype(int)).tolist():
            labels = np.empty(largest, np.intp)
            labels[blocks] = standard.arranged(self.labels(size))
            errors[size] = unfitted(problem.lumped(labels)).error
        return errors

    def bound(self, size: int) -> float:
        """On the error of plain lumping from heaters to sensors [K/W]."""
        from buildingreduce.reduction.gramian.ranking import error_bound

        return error_bound(self.building, self.ranking, self._merged(size))
