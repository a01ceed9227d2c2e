"""How far a floorplan's predictions are from the record, beside guesses that need no model."""

from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.weather.days import ONE_DAY, Day
from buildingreduce.simulation.validate.gaps import unsettled
from buildingreduce.simulation.validate.history import History
from buildingreduce.simulation.validate.runs import predictions

DAY_AHEAD, FREE_RUN = "day ahead", "free run"
YESTERDAY, LAST_DAY = "same as yesterday", "last day repeated"


@dataclass(frozen=True, eq=False)
class Scored:
    """The scored part of a history, and each prediction of it as steps by outputs [°C]."""

    history: History
    predicted: dict[str, FloatArray]
    counts: np.ndarray  # the steps whose inputs are sure enough to be scored

    def errors(self, run: str) -> FloatArray:
        """Predicted less measured [K]; NaN where a step is not scored."""
        return np.where(self.counts[:, None], self.predicted[run] - self.history.measured, np.nan)

    @cached_property
    def by_output(self) -> dict[str, FloatArray]:
        """The root mean square error of each run at each output [K]; NaN without measurements."""
        return {run: np.sqrt(column_means(self.errors(run) ** 2)) for run in self.predicted}

    def rms(self, run: str) -> float | None:
        """Over all scored outputs, weighted by floor area [K]."""
        each, share = self.by_output[run], self.history.outputs.share
        share = share * ~np.isnan(each)
        return float(np.sqrt(np.nan_to_num(each**2) @ share / share.sum())) if share.any() else None

    def worst_first(self) -> list[int]:
        """The outputs by their error a day ahead, with those that are not scored last."""
        errors = np.nan_to_num(self.by_output[DAY_AHEAD], nan=-1).round(9)
        return np.lexsort((-errors, self.history.outputs.share == 0)).tolist()

    @property
    def worst_rms(self) -> float | None:
        """A day ahead, at the worst scored output [K]."""
        worst = float(self.by_output[DAY_AHEAD][self.worst_first()[0]])
        return None if np.isnan(worst) else worst


def column_means(values: FloatArray) -> FloatArray:
    """Of the known values; NaN for a column that has none."""
    count = (~np.isnan(values)).sum(axis=0)
    return np.divide(np.nansum(values, 0), count, np.full(len(count), np.nan), where=count > 0)


def score(building: Building, history: History, first: int) -> Scored:
    """Predict the history, and score it from step `first` on."""
    ahead, free = predictions(building, history, first)
    day, steps = history.per_day, np.arange(first, len(history))
    padded = np.pad(history.measured, ((day, 0), (0, 0)), constant_values=np.nan)
    predicted = {
        DAY_AHEAD: ahead[first:],
        FREE_RUN: free[first:],
        YESTERDAY: padded[steps],
        LAST_DAY: padded[first + (steps - first) % day],
    }
    counts = ~unsettled(history.guessed, history.step)[first:]
    return Scored(history.cut(first, len(history)), predicted, counts)


def row_of_day(history: History, day: Day, option: str, *, after: bool = False) -> int:
    """The first step of this day, or of the day `after` it. The history must touch the day."""
    first = history.time(0 if history.averaged else 1)
    last = history.time(len(history) - history.averaged)
    date = day.on_or_after(first.date())
    if date < first.date() if after else date > last.date():
        raise InputError(
            f"{argument(option)} is {date}, but the log runs from {first:%Y-%m-%d} to "
            f"{last:%Y-%m-%d}. Choose a day within it."
        )
    return history.first_row_from(datetime.combine(date + after * ONE_DAY, time()))
