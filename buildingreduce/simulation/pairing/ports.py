"""Giving the full building the heaters and sensors that reducing gave the reduced one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import DEFAULT_HEATER, with_ports
from buildingreduce.domain.errors import counted, listed
from buildingreduce.domain.names import NameIndex
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.zones import with_zone_ports
from buildingreduce.domain.ports import Ports
from buildingreduce.simulation.pairing.checks import refuse
from buildingreduce.simulation.pairing.record import ReductionRecord

Ported = tuple[Building, tuple[Note, ...]]  # with a note on each default taken


def with_ports_of(full: Building, record: ReductionRecord, labels: IntArray | None) -> Ported:
    """The full building as `reduce` saw it. `labels` is None where no map joins the two."""
    reduced = record.reduced
    candidates: list[Ported] = []
    focus = record.focus or ()
    if set(focus) <= set(full.rooms):
        if labels is not None and record.method in ("operation", None) and full.operation:
            focused = with_ports(full, focus)[0] if focus else full
            candidates.append((with_zone_ports(focused, labels, reduced.rooms), ()))
        if record.focus is not None:
            candidates.append(with_ports(full, focus))
    for candidate in candidates:
        if reduced.sensors and _port_names(candidate[0]) == _port_names(reduced):
            return candidate
    zones = set(reduced.heaters.names).difference(full.rooms, full.heaters.names, [DEFAULT_HEATER])
    if labels is None and full.operation and zones.intersection(reduced.rooms):
        refuse(
            f"nothing says which of its rooms the zones {listed(sorted(zones))} hold",
            "Give the whole result of reducing this floorplan in one step, with its clusters.",
        )
    return _inferred(full, reduced)


def _port_names(building: Building) -> tuple[set[str], set[str]]:
    return set(building.heaters.names), set(building.sensors.names)


def _inferred(full: Building, reduced: Building) -> Ported:
    """From the ports' names alone: for a plain floorplan, an edited one, or one reduced twice."""
    heaters, sensors = reduced.heaters.names, reduced.sensors.names
    in_one_room = len(reduced.heaters.room) == 1 and DEFAULT_HEATER in reduced.room_index
    defaulted = {
        "default-heater": not heaters or (DEFAULT_HEATER in heaters and not in_one_room),
        "default-sensors": not sensors or set(sensors) >= set(full.rooms),
    }
    complete, notes = with_ports(full)
    return replace(
        full,
        heaters=_with_focus(
            full, (complete if defaulted["default-heater"] else full).heaters, heaters
        ),
        sensors=_with_focus(
            full, (complete if defaulted["default-sensors"] else full).sensors, sensors
        ),
    ), tuple(note for note in notes if defaulted[note.code])


def _with_focus(full: Building, ports: Ports, names: Sequence[str]) -> Ports:
    known = set(ports.names)
    focus = [name for name in names if name not in known and name in full.room_index]
    return ports.joined(Ports.one_each(focus, [full.room_index[name] for name in focus]))


def in_order(ports: Ports, wanted: Ports, kind: str) -> Ports:
    """The reduced building's ports in the order of the full one's. `kind` is "heater", say."""
    index = NameIndex(wanted.names)
    places = [index.find(name) for name in ports.names]
    extra = [name for name, place in zip(ports.names, places, strict=True) if place is None]
    if extra:
        refuse(f"it has {counted(len(extra), kind)} that the full one lacks: {listed(extra)}")
    lacking = [wanted.names[i] for i in sorted(set(range(len(wanted))).difference(places))]
    if lacking:
        refuse(f"it lacks {counted(len(lacking), kind)} of the full one: {listed(lacking)}")
    return Ports(wanted.names, np.array(places, np.intp)[ports.port], ports.room, ports.weight)
