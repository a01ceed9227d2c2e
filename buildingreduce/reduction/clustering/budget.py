"""Which searches and fits a reduction runs, and how much work each gets."""

from collections.abc import Sequence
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


class Found(NamedTuple):
    """What one search ended with."""

    labels: IntArray  # of the blocks
    fit_factors: FitFactors | None
    error: float  # at the fit's frequencies
    starts: Sequence[IntArray]
    lumping_errors: dict[int, float]  # by size, as its starts met them


def best_clusters(
    blocks: Blocks, size: int, fit: Fit, share: float, enough: float, progress: Progress
) -> list[Found]:
    """The results of searches with a `share` of the usual work, best first.

    Two searches from unlike starts miss less often than one of twice the length. They stop once
    one is within `enough`. The list is empty where no rule of merging reaches `size`.
    """

    def search(seed: int, exact: bool, ward: bool, progress: Progress) -> Found | None:
        errors: dict[int, float] = {}
        starts = blocks.starts(size, errors, exact=exact, ward=ward)
        if not starts:
            return None
        if size > tuning.LARGEST_SEARCH:
            thin = blocks.problem.thinned(2)
            labels = min(starts, key=lambda start: unfitted(thin.lumped(start)).error)
            factors = best_values(blocks.problem.lumped(labels), fit, share, progress)
            return Found(labels, factors, 0, starts, errors)
        neighbourhood = Neighbourhood(blocks.constraints, blocks.ward, seed)
        run = _guided if blocks.direct else _plain
        work = share * SEARCH * (tuning.SHARE_IF_LARGE if blocks.large else 1)
        labels, *logs = run(blocks, neighbourhood, starts, fit, work, enough, progress)
        progress("Fitting the values", 0)
        iterate = _polished(blocks, labels, logs, fit, share)
        return Found(labels, _factors(iterate), iterate.error, starts, errors)

    if share <= tuning.QUICK_LOOK:
        jobs = [partial(search, 0, not blocks.direct, True, progress)]
    elif blocks.large or size > tuning.LARGEST_SEARCH:
        jobs = [partial(search, 0, True, True, progress)]
    else:
        jobs = [partial(search, 0, False, True, progress), partial(search, 1, True, False, silent)]
    results: list[Found] = []
    for found in filter(None, side_by_side(jobs)):
        results.append(found)
        if found.error < tuning.MEASURING_MARGIN * enough:
            break
    return sorted(results, key=lambda found: found.error)


def _stages(fit: Fit, work: float) -> list[tuple[Fit, float]]:
    """Each search starts from the best of the one before, so fitting more never ends up worse."""
    if fit == "all":
        return [("walls", work), ("all", tuning.ALL_VALUES_SHARE * work)]
    return [(fit, work)]


def _guided(
    blocks: Blocks,
    neighbourhood: Neighbourhood,
    starts: Sequence[IntArray],
    fit: Fit,
    work: float,
    enough: float,
    progress: Progress,
) -> tuple[IntArray, FloatArray, FloatArray]:
    """The best labels found, and their log factors on room values and on walls."""
    assert blocks.direct
    best = None
    for stage, allowance in _stages(fit, work):
        neighbourhood.tried.clear()
        search = GuidedSearch(blocks.direct, neighbourhood, stage)
        fitted = [search.started(labels) for labels in starts]
        fitted += [search.started(best.model.labels, best)] if best else []
        start = min(fitted, key=lambda iterate: iterate.score)
        best = search.run(start, allowance, enough, progress)[0]
    assert best
    return best.model.labels, *best.room_and_wall_logs()


def _plain(
    blocks: Blocks,
    neighbourhood: Neighbourhood,
    starts: Sequence[IntArray],
    fit: Fit,
    work: float,
    enough: float,
    progress: Progress,
) -> tuple[IntArray, FloatArray, FloatArray]:
    """As `_guided`, for any number of sensors and inputs."""
    best = None
    for stage, allowance in _stages(fit, tuning.PLAIN_SHARE * work):
        neighbourhood.tried.clear()
        search = Search(blocks.problem.thinned(2), neighbourhood, stage)
        best = search.run(starts, best, allowance, tuning.MEASURING_MARGIN * enough, progress)
    assert best
    room_logs, wall_logs = best.room_and_wall_logs()
    return best.labels, room_logs.T, wall_logs


def _polished(
    blocks: Blocks, labels: IntArray, logs: Sequence[FloatArray], fit: Fit, share: float
) -> FitIterate:
    """A search's fit, taken on towards the peak of the mismatch over all frequencies."""
    problem = (blocks.fine if blocks.direct else blocks.problem).lumped(labels)
    model = ReducedParametrization(problem, fit)
    iterate = model.solve(model.free_logs(logs[0].T, logs[1]))
    for sharpening in np.split(np.array(tuning.SHARPENING[1:]), 3) if len(model.free) else ():
        # A close fit pushes its error into the gaps between its frequencies, so they are chosen
        # anew: all those where the error is high, and a few of the rest.
        peaks = iterate.squares.max(axis=(1, 2))
        chosen = (peaks > 0.5 * peaks.max()) & (np.arange(len(peaks)) % 2 == 0)
        chosen[::5] = chosen[peaks.argmax()] = True
        start = ReducedParametrization(problem.at(chosen), fit).solve(iterate.log_factors)
        fitted = fit_parameters(start, share * LAST_FIT / 3, sharpening)
        iterate = min(iterate, model.solve(fitted.log_factors), key=lambda one: one.error)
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
