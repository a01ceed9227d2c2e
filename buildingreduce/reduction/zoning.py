"""The response method: clusters of a given size, fitted and measured."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.progress import Progress
from buildingreduce.reduction.calibration import Calibration
from buildingreduce.reduction.errors import Measurement, Yardstick
from buildingreduce.reduction.fitting import Effort, calibrate
from buildingreduce.reduction.merging import (
    Criterion,
    ExactCriterion,
    agglomerate,
    agglomerate_surely,
)
from buildingreduce.reduction.mismatch import Model, Solution, free_values
from buildingreduce.reduction.refining import Search, K
from buildingreduce.reduction.result import Fit
from buildingreduce.reduction.rules import Rules
from buildingreduce.reduction.target import LARGEST_DENSE, Reference, Target
from buildingreduce.reduction.transfer import LARGE, full_transfer

BLOCKS = K(
    "BLOCKS", 150
)  # Ward's rule takes a building down to this many; exact merges do the rest
LARGEST_SEARCH = 50  # clusters
MOST_NEWTON_VALUES = 400
# Work for the search and for the last fit, in the unit of Effort.
SEARCH, LAST_FIT = K("SEARCH", 3e6), K("LAST", 6e5)
# The share of that work for a large building, whose coarse blocks leave less to be gained.
SHARE_IF_LARGE = K("SHARE", 0.15)
FINALISTS = 3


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
        self.share = SHARE_IF_LARGE if len(building.rooms) > LARGE else 1.0
        self.lumping_errors: dict[int, float] = {}  # by size, as seen while merging
        self._blocks: dict[tuple[int, bool], tuple[IntArray, Target | None]] = {}

    @cached_property
    def yardstick(self) -> Yardstick:
        return Yardstick(full_transfer(self.building, self.progress), self.progress)

    @cached_property
    def reference(self) -> Reference:
        return Reference(self.yardstick)

    @cached_property
    def ward(self) -> Criterion:
        return Criterion(self.reference.behaviour(), np.ones(len(self.building.rooms)))

    @cached_property
    def fewest_adjacent(self) -> int:
        return int(self.rules.layers().max()) + 1

    def reduced_to(self, size: int, share: float = 1, enough: float = 0) -> Outcome:
        """The best `size` clusters found with a `share` of the work, or once within `enough`."""
        if size == len(self.building.rooms):
            return self.given(np.arange(size))
        share *= self.share
        self.progress("Merging rooms", 0)
        blocks, rules = self._blocks_for(size)
        target, ward = self.reference.target(blocks), self.ward.merged(blocks)
        starts = self._starts(target, rules, ward, size) if len(target) > size else []
        if len(target) > size and not starts:
            sure = agglomerate_surely(self.rules, self.ward, size, 0.2)
            if len(target) < len(sure):
                return self.given(sure)
            starts = [sure]
        if not starts:
            return self._best([(blocks, self._calibration(target, share))])
        if size > LARGEST_SEARCH:
            lumped = [Model(target.lumped(labels), "none").solve(np.zeros(0)) for labels in starts]
            best = int(np.argmin([solution.error for solution in lumped]))
            calibration = self._calibration(lumped[best].model.target, share)
            return self._best([(starts[best][blocks], calibration)])
        search = Search(target.thinned(K("THIN", 2)), rules, ward, self.fit)
        found = search.run(starts, share * SEARCH, enough, self.progress)
        self.search = search
        finalists = found[: FINALISTS if share >= 1 else 1]
        self.progress("Calibrating", 0)
        solutions = [
            calibrate(
                Model(target.lumped(zoning.labels), self.fit).solve(zoning.solution.logs),
                Effort(),
                share * LAST_FIT / len(finalists),
            )
            for zoning in finalists
        ]
        best = int(np.argmin([solution.error for solution in solutions]))
        return self._best([(finalists[best].labels[blocks], _factors(solutions[best]))])

    def given(self, labels: IntArray) -> Outcome:
        """These clusters, fitted and measured."""
        if self.fit == "none" or labels.max() + 1 == len(labels):
            return self._best([(labels, None)])
        return self._best([(labels, self._calibration(self.reference.target(labels), self.share))])

    def _blocks_for(self, size: int) -> tuple[IntArray, Rules]:
        """Blocks of rooms that are few enough for dense algebra, and the rules among them."""
        rules, ward = self.rules, self.ward
        labels = np.arange(len(rules.zone))
        if size < self.fewest_adjacent:
            labels = rules.islands
            rules, ward = rules.coarsened(labels).anywhere(), ward.merged(labels)
        count = (
            size if size > 0.75 * LARGEST_DENSE else int(np.clip(2.5 * size, BLOCKS, LARGEST_DENSE))
        )
        step = agglomerate(rules, ward, count, K("WPACE", 0.35))
        if step.max() >= count:
            step = agglomerate_surely(rules, ward, count, 0.35)
        return step[labels], rules.coarsened(step)

    def _starts(self, target: Target, rules: Rules, ward: Criterion, size: int) -> list[IntArray]:
        """Clusters by each rule of merging, since none is the best on every building."""
        thin = target.thinned(K("MTHIN", 3))
        criteria = [ward, ExactCriterion(ward, thin, False), ExactCriterion(ward, thin, True)]
        pace = K("PACE", 0.1) if self.share == 1 and len(target) <= BLOCKS else 0.25
        starts = [agglomerate(rules, c, size, pace) for c in criteria]
        return [labels for labels in starts if labels.max() < size]

    def _calibration(self, target: Target, share: float) -> Calibration | None:
        values = int(free_values(target, self.fit).sum())
        if not values:
            return None
        if values <= MOST_NEWTON_VALUES and len(target) <= BLOCKS:
            start = Model(target, self.fit).solve(np.zeros(values))
            return _factors(calibrate(start, Effort(), share * (SEARCH + LAST_FIT)))
        from buildingreduce.reduction.sparse_fitting import calibrate_sparsely

        return calibrate_sparsely(target.thinned(2), self.fit, SEARCH, self.progress)

    def _best(self, found: list[tuple[IntArray, Calibration | None]]) -> Outcome:
        """The fit, or the plain lumping if that measures better."""
        labels, calibration = found[0]
        lumped = lump(self.building, labels, [str(i) for i in range(labels.max() + 1)])
        models = [lumped, calibration.applied(lumped)] if calibration else [lumped]
        while True:
            plain, *fitted = self.yardstick.measure(models, spectra=True)
            outcome = Outcome(labels, None, plain, plain.error)
            if fitted and fitted[0].error < plain.error:
                outcome = replace(outcome, calibration=calibration, measurement=fitted[0])
            if self.yardstick.confirms(outcome.measurement):
                return outcome


def _factors(solution: Solution) -> Calibration | None:
    model = solution.model
    return Calibration.of(model.target, model.free, solution.logs) if len(model.free) else None
