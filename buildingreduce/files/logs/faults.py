"""Readings that are no measurements: codes for "missing", spikes, and sensors that stick."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.logs.record import stretches

CODES = (99, 99.9, 999, 999.9, 9999, 9999.9, 99999, 999999, 3276.7, 3276.8, 32767, 32768, 65535)
LARGEST = 1e12  # in any unit; some controllers write the largest number that they have
TEMPERATURES = (-70.0, 150.0)  # °C: a simulated lift shaft may pass 100
SUPPLY_TEMPERATURES = (-70.0, 200.0)
IRRADIANCES = (-50.0, 1600.0)  # W/m²; a pyranometer reads a little below zero at night
SPIKE = 8.0  # K, there and back
STUCK, STUCK_OUTDOORS, STUCK_IF_COARSE = 12 * HOUR, DAY, 3 * DAY
COARSE = 0.25  # K of resolution


def drop(values: FloatArray, faulty: BoolArray, reason: str, dropped: Counter[str]) -> FloatArray:
    if count := int((faulty & ~np.isnan(values)).sum()):
        dropped[reason] += count
    return np.where(faulty, np.nan, values)


def without_codes(values: FloatArray, given: Sequence[float], dropped: Counter[str]) -> FloatArray:
    """Drop the codes `given`, and the usual ones where they lie far outside the other values."""
    suspect = np.isin(abs(values), CODES)
    others = values[~suspect & (abs(values) < LARGEST)]
    low, high = (others.min(), others.max()) if len(others) else (0, 0)
    # A peak may hit a code once by chance, but not again and again.
    codes, counts = np.unique(values[suspect], return_counts=True)
    outside = (values < 1.2 * min(low, 0)) | (values > 1.2 * max(high, 0))
    alone = (abs(values) > 3 * max(-low, high)) | ((values < 0) & (low >= 0))
    outside &= alone | np.isin(values, codes[counts > 2])
    # 99% or 999 W may well be all that an on/off heater ever gives.
    outside &= (values < 0) | (values > 1000) | (low != high)
    coded = (suspect & outside) | (abs(values) >= LARGEST) | np.isin(values, given)
    for code in np.unique(values[coded])[:5].tolist():
        values = drop(values, values == code, f"with the code {code:g}", dropped)
    return drop(values, coded, "with other codes", dropped)


def within(values: FloatArray, bounds: tuple[float, float], dropped: Counter[str]) -> FloatArray:
    return drop(values, (values < bounds[0]) | (values > bounds[1]), "out of range", dropped)


def without_spikes(values: FloatArray, dropped: Counter[str]) -> FloatArray:
    """Drop temperatures [°C] far from those around them, alone or in a run of one value."""
    rows = np.flatnonzero(~np.isnan(values))
    if len(rows) < 5:
        return values
    known = values[rows]
    faulty = abs(known - np.median(sliding_window_view(np.pad(known, 2, "reflect"), 5), 1)) > SPIKE
    changes = np.diff(known)
    moves = np.flatnonzero(changes)
    jumps = np.sign(changes[moves]) * (abs(changes[moves]) > SPIKE)
    for i in np.flatnonzero(jumps[:-1] * jumps[1:] < 0):
        faulty[moves[i] + 1 : moves[i + 1] + 1] = True
    return drop(values, np.isin(np.arange(len(values)), rows[faulty]), "spikes", dropped)


def stuck_rows(
    values: FloatArray, step: float, heat: FloatArray | None, *, outdoors: bool
) -> BoolArray:
    """Where a temperature at even steps does not move for much longer than is usual for it.

    A simulated thermostat holds a room as still as that. It shows by heat that flows throughout,
    and by a value that the room comes back to, or that is a floor or a ceiling for it.
    """
    changes = abs(np.diff(values))
    moves = changes[changes > 1e-9]
    coarse = len(moves) > 0 and np.quantile(moves, 0.1) >= COARSE
    shortest = max((STUCK_IF_COARSE if coarse else STUCK_OUTDOORS if outdoors else STUCK) / step, 6)
    runs = stretches(changes <= 1e-9)
    brief = [stop - first for first, stop in runs if stop - first < shortest]
    if brief:
        shortest = max(shortest, 4 * np.quantile(brief, 0.98))
    stuck = np.zeros(len(values), bool)
    levels = Counter(
        round(values[first], 6) for first, stop in runs if (stop - first) * step >= HOUR
    )
    day = round(DAY / step)
    for first, stop in runs:
        if stop - first < shortest:
            continue
        level, around = values[first], values[max(first - day, 0) : stop + day]
        bounds = np.isclose([np.nanmin(around), np.nanmax(around)], level, 0, 1e-9).any()
        flowing = heat is None or (heat[first + 1 : stop] != 0).mean() > 0.95
        returns = levels[round(level, 6)] > 1
        if not (flowing and (returns or (bounds and heat is not None))):
            stuck[first + 1 : stop + 1] = True
    return stuck
