"""Rooms that stand for a part of another room, such as the masses that a calibration adds."""

import numpy as np

from buildingreduce.domain.arrays import BoolArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.room import BOUNDARY_PATHS, ROOM_VALUES

# A calibration names each room that it adds after its host, and one of these.
ENVELOPE, FURNISHINGS, EMITTER = ADDED = ("envelope", "furnishings", "emitter")


def attachments(building: Building) -> BoolArray:
    """The rooms that stand for a part of another: no mass, area or sensor, and a single wall."""
    count = len(building.rooms)
    single = np.bincount(building.wall_rooms.ravel(), minlength=count) == 1
    sensed = np.isin(np.arange(count), building.sensors.room)
    return single & ~sensed & ~building.has_mass & ~(building.area > 0)


def added_masses(building: Building) -> BoolArray:
    """The attachments that are named as a calibration names them."""
    added, names = attachments(building), building.rooms
    for ends in building.wall_rooms[added[building.wall_rooms].any(axis=1)].tolist():
        for room, host in (ends, ends[::-1]):
            added[room] &= names[room].startswith(tuple(f"{names[host]} {word}" for word in ADDED))
    return added


def with_masses_folded(building: Building) -> Building:
    """The rooms and walls, with each added mass counted in its host's mass. For judging values.

    It keeps the stored heat and the steady heat loss, but not the response, and has no ports.
    """
    added = added_masses(building)
    if not added.any():
        return building
    ends = building.wall_rooms
    joins = added[ends].any(axis=1)
    room, host = np.where(added[ends[joins, :1]], ends[joins], ends[joins, ::-1]).T
    link = building.wall_conductance[joins]
    values = {name: getattr(building, name).copy() for name in ROOM_VALUES}
    np.add.at(values["mass_capacitance"], host, building.air_capacitance[room])
    np.add.at(values["internal_conductance"], host, link)
    in_series = link / (link + sum(values[path.name][room] for path in BOUNDARY_PATHS))
    for path in BOUNDARY_PATHS:
        np.add.at(values[path.name], host, in_series * values[path.name][room])
    own = np.flatnonzero(~added)
    return Building(
        rooms=tuple(building.names_of(~added)),
        wall_rooms=np.searchsorted(own, ends[~joins]),
        wall_conductance=building.wall_conductance[~joins],
        area=building.area[own],
        **{name: value[own] for name, value in values.items()},
    )
