"""A building's inputs by name. Nothing else may assume their order or their number."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from buildingreduce.domain.arrays import BoolArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.room import BOUNDARIES

Group = Literal["heaters", "gains", "weather"]
GROUPS: tuple[Group, ...] = ("heaters", "gains", "weather")


class Signal(NamedTuple):
    """One input of the state space."""

    name: str
    group: Group
    unit: Literal["W", "°C"]
    controlled: bool = False
    ramps: bool = False  # it runs in a straight line between samples; otherwise it holds

    @property
    def key(self) -> tuple[str, str]:
        """What tells it from all others, since a heater and a gain may share a name."""
        return self.group, self.name


WEATHER_SIGNALS = tuple(Signal(name, "weather", "°C", ramps=True) for name in BOUNDARIES)
WEATHER_INPUTS = tuple(signal.name for signal in WEATHER_SIGNALS)


@dataclass(frozen=True)
class Inputs:
    """The inputs of a building, in the order of its state space."""

    heaters: tuple[str, ...]
    gains: tuple[str, ...]

    @classmethod
    def of(cls, building: Building) -> "Inputs":
        return cls(building.heaters.names, building.gains.names)

    def __len__(self) -> int:
        return len(self.heaters) + len(self.gains) + len(WEATHER_SIGNALS)

    @cached_property
    def signals(self) -> tuple[Signal, ...]:
        heaters = (Signal(name, "heaters", "W", controlled=True) for name in self.heaters)
        return (*heaters, *(Signal(name, "gains", "W") for name in self.gains), *WEATHER_SIGNALS)

    @cached_property
    def columns(self) -> dict[tuple[str, str], int]:
        """Each input's column, by its `Signal.key`."""
        return {signal.key: column for column, signal in enumerate(self.signals)}

    @property
    def groups(self) -> dict[str, slice]:
        """The columns of each group."""
        ends = np.cumsum([0, len(self.heaters), len(self.gains), len(WEATHER_SIGNALS)]).tolist()
        return {group: slice(ends[i], ends[i + 1]) for i, group in enumerate(GROUPS)}

    @property
    def ramps(self) -> BoolArray:
        """Which inputs run in straight lines between samples."""
        return np.array([signal.ramps for signal in self.signals])
