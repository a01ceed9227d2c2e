"""The search for the fewest zones whose measured load error is within a tolerance."""

import math
from collections.abc import Callable
from typing import Protocol, TypeVar

from buildingreduce.reduction.zoning.budget import LARGEST_FIT, Proposal, ZoneFinder

QUICK = 0.1  # the share of the usual work that a first look at a size gets
NEAR_MISS = 1.2  # times the tolerance: a first look that comes this near earns the whole search
FIRST_SIZE = 8
STEEPNESS = 1.5  # the load error falls about as this power of the number of zones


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

    def error_of(size: int, share: float) -> float:
        outcome = measured(finder.of_size(size, share))
        errors[size] = min(outcome.error, errors.get(size, outcome.error))
        if outcome.error <= tolerance:
            found.clear()  # sizes that pass only fall, and each outcome holds a year's run
            found[size] = outcome
        return outcome.error

    low, high, size = sizes[0] - 1, sizes[-1], FIRST_SIZE
    while high - low > max(1, high // 50):
        size = min(max(size, low + 1), high - 1)
        error = error_of(size, QUICK)
        low, high = (low, size) if error <= tolerance else (size, high)
        guess = size * (error / max(tolerance, 1e-12)) ** (1 / STEEPNESS)
        guess = min(max(guess, size / 2), 2 * size)
        size = round(guess) if len(errors) < 4 else min(2 * size, (low + high) // 2)
    near = errors.get(low, math.inf) <= NEAR_MISS * tolerance and low <= LARGEST_FIT
    # At most two whole searches follow: to save zones, or else to draw these ones better.
    if near and error_of(low, 1) <= tolerance:
        high = low - 1 if low > sizes[0] and error_of(low - 1, 1) <= tolerance else low
    else:
        error_of(high, 1)
    return found[high], errors
