"""A record of a model that EnergyPlus runs under its own HVAC and schedules."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.notes import Note
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.simulation.energyplus.process import running

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class EnergyPlusRecord:
    """Hourly means. Rooms are the model's zones, named as an import names them."""

    rooms: tuple[str, ...]
    has_thermostat: BoolArray
    area: FloatArray  # m², of all copies of each room
    ends: NDArray[np.datetime64]  # of each hour, in standard time
    outdoor: FloatArray  # °C
    ground: FloatArray | None  # °C; None where the floors see no single temperature
    temperature: FloatArray  # hours by rooms [°C]
    heat: FloatArray  # hours by rooms, from the HVAC into all copies [W]; negative cools
    notes: tuple[Note, ...]

    def to_frame(self) -> "pd.DataFrame":
        """The record as a table, with units in its headers."""
        import pandas as pd

        columns = {"outdoor [degC]": self.outdoor}
        if self.ground is not None:
            columns["ground [degC]"] = self.ground
        for i, room in enumerate(self.rooms):
            columns[f"{room} temperature [degC]"] = self.temperature[:, i]
            columns[f"{room} heat [W]"] = self.heat[:, i]
        return pd.DataFrame(columns, pd.DatetimeIndex(self.ends, name="period ending"))


def record_energyplus(
    model: str | Path,
    weather: WeatherData,
    first: date,
    days: int,
    *,
    conditioned: Collection[str] = (),
    progress: Progress = silent,
) -> EnergyPlusRecord:
    """Run an IDF or epJSON model for whole days. The year of `first` sets the weekdays.

    A model with neither HVAC nor thermostats is heated and cooled in the zones `conditioned`, or
    else in all.
    """
    progress("Starting EnergyPlus", 0.0)
    hours = []
    with running(model, weather, first, days, conditioned) as run:
        for hour in range(24 * days):
            progress("Running EnergyPlus", hour / (24 * days))
            steps = [run.advance() for _ in range(run.steps_per_hour)]
            rows = [[one.outdoor, one.ground, *one.temperature, *one.heat] for one in steps]
            hours.append(np.mean(rows, axis=0))
    means = np.array(hours)
    temperature, heat = np.hsplit(means[:, 2:], 2)
    return EnergyPlusRecord(
        rooms=run.zones,
        has_thermostat=run.has_thermostat,
        area=run.area,
        ends=np.datetime64(first, "s") + np.arange(1, len(means) + 1).astype("timedelta64[h]"),
        outdoor=means[:, 0],
        ground=None if np.isnan(means[:, 1]).any() else means[:, 1],
        temperature=temperature,
        heat=heat,
        notes=run.notes,
    )
