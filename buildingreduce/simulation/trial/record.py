"""What a trial found, whichever kind of building and controller it ran."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.tariff import Tariff, peak

LEAD_IN, SCORED = 7, 7  # days, in a trial with operation


@dataclass(frozen=True)
class Comfort:
    """The band [°C] in working hours. At other times its lower edge is `setback`."""

    lowest: float = 20.0
    highest: float = 24.0
    setback: float = 16.0

    def __post_init__(self) -> None:
        if not -np.inf < self.setback <= self.lowest < self.highest < np.inf:
            raise InputError(
                f"The comfort band is {self.lowest:g} to {self.highest:g} °C and the setback is "
                f"{self.setback:g} °C. Give the lower edge first, and a setback no higher than it."
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """One controller's week."""

    step: float  # s
    readings: FloatArray  # by sensors [°C]: see `TrialRecord.reading_times`
    power: FloatArray  # steps by heaters [W]; negative cools
    electricity: FloatArray  # bought in each step [W]
    fuel: FloatArray
    discomfort: FloatArray  # for each sensor, the time outside the band by how far [K·h]
    cost: float | None  # None without a tariff
    solve_seconds: float
    set_points: FloatArray | None = None  # steps by heating and cooling by sensors [°C]

    @property
    def energy(self) -> FloatArray:
        """The heating and cooling that each heater delivers [kWh]."""
        return self._kwh(abs(self.power))

    @property
    def electricity_kwh(self) -> float:
        return float(self._kwh(self.electricity))

    @property
    def fuel_kwh(self) -> float:
        return float(self._kwh(self.fuel))

    @property
    def energy_kwh(self) -> float:
        return self.electricity_kwh + self.fuel_kwh

    @property
    def peak_kw(self) -> float:
        """Of electricity."""
        return peak(self.electricity, self.step) / 1000

    @property
    def discomfort_kh(self) -> float:
        """Summed over the sensors."""
        return float(self.discomfort.sum())

    def _kwh(self, power: FloatArray) -> FloatArray:
        return power.sum(axis=0) * self.step / HOUR / 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class TrialRecord:
    """With operation, each room that has a thermostat is a sensor and a heater."""

    full: Building
    reduced: Building
    sensors: tuple[str, ...]
    heaters: tuple[str, ...]
    start: datetime
    control_step: float  # s between plans
    weather: Mapping[str, FloatArray]  # at the readings' times [°C]
    lowest: FloatArray  # the readings' times by sensors [°C]
    highest: FloatArray
    limits: FloatArray | None  # heating and cooling by heaters [W]; None in EnergyPlus
    comfort: Comfort | None  # None with operation, which has its own set points
    tariff: Tariff | None
    energyplus: str = ""  # the model's file name, if that was the building
    runs: Mapping[str, Run]  # by controller; "full" is absent where it is too large
    notes: tuple[Note, ...]

    @property
    def step(self) -> float:
        """Between rows [s]."""
        return self.runs["reduced"].step

    @property
    def is_operated(self) -> bool:
        return self.comfort is None

    @property
    def worst_sensors(self) -> list[int]:
        """Their indices, by falling discomfort under the reduced model's controller."""
        return np.argsort(-self.runs["reduced"].discomfort.round(6), kind="stable").tolist()

    @property
    def reading_times(self) -> FloatArray:
        """Seconds since the start: the end of each step, and without operation the start too."""
        return self.step * (np.arange(len(self.lowest), dtype=float) + self.is_operated)

    @property
    def power_times(self) -> FloatArray:
        """With operation the end of each step, as in a record; without, its start [s]."""
        return self.reading_times[: len(self.runs["reduced"].power)]


def too_large_note(why: str) -> Note:
    text = (
        f"The full building is too large for a predictive controller of its own: {why}. Only the "
        "other controllers were run."
    )
    return Note("full-too-large", text)
