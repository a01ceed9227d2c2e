"""What a reduction gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from buildingreduce.domain.arrays import FloatArray, IntArray, frozen
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.interop import reduce_state, room_temperatures
from buildingreduce.domain.dynamics.readout import Readout
from buildingreduce.domain.notes import Note, as_notes

Method = Literal["response", "gramian", "operation"]
Fit = Literal["walls", "all", "none"]
Merge = Literal["adjacent", "any"]


class FrozenDict(dict[str, Any]):
    """A read-only dictionary, which unlike a mapping proxy goes into JSON and pickles."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("A result cannot be changed. Make a copy with dict().")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type["FrozenDict"], tuple[dict[str, Any]]]:
        return FrozenDict, (dict(self),)


@dataclass(frozen=True, eq=False)
class Immutable:
    """A record whose arrays and mappings are read-only copies, also after unpickling."""

    def __post_init__(self) -> None:
        for name, value in self.as_dict().items():
            if isinstance(value, np.ndarray):
                object.__setattr__(self, name, frozen(value, value.dtype))
            elif isinstance(value, Mapping):
                object.__setattr__(self, name, FrozenDict(value))

    def __reduce__(self) -> tuple[Any, tuple[()]]:
        return partial(type(self), **self.as_dict()), ()

    def as_dict(self) -> dict[str, Any]:
        """The fields by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True, eq=False)
class Spectrum(Immutable):
    """Largest singular values of the response from one group of inputs to all sensors.

    In K/W for heaters and gains, and in K/K for the weather.
    """

    frequencies: FloatArray  # rad/s, ascending, above zero
    full: FloatArray
    reduced: FloatArray
    mismatch: FloatArray  # of full minus reduced


@dataclass(frozen=True, eq=False)
class WallRanking(Immutable):
    """The diagonal edge Gramians, with the least important wall first."""

    walls: IntArray  # indices into the full building's walls
    controllability: FloatArray
    observability: FloatArray
    # For each room, its size relative to the paper's standard room.
    room_size: FloatArray

    @property
    def importance(self) -> FloatArray:
        return self.controllability * self.observability


def load_error(full: FloatArray, reduced: FloatArray) -> float:
    """√mean(ΔH² + ΔC²) / mean(H + C), from hourly heating H and cooling C, both positive."""
    usual = full.sum(axis=0).mean() or reduced.sum(axis=0).mean() or 1.0
    return float(np.sqrt(((reduced - full) ** 2).sum(axis=0).mean()) / usual)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Loads(Immutable):
    """Both buildings through their weather, under their thermostats.

    Where an array has two rows, they are for heating and for cooling. Loads are positive.
    """

    ends: NDArray[np.datetime64]  # of the hours
    full: FloatArray  # 2 by hours [W], summed over the rooms
    reduced: FloatArray
    lumped_error: float  # the load error before the fit
    # Each room's RMS error [K]: by the readout where that gives rooms, and by its reduced room.
    room_errors: FloatArray
    zone_errors: FloatArray
    area: FloatArray  # of each full room [m²]
    occupied: FloatArray  # each full room's share of the hours
    set_points: FloatArray  # 2 by full rooms [°C]: the highest for heating, the lowest for cooling
    room_peaks: FloatArray  # 2 by full rooms [W]
    zone_peaks: FloatArray  # 2 by reduced rooms [W]
    # If each reduced room had one real thermostat: the full room that should hold it, or -1; and
    # the kelvin-hours that each full room would then spend too cold and too warm, in two rows.
    thermostats: IntArray
    discomfort: FloatArray

    @property
    def error(self) -> float:
        return load_error(self.full, self.reduced)

    @property
    def room_error(self) -> float:
        """The RMS of `room_errors` by floor area [K], so that a room counts for all its copies."""
        return rms(self.room_errors, self.area)

    @property
    def zone_error(self) -> float:
        return rms(self.zone_errors, self.area)

    @property
    def biases(self) -> list[float]:
        """Reduced minus full energy, over the full one; or over both kinds, where that is zero."""
        energy, change = self.full.sum(axis=1), (self.reduced - self.full).sum(axis=1)
        return (change / np.where(energy > 0, energy, energy.sum() or change.sum() or 1)).tolist()


def rms(errors: FloatArray, weights: FloatArray | None = None) -> float:
    return float(np.sqrt(np.average(errors**2, weights=weights)))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reduction(Immutable):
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
    # With the operation method, the next three are load errors.
    # Measured error after the fit at each size that the search for a tolerance tried.
    sizes_tried: tuple[tuple[int, float], ...] = ()
    tolerance: float | None = None
    # With the user's own clusters: the error of ours at the same size.
    automatic_error: float | None = None
    bound: float | None = None  # K/W, from heaters to sensors, with the Gramian method
    ranking: WallRanking | None = None
    notes: tuple[Note, ...] = ()  # each default taken and each exception made
    readout: Readout | None = None  # only a result pickled by the first release has none
    readout_error: float | None = None
    loads: Loads | None = None  # where the building has operation and weather

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "notes", as_notes(self.notes, "reduction"))

    def __repr__(self) -> str:
        loads = f", load error {self.loads.error:.3%}" if self.loads else ""
        return (
            f"<Reduction of {self.full.name!r}: {len(self.full.rooms)} rooms to "
            f"{len(self.reduced.rooms)}, error {self.error:.3%}{loads}>"
        )

    @property
    def error(self) -> float:
        """The largest of `errors`."""
        return max(self.errors.values())

    @property
    def load_error(self) -> float | None:
        """The RMS error of the hourly heating and cooling, as a fraction of their mean."""
        return self.loads.error if self.loads else None

    @property
    def heating_bias(self) -> float | None:
        """Reduced minus full heating energy, as a fraction of the full one."""
        return self.loads.biases[0] if self.loads else None

    @property
    def cooling_bias(self) -> float | None:
        """Reduced minus full cooling energy, as a fraction of the full one."""
        return self.loads.biases[1] if self.loads else None

    @property
    def room_error_k(self) -> float | None:
        """The RMS error [K] over all hours and rooms, by floor area, under the thermostats."""
        return self.loads.room_error if self.loads else None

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
