"""Which searches and fits a reduction runs, and how much work each gets."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.reduction import tuning
from buildingreduce.reduction.clustering.blocks import Blocks
from buildingreduce.reduction.clustering.guided import GuidedSearch
from buildingreduce.reduction.clustering.moves import Neighbourhood
from buildingreduce.reduction.clustering.search import Search
from buildingreduce.reduction.cores import side_by_side
from buildingreduce.reduction.fitting.newton import fit_parameters
from buildingreduce.reduction.fitting.objective import (
    FitIterate,
    ReducedParametrization,
    free_values,
    unfitted,
)
from buildingreduce.reduction.fitting.parameters import FitFactors
from buildingreduce.reduction.fitting.problem import FitProblem
from buildingreduce.reduction.result import Fit
from buildingreduce.reduction.tuning import GIVEN_FIT, LAST_FIT, SEARCH


class Fitted(NamedTuple):
    """Clusters of the blocks, and the logarithms of their fit's factors."""

    labels: IntArray
    room_logs: FloatArray  # (clusters, room values)
    wall_logs: FloatArray  # (clusters, clusters)


class Found(NamedTuple):
    """What one search ended with."""

    labels: IntArray  # of the blocks
    fit_factors: FitFactors | None
    error: float  # at the fit's frequencies
    starts: Sequence[IntArray]
    lumping_errors: dict[int, float]  # by size, as its starts met them
    fitted: Fitted | None = None  # where a later search may set out from


@dataclass(frozen=True, eq=False)
class Searches:
    """The searches for one size."""

    blocks: Blocks
    size: int
    fit: Fit
    share: float  # of the usual work
    enough: float  # an error at which to stop

    @property
    def work(self) -> float:
        """The allowance of one search."""
        growth = np.clip(
            np.sqrt(len(self.blocks.labels) / tuning.USUAL_ROOMS), 1, tuning.MAX_GROWTH
        )
        share = self.share
        if len(self.blocks.reference.full.building.sensors) <= tuning.MANY_SENSORS:
            share *= max(self.size / tuning.USUAL_SIZE, 1)
        return share * SEARCH * (tuning.SHARE_IF_LARGE if self.blocks.large else growth)

    def in_full(self, progress: Progress) -> list[Found]:
        """The results, best first; none where no rule of merging reaches the size.

        Two searches from unlike starts miss less often than one of twice the length.
        """
        if self.size > tuning.LARGEST_SEARCH:
            jobs = [partial(self._search, 0, progress, exact=True, ward=True)]
        else:
            jobs = [
                partial(self._search, 0, progress, exact=False, ward=True),
                partial(self._search, 1, silent, exact=True, ward=False),
            ]
        results: list[Found] = []
        for found in filter(None, side_by_side(jobs)):
            results.append(found)
            if found.error < tuning.MEASURING_MARGIN * self.enough:
                break
        return sorted(results, key=lambda found: found.error)

    def briefly(self, earlier: Fitted | None, progress: Progress) -> list[Found]:
        """One search, which may set out from an `earlier` result of this size or a larger one."""
        exact = self.size > tuning.LARGEST_SEARCH or not self.blocks.direct
        found = self._search(2, progress, exact=exact, ward=True, earlier=earlier)
        return [found] if found else self.in_full(progress)

    def _search(
        self,
        seed: int,
        progress: Progress,
        *,
        exact: bool,
        ward: bool,
        earlier: Fitted | None = None,
    ) -> Found | None:
        blocks, errors = self.blocks, dict[int, float]()
        starts = blocks.starts(self.size, errors, exact=exact, ward=ward)
        if not starts:
            return None
        if self.size > tuning.LARGEST_SEARCH:
            thin = blocks.problem.thinned(2)
            labels = min(starts, key=lambda start: unfitted(thin.lumped(start)).error)
            factors = best_values(blocks.problem.lumped(labels), self.fit, self.share, progress)
            return Found(labels, factors, 0, starts, errors)
        work = max(self.work - exact * tuning.EXACT_START, self.work / 2)
        neighbourhood = blocks.neighbourhood.afresh(seed)
        if blocks.direct:
            fitted = self._guided(neighbourhood, starts, earlier, work, progress)
        else:
            fitted = self._plain(neighbourhood, starts, work, progress)
        progress("Fitting the values", 0)
        iterate = _polished(blocks, fitted, self.fit, max(self.share, 0.6))
        return Found(fitted.labels, _factors(iterate), iterate.error, starts, errors, fitted)

    def _stages(self, work: float) -> list[tuple[Fit, float]]:
        """Each search starts from the best of the one before, so fitting more never ends worse."""
        if self.fit == "all":
            return [("walls", work), ("all", tuning.ALL_VALUES_SHARE * work)]
        return [(self.fit, work)]

    def _guided(
        self,
        neighbourhood: Neighbourhood,
        starts: Sequence[IntArray],
        earlier: Fitted | None,
        work: float,
        progress: Progress,
    ) -> Fitted:
        """The best clusters that forecasts lead to."""
        assert self.blocks.direct
        for stage, allowance in self._stages(work):
            neighbourhood.tried.clear()
            search = GuidedSearch(self.blocks.direct, neighbourhood, stage)
            warm = search.resized(search.started(*earlier), self.size) if earlier else None
            fitted = [search.started(labels) for labels in starts] + ([warm] if warm else [])
            start = min(fitted, key=lambda iterate: iterate.score)
            best = search.run(start, allowance, self.enough, progress)
            earlier = Fitted(best.model.labels, *best.room_and_wall_logs())
        assert earlier
        return earlier

    def _plain(
        self,
        neighbourhood: Neighbourhood,
        starts: Sequence[IntArray],
        work: float,
        progress: Progress,
    ) -> Fitted:
        """As `_guided`, for any number of sensors and inputs."""
        best, enough = None, tuning.MEASURING_MARGIN * self.enough
        for stage, allowance in self._stages(tuning.PLAIN_SHARE * work):
            neighbourhood.tried.clear()
            search = Search(self.blocks.problem.thinned(2), neighbourhood, stage)
            best = search.run(starts, best, allowance, enough, progress)
        assert best
        room_logs, wall_logs = best.room_and_wall_logs()
        return Fitted(best.labels, room_logs.T, wall_logs)


