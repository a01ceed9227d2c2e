"""What a set-point controller knows in advance: weather, gains, set points and prices."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.dynamics.response import factor_symmetric
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.operation.tariff import Prices, Tariff
from buildingreduce.domain.room import leak
from buildingreduce.domain.signals import WEATHER_INPUTS

SET_BACK = 0.5  # K: a set point this much looser than its tightest is set back
OVERSIZE = 1.5  # a limit, over the largest steady load
LEAST_PER_AREA = 30.0  # W/m²


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each array has a row for each interval. Zones are the rooms that have a thermostat."""

    weather: dict[str, FloatArray]  # by the names of the weather inputs [°C]
    gains: FloatArray  # by rooms [W]
    lowest: FloatArray  # by zones [°C]; minus infinity where a zone has no heating
    highest: FloatArray  # by zones [°C]; infinity where it has no cooling
    set_back: BoolArray  # whether most of the building is, so that its fans may be off
    time_of_day: FloatArray  # s after midnight, at the interval's start
    prices: Prices

    @classmethod
    def of(
        cls,
        conditions: Conditions,
        band: tuple[FloatArray, FloatArray],
        interval: float,
        tariff: Tariff,
        billed: float,
    ) -> Self:
        """The outlook over the days of `conditions`. `band` is hours by zones."""
        hours = (np.arange(0, len(conditions) * HOUR, interval) // HOUR).astype(int)
        calendar, first = conditions.operation.calendar, conditions.start.date()
        loose = np.logical_or(*set_back(*band))
        varies = loose.any(axis=0)
        return cls(
            dict(zip(WEATHER_INPUTS, conditions.boundaries[hours].T, strict=True)),
            conditions.gains[hours],
            band[0][hours],
            band[1][hours],
            (2 * loose.sum(axis=1) > varies.sum())[hours],
            np.arange(len(hours), dtype=float) * interval % DAY,
            tariff.prices(calendar, first, conditions.days, interval, billed),
        )

    def ahead(self, now: int, count: int) -> Self:
        """So many intervals from number `now`."""
        rows = slice(now, now + count)
        arrays = {k: v[rows] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        weather = {name: values[rows] for name, values in self.weather.items()}
        return replace(self, weather=weather, prices=self.prices.during(rows), **arrays)

    def given(self, building: Building) -> FloatArray:
        """The gains, plus what the weather would give to air at 0 °C: intervals by rooms [W]."""
        paths = zip(WEATHER_INPUTS, building.weather_paths, strict=True)
        return sum((self.weather[name][:, None] * path for name, path in paths), self.gains)


def set_back(lowest: FloatArray, highest: FloatArray) -> tuple[BoolArray, BoolArray]:
    """Where the heating, and where the cooling set point is looser than at its tightest."""
    return lowest < lowest.max(axis=0) - SET_BACK, highest > highest.min(axis=0) + SET_BACK


def sized_limits(building: Building, controlled: BoolArray, outlook: Outlook) -> FloatArray:
    """The most heating and the most cooling [W] of each zone, in two rows, as an engineer sizes.

    Both follow from the largest steady load at the tightest set point: heating without the gains.
    """
    given, free = outlook.given(building), ~controlled
    # The small leak gives a steady state to unheated rooms that have none.
    own = leak(building.room_values) + 1e-9 * building.air_capacitance
    conductance = sp.csr_array(building.laplacian + sp.diags_array(own))
    low, high = outlook.lowest.max(axis=0), outlook.highest.min(axis=0)
    sides = ((1, low, high, given - outlook.gains), (-1, high, low, given))
    limits = []
    for sign, own_side, other_side, heat in sides:
        air = np.zeros(heat.T.shape)
        air[controlled] = np.where(np.isfinite(own_side), own_side, other_side)[:, None]
        if free.any():
            solve = factor_symmetric(conductance[free][:, free].tocsc())
            air[free] = solve((heat.T - conductance @ air)[free])
        load = (sign * (conductance @ air - heat.T))[controlled].max(axis=1)
        least = LEAST_PER_AREA * building.known_area[controlled]
        limits.append(np.maximum(OVERSIZE * load, least) * np.isfinite(own_side))
    return np.array(limits)
