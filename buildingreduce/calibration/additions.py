"""What a fit may add to a floorplan. Each addition is made of rooms, walls and apertures."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from buildingreduce.calibration.problem import FitData
from buildingreduce.calibration.values import (
    GUESSED,
    SCALED_GAINS,
    SCHEDULED,
    SUNLIT,
    WALLS,
    Structure,
    Value,
)
from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.attachments import EMITTER, ENVELOPE, FURNISHINGS
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.names import claim, folded
from buildingreduce.domain.room import APERTURES, ROOM_VALUES

# From a structure and its fitted sizes: a larger structure and sizes to start from, or None.
Addition = Callable[[Structure, FloatArray, FitData], tuple[Structure, FloatArray] | None]

SUN, *BY_HOUR = APERTURES
WINDOW_SHARE = 0.03  # m² of aperture for each m² of floor, where the floorplan gives none
CORE_SHARE = 0.1  # of that, for a room with no outdoor wall
ENVELOPE_TIME, FURNITURE_TIME, EMITTER_TIME = (
    12 * HOUR,
    2 * HOUR,
    HOUR,
)  # the last lies between a radiator's and a floor's
NOON_WITHIN = 2.0  # h: further off, the log's clock is not the building's, and mornings are unknown


def planned_apertures(structure: Structure, data: FitData) -> Structure:
    """With the floorplan's own apertures among its values, if the log has sun."""
    building, lit = structure.building, _lit_rooms(data)
    values = [
        Value(field, room, field, size, SUNLIT)
        for field in APERTURES
        for room in lit
        if (size := float(getattr(building, field)[room])) > 0
    ]
    return replace(structure, values=(*structure.values, *values))


def _lit_rooms(data: FitData) -> list[int]:
    rooms = range(data.history.heat.shape[1]) if data.history.sun.any() else ()
    return [room for room in rooms if room not in data.history.logged_gains]


def _grown(
    name: str, structure: Structure, sizes: FloatArray, building: Building, values: Sequence[Value]
) -> tuple[Structure, FloatArray] | None:
    if not values:
        return None
    return structure.extended(name, building, values), np.append(
        sizes, [v.expected for v in values]
    )


def _scale(
    structure: Structure, sizes: FloatArray, field: str, rooms: Sequence[int], by: float
) -> FloatArray:
    chosen = [value.field == field and value.place in rooms for value in structure.values]
    return np.where(chosen, by * sizes, sizes)


def sun(
    structure: Structure, sizes: FloatArray, data: FitData
) -> tuple[Structure, FloatArray] | None:
    """An aperture for each room that has none."""
    building = structure.building
    usual = WINDOW_SHARE * building.known_area
    usual = np.where(building.outdoor_conductance > 0, usual, CORE_SHARE * usual)
    dark = [room for room in _lit_rooms(data) if not getattr(building, SUN)[room]]
    return _grown(
        "sun", structure, sizes, building, [Value(SUN, r, SUN, usual[r], SUNLIT) for r in dark]
    )


def sun_by_hour(
    structure: Structure, sizes: FloatArray, data: FitData
) -> tuple[Structure, FloatArray] | None:
    """Further apertures for the morning and the evening, as east and west windows have."""
    history, now = data.history, structure.at(sizes)
    hours = history.begin.hour + (np.arange(len(history)) + 0.5) * history.step / HOUR
    noon = np.angle(history.sun[:, 0] @ np.exp(2j * np.pi * (hours - 12) / 24)) * 12 / np.pi
    rooms = [
        room for room in _lit_rooms(data) if getattr(now, SUN)[room] and abs(noon) < NOON_WITHIN
    ]
    values = [
        Value(field, room, field, getattr(now, SUN)[room] / 2, SUNLIT)
        for field in BY_HOUR
        for room in rooms
        if not getattr(now, field)[room]
    ]
    start = _scale(structure, sizes, SUN, rooms, 0.75)
    return _grown("sun by the time of day", structure, start, structure.building, values)


def envelope_mass(
    structure: Structure, sizes: FloatArray, data: FitData
) -> tuple[Structure, FloatArray] | None:
    """A mass between the air and outdoors, through which half of a room's loss then passes."""
    outdoor = structure.at(sizes).outdoor_conductance
    rooms = [room for room in data.own_rooms if outdoor[room] > 0]
    inner, outer = 2 * outdoor[rooms], 2 / 3 * outdoor[rooms]
    building, values = _attached(
        structure.building, ENVELOPE, rooms, ENVELOPE_TIME * (inner + outer), inner
    )
    values += _of_added(structure.building, "outdoor_conductance", ENVELOPE, outer)
    start = _scale(structure, sizes, "outdoor_conductance", rooms, 0.5)
    return _grown("envelope mass", structure, start, building, values)


