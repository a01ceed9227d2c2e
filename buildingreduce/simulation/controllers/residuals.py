"""A forecast of a model's own error, from its errors so far."""

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.constants import HOUR

PROFILE_RATE = 0.3  # the weight of the latest day, once there have been a few
LEVEL_RATE = 0.5  # the weight of the latest interval
LEVEL_TIME = 8 * HOUR  # in which what is unusual about the present fades


class Residuals:
    """The usual error at each time of day, plus today's departure from it, which fades."""

    def __init__(self, slots: int, size: int, interval: float) -> None:
        self.profile, self.seen = np.zeros((slots, size)), np.zeros(slots)
        self.level, self.interval = np.zeros(size), interval

    def learn(self, slot: int, error: FloatArray) -> None:
        """NaN stands for an error that was not measured."""
        unusual = np.nan_to_num(error - self.profile[slot])
        self.seen[slot] += 1
        self.level += LEVEL_RATE * (unusual - self.level)
        self.profile[slot] += max(PROFILE_RATE, 1 / (1 + self.seen[slot])) * unusual

    def ahead(self, slots: IntArray) -> FloatArray:
        """For the intervals that follow, which fall in these slots."""
        fading = np.maximum(1 - np.arange(len(slots)) * self.interval / LEVEL_TIME, 0)
        return self.profile[slots] + fading[:, None] * self.level
