"""A building as few enough blocks of rooms for dense algebra, and first clusters of those."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.signals import Inputs
from buildingreduce.reduction import tuning
from buildingreduce.reduction.accuracy.transfer import is_large
from buildingreduce.reduction.clustering.agglomerate import (
    Criterion,
    ExactCriterion,
    agglomerate,
    agglomerate_within_parts,
)
from buildingreduce.reduction.clustering.moves import Neighbourhood
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.fitting.direct import DirectProblem
from buildingreduce.reduction.fitting.problem import LARGEST_DENSE, FitProblem, FullResponse


def block_count(reference: FullResponse, size: int) -> int:
    """How many blocks to build `size` clusters from; for a large size, just so many."""
    least = tuning.BLOCKS_IF_LARGE if is_large(reference.full.building) else tuning.BLOCKS
    count = int(np.clip(2.5 * size, least, LARGEST_DENSE))
    return size if size > 0.75 * count else count


@dataclass(frozen=True, eq=False)
class Blocks:
    labels: IntArray  # each room's block
    reference: FullResponse
    constraints: MergeConstraints
    ward: Criterion

    @classmethod
    def of(
        cls, reference: FullResponse, constraints: MergeConstraints, count: int, apart: bool
    ) -> "Blocks":
        """At most `count` blocks. With `apart`, rooms that share no wall may merge too."""
        labels, ward = np.arange(len(constraints.zone)), Criterion.of(reference)
        if apart:
            labels = constraints.islands
            constraints, ward = constraints.coarsened(labels).anywhere(), ward.merged(labels)
        step = agglomerate(constraints, ward, count, tuning.ROOM_PACE)
        if step.max() >= count:
            step = agglomerate_within_parts(constraints, ward, count, tuning.ROOM_PACE)
        return cls(step[labels], reference, constraints.coarsened(step), ward.merged(step))

    def __len__(self) -> int:
        return len(self.constraints.zone)

    @property
    def large(self) -> bool:
        return is_large(self.reference.full.building)

    @cached_property
    def problem(self) -> FitProblem:
        return self.reference.problem(self.labels)

    @cached_property
    def fine(self) -> FitProblem:
        """The problem at twice the frequencies."""
        return self.reference.problem(self.labels, fine=True)

    @cached_property
    def direct(self) -> DirectProblem | None:
        """The problem for a guided search, where the sensors and inputs are few enough."""
        building = self.reference.full.building
        entries = len(building.sensors) * len(Inputs.of(building))
        if entries > tuning.GUIDED_UP_TO or not self.reference.full.groups:
            return None
        count = len(self.problem.frequencies)
        many = len(building.sensors) > tuning.MANY_SENSORS
        chosen = tuning.FEWER_FREQUENCIES if many else tuning.SEARCH_FREQUENCIES
        return self._direct(self.problem.at([f for f in chosen if f < count]))

    @cached_property
    def finer_direct(self) -> DirectProblem:
        """`direct` at more frequencies, for a fit that is free enough to hide between those."""
        return self._direct(self.problem.thinned(2))

    def _direct(self, problem: FitProblem) -> DirectProblem:
        sensors = self.reference.sensors_by(self.labels).toarray()
        return DirectProblem.of(problem, sensors, self.reference.responses(problem.frequencies))

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        return Neighbourhood(self.constraints, self.ward)

    def starts(
        self, size: int, errors: dict[int, float], *, exact: bool, ward: bool
    ) -> list[IntArray]:
        """Clusters by Ward's rule and by the exact error, as far as they reach `size`."""
        starts = [self.merged_exactly(size, errors)] if exact else []
        if ward:
            starts.append(agglomerate(self.constraints, self.ward, size, tuning.BLOCK_PACE))
        if ward and not self.direct and not self.large:
            by_change = ExactCriterion(self.ward, self.problem.thinned(5), False, {})
            starts.append(agglomerate(self.constraints, by_change, size, tuning.BLOCK_PACE))
        return [labels for labels in starts if labels.max() < size]

    def merged_exactly(self, size: int, errors: dict[int, float]) -> IntArray:
        """Clusters by the error after each merge. Merging goes on, to fill `errors` by size."""
        criterion = ExactCriterion(self.ward, self.problem.thinned(5), True, errors)
        labels = agglomerate(self.constraints, criterion, size, tuning.BLOCK_PACE)
        rest, constraints = criterion.merged(labels), self.constraints.coarsened(labels)
        rest.merged(agglomerate(constraints, rest, 1, tuning.BLOCK_PACE)).record()
        return labels
