"""The physics of one room: the table of its values, and its admittance.

Nothing else may assume the order or the number of these values.
"""

from collections.abc import Mapping
from functools import reduce
from operator import add
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain.arrays import FloatArray


class RoomValue(NamedTuple):
    """A value that every room has, and that adds up when rooms are lumped."""

    name: str  # the attribute of a Building
    kind: Literal["capacitance", "conductance"]  # in J/K or W/K
    boundary: str = ""  # for a conductance out of the building, the weather input at its far end


ROOM_TABLE = (
    RoomValue("air_capacitance", "capacitance"),
    RoomValue("mass_capacitance", "capacitance"),
    RoomValue("internal_conductance", "conductance"),
    RoomValue("outdoor_conductance", "conductance", boundary="outdoor"),
    RoomValue("ground_conductance", "conductance", boundary="ground"),
)
ROOM_VALUES = tuple(value.name for value in ROOM_TABLE)
BOUNDARY_PATHS = tuple(value for value in ROOM_TABLE if value.boundary)
# The weather inputs. Several paths may lead to one.
BOUNDARIES = tuple(dict.fromkeys(path.boundary for path in BOUNDARY_PATHS))
# Where those paths stand in an array that has one row for each of ROOM_VALUES.
BOUNDARY_ROWS = [row for row, value in enumerate(ROOM_TABLE) if value.boundary]
# For each of those paths, the place of its far end among BOUNDARIES.
PATH_ENDS = [BOUNDARIES.index(path.boundary) for path in BOUNDARY_PATHS]
# Areas [m²] that take in sun. They add up too, but are no part of the state space.
APERTURES: tuple[str, ...] = ("solar_aperture", "morning_aperture", "evening_aperture")

RoomValues = Mapping[str, FloatArray]  # by the names in ROOM_VALUES, in arrays of one shape


def aperture_weights(hours: FloatArray) -> dict[str, FloatArray]:
    """The share of each aperture that takes in sun, at these hours of the day."""
    morning, evening = np.clip((12 - hours) / 6, 0, 1), np.clip((hours - 12) / 6, 0, 1)
    return dict(zip(APERTURES, (np.ones_like(morning), morning, evening), strict=True))


def by_name(rows: FloatArray) -> RoomValues:
    """Name the rows of an array of shape (len(ROOM_VALUES), ...)."""
    return dict(zip(ROOM_VALUES, rows, strict=True))


def leak(values: RoomValues) -> FloatArray:
    """The conductance [W/K] from the air to all that lies outside the building."""
    return reduce(add, (values[path.name] for path in BOUNDARY_PATHS))


def boundary_conductances(values: RoomValues) -> FloatArray:
    """The conductance [W/K] to each of BOUNDARIES, along a new first axis."""
    paths = ([path for path in BOUNDARY_PATHS if path.boundary == end] for end in BOUNDARIES)
    return np.array([reduce(add, (values[path.name] for path in own)) for own in paths])


def mass_lag(s: Any, mass: FloatArray, internal: FloatArray) -> NDArray[Any]:
    """Mass temperature over air temperature, G / (G + s C), at the complex frequency s [1/s].

    It is zero for an air-only room.
    """
    return internal / (internal + s * mass + (internal == 0))


def admittance(values: RoomValues, s: Any) -> NDArray[Any]:
    """The heat that a room takes up and leaks, per kelvin of its air [W/K].

    y(s) = s (C_air + C_mass G / (G + s C_mass)) + leak, where G is the internal conductance.
    `s` [1/s] broadcasts against the values.
    """
    mass = values["mass_capacitance"]
    stored = values["air_capacitance"] + mass * mass_lag(s, mass, values["internal_conductance"])
    return reduce(add, (values[path.name] for path in BOUNDARY_PATHS), s * stored)


def admittance_slopes(values: RoomValues, s: Any) -> list[NDArray[Any]]:
    """The derivative of `admittance` by the logarithm of each of ROOM_VALUES, in order."""
    mass = values["mass_capacitance"]
    lag = mass_lag(s, mass, values["internal_conductance"])
    stored = s * mass * lag
    slopes = {
        "air_capacitance": s * values["air_capacitance"],
        "mass_capacitance": stored * lag,
        "internal_conductance": stored * (1 - lag),
    } | {path.name: values[path.name] + np.zeros_like(s) for path in BOUNDARY_PATHS}
    return [slopes[name] for name in ROOM_VALUES]
