"""The record of a simulation, from which its files, its report and its DataFrames are made."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.notes import Note
from buildingreduce.simulation.scenario import Scenario
from buildingreduce.simulation.simulate import Errors

MODELS = ("full", "reduced")


@dataclass(frozen=True, eq=False)
class Operated:
    """One building under its thermostats: hourly means, as hours by rooms."""

    temperature: FloatArray  # °C
    heat: FloatArray  # W; negative cools
    gains: FloatArray  # W

    @cached_property
    def loads(self) -> FloatArray:
        """Heating and cooling by hours [W], summed over the rooms. Both are positive."""
        heating = np.maximum(self.heat, 0).sum(axis=1)
        return np.array([heating, np.maximum(-self.heat, 0).sum(axis=1)])


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """A run of the full building, with or without a reduced one.

    A run by inputs has a `scenario` and readings at instants. One under thermostats has `operated`
    and means over hours.
    """

    full: Building
    reduced: Building | None
    start: datetime
    step: float  # s
    weather: FloatArray  # times by the weather inputs [°C]
    readings: tuple[FloatArray, ...]  # of each building: times by sensors [°C]
    notes: tuple[Note, ...]  # warnings too
    readout: Errors | None = None  # the readout's estimates, beside the full building's truth
    reads_rooms: bool = False  # whether the readout gives rooms, and not sensors
    scenario: Scenario | None = None
    operated: tuple[Operated, ...] = ()  # of each building
    sun: FloatArray | None = None  # under thermostats, the global horizontal irradiance [W/m²]
    labels: IntArray | None = None  # each full room's reduced room

    @property
    def times(self) -> FloatArray:
        """Seconds since the start: of each reading, or of the end of each hour."""
        return self.step * (np.arange(len(self.weather), dtype=float) + bool(self.operated))

    @property
    def time_heading(self) -> str:
        return "period ending" if self.operated else "time"

    def moment(self, row: int) -> datetime:
        """The time of a row."""
        return self.start + timedelta(seconds=float(self.times[row]))

    @cached_property
    def comparison(self) -> Errors | None:
        """The reduced building's sensors against the full one's."""
        return None if self.reduced is None else Errors(self.full.sensors.names, *self.readings)

    @cached_property
    def room_errors(self) -> Errors | None:
        """Under thermostats, each room by the readout, or else by its reduced room."""
        if not self.operated or self.labels is None:
            return None
        if self.reads_rooms:
            return self.readout
        full, reduced = (run.temperature for run in self.operated)
        return Errors(self.full.rooms, full, reduced[:, self.labels])

    @cached_property
    def monthly(self) -> tuple[NDArray[np.datetime64], FloatArray]:
        """The months, and the energy [kWh] as buildings by (heating, cooling) by months."""
        begins = np.datetime64(self.start, "s") + (self.times - HOUR).astype("timedelta64[s]")
        months, firsts = np.unique(begins.astype("datetime64[M]"), return_index=True)
        loads = np.array([run.loads for run in self.operated])
        return months, np.add.reduceat(loads, firsts, axis=2) / 1000
