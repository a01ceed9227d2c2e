"""What a set-point controller learns of the HVAC, which no floorplan describes."""

from collections import deque

import numpy as np
from scipy.optimize import nnls

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.constants import DAY, WEEK
from buildingreduce.domain.operation.tariff import Tariff

SHORT = 0.75  # K from its set point, at which a zone's HVAC is taken to be at its limit
LIMIT_RATE = 0.3
PRIOR_WEIGHT = 1.0  # the tariff's efficiencies count as so many intervals at a tenth of full load
MILD = (12.0, 18.0)  # °C: outside this range, outdoor air takes heating or cooling
MEMORY = 2 * WEEK
REFIT = DAY / 4


class Limits:
    """The most heating and cooling [W] that each zone gets, by day and while set back."""

    def __init__(self, sized: FloatArray) -> None:
        self.values = np.array([sized, sized])  # by modes, sides and zones

    def learn(self, mode: int, delivered: FloatArray, missed: FloatArray) -> None:
        """Both arrays are sides by zones: heat [W], and how far the set point was missed [K]."""
        limits = self.values[mode]
        at_limit = (missed > SHORT) & (delivered > 0)
        limits[at_limit] += LIMIT_RATE * (delivered - limits)[at_limit]
        np.maximum(limits, delivered, out=limits)


class Meters:
    """Electricity and fuel, as linear functions of the heating and cooling of all zones.

    It starts from the tariff's efficiencies, and is fitted to the meters by non-negative least
    squares: once for the day and once for the setback, when heat also means starting the fans.
    """

    def __init__(self, tariff: Tariff, full_load: float, interval: float) -> None:
        self.prior = np.array(tariff.bought(*np.eye(2)))  # meters by sides
        self.weight, self.every = PRIOR_WEIGHT * full_load / 10, round(REFIT / interval)
        # By modes, meters and terms: heating, cooling, then those of `_weather_terms`.
        self.slopes = np.tile(np.pad(self.prior, ((0, 0), (0, 3))), (2, 1, 1))
        self.rows: list[deque[FloatArray]] = [
            deque(maxlen=round(MEMORY / interval)) for _ in range(2)
        ]
        self.count = 0

    def learn(self, mode: int, totals: FloatArray, outdoor: float, metered: FloatArray) -> float:
        """Take in one interval's heating and cooling, and its electricity and fuel [W].

        Gives the electricity that the fit leaves unexplained.
        """
        terms = np.append(totals, _weather_terms(np.array([outdoor])))
        self.rows[mode].append(np.append(terms, metered))
        self.count += 1
        if self.count % self.every == 0:
            for each, rows in enumerate(self.rows):
                if rows:
                    self._fit(each, np.array(rows))
        return float(metered[0] - self.slopes[mode, 0] @ terms)

    def _fit(self, mode: int, rows: FloatArray) -> None:
        terms = np.vstack([rows[:, :-2], self.weight * np.eye(2, rows.shape[1] - 2)])
        size = np.maximum(np.linalg.norm(terms, axis=0), 1e-9)
        for meter, readings in enumerate(rows[:, -2:].T):
            wanted = np.append(readings, self.weight * self.prior[meter])
            self.slopes[mode, meter] = nnls(terms / size, wanted)[0] / size

    def ahead(
        self, set_back: BoolArray, outdoor: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Electricity and fuel for each watt, as intervals by sides; and the base load [W]."""
        electricity, fuel = self.slopes[set_back.astype(int)].transpose(1, 0, 2)
        base = (electricity[:, 2:] * _weather_terms(outdoor)).sum(axis=1)
        return electricity[:, :2], fuel[:, :2], base


def _weather_terms(outdoor: FloatArray) -> FloatArray:
    cold, hot = np.maximum(MILD[0] - outdoor, 0), np.maximum(outdoor - MILD[1], 0)
    return np.column_stack([np.ones(len(outdoor)), cold, hot])
