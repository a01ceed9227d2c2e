"""The response method: clusters of a given size, fitted and measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.progress import Progress
from buildingreduce.reduction import tuning
from buildingreduce.reduction.accuracy.hinf import ErrorEvaluator, Measurement
from buildingreduce.reduction.accuracy.transfer import full_transfer
from buildingreduce.reduction.clustering.agglomerate import (
    Criterion,
    agglomerate,
    agglomerate_within_parts,
)
from buildingreduce.reduction.clustering.blocks import Blocks, block_count
from buildingreduce.reduction.clustering.budget import Fitted, Searches, best_values
from buildingreduce.reduction.clustering.sizing import bracketed, crossing, merged_down, quick_error
from buildingreduce.reduction.constraints import MergeConstraints
from buildingreduce.reduction.fitting.objective import unfitted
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
        self._blocks: dict[tuple[FullResponse, int, bool], Blocks] = {}
        self._fitted: dict[tuple[Blocks, int], Fitted | None] = {}  # by size

    @cached_property
    def evaluator(self) -> ErrorEvaluator:
        return ErrorEvaluator(full_transfer(self.building, self.progress), self.progress)

    def reference(self, size: int) -> FullResponse:
        width = input_width(self.building, size)
        if width not in self._references:
            self._references[width] = FullResponse(self.evaluator, width)
        return self._references[width]

    def reduced_to(self, size: int, share: float = 1, enough: float = 0) -> MeasuredClustering:
        """The best `size` clusters found with a `share` of the work, or once within `enough`.

        With less than the whole, the search may set out from its results at other sizes.
        """
        if size == len(self.building.rooms):
            return self.given(np.arange(size))
        blocks = self._blocks_for(size)
        if len(blocks) == size:
            return self.given(blocks.labels, share)
        plan = Searches(blocks, size, self.fit, share * self.effort, enough)
        if share >= 1:
            searches = plan.in_full(self.progress)
        else:
            near = (self._fitted.get((blocks, size + n)) for n in range(tuning.WARM_MERGES + 1))
            searches = plan.briefly(next(filter(None, near), None), self.progress)
        if not searches:
            ward = Criterion.of(blocks.reference)
            sure = agglomerate_within_parts(self.constraints, ward, size, tuning.ROOM_PACE)
            return self.given(sure, share)
        self._fitted[blocks, size] = searches[0].fitted
        found: list[Candidate] = [(searches[0].labels, searches[0].fit_factors)]
        if blocks.reference.partial:
            # Judged on some combinations of the inputs, a search can lose on the others.
            found += [(labels, None) for search in searches for labels in search.starts]
        for search in searches:
            self.lumping_errors = search.lumping_errors or self.lumping_errors
        return self._best([(labels[blocks.labels], fit_factors) for labels, fit_factors in found])

    def likely_size(self, tolerance: float, sizes: range) -> int:
        """The fewest rooms that estimates put within the tolerance.

        Its clusters are kept for `reduced_to` to set out from.
        """

        def plan(size: int) -> Searches:
            return Searches(self._blocks_for(size), size, self.fit, self.effort, tolerance)

        def estimate(size: int) -> float:
            self.progress(f"Trying {size:,} rooms", 0)
            error = quick_error(plan(size))
            return tuning.USUAL_GAIN * (self._lumped_error(size) if error is None else error)

        if len(self.building.sensors) > tuning.MANY_SENSORS:
            # A search and its fit gain little here, so the errors of plain lumping tell the size.
            curve = {n: tuning.USUAL_GAIN * error for n, error in self.error_by_size().items()}
            largest = max(curve, default=0)
            if any(error <= tolerance for n, error in curve.items() if n < 0.75 * largest):
                return int(np.clip(crossing(curve, tolerance), sizes[0], sizes[-1]))
        size = bracketed(estimate, tolerance, sizes)
        if size == sizes[-1] > tuning.LARGEST_SEARCH:
            return size
        first = plan(size := max(min(size, sizes[-1] - 1), sizes[0]))
        for fitted in merged_down(first, max(sizes[0], first.blocks.constraints.fewest)):
            size = int(fitted.labels.max()) + 1
            self._fitted[first.blocks, size] = fitted
        return size

    def _lumped_error(self, size: int) -> float:
        """The error of plain lumping by Ward's rule."""
        blocks = self._blocks_for(size)
        labels = agglomerate(blocks.constraints, blocks.ward, size, tuning.BLOCK_PACE)
        if size <= tuning.BLOCKS:
            return unfitted(blocks.problem.thinned(3).lumped(labels)).error
        return self._best([(labels[blocks.labels], None)]).error

    def _blocks_for(self, size: int) -> Blocks:
        """The blocks to build `size` clusters from, which most sizes share."""
        reference = self.reference(size)
        key = reference, block_count(reference, size), size < self.constraints.fewest_adjacent
        if key not in self._blocks:
            self.progress("Merging rooms", 0)
            self._blocks[key] = Blocks.of(reference, self.constraints, *key[1:])
        return self._blocks[key]

    def given(self, labels: IntArray, share: float = 1) -> MeasuredClustering:
        """These clusters, fitted and measured."""
        size = int(labels.max()) + 1
        if self.fit == "none" or size == len(labels):
            return self._best([(labels, None)])
        if size < len(self.building.sensors) and size <= tuning.LARGEST_SEARCH:
            share *= tuning.SHARED_SENSORS_FIT
        problem = self.reference(size).problem(labels, fine=size <= FINE_UP_TO)
        return self._best(
            [(labels, best_values(problem, self.fit, share * self.effort, self.progress))]
        )

    def error_by_size(self) -> dict[int, float]:
        """Estimates for plain lumping, at the sizes that merging passes through."""
        size = self.constraints.fewest_adjacent
        if not self.lumping_errors and size < tuning.BLOCKS:
            self._blocks_for(size).merged_exactly(size, self.lumping_errors)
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
