"""What a set-point controller learns of the HVAC, which no floorplan describes."""

from collections import deque

import numpy as np
from scipy.optimize import nnls

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.constants import DAY, WEEK
from buildingreduce.domain.operation.tariff import Tariff
from buildingreduce.simulation.controllers.outlook import OVERSIZE

SUPPLY = 10.0  # K between supply air and room
LIMIT_RATE = 0.5  # the weight of the latest day
PRIOR_WEIGHT = 0.1  # the tariff's efficiencies count as one interval at this share of full load
CAUTION = 6.0  # how firmly a zone keeps the shared slopes, in units of their fit's error
LEAST_SHARE = 0.8  # of the shared slopes, that any zone is taken to draw
MILD = (12.0, 18.0)  # °C: outside this range, outdoor air takes heating or cooling
MEMORY = 2 * WEEK
FITS_A_DAY = 2


class Limits:
    """The most heating and cooling [W] that each zone gets at each time of day.

    It varies over the day: a boiler is cold in the morning, and at night the fans only cycle.
    """

    def __init__(self, slots: int, sized: FloatArray) -> None:
        self.values = np.tile(sized, (slots, 1, 1))  # by slots, sides and zones
        self.found = np.zeros(self.values.shape, bool)

    def learn(self, slot: int, short: BoolArray, delivered: FloatArray, missed: FloatArray) -> None:
        """By sides and zones: whether it fell short, the heat [W], and by how far [K]."""
        limits, found = self.values[slot], self.found[slot]
        at_limit = short & (delivered > 0)
        # A room that is still cold takes more from the same supply air than it will when warm.
        delivered = delivered / (1 + np.clip(missed, 0, SUPPLY) / SUPPLY)
        limits += at_limit * np.where(found, LIMIT_RATE, 1) * (delivered - limits)
        found |= at_limit
        np.maximum(limits, delivered, out=limits)
        # Where no limit has been met, a colder day than any so far must not seem beyond it.
        np.maximum(self.values, OVERSIZE * delivered, out=self.values, where=~self.found)


class Meters:
    """Electricity and fuel, as linear functions of each zone's heating and cooling.

    It starts from the tariff's efficiencies, and is fitted to the meters by non-negative least
    squares: once for the day and once for the setback, when heat also means starting the fans.
    All zones are first given the same slopes, and then depart from those as far as the data show.
    """

    def __init__(self, tariff: Tariff, limits: FloatArray, interval: float) -> None:
        self.prior, self.zones = np.array(tariff.bought(*np.eye(2))), limits.shape[1]
        self.weight, self.day = PRIOR_WEIGHT * limits.sum(axis=1).max(), round(DAY / interval)
        # By modes, meters and terms: each zone's heating, its cooling, then `_weather_terms`.
        self.slopes = np.tile(self._by_zone(np.pad(self.prior, ((0, 0), (0, 3)))), (2, 1, 1))
        self.rows: list[deque[FloatArray]] = [
            deque(maxlen=round(MEMORY / interval)) for _ in range(2)
        ]
        self.count = 0

    def _by_zone(self, shared: FloatArray) -> FloatArray:
        return np.hstack([np.repeat(shared[:, :2], self.zones, axis=1), shared[:, 2:]])

    def learn(self, mode: int, heat: FloatArray, outdoor: float, metered: FloatArray) -> float:
        """Take in one interval's heat, as sides by zones, and its electricity and fuel [W].

        Gives the electricity that the fit leaves unexplained.
        """
        terms = np.append(heat, _weather_terms(np.array([outdoor])))
        self.rows[mode].append(np.append(terms, metered))
        self.count += 1
        if self.count % (self.day // FITS_A_DAY) == 0:
            for each, rows in enumerate(self.rows):
                if rows:
                    self.slopes[each] = self._fit(*np.hsplit(np.array(rows), [-2]))
        return float(metered[0] - self.slopes[mode, 0] @ terms)

    def _fit(self, terms: FloatArray, readings: FloatArray) -> FloatArray:
        """Meters by terms."""
        heats = 2 * self.zones
        totals = terms[:, :heats].reshape(-1, 2, self.zones).sum(axis=2)
        totals = np.hstack([totals, terms[:, heats:]])
        pairs = zip(readings.T, self.prior, strict=True)
        shared = np.array([_ridge(totals, y, prior, np.full(2, self.weight)) for y, prior in pairs])
        noise = np.linalg.norm(totals @ shared.T - readings, axis=0) / np.sqrt(len(terms))
        slopes = self._by_zone(shared)
        usual = np.maximum(slopes[:, :heats].sum(axis=0), 0.1 * self.prior.sum(axis=0).min())
        for meter, y in enumerate(readings.T):
            weights = max(CAUTION * noise[meter], 0.01 * self.weight) / usual
            slopes[meter] = _ridge(terms, y, slopes[meter, :heats], weights)
        # A zone whose heat seemed nearly free would be heated for nothing.
        lacking = np.maximum(LEAST_SHARE - slopes[:, :heats].sum(axis=0) / usual, 0)
        slopes[:, :heats] += lacking * self._by_zone(shared)[:, :heats]
        return slopes

    def ahead(
        self, set_back: BoolArray, outdoor: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Electricity and fuel for each watt (intervals by sides by zones); the base load [W]."""
        slopes, heats = self.slopes[set_back.astype(int)], 2 * self.zones
        base = (slopes[:, 0, heats:] * _weather_terms(outdoor)).sum(axis=1)
        electricity, fuel = (slopes[:, i, :heats].reshape(-1, 2, self.zones) for i in range(2))
        return electricity, fuel, base


def _ridge(terms: FloatArray, y: FloatArray, prior: FloatArray, weights: FloatArray) -> FloatArray:
    """The x ≥ 0 with the least |terms x - y|² + |weights (x - prior)|², for its first entries."""
    terms = np.vstack([terms, weights[:, None] * np.eye(len(prior), terms.shape[1])])
    size = np.maximum(np.linalg.norm(terms, axis=0), 1e-9)
    return nnls(terms / size, np.append(y, weights * prior), maxiter=100 * len(size))[0] / size


def _weather_terms(outdoor: FloatArray) -> FloatArray:
    cold, hot = np.maximum(MILD[0] - outdoor, 0), np.maximum(outdoor - MILD[1], 0)
    return np.column_stack([np.ones(len(outdoor)), cold, hot])
