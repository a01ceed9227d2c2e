"""Turning zones and their surfaces into two-mass rooms and the walls between them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import AIR_CAPACITANCE, HOUR
from buildingreduce.domain.envelope import fabric
from buildingreduce.domain.envelope.description import Surface, Zone
from buildingreduce.domain.envelope.levels import levels
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.envelope.outlines import outline
from buildingreduce.files.importers.fallbacks import Fallbacks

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


@dataclass
class _Sums:
    """What the surfaces of one copy of a zone add up to."""

    opaque_ua: float = 0.0
    window_ua: float = 0.0
    frame_ua: float = 0.0
    ground_ua: float = 0.0
    mass: float = 0.0
    to_mass: float = 0.0
    to_neighbour: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    air_changes: dict[str, float] = field(default_factory=dict)


def make_building(
    name: str, zones: Sequence[Zone], fallbacks: Fallbacks, notes: Notes
) -> tuple[Building, tuple[Envelope, ...]]:
    """A room for each zone, which stands for all of that zone's copies."""
    multipliers = {zone.name: zone.multiplier for zone in zones}
    sums = [_add_up(zone, multipliers, fallbacks, notes) for zone in zones]
    envelope = tuple(
        Envelope(
            room=zone.name,
            area=zone.area,
            volume=zone.volume,
            multiplier=zone.multiplier,
            opaque_ua=own.opaque_ua,
            window_ua=own.window_ua,
            infiltration=zone.infiltration * AIR_CAPACITANCE,
            frame_ua=own.frame_ua,
        )
        for zone, own in zip(zones, sums, strict=True)
    )
    outdoors = [e.opaque_ua + e.window_ua + e.frame_ua + e.infiltration for e in envelope]
    walls = _walls(zones, sums, notes)
    outlines = {zone.name: outline(zone) for zone in zones}
    notes.add(
        "skipped",
        "Outlines of zones with no floor or ceiling polygon",
        *(room for room, polygons in outlines.items() if not polygons),
    )
    notes.add(
        "assumed",
        f"Infiltration above {DRAUGHTY} air changes an hour, as of an open door: check these zones",
        *(zone.name for zone in zones if zone.infiltration * HOUR > DRAUGHTY * zone.volume),
    )
    copies = np.array([zone.multiplier for zone in zones], float)
    building = Building(
        name=name,
        rooms=tuple(multipliers),
        air_capacitance=copies * [zone.volume * AIR_CAPACITANCE for zone in zones],
        mass_capacitance=copies * [own.mass for own in sums],
        internal_conductance=copies * [own.to_mass for own in sums],
        outdoor_conductance=copies * outdoors,
        ground_conductance=copies * [own.ground_ua for own in sums],
        wall_rooms=np.array(list(walls), np.intp).reshape(-1, 2),
        wall_conductance=np.array(list(walls.values())),
        area=copies * [zone.area or np.nan for zone in zones],
        level=tuple(levels(zones)),
        outlines={room: polygons for room, polygons in outlines.items() if polygons},
    )
    return building, envelope


def _add_up(zone: Zone, multipliers: dict[str, int], fallbacks: Fallbacks, notes: Notes) -> _Sums:
    sums = _Sums()
    repeats = _repeats(zone, multipliers)
    for surface in zone.surfaces:
        construction = fallbacks.of_surface(surface)
        if construction.air_changes:
            sums.air_changes[surface.neighbour] = construction.air_changes
        parts = [(_net_area(surface, notes), construction)]
        parts += [(o.area, fallbacks.of_opening(o, surface)) for o in surface.openings]
        opaque, glazed, frames = 0.0, 0.0, sum(opening.frame_ua for opening in surface.openings)
        for area, part in parts:
            ua = area * fabric.u_value(part, surface.kind, surface.boundary)
            opaque, glazed = (opaque, glazed + ua) if part.glazed else (opaque + ua, glazed)
            mass, to_mass = fabric.storage(part.layers or (), surface.kind, surface.boundary)
            sums.mass += repeats.get(surface, 1) * area * mass
            sums.to_mass += repeats.get(surface, 1) * area * to_mass
        if surface.boundary == "outdoors":
            sums.opaque_ua += opaque
            sums.window_ua += glazed
            sums.frame_ua += frames
        elif surface.boundary == "ground":
            sums.ground_ua += opaque + glazed + frames
        elif surface.boundary == "zone":
            sums.to_neighbour[surface.neighbour] += opaque + glazed + frames
    if not zone.surfaces:
        notes.add("assumed", "Zones with no surfaces: air only, joined to nothing", zone.name)
    elif not sums.mass:
        notes.add("assumed", "Zones whose air can reach no mass: air only", zone.name)
    return sums


def _net_area(surface: Surface, notes: Notes) -> float:
    area = surface.area - sum(opening.area + opening.frame_area for opening in surface.openings)
    if area < -0.01 * surface.area:
        what = "Surfaces smaller than their openings: the openings alone count"
        notes.add("assumed", what, surface.name)
    return max(area, 0.0)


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
    zones: Sequence[Zone], sums: Sequence[_Sums], notes: Notes
) -> dict[tuple[int, int], float]:
    """Each pair's conductance: the mean of its two sides, for each copy of the commoner zone."""
    index = {zone.name: i for i, zone in enumerate(zones)}
    pairs = {(i, index[other]) for i, own in enumerate(sums) for other in own.to_neighbour}
    walls = {}
    for i, j in sorted({(min(pair), max(pair)) for pair in pairs}):
        a, b = zones[i], zones[j]
        name = f"{a.name} and {b.name}"
        seen = sums[i].to_neighbour[b.name], sums[j].to_neighbour[a.name]
        sides = [ua for ua in seen if ua > 0]
        if not sides:
            continue
        if min(seen) < 0.95 * max(seen):
            notes.add("assumed", "Walls whose two sides differ: the mean of those given", name)
        if a.multiplier != b.multiplier:
            notes.add("assumed", "Walls between unlike multipliers: the larger one counts", name)
        changes = max(sums[i].air_changes.get(b.name, 0), sums[j].air_changes.get(a.name, 0))
        mixing = changes / HOUR * min(a.volume, b.volume) * AIR_CAPACITANCE
        walls[i, j] = max(a.multiplier, b.multiplier) * (sum(sides) / len(sides) + mixing)
    return walls
