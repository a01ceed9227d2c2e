"""The response method: clusters of a given size, fitted and measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.progress import Progress
from buildingreduce.domain.response import room_admittance
from buildingreduce.reduction.calibration import Calibration
from buildingreduce.reduction.errors import Measurement, Yardstick
from buildingreduce.reduction.fitting import SHARPENING, calibrate
from buildingreduce.reduction.merging import (
    Criterion,
    ExactCriterion,
    agglomerate,
    agglomerate_surely,
)
from buildingreduce.reduction.mismatch import Model, Solution, free_values, unfitted
from buildingreduce.reduction.moves import Neighbourhood
from buildingreduce.reduction.refining import Search
from buildingreduce.reduction.result import Fit
from buildingreduce.reduction.rules import Rules
from buildingreduce.reduction.target import LARGEST_DENSE, Reference, Target, input_width
from buildingreduce.reduction.transfer import LARGE, full_transfer

BLOCKS = 150  # Ward's rule takes a building down to this many; exact merges go on
BLOCKS_IF_LARGE = 100
WARD_PACE = 0.35
LARGEST_SEARCH = 50  # clusters
MOST_NEWTON_VALUES = 400
FINALISTS = 3
# Work for the search and for the last fit, in the unit of Effort, and the share of both that a
# large building gets: its coarse blocks leave less to be gained.
SEARCH, LAST_FIT = 2.5e6, 5e5
SHARE_IF_LARGE = 0.08

Candidate = tuple[IntArray, Calibration | None]


@dataclass(frozen=True, eq=False)
class Outcome:
    labels: IntArray
    calibration: Calibration | None
    measurement: Measurement
    lumped_error: float

    @property
    def error(self) -> float:
        return self.measurement.error


class Zoner:
    """Reduces one building, to as many sizes as it is asked for."""

    def __init__(self, building: Building, rules: Rules, fit: Fit, progress: Progress) -> None:
        self.building, self.rules, self.fit, self.progress = building, rules, fit, progress
        self.large = len(building.rooms) > LARGE
        self.fewest_adjacent = int(rules.layers().max()) + 1
        self.lumping_errors: dict[int, float] = {}  # by size, as estimated while merging
        self._references: dict[int, Reference] = {}

    @cached_property
    def yardstick(self) -> Yardstick:
        return Yardstick(full_transfer(self.building, self.progress), self.progress)

    def reference(self, size: int) -> Reference:
        width = input_width(self.building, size)
        if width not in self._references:
            self._references[width] = Reference(self.yardstick, width)
        return self._references[width]

    def reduced_to(self, size: int, share: float = 1, enough: float = 0) -> Outcome:
        """The best `size` clusters found with a `share` of the work, or once within `enough`."""
        if size == len(self.building.rooms):
            return self.given(np.arange(size))
        blocks, target, rules, ward = self._blocks(size)
        if len(target) == size:
            return self.given(blocks, share)
        starts = self._starts(target, rules, ward, size)
        if not starts:
            sure = agglomerate_surely(self.rules, self._ward(size), size, WARD_PACE)
            if len(target) < len(sure):
                return self.given(sure, share)
            starts = [sure]
        if size > LARGEST_SEARCH:
            start = min(starts, key=lambda labels: unfitted(target.thinned(2).lumped(labels)).error)
            found = [(start, self._calibration(target.lumped(start), share))]
        else:
            found = [
                self._searched(blocks, target, Neighbourhood(rules, ward), starts, share, enough)
            ]
        if self.reference(size).partial:
            # Judged on some combinations of the inputs, a search can lose on the others.
            found += [(labels, None) for labels in starts]
        return self._best([(labels[blocks], calibration) for labels, calibration in found])

    def given(self, labels: IntArray, share: float = 1) -> Outcome:
        """These clusters, fitted and measured."""
        size = int(labels.max()) + 1
        if self.fit == "none" or size == len(labels):
            return self._best([(labels, None)])
        return self._best([(labels, self._calibration(self.reference(size).target(labels), share))])

    def error_by_size(self) -> dict[int, float]:
        """Estimates for plain lumping, at the sizes that merging passes through."""
        if not self.lumping_errors and self.fewest_adjacent < BLOCKS:
            _, target, rules, ward = self._blocks(self.fewest_adjacent)
            self._merged_exactly(target, rules, ward, self.fewest_adjacent, True)
        return self.lumping_errors

    def _ward(self, size: int) -> Criterion:
        reference = self.reference(size)
        # A room's weight is the heat that it takes to hold it at another temperature.
        own = room_admittance(self.building, self.yardstick.slowest)
        return Criterion(reference.behaviour, self.building.laplacian.diagonal() + own)

    def _blocks(self, size: int) -> tuple[IntArray, Target, Rules, Criterion]:
        """Blocks of rooms to build `size` clusters from, few enough for dense algebra."""
        rules, ward = self.rules, self._ward(size)
        self.progress("Merging rooms", 0)
        labels = np.arange(len(rules.zone))
        if size < self.fewest_adjacent:
            labels = rules.islands
            rules, ward = rules.coarsened(labels).anywhere(), ward.merged(labels)
        count = int(np.clip(2.5 * size, BLOCKS_IF_LARGE if self.large else BLOCKS, LARGEST_DENSE))
        count = size if size > 0.75 * count else count
        step = agglomerate(rules, ward, count, WARD_PACE)
        if step.max() >= count:
            step = agglomerate_surely(rules, ward, count, WARD_PACE)
        labels = step[labels]
        return labels, self.reference(size).target(labels), rules.coarsened(step), ward.merged(step)

    def _starts(self, target: Target, rules: Rules, ward: Criterion, size: int) -> list[IntArray]:
        """Clusters by each rule of merging, since none is the best on every building."""
        starts = [agglomerate(rules, ward, size, self._pace(target))]
        for total in (True,) if self.large else (True, False):
            self.progress("Merging rooms", len(starts) / 3)
            starts.append(self._merged_exactly(target, rules, ward, size, total))
        return [labels for labels in starts if labels.max() < size]

    def _pace(self, target: Target) -> float:
        return 0.25 if self.large or len(target) > BLOCKS else 0.1

    def _merged_exactly(
        self, target: Target, rules: Rules, ward: Criterion, size: int, total: bool
    ) -> IntArray:
        """Clusters by the exact criterion, which then goes on only to record the errors."""
        criterion = ExactCriterion(ward, target.thinned(3), total, self.lumping_errors)
        labels = agglomerate(rules, criterion, size, self._pace(target))
        if total:
            rest = criterion.merged(labels)
            rest.merged(agglomerate(rules.coarsened(labels), rest, 1, 0.25)).record()
        return labels

    def _searched(
        self,
        blocks: IntArray,
        target: Target,
        neighbourhood: Neighbourhood,
        starts: Sequence[IntArray],
        share: float,
        enough: float,
    ) -> Candidate:
        share *= SHARE_IF_LARGE if self.large else 1
        search = Search(target.thinned(2), neighbourhood, self.fit)
        # The search sees half the frequencies, so it must come in a little under the tolerance.
        found = search.run(starts, share * SEARCH, 0.93 * enough, self.progress)
        finalists = found[: FINALISTS if share == 1 else 1]
        self.progress("Calibrating", 0)
        solutions = [
            calibrate(
                Model(target.lumped(zoning.labels), self.fit).solve(zoning.solution.logs),
                share * LAST_FIT / len(finalists),
            )
            for zoning in finalists
        ]
        best = int(np.argmin([solution.error for solution in solutions]))
        labels, solution = finalists[best].labels, solutions[best]
        if share == 1 and len(solution.logs):
            # A fit this close pushes the error into the gaps between its frequencies.
            fine = self.reference(labels.max() + 1).target(blocks, fine=True).lumped(labels)
            start = Model(fine, self.fit).solve(solution.logs)
            solution = calibrate(start, LAST_FIT / 2, SHARPENING[-2:])
        return labels, _factors(solution)

    def _calibration(self, target: Target, share: float) -> Calibration | None:
        values = int(free_values(target, self.fit).sum())
        if not values:
            return None
        self.progress("Calibrating", 0)
        if values <= MOST_NEWTON_VALUES and len(target) <= BLOCKS:
            start = Model(target, self.fit).solve(np.zeros(values))
            return _factors(calibrate(start, share * SEARCH))
        from buildingreduce.reduction.sparse_fitting import calibrate_sparsely

        return calibrate_sparsely(target.thinned(2), self.fit, share * SEARCH, self.progress)

    def _best(self, candidates: Sequence[Candidate]) -> Outcome:
        """The one that measures best, each with its fit or else as plain lumping."""
        models: list[Building] = []
        entries: list[tuple[IntArray, Calibration | None, int]] = []
        for labels, calibration in candidates:
            plain = len(models)
            models.append(lump(self.building, labels, [str(i) for i in range(labels.max() + 1)]))
            entries.append((labels, None, plain))
            if calibration:
                models.append(calibration.applied(models[plain]))
                entries.append((labels, calibration, plain))
        while True:
            found = self.yardstick.measure(models)
            best = int(np.argmin([measurement.error for measurement in found]))
            if self.yardstick.confirms(found[best]):
                labels, calibration, plain = entries[best]
                return Outcome(labels, calibration, found[best], found[plain].error)


def _factors(solution: Solution) -> Calibration | None:
    model = solution.model
    return Calibration.of(model.target, model.free, solution.logs) if len(model.free) else None