def _polished(blocks: Blocks, fitted: Fitted, fit: Fit, share: float) -> FitIterate:
    """A search's fit, taken on towards the peak of the mismatch over all frequencies."""
    problem = (blocks.fine if blocks.direct else blocks.problem).lumped(fitted.labels)
    model = ReducedParametrization(problem, fit)
    iterate = model.solve(model.free_logs(fitted.room_logs.T, fitted.wall_logs))
    for sharpness in tuning.SHARPENING[1:] if len(model.free) else ():
        # A close fit pushes its error into the gaps between its frequencies, so they are chosen
        # anew: all those where the error is high, and a few of the rest.
        peaks = iterate.squares.max(axis=(1, 2))
        chosen = (peaks > 0.5 * peaks.max()) & (np.arange(len(peaks)) % 2 == 0)
        chosen[::5] = chosen[peaks.argmax()] = True
        start = ReducedParametrization(problem.at(chosen), fit).solve(iterate.log_factors)
        closer = fit_parameters(start, share * LAST_FIT / 3, [sharpness])
        iterate = min(iterate, model.solve(closer.log_factors), key=lambda one: one.error)
    return iterate


def best_values(
    problem: FitProblem, fit: Fit, share: float, progress: Progress
) -> FitFactors | None:
    """The fit of given clusters, if they have any value that it may change."""
    values, allowance = int(free_values(problem, fit).sum()), share * GIVEN_FIT
    if not values:
        return None
    progress("Fitting the values", 0)
    if values <= tuning.MAX_NEWTON_VALUES and len(problem) <= tuning.BLOCKS:
        start = ReducedParametrization(problem, fit).solve(np.zeros(values))
        return _factors(fit_parameters(start, allowance))
    from buildingreduce.reduction.fitting.lbfgs import fit_sparsely

    return fit_sparsely(problem.thinned(2), fit, allowance, progress)


def _factors(iterate: FitIterate) -> FitFactors | None:
    model = iterate.model
    return (
        FitFactors.of(model.problem, model.free, iterate.log_factors) if len(model.free) else None
    )
