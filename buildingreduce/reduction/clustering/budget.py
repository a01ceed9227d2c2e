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
from buildingreduce.reduction.fitting.direct import DirectIterate
from buildingreduce.reduction.fitting.newton import fit_parameters, score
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

    @classmethod
    def of(cls, iterate: DirectIterate) -> "Fitted":
        return cls(iterate.model.labels, *iterate.room_and_wall_logs())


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
        rooms, ratio = len(self.blocks.labels), self.size / tuning.USUAL_SIZE
        if self.blocks.large:
            return self.share * SEARCH * tuning.SHARE_IF_LARGE * max(ratio, 1)
        if len(self.blocks.reference.full.building.sensors) > self.size:
            return self.share * SEARCH  # sensors that share a cluster set the error, not its fit
        by_size = max(ratio, min(ratio**-0.5, tuning.MAX_FOR_FEW))
        by_rooms = min((rooms / tuning.USUAL_ROOMS) ** 0.5, tuning.MAX_GROWTH)
        small = rooms <= tuning.SMALL and self.fit != "none"
        by_rooms = tuning.SHARE_IF_SMALL if small else max(by_rooms, 1)
        return self.share * SEARCH * by_size * by_rooms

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
        work = max(self.work - exact * tuning.EXACT_START, self.work / 3)
        neighbourhood = blocks.neighbourhood.afresh(seed)
        if blocks.direct:
            finalists = self._guided(neighbourhood, starts, earlier, work, progress)
        else:
            finalists = [self._plain(neighbourhood, starts, work, progress)]
        progress("Fitting the values", 0)
        longer = tuning.ALL_VALUES_FIT if self.fit == "all" else 0.5 if blocks.large else 1
        fitted, iterate = _polished(blocks, finalists, self.fit, max(self.share, 0.6) * longer)
        return Found(fitted.labels, _factors(iterate), iterate.error, starts, errors, fitted)

    def _stages(self, work: float) -> list[tuple[Fit, float]]:
        """Each search starts from the best of the one before, so fitting more never ends worse."""
        if self.fit == "all":
            longer = tuning.ALL_VALUES_SHARE * min(work, tuning.MAX_GROWTH * self.share * SEARCH)
            return [("walls", work), ("all", longer)]
        return [(self.fit, work)]

    def _guided(
        self,
        neighbourhood: Neighbourhood,
        starts: Sequence[IntArray],
        earlier: Fitted | None,
        work: float,
        progress: Progress,
    ) -> list[Fitted]:
        """The finalists that forecasts lead to."""
        assert self.blocks.direct
        for stage, allowance in self._stages(work):
            neighbourhood.tried.clear()
            problem = self.blocks.finer_direct if stage == "all" else self.blocks.direct
            search = GuidedSearch(problem, neighbourhood, stage)
            warm = search.resized(search.started(*earlier), self.size) if earlier else None
            fitted = [search.started(labels) for labels in starts] + ([warm] if warm else [])
            start = min(fitted, key=lambda iterate: iterate.score)
            best = search.run(start, allowance, self.enough, progress)
            earlier = Fitted.of(best)
        finalists = search.finalists(best) if self.share >= 1 and not self.blocks.large else [best]
        return [Fitted.of(iterate) for iterate in finalists]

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


def _polished(
    blocks: Blocks, finalists: Sequence[Fitted], fit: Fit, share: float
) -> tuple[Fitted, FitIterate]:
    """The finalist whose fit does best towards the peak over all frequencies, and that fit."""
    allowance, (first, *sharper) = share * LAST_FIT / 3, tuning.SHARPENING[1:]

    def iterate_of(fitted: Fitted, problem: FitProblem) -> FitIterate:
        model = ReducedParametrization(problem.lumped(fitted.labels), fit)
        return model.solve(model.free_logs(fitted.room_logs.T, fitted.wall_logs))

    thin = blocks.problem.thinned(2)
    # Room values move along long, flat valleys, which the bluntest stand-in follows best.
    opening = tuning.SHARPENING[:2] if fit == "all" else [first]
    fits = [fit_parameters(iterate_of(one, thin), allowance, opening) for one in finalists]
    winner = int(np.argmin([score(iterate, tuning.SHARPENING[-2]) for iterate in fits]))
    problem = (blocks.fine if blocks.direct else blocks.problem).lumped(finalists[winner].labels)
    model = ReducedParametrization(problem, fit)
    iterate = model.solve(fits[winner].log_factors)
    for sharpness in sharper if len(model.free) else ():
        # A close fit pushes its error into the gaps between its frequencies, so they are chosen
        # anew: those where the error is high, and a few of the rest.
        peaks = iterate.squares.max(axis=(1, 2))
        chosen = (peaks > 0.5 * peaks.max()) & (np.arange(len(peaks)) % 2 == 0)
        chosen[::5] = chosen[peaks.argmax()] = True
        start = ReducedParametrization(problem.at(chosen), fit).solve(iterate.log_factors)
        closer = fit_parameters(start, allowance, [sharpness])
        iterate = min(iterate, model.solve(closer.log_factors), key=lambda one: one.error)
    return finalists[winner], iterate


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
