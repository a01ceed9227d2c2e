"""Optimal start, as building automation systems have it: no model, no weather forecast."""

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import HOUR

MAX_LEAD = 6 * HOUR
FIRST_RATE, LEAST_RATE = 2.0 / HOUR, 0.1 / HOUR  # K/s
ARRIVED = 0.2  # K from the set point
TELLING = 1.0  # K: a smaller gap closes in a step or two, which says little of the rate
LEARNING = 0.5  # the weight of the latest morning


class OptimalStart:
    """Brings a rise of each room's heating set point forward by just the time that it needs.

    That time is the gap over the rate at which the room recovered on earlier mornings. For cooling,
    negate the temperatures.
    """

    def __init__(self, set_points: FloatArray, step: float) -> None:
        """`set_points` are steps by rooms [°C]."""
        self.set_points, self.step = set_points, step
        rooms = set_points.shape[1]
        self.rate = np.full(rooms, FIRST_RATE)
        self.target, self.until = np.full(rooms, -np.inf), np.zeros(rooms, int)
        self.began, self.began_at = np.zeros(rooms, int), np.zeros(rooms)
        self.recovering = np.zeros(rooms, bool)

    def set_point(self, now: int, temperature: FloatArray) -> FloatArray:
        """For step number `now`, given each room's latest temperature."""
        done = self.recovering & ((temperature >= self.target - ARRIVED) | (now >= self.until))
        rate = (temperature - self.began_at)[done] / (self.step * (now - self.began[done]))
        self.rate[done] += LEARNING * (np.maximum(rate, LEAST_RATE) - self.rate[done])
        self.recovering &= ~done

        own = self.set_points[now]
        coming = self.set_points[now + 1 : now + 1 + round(MAX_LEAD / self.step)]
        waits = self.step * np.arange(len(coming))[:, None]  # if it started one step later
        due = (coming > own) & (coming - ARRIVED - temperature > self.rate * waits)
        starts = due.any(axis=0) & (now >= self.until)
        if starts.any():
            first = np.where(due, coming, -np.inf).argmax(axis=0)[starts]
            self.target[starts], self.until[starts] = coming[first, starts], now + 1 + first
            self.began[starts], self.began_at[starts] = now, temperature[starts]
            self.recovering |= starts & (self.target - temperature > TELLING)
        return np.where(now < self.until, np.maximum(own, self.target), own)
