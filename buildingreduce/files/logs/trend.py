"""One point's readings at their own times, and their values at even steps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.logs.record import interval_means

JITTER = 0.1  # of a step: loggers' clocks are a little off
EVEN = 0.8  # of the spacings must be the usual one, for a point to count as logged at intervals
RARE = 0.02  # of the rows: a log of changes repeats a value only at a restart


def usual_spacing(times: FloatArray) -> float:
    """The median time between rows [s]; an hour for a single row."""
    return float(np.median(np.diff(times))) if len(times) > 1 else HOUR


@dataclass(frozen=True, eq=False)
class Trend:
    times: FloatArray  # s, ascending
    values: FloatArray  # in SI; NaN ends the value before it
    logged: str = ""  # as in the map; empty where the rows must tell

    @cached_property
    def spacing(self) -> float:
        return usual_spacing(self.times)

    @cached_property
    def even(self) -> bool:
        on_step = abs(np.diff(self.times) - self.spacing) <= JITTER * self.spacing
        return len(on_step) > 0 and bool(on_step.mean() >= EVEN)

    @cached_property
    def reach(self) -> float:
        """The longest spacing [s] that is no gap, in a point that is logged at intervals."""
        return 1.5 * self.spacing if self.even else max(3 * self.spacing, HOUR)

    @cached_property
    def _changes(self) -> FloatArray:
        changes = abs(np.diff(self.values))
        return changes[~np.isnan(changes)]

    @cached_property
    def never_repeats(self) -> bool:
        return bool((self._changes == 0).sum() <= RARE * len(self._changes))

    @cached_property
    def on_change(self) -> bool:
        """Whether a row is written only when the value has moved, so that silence means no change.

        Such a point does not repeat a value, and its changes have a floor: the deadband, or the
        last digit. Noise logged at intervals has changes of all sizes down to nothing.
        """
        if self.logged or not self.never_repeats:
            return self.logged == "change"
        moves = self._changes[self._changes > 0]
        if len(moves) < 2:
            return True
        floor = np.quantile(moves, 0.02)
        return bool((moves <= 1.5 * floor).mean() >= 0.15)

    def silences(self, *, power: bool) -> BoolArray:
        """For each row, whether its value holds until the next one, however late that comes."""
        holds = np.full(len(self.times), self.on_change)
        if power and not self.logged:
            # A heater that rests at either end of its range would repeat that value at intervals.
            rests = np.isin(self.values, [np.nanmin(self.values), np.nanmax(self.values), 0])
            holds |= (rests & self.never_repeats) | (not self.even)
        elif not self.logged and len(self._changes):
            # A value that comes back far from where it went silent was not being logged.
            holds[:-1] &= ~(abs(np.diff(self.values)) > 10 * np.median(self._changes))
        return holds

    def valid_until(self, outages: FloatArray, *, power: bool) -> FloatArray:
        """When each row's value ends [s]. `outages` are when the whole log falls silent."""
        following = np.append(self.times[1:], np.inf)
        next_outage = outages[np.minimum(np.searchsorted(outages, self.times), len(outages) - 1)]
        held = np.maximum(next_outage, self.times) * self.silences(power=power)
        ends = np.minimum(np.maximum(self.times + min(self.spacing, HOUR * 24), held), following)
        if not self.even:
            ends = np.minimum(ends, np.maximum(next_outage, self.times) + HOUR)
        return np.where(following - self.times <= self.reach, following, ends)

    def held_means(self, edges: FloatArray, outages: FloatArray) -> FloatArray:
        """The means between `edges` of values that hold: until the next row, or since the last."""
        if self.logged == "ending":
            before = np.append(-np.inf, self.times[:-1])
            starts = np.where(self.times - before <= self.reach, before, self.times - self.spacing)
            return spans_means(starts, self.times, self.values, edges)
        return spans_means(self.times, self.valid_until(outages, power=True), self.values, edges)

    def readings(self, moments: FloatArray, outages: FloatArray) -> FloatArray:
        """A temperature at these times: on a line between rows, or held if logged on change."""
        times, values = self.times, self.values
        if self.logged == "ending":
            times = times - self.spacing / 2
        row = np.maximum(np.searchsorted(times, moments, "right") - 1, 0)
        if self.on_change:
            ends = self.valid_until(outages, power=False)[row]
            return np.where((moments >= times[0]) & (moments < ends), values[row], np.nan)
        bridged = (np.append(np.diff(times), np.inf)[row] <= self.reach) & (moments >= times[0])
        between = np.where(bridged, np.interp(moments, times, values), np.nan)
        return np.where(times[row] == moments, values[row], between)


def spans_means(
    starts: FloatArray, ends: FloatArray, values: FloatArray, edges: FloatArray
) -> FloatArray:
    """The means between `edges` of values that each last from a start to an end."""
    knots = np.column_stack([starts, ends]).ravel()
    amounts = np.column_stack([values, np.full(len(values), np.nan)]).ravel()[:-1]
    return interval_means(knots, amounts, edges)
