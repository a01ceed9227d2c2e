"""A record as a floorplan's model sees it: what drove each room, and what was measured."""

from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.notes import Note
from buildingreduce.domain.room import APERTURES
from buildingreduce.domain.weather.data import WeatherData


@dataclass(frozen=True, eq=False)
class Outputs:
    """The measured temperatures, each a weighted sum of air temperatures."""

    names: tuple[str, ...]
    weights: FloatArray  # outputs by rooms
    share: FloatArray  # of each in a score: its floor area's; zero for a room without a thermostat


@dataclass(frozen=True, eq=False, kw_only=True)
class History:
    """Steps over which each input holds. Every array has one row a step.

    The temperature of a step is its mean if `averaged`, and otherwise the reading at its end.
    """

    begin: datetime  # of the first step
    step: float  # s
    averaged: bool
    heaters: FloatArray  # by the floorplan's heaters [W]
    heat: FloatArray  # by rooms: the rest of the HVAC's [W]
    gains: FloatArray  # by rooms, without the sun through apertures [W]
    weather: FloatArray  # by WEATHER_SIGNALS [°C]
    sun: FloatArray  # by APERTURES: what one square metre of each takes in [W/m²]
    guessed: BoolArray  # steps where a long gap in some input was filled
    measured: FloatArray  # by outputs [°C]; NaN where unknown
    outputs: Outputs
    logged_gains: frozenset[int] = frozenset()  # operated rooms whose whole gain the record gives
    climate: WeatherData | None = None  # that the operation's gains follow, if not the floorplan's
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.measured)

    @property
    def per_day(self) -> int:
        return round(DAY / self.step)

    @property
    def hvac(self) -> FloatArray:
        """The heat of all heaters and rooms together [W]."""
        return self.heaters.sum(axis=1) + self.heat.sum(axis=1)

    def time(self, row: int) -> datetime:
        """When a step begins."""
        return self.begin + timedelta(seconds=row * self.step)

    def first_row_from(self, moment: datetime) -> int:
        """The first step whose temperature tells nothing of the time before `moment`."""
        steps = (moment - self.begin).total_seconds() / self.step - (not self.averaged)
        return int(np.clip(np.ceil(steps - 1e-6), 0, len(self)))

    def cut(self, first: int, stop: int) -> "History":
        """These steps alone."""
        arrays = {name: values[first:stop] for name, values in self.arrays().items()}
        return replace(self, begin=self.time(first), **arrays)

    def arrays(self) -> dict:
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    def sunlit(self, building: Building) -> BoolArray:
        """The rooms whose apertures count: a logged gain has the sun in it already."""
        return ~np.isin(np.arange(len(building.rooms)), list(self.logged_gains))

    def heat_into(self, building: Building) -> FloatArray:
        """Steps by rooms: all heat into the air, as it would be with the air at 0 °C [W].

        The building may have further rooms after those that the record was matched to.
        """
        count = len(building.rooms)
        paths = building.weather_paths
        apertures = np.array([getattr(building, name) for name in APERTURES])
        total = self.weather @ paths + self.sun @ (apertures * self.sunlit(building))
        total += self.heaters @ building.heaters.matrix(count).T
        total[:, : self.heat.shape[1]] += self.heat + self.gains
        return total
