"""The even steps of a record: the log's own, or the nearest round ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY, HOUR, YEAR
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.logs.record import Kind
from buildingreduce.domain.notes import Note
from buildingreduce.files.logs.points import when
from buildingreduce.files.logs.trend import JITTER, Trend, usual_spacing

ROUND_STEPS = (300.0, 600.0, 900.0, 1800.0, HOUR)
MAX_ROWS, MAX_SPAN = 200_000, 10 * YEAR
OUTAGE = 6 * HOUR  # without a row of any point, even a log of changes is taken to be down


@dataclass(frozen=True, eq=False)
class Steps:
    first: float  # the time of the first row [s since 1970]
    step: float  # s
    count: int
    averaged: bool
    outages: FloatArray  # the times after which the whole log is mute for long, and its end

    @classmethod
    def of(
        cls,
        label: str,
        rooms: Sequence[Trend],
        trends: Sequence[Trend],
        times: Sequence[FloatArray],
        notes: list[Note],
    ) -> "Steps":
        """Steps that suit the temperatures of the `rooms`, and span all `times`."""
        moments = np.unique(np.concatenate(times))
        span = moments[-1] - moments[0]
        if span > MAX_SPAN:
            raise InputError(
                f"{label} runs from {when(moments[0])} to {when(moments[-1])}, which is over ten "
                "years. Delete the rows from before a logger's clock was set, or split the log."
            )
        leading = rooms or trends
        step, phase, own = _rhythm(leading, trends, span)
        if not own:
            text = f"The rows are uneven or very close, so they are resampled to {step / 60:g} min."
            notes.append(Note("log-resampled", text))
        first = phase + step * np.ceil((moments[0] - phase) / step - JITTER)
        mute = np.diff(moments, append=np.inf) > max(OUTAGE, 10 * usual_spacing(moments))
        outages = moments[mute]
        outages[-1] += step
        count = int((moments[-1] - first) / step + JITTER) + 1
        averaged = all(trend.logged == "ending" for trend in leading)
        return cls(float(first), step, max(count, 1), averaged, outages)

    def sampled(self, trend: Trend, kind: Kind) -> FloatArray:
        """The trend's value in each row, as `Record` defines it."""
        trend, rows = self._snapped(trend), self.first + self.step * np.arange(self.count)
        if np.array_equal(rows, trend.times) and (trend.logged == "ending") == self.averaged:
            return trend.values
        if kind == "temperature" and not (self.averaged and trend.logged == "ending"):
            return trend.readings(rows - self.averaged * self.step / 2, self.outages)
        edges = np.append(rows, rows[-1] + self.step) - self.averaged * self.step
        return trend.held_means(edges, self.outages).round(6)

    def _snapped(self, trend: Trend) -> Trend:
        """With its times on the steps, if a clock's jitter is all that keeps them off."""
        nearest = self.first + self.step * np.round((trend.times - self.first) / self.step)
        close = abs(trend.times - nearest) <= JITTER * self.step
        if close.mean() < 0.95:
            return trend
        times = np.where(close, nearest, trend.times)
        last = np.diff(times, append=np.inf) > 0
        return replace(trend, times=times[last], values=trend.values[last])


def _rhythm(
    leading: Sequence[Trend], trends: Sequence[Trend], span: float
) -> tuple[float, float, bool]:
    """The step [s], a time on it, and whether these are the log's own."""
    even = sorted((trend for trend in leading if trend.even), key=lambda trend: trend.spacing)
    pace = (
        even[(len(even) - 1) // 2].times
        if even
        else np.unique(np.concatenate([t.times for t in trends]))
    )
    spacing = usual_spacing(pace) if even or len(pace) < 2 else np.quantile(np.diff(pace), 0.1)
    step = 60.0 * round(spacing / 60)
    if step and DAY % step == 0 and span / step <= MAX_ROWS:
        # The mean direction on a dial, since jitter puts times on both sides of a full step.
        dial = np.exp(2j * np.pi * (pace % step) / step).mean()
        if abs(dial) > 0.9:
            return step, 60 * round(np.angle(dial) / (2 * np.pi) * step / 60), True
    spacing = max(float(np.median([trend.spacing for trend in leading])), span / MAX_ROWS)
    if not even:  # the heat may change far more often than a slow temperature is logged
        spacing = max(min(spacing, 900), span / MAX_ROWS)
    return next((step for step in ROUND_STEPS if step >= 0.9 * spacing), HOUR), 0.0, False
