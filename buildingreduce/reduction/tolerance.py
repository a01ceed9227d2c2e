"""The search for the fewest rooms whose measured error is within a tolerance."""

from collections.abc import Callable

from buildingreduce.domain.progress import Progress
from buildingreduce.reduction.clustering.method import MeasuredClustering

COARSE_BUDGET = 0.04  # the share of the usual work that a first look at a size gets
ONE_BY_ONE = 12  # sizes: the error need not fall with size, so the smallest are each tried


def fewest_within(
    tolerance: float,
    sizes: range,
    reduced_to: Callable[[int, float, float], MeasuredClustering],
    fixed: bool,
    progress: Progress,
) -> tuple[MeasuredClustering, dict[int, float]]:
    """The outcome, and the error at each size tried. The largest of `sizes` has no error.

    Quick looks bracket the size. Unless the clusters are `fixed` by their size, it then falls for
    as long as the full search keeps the error within the tolerance.
    """
    found: dict[int, MeasuredClustering] = {}
    done: set[tuple[int, float]] = set()

    def passes(size: int, share: float) -> bool:
        if (size, share) not in done:
            done.add((size, share))
            progress(f"Trying {size:,} rooms", 0)
            outcome = reduced_to(size, share, tolerance)
            if size not in found or outcome.error < found[size].error:
                found[size] = outcome
        return found[size].error <= tolerance

    def bisect(low: int, high: int, share: float) -> int:
        while high - low > max(1, high // 200):
            middle = (low + high) // 2
            low, high = (low, middle) if passes(middle, share) else (middle, high)
        return high

    low, size = sizes[0] - 1, sizes[0]
    while not passes(size, COARSE_BUDGET):
        extra = size - sizes[0]
        step = 1 if fixed and extra < ONE_BY_ONE else max(2, extra)
        low, size = size, min(size + step, sizes[-1])
    size = bisect(low, size, COARSE_BUDGET)
    if not fixed:
        while (lower := size - max(1, size // 16)) >= sizes[0] and passes(lower, 1):
            size = lower
        size = bisect(max(lower, sizes[0] - 1), size, 1)
        final = reduced_to(size, 1, 0)
        found[size] = min(final, found[size], key=lambda outcome: outcome.error)
    return found[size], {size: outcome.error for size, outcome in found.items()}
