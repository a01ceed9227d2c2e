"""The search for the fewest zones whose measured load error is within a tolerance."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from buildingreduce.reduction.zoning.budget import Proposal, ZoneFinder

QUICK = 0.05  # the share of the usual work that a first look at a size gets
FIRST_LOOK = 8  # zones


class Measured(Protocol):
    @property
    def error(self) -> float: ...


Outcome = TypeVar("Outcome", bound=Measured)


def fewest_zones(
    tolerance: float, sizes: range, finder: ZoneFinder, measured: Callable[[Proposal], Outcome]
) -> tuple[Outcome, dict[int, float]]:
    """The outcome, and the load error at each size measured. The largest size has no error."""
    low, high, size = sizes[0] - 1, sizes[-1], max(FIRST_LOOK, sizes[0])
    found = {}
    while high - low > 1:
        size = min(size, high - 1)
        found[size] = measured(finder.of_size(size, QUICK))
        low, high = (low, size) if found[size].error <= tolerance else (size, high)
        size = min(2 * size, (low + high) // 2)
    if high not in found:
        found[high] = measured(finder.of_size(high))
    return found[high], {size: outcome.error for size, outcome in found.items()}
