"""A user's own inputs over time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.notes import Note


@dataclass(frozen=True, eq=False)
class InputSeries:
    """Values at even steps, in W and °C, for some of a building's inputs."""

    label: str  # how messages name it
    start: datetime | None  # of the first row, if the rows have dates
    offset: float  # else its time since the midnight that starts the run [s]
    step: float  # s
    values: Mapping[tuple[str, str], FloatArray]  # by each input's `Signal.key`
    warnings: tuple[Note, ...] = ()
    utc_offset: float | None = None  # of `start` [h], where the times name their zone

    @property
    def rows(self) -> int:
        return len(next(iter(self.values.values())))

    @property
    def duration(self) -> float:
        """From the first row to the last [s]."""
        return self.step * (self.rows - 1)
