"""Which searches and fits a reduction runs, and how much work each gets."""

from collections.abc import Sequence

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.progress import Progress
from buildingreduce.reduction.clustering.blocks import BLOCKS, Blocks
from buildingreduce.reduction.clustering.moves import Neighbourhood
from buildingreduce.reduction.clustering.screening import Candidate
from buildingreduce.reduction.clustering.search import Search
from buildingreduce.reduction.fitting.newton import SHARPENING, fit_parameters
from buildingreduce.reduction.fitting.objective import (
    FitIterate,
    ReducedParametrization,
    free_values,
    unfitted,
)
from buildingreduce.reduction.fitting.parameters import FitFactors
from buildingreduce.reduction.fitting.problem import FitProblem
from buildingreduce.reduction.result import Fit

SEARCH, LAST_FIT = 3e6, 5e5  # in the unit of Effort
# Each search starts from the best of the one before, so fitting more never ends up worse.
STAGES: dict[Fit, list[tuple[Fit, float]]] = {
    "none": [("none", 0.7)],
    "walls": [("walls", 1)],
    "all": [("walls", 1), ("all", 0.5)],
}
# A large building has spent its seconds on sparse algebra. It gets a short search, repeated only
# while the error stays above what that usually reaches.
SHARE_IF_LARGE, ROUNDS_IF_LARGE = 0.08, 6
USUAL_IF_LARGE: dict[Fit, float] = {"none": 0.05, "walls": 0.018, "all": 0.003}
FINALISTS = 3
LARGEST_SEARCH = 50  # clusters
MAX_NEWTON_VALUES = 400


def best_clusters(
    blocks: Blocks,
    starts: Sequence[IntArray],
    fit: Fit,
    share: float,
    enough: float,
    progress: Progress,
) -> tuple[IntArray, FitFactors | None]:
    """Clusters of the blocks and their fit, from a `share` of the work or once within `enough`."""
    problem, thin, size = blocks.problem, blocks.problem.thinned(2), starts[0].max() + 1
    if size > LARGEST_SEARCH:
        labels = min(starts, key=lambda start: unfitted(thin.lumped(start)).error)
        return labels, best_values(problem.lumped(labels), fit, share, progress)
    share *= SHARE_IF_LARGE if blocks.large else 1
    enough *= 0.93  # the search sees only half the frequencies
    found: list[Candidate] = []
    for stage, part in STAGES[fit]:
        search = Search(thin, Neighbourhood(blocks.constraints, blocks.ward), stage)
        for _ in range(ROUNDS_IF_LARGE if blocks.large and stage == fit else 1):
            found = search.run(starts, found[:1], part * share * SEARCH, enough, progress)
            if found[0].iterate.error < max(USUAL_IF_LARGE[stage], enough):
                break
    finalists = found[: FINALISTS if share == 1 else 1]
    progress("Fitting the values", 0)
    iterates = [
        fit_parameters(
            ReducedParametrization(problem.lumped(candidate.labels), fit).solve(
                candidate.iterate.log_factors
            ),
            share * LAST_FIT / len(finalists),
        )
        for candidate in finalists
    ]
    best = int(np.argmin([iterate.error for iterate in iterates]))
    labels, iterate = finalists[best].labels, iterates[best]
    if share == 1 and len(iterate.log_factors):
        # A fit this close pushes the error into the gaps between its frequencies.
        fine = blocks.reference.problem(labels[blocks.labels], fine=True)
        start = ReducedParametrization(fine, fit).solve(iterate.log_factors)
        iterate = fit_parameters(start, LAST_FIT / 2, SHARPENING[-2:])
    return labels, _factors(iterate)


def best_values(
    problem: FitProblem, fit: Fit, share: float, progress: Progress
) -> FitFactors | None:
    """The fit of given clusters, if they have any value that it may change."""
    values = int(free_values(problem, fit).sum())
    if not values:
        return None
    progress("Fitting the values", 0)
    if values <= MAX_NEWTON_VALUES and len(problem) <= BLOCKS:
        return _factors(
            fit_parameters(
                ReducedParametrization(problem, fit).solve(np.zeros(values)), share * SEARCH
            )
        )
    from buildingreduce.reduction.fitting.lbfgs import fit_sparsely

    return fit_sparsely(problem.thinned(2), fit, share * SEARCH, progress)


def _factors(iterate: FitIterate) -> FitFactors | None:
    model = iterate.model
    return (
        FitFactors.of(model.problem, model.free, iterate.log_factors) if len(model.free) else None
    )