def second_mass(
    structure: Structure, sizes: FloatArray, data: FitData
) -> tuple[Structure, FloatArray] | None:
    """A quicker mass, such as furniture and the faces of walls, on which some of the sun falls."""
    now, rooms = structure.at(sizes), data.own_rooms
    stored = np.maximum(0.1 * now.mass_capacitance[rooms], now.air_capacitance[rooms])
    building, values = _attached(
        structure.building, FURNISHINGS, rooms, stored, stored / FURNITURE_TIME
    )
    lit = getattr(now, SUN)[rooms] * np.isin(rooms, _lit_rooms(data))
    values += _of_added(structure.building, SUN, FURNISHINGS, lit / 3)
    start = _scale(
        structure, _scale(structure, sizes, SUN, rooms, 2 / 3), "internal_conductance", rooms, 0.7
    )
    return _grown("second mass", structure, start, building, values)


def heater_lag(
    structure: Structure, sizes: FloatArray, data: FitData
) -> tuple[Structure, FloatArray] | None:
    """A radiator or a heated floor between each logged heater and its room's air."""
    heaters, count = structure.building.heaters, len(structure.building.rooms)
    moved = data.history.heaters[:, heaters.port].any(axis=0) & np.isin(
        heaters.room, data.own_rooms
    )
    rooms = np.unique(heaters.room[moved]).tolist()
    stored = 0.5 * structure.at(sizes).air_capacitance[rooms]
    building, values = _attached(structure.building, EMITTER, rooms, stored, stored / EMITTER_TIME)
    places = np.where(moved, count + np.searchsorted(rooms, heaters.room), heaters.room)
    building = replace(building, heaters=replace(heaters, room=places))
    return _grown(
        "heater lag",
        structure,
        _scale(structure, sizes, "air_capacitance", rooms, 0.5),
        building,
        values,
    )


def scaled_gains(
    structure: Structure, sizes: FloatArray, data: FitData
) -> tuple[Structure, FloatArray] | None:
    """A factor on each room's loads, and one on its windows."""
    values = [
        Value(table, room, table, 1.0, SCHEDULED)
        for table in SCALED_GAINS
        for room in np.flatnonzero(data.gains[table].any(axis=0)).tolist()
    ]
    return _grown("scaled gains", structure, sizes, structure.building, values)


def _of_added(before: Building, field: str, word: str, sizes: FloatArray) -> list[Value]:
    each = enumerate(sizes.tolist(), len(getattr(before, field)))
    return [Value(field, i, f"{word} {field}", size, GUESSED) for i, size in each if size > 0]


def _attached(
    building: Building, word: str, rooms: Sequence[int], stored: FloatArray, links: FloatArray
) -> tuple[Building, list[Value]]:
    """With a room of no mass and no sensor joined to each of `rooms`; and the new values."""
    count, added, taken = len(building.rooms), len(rooms), set(map(folded, building.rooms))
    fields: dict = {
        n: np.pad(getattr(building, n), (0, added)) for n in (*ROOM_VALUES, *APERTURES, "keep")
    }
    fields["air_capacitance"][count:] = stored
    for name in ("level", "group"):
        fields[name] = (*getattr(building, name), *(getattr(building, name)[r] for r in rooms))
    ends = np.column_stack([rooms, count + np.arange(added)]).astype(np.intp)
    larger = replace(
        building,
        rooms=(*building.rooms, *(claim(f"{building.rooms[r]} {word}", taken) for r in rooms)),
        area=np.append(building.area, np.full(added, np.nan)),
        wall_rooms=np.vstack([building.wall_rooms, ends]),
        wall_conductance=np.append(building.wall_conductance, links),
        **fields,
    )
    values = _of_added(building, "air_capacitance", word, stored)
    return larger, values + _of_added(building, WALLS, word, links)


# In the order in which they are tried. Operation already lags the walls and places the sun.
WITHOUT_OPERATION: tuple[Addition, ...] = (sun, envelope_mass, sun_by_hour, second_mass, heater_lag)
WITH_OPERATION: tuple[Addition, ...] = (scaled_gains,)
