"""Heaters, gains and sensors: named weightings over the rooms."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray, IntArray, frozen
from buildingreduce.domain.errors import InputError


@dataclass(frozen=True, eq=False)
class Ports:
    """A table of heaters, gains or sensors, with one entry for each port and room that it touches.

    Parameters
    ----------
    names : sequence of str
        One for each heater, gain or sensor.
    port, room : array_like of int
        For each entry, an index into `names` and one into the building's rooms.
    weight : array_like
        For each entry, the room's share of the heat or its weight in the reading [-].

    Examples
    --------
    >>> len(br.Ports(names=("mean",), port=[0, 0], room=[0, 1], weight=[0.5, 0.5]))
    1
    """

    names: tuple[str, ...] = ()
    port: IntArray = field(default_factory=lambda: np.zeros(0, np.intp))
    room: IntArray = field(default_factory=lambda: np.zeros(0, np.intp))
    weight: FloatArray = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", tuple(self.names))
        for name, dtype in (("port", np.intp), ("room", np.intp), ("weight", float)):
            object.__setattr__(self, name, frozen(getattr(self, name), dtype))
        if len(set(self.names)) < len(self.names):
            raise InputError("Two heaters, gains or sensors share a name. Rename one of them.")
        if not self.port.shape == self.room.shape == self.weight.shape or not np.array_equal(
            np.unique(self.port), np.arange(len(self.names))
        ):
            raise InputError("Give each heater, gain and sensor at least one room and its weight.")
        if not (np.isfinite(self.weight) & (self.weight >= 0)).all():
            raise InputError("Shares and weights must be finite numbers, zero or more.")

    def __len__(self) -> int:
        return len(self.names)

    @classmethod
    def one_each(cls, names: Sequence[str], rooms: Sequence[int] | IntArray) -> "Ports":
        """Make one port for each of `rooms`, wholly in that room.

        Parameters
        ----------
        names : sequence of str
        rooms : sequence of int
            For each name, an index into the building's rooms.

        Returns
        -------
        Ports

        Examples
        --------
        >>> br.Ports.one_each(["radiator"], [0]).weight.tolist()
        [1.0]
        """
        count = len(names)
        return cls(tuple(names), np.arange(count), np.asarray(rooms, np.intp), np.ones(count))

    def matrix(self, room_count: int) -> sp.csc_array:
        """Weights as a sparse matrix of rooms by ports."""
        return sp.csc_array((self.weight, (self.room, self.port)), shape=(room_count, len(self)))

    def joined(self, other: "Ports") -> "Ports":
        """These ports, then the other's."""
        return Ports(
            self.names + other.names,
            np.concatenate([self.port, other.port + len(self)]),
            np.concatenate([self.room, other.room]),
            np.concatenate([self.weight, other.weight]),
        )

    def moved(self, labels: IntArray) -> "Ports":
        """The same ports once room i has become room `labels[i]`; weights that meet add up."""
        count = int(labels.max()) + 1
        keys, entry = np.unique(self.port * count + labels[self.room], return_inverse=True)
        weight = np.bincount(entry, self.weight, len(keys)).astype(float)
        return Ports(self.names, keys // count, keys % count, weight)
