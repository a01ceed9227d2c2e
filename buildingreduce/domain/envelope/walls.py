"""The conductances between rooms: of their shared surfaces, and of air that moves between them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.constants import AIR_CAPACITANCE, HOUR
from buildingreduce.domain.envelope.airflows import USUAL_INDOOR, YearlyMeans
from buildingreduce.domain.envelope.description import Zone
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.envelope.two_mass import TwoMassRoom
from buildingreduce.domain.operation.sources import Airflow

Walls = defaultdict[tuple[int, int], float]  # by the zones' places, the lower first [W/K]
DRIFT = 3.0  # K from the usual, beyond which a set point says little of where its room is
MIN_EXPOSURE = 0.1  # by which a room must be more exposed than its neighbour to pass the weather on


class Passage(NamedTuple):
    """The part of a room's conduction to outdoors that a neighbour feels, and that it is spared."""

    source: int
    neighbour: int
    felt: float  # a share of the source's outdoor conductance, for all copies of both
    spared: float


def conducting_walls(
    zones: Sequence[Zone], rooms: Sequence[TwoMassRoom], exact: bool, notes: Notes
) -> Walls:
    """Each pair's conductance: the mean of its two sides, for each copy of the commoner zone."""
    index = {zone.name: i for i, zone in enumerate(zones)}
    faces: Walls = defaultdict(float)
    air_changes: Walls = defaultdict(float)
    for i, room in enumerate(rooms):
        for part in room.parts:
            if part.surface.boundary == "zone":
                pair = i, index[part.surface.neighbour]
                faces[pair] += part.conductance(exact)
                air_changes[pair] = max(air_changes[pair], part.construction.air_changes)
    walls: Walls = defaultdict(float)
    for i, j in _pairs(faces):
        a, b = zones[i], zones[j]
        name = f"{a.name} and {b.name}"
        seen = faces[i, j], faces[j, i]
        sides = [ua for ua in seen if ua > 0]
        if not sides:
            continue
        if min(seen) < 0.95 * max(seen):
            what = "Walls whose two sides differ: the mean of those given"
            notes.add("assumed", what, name, code="unlike-sides")
        if a.multiplier != b.multiplier:
            what = "Walls between unlike multipliers: the larger one counts"
            notes.add("assumed", what, name, code="unlike-multipliers")
        changes = max(air_changes[i, j], air_changes[j, i])
        mixing = changes / HOUR * min(a.volume, b.volume) * AIR_CAPACITANCE
        ua = sum(sides) / len(sides)
        conducted = rooms[i].wall_reach(ua) * rooms[j].wall_reach(ua) * ua
        walls[i, j] = max(a.multiplier, b.multiplier) * (conducted + mixing)
    return walls


def passages(zones: Sequence[Zone], rooms: Sequence[TwoMassRoom]) -> list[Passage]:
    """Heat that passes through a room from outdoors without entering its air.

    A roof radiates to the attic's floor. In `two_mass`'s terms, the wall joins the rooms' nodes,
    and each node stands nearer to outdoors than its air does by its `exposure`.
    """
    index = {zone.name: i for i, zone in enumerate(zones)}
    shared: Walls = defaultdict(float)
    for i, room in enumerate(rooms):
        for part in room.parts if room.exposure > MIN_EXPOSURE else ():
            if part.surface.boundary == "zone":
                shared[i, index[part.surface.neighbour]] += part.conductance(exact=False)
    found = []
    for (i, j), ua in shared.items():
        if (excess := rooms[i].exposure - rooms[j].exposure) > MIN_EXPOSURE:
            copies = max(zones[j].multiplier / zones[i].multiplier, 1)
            share = copies * ua * excess / rooms[i].outdoor_conductance
            found.append(Passage(i, j, share * rooms[j].wall_reach(ua), share * rooms[i].reach))
    return found


def add_mixing(
    walls: Walls, zones: Sequence[Zone], means: YearlyMeans, operated: bool, notes: Notes
) -> list[Airflow]:
    """Add the mean flows between zones to their walls, and give the rows that go with them.

    A wall acts on both of its rooms, and a one-way flow only on the room that it enters. So where
    the source has a thermostat, only half of such a flow is a wall. The rest ties the room to the
    source's usual temperature: an outdoor conductance, and a row that takes the weather out of it.
    """
    index = {zone.name: i for i, zone in enumerate(zones)}
    flows: Walls = defaultdict(float)  # into the first zone
    schedules: dict[tuple[int, int], str] = {}
    for i, zone in enumerate(zones):
        for air in zone.mixing:
            mean = zone.multiplier * air.flow * means.schedule(air.schedule)
            flows[i, index[air.source]] += mean * AIR_CAPACITANCE
            schedules[i, index[air.source]] = air.schedule
    rows = []
    for pair in _pairs(flows):
        into, source = pair if flows[pair] >= flows[pair[::-1]] else pair[::-1]
        if flows[into, source] <= 0:
            continue
        name, thermostat = f"{zones[source].name} to {zones[into].name}", zones[source].thermostat
        one_way = flows[into, source] - max(flows[source, into], 0)
        held = one_way / 2 if operated and thermostat else 0.0
        walls[pair] += flows[into, source] - held
        what = "Air moved between zones: a wall that passes its mean flow both ways"
        if held and thermostat:
            usual = _usual_temperature(*means.set_points(thermostat, schedules[into, source]))
            rows.append(
                Airflow(room=zones[into].name, name=name, flow=0, counted=held, indoor=usual)
            )
            what = "Air moved one way: half as a wall, and half at its source's usual temperature"
        notes.add("assumed", what, name, code="mixing")
    return rows


def _usual_temperature(heating: float, cooling: float) -> float:
    low = np.fmin(np.fmax(heating, USUAL_INDOOR - DRIFT), cooling)
    high = np.fmax(np.fmin(cooling, USUAL_INDOOR + DRIFT), heating)
    return round(float(low + high) / 2, 1)


def _pairs(directed: Walls) -> list[tuple[int, int]]:
    return sorted({(min(pair), max(pair)) for pair in directed})
