"""Turning zones and their surfaces into two-mass rooms and the walls between them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray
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
from buildingreduce.domain.envelope.walls import Passage, add_mixing, conducting_walls, passages
from buildingreduce.domain.operation.sources import Airflow
from buildingreduce.domain.room import leak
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
    walls, through = conducting_walls(zones, rooms, exact, notes), passages(zones, rooms)
    transfers = add_mixing(walls, zones, means, operated, notes)
    airflows = [list(means.airflows(zone)) for zone in zones]
    if not operated:
        what = "Airflows that vary: their mean over a usual year, where envelope.csv has the design"
        varying = (flow.name or flow.room for own in airflows for flow in own if _varies(flow))
        notes.add("assumed", what, *varying, code="mean-airflow")
    grounds = Grounds(description, rooms, weather, notes)
    copies = np.array([zone.multiplier for zone in zones], float)
    building = Building(
        name=name,
        rooms=tuple(multipliers),
        air_capacitance=copies * [zone.volume * AIR_CAPACITANCE for zone in zones],
        mass_capacitance=copies * [room.mass_capacitance for room in rooms],
        internal_conductance=copies * [room.internal_conductance for room in rooms],
        outdoor_conductance=_outdoor_fabric(copies, rooms, through)
        + _outdoor_air(zones, airflows, transfers),
        ground_conductance=copies * [room.ground_conductance for room in rooms],
        wall_rooms=np.array(list(walls), np.intp).reshape(-1, 2),
        wall_conductance=np.array(list(walls.values())),
        area=copies * [zone.area or np.nan for zone in zones],
        level=tuple(levels(zones)),
        outlines={room: polygons for room, polygons in outlines.items() if polygons},
        ground_temperature=grounds.temperature,
    )
    if operated:
        flows = [*_with_room_estimates(building, airflows), *transfers]
        operation = make_operation(description, rooms, flows, through, grounds, weather, notes)
        building = replace(building, operation=operation)
    return building, tuple(map(_envelope, zones, rooms))


def _varies(flow: Airflow) -> bool:
    return bool(flow.schedule or flow.per_kelvin or flow.per_wind or flow.per_wind2)


def _outdoor_fabric(
    copies: FloatArray, rooms: Sequence[TwoMassRoom], through: Sequence[Passage]
) -> FloatArray:
    own = copies * [room.outdoor_conductance for room in rooms]
    total = own.copy()
    for passage in through:
        total[passage.neighbour] += passage.felt * own[passage.source]
        total[passage.source] -= passage.spared * own[passage.source]
    return total


def _outdoor_air(
    zones: Sequence[Zone], airflows: Sequence[Sequence[Airflow]], transfers: Sequence[Airflow]
) -> list[float]:
    totals = {
        zone.name: sum(flow.counted for flow in own)
        if zone.airflows
        else zone.multiplier * zone.infiltration * AIR_CAPACITANCE
        for zone, own in zip(zones, airflows, strict=True)
    }
    for flow in transfers:
        totals[flow.room] += flow.counted
    return list(totals.values())


def _with_room_estimates(
    building: Building, airflows: Sequence[Sequence[Airflow]]
) -> Iterator[Airflow]:
    """Each room's flows, with how far the weather moves that room when it runs free."""
    steady = leak(building.room_values) + building.laplacian.diagonal()
    sudden = steady + building.internal_conductance + building.air_capacitance / HOUR
    for i, own in enumerate(airflows):
        exposure = (
            round(float(building.outdoor_conductance[i] / steady[i]), 2) if steady[i] else 0.0
        )
        for flow in own:
            yield replace(flow, exposure=exposure, inertia=float(sudden[i] - flow.counted))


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
