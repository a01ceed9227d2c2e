"""Outdoor and ground temperature over time, and the built-in winter week."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import HOUR, WEEK
from buildingreduce.domain.notes import Note
from buildingreduce.domain.room import BOUNDARIES

WINTER_START = datetime(2001, 1, 1)  # a Monday
# A cold spell in the middle of the week: the mean at noon on each day from Monday [°C].
WINTER_MEANS = (0.0, -2.0, -7.0, -10.0, -6.0, -2.0, 1.0)
WINTER_SWING = 4.0  # K either side of the mean, warmest at 15:00
WINTER_GROUND = 10.0  # °C


@dataclass(frozen=True, eq=False)
class Weather:
    """Temperatures [°C] at `times` [s] after `start`, joined by straight lines."""

    start: datetime
    times: FloatArray
    outdoor: FloatArray
    ground: FloatArray
    notes: tuple[Note, ...]  # where it comes from

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    def at(self, times: FloatArray) -> FloatArray:
        """Times by the weather inputs, in the order of the state space."""
        return np.column_stack(
            [np.interp(times, self.times, getattr(self, name)) for name in BOUNDARIES]
        )


def seconds_into_week(moment: datetime) -> float:
    """The time since midnight on Monday."""
    return (moment - WINTER_START) % timedelta(weeks=1) / timedelta(seconds=1)


def winter_week(start: datetime = WINTER_START, duration: float = WEEK) -> Weather:
    """A made-up cold week, hour by hour, which repeats for as long as it is needed."""
    offset = seconds_into_week(start)
    hours = np.arange(np.floor(offset / HOUR), np.ceil((offset + duration) / HOUR) + 1)
    mean = np.interp(hours, 12 + 24 * np.arange(7), WINTER_MEANS, period=168)
    outdoor = mean + WINTER_SWING * np.cos(2 * np.pi * (hours - 15) / 24)
    note = (
        "The weather is the built-in winter week: daily means from 1 °C (34 °F) down to -10 °C "
        "(14 °F) on Thursday, a daily swing of 8 K (14 °F), and ground at 10 °C (50 °F)."
    )
    ground = np.full(len(hours), WINTER_GROUND)
    return Weather(start, hours * HOUR - offset, outdoor, ground, (Note("winter-week", note),))
