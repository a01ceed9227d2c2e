"""A table of a building running, simulated or measured, at even steps and in SI."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.notes import Note

Kind = Literal["temperature", "power", "irradiance"]  # in °C, W and W/m²
SUN = "sun"


class Channel(NamedTuple):
    """One column of a record."""

    name: str  # such as "outdoor" or "Office heat"
    kind: Kind
    values: FloatArray  # NaN where unknown
    aliases: tuple[str, ...] = ()  # other names that its file gives it


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """Channels whose rows are `step` seconds apart, in standard time.

    If `averaged`, each value is the mean since the row before. Otherwise a temperature is a reading
    at its row's time, and a power or an irradiance holds until the next row.
    """

    label: str  # how messages name it
    first: datetime  # the time of the first row
    step: float
    averaged: bool
    channels: tuple[Channel, ...]
    unread: tuple[str, ...] = ()  # points whose unit or meaning the log does not tell
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.channels[0].values) if self.channels else 0


def time_heading(averaged: bool) -> str:
    """What a table calls its column of times."""
    return "period ending" if averaged else "time"


def row_times(first: datetime, step: float, count: int) -> NDArray[np.datetime64]:
    return np.datetime64(first, "s") + np.arange(count) * np.timedelta64(round(step), "s")


def stretches(chosen: BoolArray) -> list[tuple[int, int]]:
    """Each unbroken run of true values, as its first index and the one after its last."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def interval_means(knots: FloatArray, values: FloatArray, edges: FloatArray) -> FloatArray:
    """The means between `edges` of values that each hold from one knot to the next.

    A mean is NaN where less than half of its interval has a value.
    """
    known = ~np.isnan(values)
    lengths = np.diff(knots) * known

    def within(amounts: FloatArray) -> FloatArray:
        return np.diff(np.interp(edges, knots, np.concatenate([[0], np.cumsum(amounts)])))

    covered, total = within(lengths), within(lengths * np.where(known, values, 0))
    enough = covered >= 0.499 * np.diff(edges)
    return np.divide(total, covered, out=np.full(len(total), np.nan), where=enough)
