"""Turning zones and their surfaces into two-mass rooms and the walls between them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import AIR_CAPACITANCE, HOUR
from buildingreduce.domain.envelope.airflows import YearlyMeans
from buildingreduce.domain.envelope.description import Description, Surface, Zone
from buildingreduce.domain.envelope.ground import Grounds
from buildingreduce.domain.envelope.levels import levels
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.envelope.operating import make_operation
from buildingreduce.domain.envelope.outlines import outline
from buildingreduce.domain.envelope.two_mass import TwoMassRoom, net_area, two_mass_room
from buildingreduce.domain.weather.data import WeatherData

DRAUGHTY = 3  # air changes an hour


@dataclass(frozen=True)
class Envelope:
    """One zone before its multiplier, in m², m³ and W/K, for checking against the source."""

    room: str
    area: float
    volume: float
    multiplier: int
    opaque_ua: float  # to outdoors, with doors and without the ground
    window_ua: float  # to outdoors, glass only
    infiltration: float
    frame_ua: float  # to outdoors, window frames and dividers


def make_building(
    name: str,
    description: Description,
    notes: Notes,
    weather: WeatherData | None = None,
    *,
    operated: bool = False,
) -> tuple[Building, tuple[Envelope, ...]]:
    """A room for each zone, which stands for all of that zone's copies.

    Every surface and opening must have a construction. The building has operation if there is
    `weather`, or if `operated` asks for it all the same.
    """
    zones = description.zones
    multipliers = {zone.name: zone.multiplier for zone in zones}
    exact = description.exact_u_values
    rooms = [two_mass_room(zone, _repeats(zone, multipliers), exact) for zone in zones]
    means = YearlyMeans(description, weather)
    outlines = {zone.name: outline(zone) for zone in zones}
    for zone, room in zip(zones, rooms, strict=True):
        _note_doubts(zone, room, bool(outlines[zone.name]), notes)
    walls = _walls(zones, rooms, notes)
    for pair, conductance in _mixing(zones, means, notes):
        walls[pair] = walls.get(pair, 0.0) + conductance
    grounds = Grounds(description, rooms, weather, notes)
    copies = np.array([zone.multiplier for zone in zones], float)
    outdoor_air = np.array([means.outdoor_air(zone) for zone in zones])
    operated = operated or weather is not None
    building = Building(
        name=name,
        rooms=tuple(multipliers),
        air_capacitance=copies * [zone.volume * AIR_CAPACITANCE for zone in zones],
        mass_capacitance=copies * [room.mass_capacitance for room in rooms],
        internal_conductance=copies * [room.internal_conductance for room in rooms],
        outdoor_conductance=copies * (outdoor_air + [room.outdoor_conductance for room in rooms]),
        ground_conductance=copies * [room.ground_conductance for room in rooms],
        wall_rooms=np.array(list(walls), np.intp).reshape(-1, 2),
        wall_conductance=np.array(list(walls.values())),
        area=copies * [zone.area or np.nan for zone in zones],
        level=tuple(levels(zones)),
        outlines={room: polygons for room, polygons in outlines.items() if polygons},
        ground_temperature=grounds.temperature,
        operation=make_operation(description, rooms, means, grounds, weather, notes)
        if operated
        else None,
    )
    return building, tuple(map(_envelope, zones, rooms))


def _envelope(zone: Zone, room: TwoMassRoom) -> Envelope:
    outside = [part for part in room.parts if part.surface.boundary == "outdoors"]
    return Envelope(
        room=zone.name,
        area=zone.area,
        volume=zone.volume,
        multiplier=zone.multiplier,
        opaque_ua=sum((part.summary_ua for part in outside if not part.construction.glazed), 0.0),
        window_ua=sum((part.summary_ua for part in outside if part.construction.glazed), 0.0),
        infiltration=zone.infiltration * AIR_CAPACITANCE,
        frame_ua=sum((part.frame_ua for part in outside), 0.0),
    )


def _note_doubts(zone: Zone, room: TwoMassRoom, has_outline: bool, notes: Notes) -> None:
    for surface in zone.surfaces:
        if net_area(surface) < -0.01 * surface.area:
            what = "Surfaces smaller than their openings: the openings alone count"
            notes.add("assumed", what, surface.name)
    if not zone.surfaces:
        notes.add("assumed", "Zones with no surfaces: air only, joined to nothing", zone.name)
    elif not room.mass_capacitance:
        notes.add("assumed", "Zones whose air can reach no mass: air only", zone.name)
    if not has_outline:
        notes.add("skipped", "Outlines of zones with no floor or ceiling polygon", zone.name)
    if zone.infiltration * HOUR > DRAUGHTY * zone.volume:
        what = f"Infiltration above {DRAUGHTY} air changes an hour, as of an open door"
        notes.add("assumed", f"{what}: check these zones", zone.name)


def _repeats(zone: Zone, multipliers: dict[str, int]) -> dict[Surface, float]:
    """How often the mass counts of each surface that faces more copies than its zone has.

    A corridor beside a room with multiplier 4 has four faces of that wall. Its model often holds
    the other three already, as adiabatic walls, and then they are not added again.
    """
    spare: defaultdict[str, float] = defaultdict(float)
    wanted: defaultdict[str, float] = defaultdict(float)
    extra = {}
    for surface in zone.surfaces:
        if surface.boundary == "adiabatic" and surface.vertices is not None:
            spare[surface.kind] += surface.area
        elif surface.boundary == "zone" and multipliers[surface.neighbour] > zone.multiplier:
            extra[surface] = multipliers[surface.neighbour] / zone.multiplier - 1
            wanted[surface.kind] += extra[surface] * surface.area
    return {s: 1 + more * max(0, 1 - spare[s.kind] / wanted[s.kind]) for s, more in extra.items()}


def _walls(
    zones: Sequence[Zone], rooms: Sequence[TwoMassRoom], notes: Notes
) -> dict[tuple[int, int], float]:
    """Each pair's conductance: the mean of its two sides, for each copy of the commoner zone."""
    index = {zone.name: i for i, zone in enumerate(zones)}
    faces: defaultdict[tuple[int, int], float] = defaultdict(float)
    air_changes: defaultdict[tuple[int, int], float] = defaultdict(float)
    for i, room in enumerate(rooms):
        for part in room.parts:
            if part.surface.boundary == "zone":
                pair = i, index[part.surface.neighbour]
                faces[pair] += part.conductance(exact=True)
                air_changes[pair] = max(air_changes[pair], part.construction.air_changes)
    walls = {}
    for i, j in sorted({(min(pair), max(pair)) for pair in faces}):
        a, b = zones[i], zones[j]
        name = f"{a.name} and {b.name}"
        seen = faces[i, j], faces[j, i]
        sides = [ua for ua in seen if ua > 0]
        if not sides:
            continue
        if min(seen) < 0.95 * max(seen):
            notes.add("assumed", "Walls whose two sides differ: the mean of those given", name)
        if a.multiplier != b.multiplier:
            notes.add("assumed", "Walls between unlike multipliers: the larger one counts", name)
        changes = max(air_changes[i, j], air_changes[j, i])
        mixing = changes / HOUR * min(a.volume, b.volume) * AIR_CAPACITANCE
        conducted = rooms[i].reach * rooms[j].reach * sum(sides) / len(sides)
        walls[i, j] = max(a.multiplier, b.multiplier) * (conducted + mixing)
    return walls


def _mixing(
    zones: Sequence[Zone], means: YearlyMeans, notes: Notes
) -> Iterator[tuple[tuple[int, int], float]]:
    """Air that is moved between two zones, as a wall with the mean flow of the greater direction."""
    index = {zone.name: i for i, zone in enumerate(zones)}
    flows: defaultdict[tuple[int, int], float] = defaultdict(float)
    for i, zone in enumerate(zones):
        for air in zone.mixing:
            flows[i, index[air.source]] += zone.multiplier * air.flow * means.schedule(air.schedule)
    for i, j in sorted({(min(pair), max(pair)) for pair in flows}):
        if (flow := max(flows[i, j], flows[j, i])) > 0:
            what = "Air moved between zones: a wall that passes its mean flow both ways"
            notes.add("assumed", what, f"{zones[i].name} and {zones[j].name}", code="mixing")
            yield (i, j), flow * AIR_CAPACITANCE
