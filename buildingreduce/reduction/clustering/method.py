"""The response method: clusters of a given size, fitted and measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.progress import Progress
from buildingreduce.reduction.accuracy.hinf import ErrorEvaluator, Measurement
from buildingreduce.reduction.accuracy.transfer import full_transfer
from buildingreduce.reduction.clustering.agglomerate import Criterion, agglomerate_within_parts
from buildingreduce.reduction.clustering.blocks import BLOCKS, ROOM_PACE, Blocks
from buildingreduce.reduction.clustering.budget import best_clusters, best_values
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.fitting.parameters import FitFactors
from buildingreduce.reduction.fitting.problem import FullResponse, input_width
from buildingreduce.reduction.result import Fit

Candidate = tuple[IntArray, FitFactors | None]
FINE_UP_TO = 30  # clusters, whose fit is cheap enough for twice the frequencies


@dataclass(frozen=True, eq=False)
class MeasuredClustering:
    labels: IntArray
    fit_factors: FitFactors | None
    measurement: Measurement
    lumped_error: float

    @property
    def error(self) -> float:
        return self.measurement.error


class ResponseClustering:
    """Reduces one building, to as many sizes as it is asked for."""

    def __init__(
        self,
        building: Building,
        constraints: MergeConstraints,
        fit: Fit,
        progress: Progress,
        *,
        effort: float = 1.0,
    ) -> None:
        self.effort = effort
        self.building, self.constraints, self.fit, self.progress = (
            building,
            constraints,
            fit,
            progress,
        )
        self.lumping_errors: dict[int, float] = {}  # by size, as estimated while merging
        self._references: dict[int, FullResponse] = {}

    @cached_property
    def evaluator(self) -> ErrorEvaluator:
        return ErrorEvaluator(full_transfer(self.building, self.progress), self.progress)

    def reference(self, size: int) -> FullResponse:
        width = input_width(self.building, size)
        if width not in self._references:
            self._references[width] = FullResponse(self.evaluator, width)
        return self._references[width]

    def reduced_to(self, size: int, share: float = 1, enough: float = 0) -> MeasuredClustering:
        """The best `size` clusters found with a `share` of the work, or once within `enough`."""
        if size == len(self.building.rooms):
            return self.given(np.arange(size))
        reference = self.reference(size)
        self.progress("Merging rooms", 0)
        blocks = Blocks.of(reference, self.constraints, size)
        if len(blocks.problem) == size:
            return self.given(blocks.labels, share)
        starts = blocks.starts(size, self.lumping_errors)
        if not starts:
            sure = agglomerate_within_parts(
                self.constraints, Criterion.of(reference), size, ROOM_PACE
            )
            if len(blocks.problem) < len(sure):
                return self.given(sure, share)
            starts = [sure]
        found = [best_clusters(blocks, starts, self.fit, share * self.effort, enough, self.progress)]
        if reference.partial:
            # Judged on some combinations of the inputs, a search can lose on the others.
            found += [(labels, None) for labels in starts]
        return self._best([(labels[blocks.labels], fit_factors) for labels, fit_factors in found])

    def given(self, labels: IntArray, share: float = 1) -> MeasuredClustering:
        """These clusters, fitted and measured."""
        size = int(labels.max()) + 1
        if self.fit == "none" or size == len(labels):
            return self._best([(labels, None)])
        problem = self.reference(size).problem(labels, fine=size <= FINE_UP_TO)
        return self._best([(labels, best_values(problem, self.fit, share, self.progress))])

    def error_by_size(self) -> dict[int, float]:
        """Estimates for plain lumping, at the sizes that merging passes through."""
        size = self.constraints.fewest_adjacent
        if not self.lumping_errors and size < BLOCKS:
            blocks = Blocks.of(self.reference(size), self.constraints, size)
            blocks.merged_exactly(size, self.lumping_errors)
        return self.lumping_errors

    def _best(self, candidates: Sequence[Candidate]) -> MeasuredClustering:
        """The one that measures best, each with its fit or else as plain lumping."""
        models: list[Building] = []
        entries: list[tuple[IntArray, FitFactors | None, int]] = []
        for labels, fit_factors in candidates:
            plain = len(models)
            models.append(lump(self.building, labels, [str(i) for i in range(labels.max() + 1)]))
            entries.append((labels, None, plain))
            if fit_factors:
                models.append(fit_factors.applied(models[plain]))
                entries.append((labels, fit_factors, plain))
        while True:
            found = self.evaluator.measure(models)
            best = int(np.argmin([measurement.error for measurement in found]))
            if self.evaluator.confirms(found[best]):
                labels, fit_factors, plain = entries[best]
                return MeasuredClustering(labels, fit_factors, found[best], found[plain].error)
