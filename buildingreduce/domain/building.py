"""A building of two-mass rooms joined by walls, in SI units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray, frozen
from buildingreduce.domain.constants import AIR_PER_AREA
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.notes import Note, as_notes
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.ports import Ports
from buildingreduce.domain.room import APERTURES, ROOM_VALUES, boundary_conductances, leak
from buildingreduce.domain.tables import floorplan_frames

if TYPE_CHECKING:
    import pandas as pd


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
    """An immutable floorplan: two-mass rooms, and the walls between them.

    `dataclasses.replace` makes a changed copy.

    Parameters
    ----------
    rooms : sequence of str
        The rooms' names. Each array below has one entry a room, or one a wall.
    air_capacitance, mass_capacitance : array_like
        [J/K]. An air-only room has zero mass capacitance and zero internal conductance.
    internal_conductance, outdoor_conductance, ground_conductance : array_like
        From the air to the mass, outdoors and the ground [W/K]. Zero means no such path.
    wall_rooms : array_like
        A pair of room indices for each wall. Walls of one pair are put in parallel.
    wall_conductance : array_like
        [W/K].
    heaters, gains, sensors : Ports, optional
        Controlled heat, uncontrolled heat, and what is measured.
    area : array_like, optional
        Of each room's floor [m²].
    level, group : sequence of str, optional
        Rooms are drawn by level, and merge only within their group.
    keep : array_like of bool, optional
        The rooms that are never merged.
    outlines : mapping, optional
        For a room's name, its floor polygons as arrays of (x, y) [m].
    name : str, optional
        The title of its reports.
    warnings : sequence of Note, optional
        What its reader found doubtful.
    solar_aperture : array_like, optional
        The area [m²] that, times the global horizontal irradiance, gives each room's sun.
    morning_aperture, evening_aperture : array_like, optional
        More such area [m²], which counts wholly up to 06:00, or from 18:00, and not at noon.
    ground_temperature : array_like, optional
        What the floors see in each of the 12 months [°C]. Without it, the weather's is used.
    operation : optional
        Loads, schedules, sunlit surfaces, thermostats and weather, as a reader or importer
        gives them. To change them, use `to_frames` and `from_frames`.

    Examples
    --------
    >>> pair = br.Building(
    ...     rooms=("Office", "Store"),
    ...     air_capacitance=[43.5e3, 20e3],
    ...     mass_capacitance=[9.24e6, 4e6],
    ...     internal_conductance=[500, 200],
    ...     outdoor_conductance=[43.5, 0],
    ...     ground_conductance=[0, 5],
    ...     wall_rooms=[(0, 1)],
    ...     wall_conductance=[62.5],
    ... )
    >>> pair.state_count, pair.room_index["Store"]
    (4, 1)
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
    warnings: tuple[Note, ...] = ()  # what its reader found doubtful
    solar_aperture: FloatArray = field(default_factory=lambda: np.zeros(0))
    morning_aperture: FloatArray = field(default_factory=lambda: np.zeros(0))
    evening_aperture: FloatArray = field(default_factory=lambda: np.zeros(0))
    ground_temperature: FloatArray = field(default_factory=lambda: np.zeros(0))
    operation: Operation | None = None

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
            "warnings": as_notes(self.warnings, "floorplan", warning=True),
            "ground_temperature": frozen(self.ground_temperature),
        }
        for name in APERTURES:
            given = getattr(self, name)
            settled[name] = frozen(given if len(given) else np.zeros(count))
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        self._check_rooms()
        self._check_links()
        self._check_operation()
        ends, conductance = parallel_walls(self.wall_rooms, self.wall_conductance)
        object.__setattr__(self, "wall_rooms", frozen(ends, np.intp))
        object.__setattr__(self, "wall_conductance", frozen(conductance))
        object.__setattr__(self, "outlines", MappingProxyType(self.outlines))

    def _check_rooms(self) -> None:
        count = len(self.rooms)
        if not count or len(set(self.rooms)) < count:
            raise InputError("A building needs at least one room, each with a name of its own.")
        for name in (*ROOM_VALUES, *APERTURES, "area", "level", "group", "keep"):
            if len(getattr(self, name)) != count:
                raise InputError(f"{name} needs one value for each of the {count} rooms.")
        for name in (*ROOM_VALUES, *APERTURES):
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

    def _check_operation(self) -> None:
        ground = self.ground_temperature
        if ground.shape not in ((0,), (12,)) or not np.isfinite(ground).all():
            raise InputError("ground_temperature needs a temperature for each of the 12 months.")
        if self.operation and (strangers := sorted(self.operation.rooms.difference(self.rooms))):
            raise InputError(
                f"The operation names rooms that the building lacks: {listed(strangers)}."
            )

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

    def to_frames(self) -> dict[str, "pd.DataFrame"]:
        """Give the floorplan's tables as DataFrames, which `from_frames` takes back.

        Returns
        -------
        dict of str to pandas.DataFrame
            Fresh copies, with the headings of the CSV files, in SI. Weather is under
            ``"weather"``, as the lines of its EPW file.

        Examples
        --------
        >>> br.read_floorplan("floorplans/corridor").to_frames()["walls"].head(2)
          room_a room_b  resistance [K/W]
        0      1      2             0.016
        1      2      3             0.016
        """
        return floorplan_frames(self)

    def names_of(self, chosen: BoolArray) -> list[str]:
        """The names of the rooms where `chosen` is true."""
        return [self.rooms[i] for i in np.flatnonzero(chosen)]

    @cached_property
    def room_index(self) -> Mapping[str, int]:
        """Each room's place in `rooms`, by its name."""
        return MappingProxyType({room: i for i, room in enumerate(self.rooms)})

    @property
    def room_values(self) -> dict[str, FloatArray]:
        """The capacitances [J/K] and conductances [W/K] of the rooms, by their names."""
        return {name: getattr(self, name) for name in ROOM_VALUES}

    @cached_property
    def weather_paths(self) -> FloatArray:
        """The conductance [W/K] to each weather input: inputs by rooms."""
        return frozen(boundary_conductances(self.room_values))

    @property
    def known_area(self) -> FloatArray:
        """Each room's floor area [m²]; where none is given, that of its air at 3 m high."""
        return np.where(self.area > 0, self.area, self.air_capacitance / AIR_PER_AREA)

    @property
    def is_operated(self) -> bool:
        """Whether it has both operation and weather, and so can run under its thermostats."""
        return self.operation is not None and self.operation.weather is not None

    @property
    def has_mass(self) -> BoolArray:
        """Which rooms have a solid mass besides their air."""
        return self.mass_capacitance > 0

    @property
    def state_count(self) -> int:
        """The number of air and mass temperatures."""
        return len(self.rooms) + int(self.has_mass.sum())

    @cached_property
    def laplacian(self) -> sp.csc_array:
        """The matrix that turns air temperatures into heat lost through walls [W/K]."""
        return wall_laplacian(self.wall_rooms, self.wall_conductance, len(self.rooms))

    @cached_property
    def parts(self) -> IntArray:
        """For each room, the number of its part: no wall joins one part to another."""
        return frozen(connected_parts(self.wall_rooms, len(self.rooms)), np.intp)

    @property
    def floating(self) -> BoolArray:
        """The rooms whose part has no path to outdoors or ground, and so no steady state."""
        return (np.bincount(self.parts, leak(self.room_values)) == 0)[self.parts]
