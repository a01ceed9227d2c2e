"""Turning zones and their surfaces into two-mass rooms and the walls between them."""

from collections import defaultdict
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
from buildingreduce.domain.envelope.walls import add_mixing, conducting_walls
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
    operated = operated or weather is not None
    walls = conducting_walls(zones, rooms, notes)
    airflows = [flow for zone in zones for flow in means.airflows(zone)]
    airflows += add_mixing(walls, zones, means, operated, notes)
    grounds = Grounds(description, rooms, weather, notes)
    copies = np.array([zone.multiplier for zone in zones], float)
    outdoor_air = {
        z.name: 0 if z.airflows else z.multiplier * z.infiltration * AIR_CAPACITANCE for z in zones
    }
    for flow in airflows:
        outdoor_air[flow.room] += flow.counted
    building = Building(
        name=name,
        rooms=tuple(multipliers),
        air_capacitance=copies * [zone.volume * AIR_CAPACITANCE for zone in zones],
        mass_capacitance=copies * [room.mass_capacitance for room in rooms],
        internal_conductance=copies * [room.internal_conductance for room in rooms],
        outdoor_conductance=copies * [room.outdoor_conductance for room in rooms]
        + list(outdoor_air.values()),
        ground_conductance=copies * [room.ground_conductance for room in rooms],
        wall_rooms=np.array(list(walls), np.intp).reshape(-1, 2),
        wall_conductance=np.array(list(walls.values())),
        area=copies * [zone.area or np.nan for zone in zones],
        level=tuple(levels(zones)),
        outlines={room: polygons for room, polygons in outlines.items() if polygons},
        ground_temperature=grounds.temperature,
        operation=make_operation(description, rooms, airflows, grounds, weather, notes)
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
            notes.add("assumed", what, surface.name, code="openings-too-large", warning=True)
    if not zone.surfaces:
        what = "Zones with no surfaces: air only, joined to nothing"
        notes.add("assumed", what, zone.name, code="no-surfaces", warning=True)
    elif not room.mass_capacitance:
        what = "Zones whose air can reach no mass: air only"
        notes.add("assumed", what, zone.name, code="no-mass")
    if not has_outline:
        what = "Outlines of zones with no floor or ceiling polygon"
        notes.add("skipped", what, zone.name, code="no-outline")
    if zone.infiltration * HOUR > DRAUGHTY * zone.volume:
        what = f"Infiltration above {DRAUGHTY} air changes an hour, as of an open door"
        notes.add("assumed", f"{what}: check these zones", zone.name, code="draughty", warning=True)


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
