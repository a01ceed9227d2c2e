"""What a reduction gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.interop import reduce_state, room_temperatures

Method = Literal["response", "gramian"]
Fit = Literal["walls", "all", "none"]
Merge = Literal["adjacent", "any"]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Largest singular values of the response from one group of inputs to all sensors.

    In K/W for heaters and gains, and in K/K for the weather.
    """

    frequencies: FloatArray  # rad/s, ascending, above zero
    full: FloatArray
    reduced: FloatArray
    mismatch: FloatArray  # of full minus reduced


@dataclass(frozen=True, eq=False)
class WallRanking:
    """The diagonal edge Gramians, with the least important wall first."""

    walls: IntArray  # indices into the full building's walls
    controllability: FloatArray
    observability: FloatArray
    # For each room, its size relative to the paper's standard room.
    room_size: FloatArray

    @property
    def importance(self) -> FloatArray:
        return self.controllability * self.observability


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reduction:
    """A reduced building, how it was made, and its measured error against the full one."""

    full: Building  # with the heaters and sensors of focus rooms and defaults
    reduced: Building
    lumped: Building  # before the fit, with the same rooms and walls in the same order
    labels: IntArray  # for each full room, the index of its reduced room
    method: Method
    fit: Fit
    merge: Merge
    focus: tuple[str, ...]
    errors: Mapping[str, float]  # fractions, for "heaters", "gains" and "weather"
    lumped_error: float  # the largest of the three before the fit
    spectra: Mapping[str, Spectrum]  # for the groups of inputs that reach a sensor
    # Estimated error of plain lumping at other sizes, as (rooms, fraction), fewest rooms first.
    error_by_size: tuple[tuple[int, float], ...] = ()
    # Measured error after the fit at each size that the search for a tolerance tried.
    sizes_tried: tuple[tuple[int, float], ...] = ()
    tolerance: float | None = None
    # With the user's own clusters: the error of ours at the same size.
    automatic_error: float | None = None
    bound: float | None = None  # K/W, from heaters to sensors, with the Gramian method
    ranking: WallRanking | None = None
    notes: tuple[str, ...] = ()  # each default taken and each exception made, as a sentence

    def __repr__(self) -> str:
        return (
            f"<Reduction of {self.full.name!r}: {len(self.full.rooms)} rooms to "
            f"{len(self.reduced.rooms)}, error {self.error:.3%}>"
        )

    @property
    def error(self) -> float:
        """The largest of `errors`."""
        return max(self.errors.values())

    @property
    def clusters(self) -> dict[str, str]:
        """For each room of the full building, the name of its reduced room."""
        names = np.array(self.reduced.rooms, object)[self.labels]
        return dict(zip(self.full.rooms, names, strict=True))

    def reduce_state(self, state: ArrayLike) -> FloatArray:
        """The reduced state for a full one: each cluster's temperatures, weighted by capacitance.

        States run along the first axis, and any further axis (time, say) is kept.
        """
        return reduce_state(self.full, self.labels, state)

    def room_temperatures(self, reduced_state: ArrayLike) -> FloatArray:
        """The air temperature of each room of the full building, from a reduced state."""
        return room_temperatures(self.labels, reduced_state)
