"""A first answer to how many rooms a tolerance needs, from estimates that measure nothing."""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from buildingreduce.domain.progress import silent
from buildingreduce.reduction import tuning
from buildingreduce.reduction.clustering.budget import Fitted, Searches
from buildingreduce.reduction.clustering.guided import GuidedSearch
from buildingreduce.reduction.cores import side_by_side
from buildingreduce.reduction.fitting.direct import DirectIterate

SLOPES = (0.5, 4)  # of the error's fall with size, on logarithmic scales
MAX_LEAP = 2.2  # times the size, beyond those tried


def crossing(errors: Mapping[int, float], tolerance: float) -> int:
    """The size at which a power law through the nearest of `errors` meets the tolerance."""
    passing = min((size for size in errors if errors[size] <= tolerance), default=math.inf)
    below = sorted(size for size in errors if size < passing)
    above = sorted(size for size in errors if size >= passing)
    near = [below[-1], above[0]] if below and above else below[-2:] or above[:2]
    sizes, logs = np.log(near), np.log([max(errors[size], 1e-12) for size in near])
    slope = (logs[0] - logs[1]) / (sizes[1] - sizes[0]) if len(near) == 2 else 1
    last = 0 if above and not below else -1
    leap = (logs[last] - math.log(max(tolerance, 1e-12))) / np.clip(slope, SLOPES[0], None)
    if not (below and above):
        leap = np.clip(leap * max(slope / SLOPES[1], 1), -math.log(MAX_LEAP), math.log(MAX_LEAP))
    return math.ceil(near[last] * math.exp(leap) - 1e-9)


def bracketed(estimate: Callable[[int], float], tolerance: float, sizes: range) -> int:
    """A size whose estimated error is within the tolerance, and not far above the fewest."""
    errors: dict[int, float] = {}
    low, high, size = sizes[0] - 1, sizes[-1], min(sizes[0] + tuning.FIRST_PROBE, sizes[-1])
    while True:
        errors[size] = estimate(size) if size < sizes[-1] else 0
        low, high = (low, size) if errors[size] <= tolerance else (size, high)
        # Merging down from a size is cheap and pays, so searched sizes need only be near.
        slack = (
            tuning.WARM_MERGES if high <= tuning.LARGEST_SEARCH else tuning.SIZE_RESOLUTION * high
        )
        if high in errors and high - low <= slack + 1:
            return high
        margin = (high - low) // 4 if high in errors else size // 4
        size = min(max(crossing(errors, tolerance), low + 1 + margin), high)
        size = min(size, high - 1 - margin) if high in errors else size
        if low < tuning.LARGEST_SEARCH < size:
            size = tuning.LARGEST_SEARCH  # a searched size may do, where a larger one would not


def quick_error(plan: Searches) -> float | None:
    """The error of Ward's clusters after a short search; None where forecasts cannot guide one."""
    blocks = plan.blocks
    starts = blocks.starts(plan.size, {}, exact=False, ward=True) if _is_guided(plan) else []
    if not (starts and blocks.direct):
        return None
    search = GuidedSearch(blocks.direct, blocks.neighbourhood.afresh(0), plan.fit)
    start = search.started(starts[0])
    return search.run(start, tuning.QUICK_LOOK * plan.work, plan.enough, silent).error


def merged_down(plan: Searches, fewest: int) -> list[Fitted]:
    """Ever fewer clusters from `plan.size` on, while searches keep them within `enough`."""
    blocks = plan.blocks

    def descent(seed: int, exact: bool) -> list[Fitted]:
        starts = blocks.starts(plan.size, {}, exact=exact, ward=not exact)
        if not (starts and blocks.direct):
            return []
        search = GuidedSearch(blocks.direct, blocks.neighbourhood.afresh(seed), plan.fit)
        path: list[Fitted] = []
        iterate: DirectIterate | None = search.started(starts[0])
        while iterate:
            left = max(
                min(plan.work, tuning.DESCENT * plan.share) - search.effort.spent,
                tuning.QUICK_LOOK * plan.work,
            )
            iterate = search.run(iterate, left, plan.enough, silent)
            if iterate.error > plan.enough:
                break
            path.append(Fitted.of(iterate))
            iterate = search.merged(iterate) if iterate.model.size > fewest else None
        return path

    jobs = [partial(descent, 3, False), partial(descent, 4, True)] if _is_guided(plan) else []
    return max(side_by_side(jobs), key=len, default=[])


def _is_guided(plan: Searches) -> bool:
    small = plan.size <= tuning.LARGEST_SEARCH and plan.size < len(plan.blocks)
    return small and plan.blocks.direct is not None
