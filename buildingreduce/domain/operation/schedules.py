"""Values that follow the clock and the calendar, hour by hour."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import FloatArray, IntArray, frozen
from buildingreduce.domain.operation.dates import DAY_KINDS, Clock

DAYS = 366
SHAPE = (DAYS, len(DAY_KINDS), 24)


@dataclass(frozen=True, eq=False)
class Schedule:
    """A day's profile for each date and kind of day."""

    name: str
    profiles: FloatArray  # profiles by 24 hourly means: plain numbers, or °C
    choice: IntArray  # days of a leap year by DAY_KINDS: an index into `profiles`
    is_temperature: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "profiles", frozen(self.profiles))
        object.__setattr__(self, "choice", frozen(self.choice, np.intp))

    @classmethod
    def from_table(cls, name: str, values: ArrayLike, is_temperature: bool = False) -> "Schedule":
        """From anything that broadcasts to days by DAY_KINDS by hours, such as one number."""
        table = np.ascontiguousarray(np.broadcast_to(values, SHAPE), float).reshape(-1, 24)
        found: dict[bytes, int] = {}
        choice = np.array([found.setdefault(row.tobytes(), len(found)) for row in table])
        profiles = table[np.unique(choice, return_index=True)[1]]
        return cls(name, profiles, choice.reshape(SHAPE[:2]), is_temperature)

    @property
    def table(self) -> FloatArray:
        """Days of a leap year by DAY_KINDS by hours."""
        return self.profiles[self.choice]

    def at(self, clock: Clock) -> FloatArray:
        """Its value in each hour."""
        return self.profiles[self.choice[clock.day, clock.kind], clock.hour]
