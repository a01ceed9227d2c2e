"""A building as few enough blocks of rooms for dense algebra, and first clusters of those."""

from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.reduction.accuracy.transfer import is_large
from buildingreduce.reduction.clustering.agglomerate import (
    Criterion,
    ExactCriterion,
    agglomerate,
    agglomerate_within_parts,
)
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.fitting.problem import LARGEST_DENSE, FitProblem, FullResponse

BLOCKS, BLOCKS_IF_LARGE = 150, 100
# The share of the blocks that a round of merging takes: of rooms, of many blocks, and of few.
ROOM_PACE, QUICK_PACE, CAREFUL_PACE = 0.35, 0.25, 0.1


@dataclass(frozen=True, eq=False)
class Blocks:
    labels: IntArray  # each room's block
    reference: FullResponse
    problem: FitProblem
    constraints: MergeConstraints
    ward: Criterion

    @classmethod
    def of(cls, reference: FullResponse, constraints: MergeConstraints, size: int) -> "Blocks":
        """Blocks to build `size` clusters from; for a large size, the clusters themselves."""
        labels, ward = np.arange(len(constraints.zone)), Criterion.of(reference)
        if size < constraints.fewest_adjacent:
            labels = constraints.islands
            constraints, ward = constraints.coarsened(labels).anywhere(), ward.merged(labels)
        least = BLOCKS_IF_LARGE if is_large(reference.full.building) else BLOCKS
        count = int(np.clip(2.5 * size, least, LARGEST_DENSE))
        count = size if size > 0.75 * count else count
        step = agglomerate(constraints, ward, count, ROOM_PACE)
        if step.max() >= count:
            step = agglomerate_within_parts(constraints, ward, count, ROOM_PACE)
        labels = step[labels]
        problem = reference.problem(labels)
        return cls(labels, reference, problem, constraints.coarsened(step), ward.merged(step))

    @property
    def large(self) -> bool:
        return is_large(self.reference.full.building)

    @property
    def pace(self) -> float:
        return QUICK_PACE if self.large or len(self.problem) > BLOCKS else CAREFUL_PACE

    def starts(self, size: int, errors: dict[int, float]) -> list[IntArray]:
        """Clusters by each rule of merging that reaches `size`, since none is always the best."""
        starts = [agglomerate(self.constraints, self.ward, size, self.pace)]
        starts.append(self.merged_exactly(size, errors))
        if not self.large:
            by_change = ExactCriterion(self.ward, self.problem.thinned(3), False, errors)
            starts.append(agglomerate(self.constraints, by_change, size, self.pace))
        return [labels for labels in starts if labels.max() < size]

    def merged_exactly(self, size: int, errors: dict[int, float]) -> IntArray:
        """Clusters by the error after each merge. Merging goes on, to fill `errors` by size."""
        criterion = ExactCriterion(self.ward, self.problem.thinned(3), True, errors)
        labels = agglomerate(self.constraints, criterion, size, self.pace)
        rest = criterion.merged(labels)
        rest.merged(agglomerate(self.constraints.coarsened(labels), rest, 1, QUICK_PACE)).record()
        return labels
