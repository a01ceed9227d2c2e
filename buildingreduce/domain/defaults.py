"""The heaters and sensors that a run adds: those of focus rooms, and the defaults."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, did_you_mean
from buildingreduce.domain.names import NameIndex, claim, folded
from buildingreduce.domain.notes import Note
from buildingreduce.domain.ports import Ports

DEFAULT_HEATER = "building"


def focus_rooms(building: Building, focus: Sequence[str]) -> tuple[str, ...]:
    """The focus rooms as the building spells them, each once."""
    names = [focus] if isinstance(focus, str) else [str(name) for name in focus]
    index = NameIndex(building.rooms)
    found = [index.find(name) for name in names]
    unknown = [
        f'The focus room "{name}" is not in the floorplan. Use a name from its rooms table.'
        + did_you_mean(name, building.rooms)
        for name, room in zip(names, found, strict=True)
        if room is None
    ]
    if unknown:
        raise InputError(*unknown)
    return tuple(dict.fromkeys(building.rooms[room] for room in found if room is not None))


def with_ports(building: Building, focus: Sequence[str] = ()) -> tuple[Building, tuple[Note, ...]]:
    """The building with at least one heater and sensor, and a sentence on each default taken."""
    rooms = focus_rooms(building, focus)
    heaters = _with_focus(building, building.heaters, rooms, "heater")
    sensors = _with_focus(building, building.sensors, rooms, "sensor")
    if heaters is building.heaters and sensors is building.sensors and heaters and sensors:
        return building, ()
    everywhere = np.arange(len(building.rooms))
    notes = []
    if not heaters:
        share = building.air_capacitance / building.air_capacitance.sum()
        heaters = Ports((DEFAULT_HEATER,), np.zeros_like(everywhere), everywhere, share)
        text = (
            f'The floorplan has no heater, so one named "{DEFAULT_HEATER}" is spread over all '
            "rooms by air capacitance."
        )
        notes.append(Note("default-heater", text))
    if not sensors:
        sensors = Ports.one_each(building.rooms, everywhere)
        text = "The floorplan has no sensor, so every room has one, named after it."
        notes.append(Note("default-sensors", text))
    return replace(building, heaters=heaters, sensors=sensors), tuple(notes)


def with_room_gains(building: Building) -> Building:
    """The building with its operation turned into inputs: a gain "<room> gain" in each room."""
    if not building.is_operated:
        return building
    taken = {folded(name) for name in building.gains.names}
    names = [claim(f"{room} gain", taken) for room in building.rooms]
    gains = building.gains.joined(Ports.one_each(names, np.arange(len(names))))
    return replace(building, gains=gains, operation=None)


def _with_focus(building: Building, ports: Ports, rooms: Sequence[str], kind: str) -> Ports:
    for name in set(rooms).intersection(ports.names):
        rows = ports.port == ports.names.index(name)
        if (ports.room[rows] != building.room_index[name]).any() or ports.weight[rows].sum() != 1:
            raise InputError(
                f'The focus room "{name}" needs a {kind} of that name, but the floorplan has a '
                f'different {kind} "{name}". Rename it, or mark the room with keep instead.'
            )
    new = [name for name in rooms if name not in ports.names]
    if not new:
        return ports
    return ports.joined(Ports.one_each(new, [building.room_index[name] for name in new]))
