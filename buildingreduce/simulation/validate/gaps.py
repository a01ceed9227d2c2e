"""Filling the gaps in a record's inputs, since a model cannot run without them."""

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.logs.record import stretches

# The longest gaps that are bridged and then count as known [s].
SHORT_GAP = {"power": HOUR, "irradiance": 2 * HOUR, "temperature": 6 * HOUR}
NEAR_DAYS = 3


def filled(values: FloatArray, kind: str, step: float) -> tuple[FloatArray, BoolArray]:
    """The values without gaps, and where they are guessed. At least one must be known.

    A short gap is bridged by a straight line. A long one takes the mean of the days around it, at
    the same time of day.
    """
    missing = np.isnan(values)
    if not missing.any():
        return values, missing
    rows, per_day = np.arange(len(values)), round(DAY / step)
    result, guessed = np.interp(rows, rows[~missing], values[~missing]), np.zeros_like(missing)
    for first, stop in stretches(missing):
        guessed[first:stop] = (stop - first) * step > SHORT_GAP[kind]
    others = rows[guessed, None] + per_day * np.arange(-NEAR_DAYS, NEAR_DAYS + 1)
    near = np.pad(values, NEAR_DAYS * per_day, constant_values=np.nan)[others + NEAR_DAYS * per_day]
    count = (~np.isnan(near)).sum(axis=1)
    result[guessed] = np.divide(np.nansum(near, 1), count, out=result[guessed], where=count > 0)
    return result, guessed


def unsettled(guessed: BoolArray, step: float) -> BoolArray:
    """Each gap and as long again after it, up to a day: there a prediction rests on a guess."""
    result = guessed.copy()
    for first, stop in stretches(guessed):
        result[stop : stop + min(stop - first, round(DAY / step))] = True
    return result
