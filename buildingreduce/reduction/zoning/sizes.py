"""The search for the fewest zones whose measured load error is within a tolerance."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from buildingreduce.reduction.zoning.budget import LARGEST_FIT, Proposal, ZoneFinder

QUICK, CLOSER = 0.03, 0.2  # the shares of the usual work that a first and a second look get
NEAR_MISS = 1.25  # times the tolerance: a second look that comes this near earns the whole search
FIRST_LOOK = 8  # zones


class Measured(Protocol):
    @property
    def error(self) -> float: ...


Outcome = TypeVar("Outcome", bound=Measured)


def fewest_zones(
    tolerance: float, sizes: range, finder: ZoneFinder, measured: Callable[[Proposal], Outcome]
) -> tuple[Outcome, dict[int, float]]:
    """The outcome, and the load error at each size measured. The largest size has no error."""
    found: dict[int, Outcome] = {}
    errors: dict[int, float] = {}

    def passes(size: int, share: float) -> bool:
        outcome = measured(finder.of_size(size, share))
        errors[size] = min(outcome.error, errors.get(size, outcome.error))
        if outcome.error <= tolerance:
            found.clear()  # sizes only fall from here, and each outcome holds a year's run
            found[size] = outcome
        return outcome.error <= tolerance

    low, high, size = sizes[0] - 1, sizes[-1], max(FIRST_LOOK, sizes[0])
    while high - low > max(1, high // 50):
        size = min(size, high - 1)
        low, high = (low, size) if passes(size, QUICK) else (size, high)
        size = min(2 * size, (low + high) // 2)
    # More work often saves a few zones.
    for size in range(high - 1, sizes[0] - 1, -1) if high <= LARGEST_FIT else ():
        if not (
            passes(size, CLOSER) or (errors[size] <= NEAR_MISS * tolerance and passes(size, 1))
        ):
            break
        high = size
    if high not in found:
        passes(high, 1)
    return found[high], errors
