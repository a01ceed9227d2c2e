"""A user's own inputs over time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from buildingreduce.domain.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class InputSeries:
    """Values at even steps, in W and °C, for some of a building's inputs."""

    label: str  # how messages name it
    start: datetime | None  # of the first row, if the rows have dates
    offset: float  # else its time since the midnight that starts the run [s]
    step: float  # s
    values: Mapping[int, FloatArray]  # by the input's place in the state space
    warnings: tuple[str, ...] = ()

    @property
    def duration(self) -> float:
        """From the first row to the last [s]."""
        return self.step * (len(next(iter(self.values.values()))) - 1)
