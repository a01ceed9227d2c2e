"""A building of two-mass rooms joined by walls, in SI units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from types import MappingProxyType

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray, frozen
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.ports import Ports

# The values that add up when rooms are lumped.
ROOM_VALUES = (
    "air_capacitance",
    "mass_capacitance",
    "internal_conductance",
    "outdoor_conductance",
    "ground_conductance",
)


def parallel_walls(ends: IntArray, conductance: FloatArray) -> tuple[IntArray, FloatArray]:
    """One wall for each pair of different rooms, in the order and direction of its first row."""
    ends = np.asarray(ends, np.intp).reshape(-1, 2)
    between = ends[:, 0] != ends[:, 1]
    ends, conductance = ends[between], np.asarray(conductance, float)[between]
    pair = ends.min(axis=1) * (ends.max(initial=0) + 1) + ends.max(axis=1)
    _, first, wall = np.unique(pair, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return ends[first[order]], np.bincount(wall, conductance, len(first)).astype(float)[order]


def wall_laplacian(ends: IntArray, conductance: FloatArray, room_count: int) -> sp.csc_array:
    """The matrix that turns air temperatures into heat lost through walls [W/K]."""
    a, b = ends.T
    rows, columns = np.concatenate([a, b, a, b]), np.concatenate([a, b, b, a])
    values = np.concatenate([conductance, conductance, -conductance, -conductance])
    return sp.csc_array((values, (rows, columns)), shape=(room_count, room_count))


def connected_parts(ends: IntArray, room_count: int) -> IntArray:
    """For each room, the number of the part that these walls join it to."""
    links = sp.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(room_count, room_count))
    return connected_components(links, directed=False)[1].astype(np.intp)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Building:
    """An immutable floorplan. Arrays have one entry a room, or one a wall.

    Capacitances are in J/K and conductances in W/K. A conductance of zero means no such path,
    and an air-only room has zero mass capacitance and zero internal conductance. Walls given for
    the same pair of rooms are put in parallel.
    """

    rooms: tuple[str, ...]
    air_capacitance: FloatArray
    mass_capacitance: FloatArray
    internal_conductance: FloatArray
    outdoor_conductance: FloatArray
    ground_conductance: FloatArray
    wall_rooms: IntArray  # walls by 2: indices into `rooms`
    wall_conductance: FloatArray
    heaters: Ports = field(default_factory=Ports)
    gains: Ports = field(default_factory=Ports)
    sensors: Ports = field(default_factory=Ports)
    # Left empty, the next four become unknown (NaN or "") or false for every room.
    area: FloatArray = field(default_factory=lambda: np.zeros(0))  # of the floor [m²]
    level: tuple[str, ...] = ()
    group: tuple[str, ...] = ()
    keep: BoolArray = field(default_factory=lambda: np.zeros(0, bool))
    # For the rooms that have them: floor polygons, each an array of vertices by (x, y) [m].
    outlines: Mapping[str, tuple[FloatArray, ...]] = field(default_factory=dict)
    name: str = "building"
    warnings: tuple[str, ...] = ()  # what its reader found doubtful

    def __post_init__(self) -> None:
        count = len(self.rooms)
        settled = {name: frozen(getattr(self, name)) for name in ROOM_VALUES} | {
            "rooms": tuple(self.rooms),
            "wall_rooms": frozen(self.wall_rooms, np.intp).reshape(-1, 2),
            "wall_conductance": frozen(self.wall_conductance),
            "area": frozen(self.area if len(self.area) else np.full(count, np.nan)),
            "level": tuple(self.level) or ("",) * count,
            "group": tuple(self.group) or ("",) * count,
            "keep": frozen(self.keep if len(self.keep) else np.zeros(count), bool),
            "outlines": {room: tuple(map(frozen, p)) for room, p in self.outlines.items()},
            "warnings": tuple(self.warnings),
        }
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        self._check_rooms()
        self._check_links()
        ends, conductance = parallel_walls(self.wall_rooms, self.wall_conductance)
        object.__setattr__(self, "wall_rooms", frozen(ends, np.intp))
        object.__setattr__(self, "wall_conductance", frozen(conductance))
        object.__setattr__(self, "outlines", MappingProxyType(self.outlines))

    def _check_rooms(self) -> None:
        count = len(self.rooms)
        if not count or len(set(self.rooms)) < count:
            raise InputError("A building needs at least one room, each with a name of its own.")
        for name in (*ROOM_VALUES, "area", "level", "group", "keep"):
            if len(getattr(self, name)) != count:
                raise InputError(f"{name} needs one value for each of the {count} rooms.")
        for name in ROOM_VALUES:
            values = getattr(self, name)
            self._refuse(~np.isfinite(values) | (values < 0), f"{name} must be finite, 0 or more")
        self._refuse(self.air_capacitance == 0, "air_capacitance must be more than zero")
        self._refuse(
            self.has_mass != (self.internal_conductance > 0),
            "give both mass_capacitance and internal_conductance, or make both zero",
        )

    def _check_links(self) -> None:
        walls = self.wall_conductance
        if walls.shape != (len(self.wall_rooms),) or not (np.isfinite(walls) & (walls > 0)).all():
            raise InputError("Each wall needs one finite conductance above zero.")
        for rooms in (self.wall_rooms, self.heaters.room, self.gains.room, self.sensors.room):
            if ((rooms < 0) | (rooms >= len(self.rooms))).any():
                raise InputError(f"Room indices must be from 0 to {len(self.rooms) - 1}.")

    def _refuse(self, faulty: BoolArray, mend: str) -> None:
        if faulty.any():
            raise InputError(f"Room {listed(self.names_of(faulty))}: {mend}.")

    def __repr__(self) -> str:
        return (
            f"<Building {self.name!r}: {len(self.rooms)} rooms, {len(self.wall_rooms)} walls, "
            f"{len(self.heaters)} heaters, {len(self.gains)} gains, {len(self.sensors)} sensors>"
        )

    def __reduce__(self) -> tuple[partial["Building"], tuple[()]]:
        """For pickle and deepcopy, which cannot take the read-only view of the outlines."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        values["outlines"] = dict(self.outlines)
        return partial(Building, **values), ()

    def names_of(self, chosen: BoolArray) -> list[str]:
        """The names of the rooms where `chosen` is true."""
        return [self.rooms[i] for i in np.flatnonzero(chosen)]

    @cached_property
    def room_index(self) -> dict[str, int]:
        return {room: i for i, room in enumerate(self.rooms)}

    @property
    def has_mass(self) -> BoolArray:
        return self.mass_capacitance > 0

    @property
    def state_count(self) -> int:
        return len(self.rooms) + int(self.has_mass.sum())

    @cached_property
    def laplacian(self) -> sp.csc_array:
        return wall_laplacian(self.wall_rooms, self.wall_conductance, len(self.rooms))

    @cached_property
    def parts(self) -> IntArray:
        """For each room, the number of its part: no wall joins one part to another."""
        return frozen(connected_parts(self.wall_rooms, len(self.rooms)), np.intp)

    @property
    def floating(self) -> BoolArray:
        """The rooms whose part has no path to outdoors or ground, and so no steady state."""
        leak = np.bincount(self.parts, self.outdoor_conductance + self.ground_conductance)
        return (leak == 0)[self.parts]
