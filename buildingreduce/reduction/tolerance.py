"""The search for the fewest rooms whose measured error is within a tolerance."""

from collections.abc import Callable, Mapping

import numpy as np

from buildingreduce.domain.progress import Progress
from buildingreduce.reduction import tuning
from buildingreduce.reduction.clustering.method import MeasuredClustering
from buildingreduce.reduction.clustering.sizing import crossing

ONE_BY_ONE = 12  # sizes: the error need not fall with size, so the smallest are each tried
FIXED_RESOLUTION = 200  # fixed clusters are told apart to one room, or to one in this many

ReducedTo = Callable[[int, float, float], MeasuredClustering]


class _Trials:
    """The best measured outcome at each size so far."""

    def __init__(self, tolerance: float, reduced_to: ReducedTo, progress: Progress) -> None:
        self.tolerance, self.reduced_to, self.progress = tolerance, reduced_to, progress
        self.found: dict[int, MeasuredClustering] = {}

    @property
    def errors(self) -> Mapping[int, float]:
        return {size: outcome.error for size, outcome in self.found.items()}

    def passes(self, size: int, share: float, stop_within: bool = True) -> bool:
        self.progress(f"Trying {size:,} rooms", 0)
        outcome = self.reduced_to(size, share, self.tolerance if stop_within else 0)
        if size not in self.found or outcome.error < self.found[size].error:
            self.found[size] = outcome
        return self.found[size].error <= self.tolerance


def fewest_within(
    tolerance: float,
    sizes: range,
    reduced_to: ReducedTo,
    fixed: bool,
    progress: Progress,
    likely_size: Callable[[float, range], int] | None = None,
) -> tuple[MeasuredClustering, dict[int, float]]:
    """The outcome, and the error at each size tried. The largest of `sizes` has no error.

    `reduced_to` takes a size, a share of the usual work, and an error that is good enough. Clusters
    that are `fixed` by their size are bracketed. Others start at the `likely_size`.
    """
    trials = _Trials(tolerance, reduced_to, progress)
    if fixed:
        size = _bracketed(trials, sizes)
    else:
        first = likely_size(tolerance, sizes) if likely_size else _bracketed(trials, sizes)
        size = _settled(trials, sizes, first)
    return trials.found[size], dict(trials.errors)


def _bracketed(trials: _Trials, sizes: range) -> int:
    """A size that passes where the one below fails, by doubling and halving."""
    low, size = sizes[0] - 1, sizes[0]
    while not trials.passes(size, tuning.QUICK_LOOK):
        extra = size - sizes[0]
        low, size = size, min(size + (1 if extra < ONE_BY_ONE else extra), sizes[-1])
    while size - low > max(1, size // FIXED_RESOLUTION):
        middle = (low + size) // 2
        low, size = (low, middle) if trials.passes(middle, tuning.QUICK_LOOK) else (middle, size)
    return size


def _settled(trials: _Trials, sizes: range, size: int) -> int:
    """From a likely size, to one that passes where the full search fails at the one below."""
    if size > tuning.LARGEST_SEARCH:
        return _approached(trials, sizes, size)
    first = size
    while size > sizes[0] and trials.passes(size - 1, 1):
        size -= 1
        # Far below the likely size, looks that set out from the size above spare whole searches.
        while first - 2 > size > sizes[0] and trials.passes(size - 1, tuning.QUICK_LOOK):
            size -= 1
    while size not in trials.found or trials.errors[size] > trials.tolerance:
        if trials.passes(size, tuning.LOOK, stop_within=False) or trials.passes(size, 1):
            break
        if size > first + 2:
            return _approached(trials, range(size + 1, sizes.stop), size + 1)
        size += 1
    return size


def _approached(trials: _Trials, sizes: range, size: int) -> int:
    """A size that passes, within a few percent of one that fails or of the tolerance.

    Sizes that are too large to search cost a long fit each, so they are not told apart to one room.
    """
    low, tolerance = sizes[0] - 1, trials.tolerance
    while not trials.passes(size, 1):
        low, size = size, int(np.clip(crossing(trials.errors, tolerance), size + 1, sizes[-1]))
    while size - low > 1 + tuning.SIZE_RESOLUTION * size * (size > tuning.LARGEST_SEARCH):
        close = trials.errors[size] >= (1 - tuning.SIZE_RESOLUTION) * tolerance > 0
        if close and size > tuning.LARGEST_SEARCH:
            break
        margin = (size - low) // 8 if low in trials.found else 0
        lower = int(
            np.clip(crossing(trials.errors, tolerance), low + 1 + margin, size - 1 - margin)
        )
        low, size = (low, lower) if trials.passes(lower, 1) else (lower, size)
    return size
