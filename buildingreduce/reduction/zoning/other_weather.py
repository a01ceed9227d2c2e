"""Weeks of weather that the year did not have, so that zones are not tuned to one climate."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.operation.thermostats import run_thermostats
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.reduction.zoning.year import Year

WEEKS = 13
SHIFT = 8.0  # K: the most that a week is moved towards the temperature of least load


@dataclass(frozen=True, eq=False)
class _Weeks:
    """The part of `Conditions` that a run reads."""

    gains: FloatArray
    heating: FloatArray
    cooling: FloatArray
    boundaries: FloatArray

    def __len__(self) -> int:
        return len(self.gains)

    @property
    def days(self) -> int:
        return len(self) // 24


def in_other_weather(year: Year) -> Year:
    """Weeks from all seasons, with their own sun and use, but milder outdoors.

    Zones differ most in mild weather, when some rooms heat while others cool.
    """
    whole = year.conditions.days // 7
    weeks = np.unique(np.arange(WEEKS) * whole // WEEKS)
    hours = (168 * weeks[:, None] + np.arange(min(168, len(year.conditions)))).ravel()
    conditions: Any = _Weeks(
        *(getattr(year.conditions, f.name)[hours].astype(float) for f in fields(_Weeks))
    )
    outdoor = conditions.boundaries[:, WEATHER_INPUTS.index("outdoor")]
    daily = [
        values.reshape(-1, 24).mean(axis=1) for values in (year.conditions.outdoor, *year.loads)
    ]
    balance = daily[0][
        np.argsort(daily[1] + daily[2], kind="stable")[: 1 + len(daily[0]) // 5]
    ].mean()
    shifts = (balance - outdoor.reshape(len(weeks), -1).mean(axis=1)).clip(-SHIFT, SHIFT)
    outdoor += np.repeat(shifts, len(hours) // len(weeks))
    return Year(year.building, conditions, run_thermostats(year.building, conditions))
