"""A described building's operation, as rows that name its rooms."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Description, Opening, Surface, Zone
from buildingreduce.domain.envelope.geometry import orientation, polygon_area, polygons
from buildingreduce.domain.envelope.glazing import GLASS_EMISSIVITY
from buildingreduce.domain.envelope.ground import Grounds
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.envelope.shadows import shading_maps
from buildingreduce.domain.envelope.two_mass import Part, TwoMassRoom
from buildingreduce.domain.envelope.walls import Passage
from buildingreduce.domain.names import folded
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.shading import Shading
from buildingreduce.domain.operation.sources import Airflow, Exterior, Load, Row, Window
from buildingreduce.domain.weather.data import WeatherData

USUAL_SHGC = 0.4
SLIGHT_SHADE = 0.005  # of the sky: less is not worth a map
BLOCK = 20.0  # m
SMALLEST_VIEW = (
    0.002  # sr: an obstacle that looks smaller, as a wall does from 80 m, is passed over
)
DIGITS = 5

AnyRow = TypeVar("AnyRow", bound=Row)


def make_operation(
    description: Description,
    rooms: Sequence[TwoMassRoom],
    airflows: Sequence[Airflow],
    through: Sequence[Passage],
    grounds: Grounds,
    weather: WeatherData | None,
    notes: Notes,
) -> Operation:
    """`rooms` has one entry for each zone."""
    pairs = list(zip(description.zones, rooms, strict=True))
    exact, shadows = description.exact_u_values, _Shadows(description, rooms)
    loads = [load for zone, room in pairs for load in _loads(zone, room)]
    exteriors = [list(_exteriors(zone, room, shadows, exact)) for zone, room in pairs]
    operation = Operation(
        thermostats=tuple(replace(z.thermostat, room=z.name) for z, _ in pairs if z.thermostat),
        loads=_rounded([*loads, *grounds.loads]),
        windows=_rounded(w for zone, room in pairs for w in _windows(zone, room, shadows, notes)),
        exteriors=_rounded(_passed_on(exteriors, through, pairs)),
        airflows=_rounded(airflows),
        schedules=(*description.schedules, *grounds.schedules),
        shading=tuple(shadows.maps.values()),
        calendar=description.calendar,
        weather=weather,
    )
    used = operation.named("schedule")
    return replace(operation, schedules=tuple(s for s in operation.schedules if s.name in used))


def _rounded(rows: Iterable[AnyRow]) -> tuple[AnyRow, ...]:
    """People read and edit these tables."""

    def short(row: AnyRow) -> dict[str, Any]:
        return {k: float(f"{v:.{DIGITS}g}") for k, v in vars(row).items() if isinstance(v, float)}

    return tuple(replace(row, **short(row)) for row in rows)


class _Shadows:
    """The shading of each sunlit surface and window. Those that are shaded alike share a map."""

    def __init__(self, description: Description, rooms: Sequence[TwoMassRoom]) -> None:
        self.maps: dict[bytes, Shading] = {}
        self._names: dict[Surface | Opening, str] = {}
        if not description.casts_shadows:
            return
        outside = [part for room in rooms for part in room.parts if _is_outside(part)]
        obstacles = [*description.shades, *polygons(p.surface for p in outside if not p.opening)]
        receivers = {
            owner: owner.vertices
            for owner in (_shaded_as(part) for part in outside if part.surface.exposed_to_sun)
            if owner.vertices is not None
        }
        taken: Counter[str] = Counter()
        found = _maps_by_block(list(receivers.values()), obstacles)
        for owner, sunlit in zip(receivers, found, strict=True):
            if sunlit is None or sunlit.mean() > 1 - SLIGHT_SHADE:
                continue
            if sunlit.tobytes() not in self.maps:
                taken[folded(owner.name)] += 1
                count = taken[folded(owner.name)]
                name = owner.name if count == 1 and owner.name else f"{owner.name} ({count})"
                self.maps[sunlit.tobytes()] = Shading(name.strip(), sunlit)
            self._names[owner] = self.maps[sunlit.tobytes()].name

    def of(self, part: Part) -> str:
        return self._names.get(_shaded_as(part), "")


def _maps_by_block(
    receivers: Sequence[FloatArray], obstacles: Sequence[FloatArray]
) -> list[FloatArray | None]:
    """Each block of space meets only the obstacles that it can make out, so the work is linear."""
    found: list[FloatArray | None] = [None] * len(receivers)
    if not obstacles:
        return found
    low, high = np.array([(p.min(axis=0), p.max(axis=0)) for p in obstacles]).swapaxes(0, 1)
    sight = np.sqrt(np.array([polygon_area(p) for p in obstacles]) / SMALLEST_VIEW)
    blocks = defaultdict(list)
    for i, polygon in enumerate(receivers):
        blocks[(polygon[0] // BLOCK).tobytes()].append(i)
    for members in blocks.values():
        points = np.concatenate([receivers[i] for i in members])
        gaps = np.maximum(low - points.max(axis=0), points.min(axis=0) - high).clip(0)
        seen = [
            obstacles[i] for i in np.flatnonzero(np.linalg.norm(gaps, axis=1) <= sight).tolist()
        ]
        maps = shading_maps([receivers[i] for i in members], seen)
        for i, sunlit in zip(members, maps, strict=True):
            found[i] = sunlit
    return found


def _shaded_as(part: Part) -> Surface | Opening:
    has_own = part.opening and part.opening.vertices is not None and part.construction.glazed
    return part.opening if part.opening and has_own else part.surface


def _loads(zone: Zone, room: TwoMassRoom) -> Iterator[Load]:
    for gain in zone.gains:
        if gain.power:
            yield Load(
                room=zone.name,
                name=gain.name,
                kind=gain.kind,
                power=zone.multiplier * gain.power,
                schedule=gain.schedule,
                dimming=gain.dimming,
                full_daylight=gain.full_daylight,
                **room.shares(gain.radiant),
            )


def _is_outside(part: Part) -> bool:
    return part.surface.boundary == "outdoors"


def _outside(room: TwoMassRoom) -> Iterator[Part]:
    return (part for part in room.parts if _is_outside(part) and part.area)


def _name(part: Part) -> str:
    return (part.opening or part.surface).name


def _windows(zone: Zone, room: TwoMassRoom, shadows: _Shadows, notes: Notes) -> Iterator[Window]:
    for part in _outside(room):
        facing = orientation(part.surface)
        if not (part.construction.glazed and part.surface.exposed_to_sun and facing):
            continue
        shgc = part.construction.shgc
        if shgc is None:
            what = f"Glazing with no SHGC: {USUAL_SHGC:g}"
            notes.add("filled in", what, _name(part), code="no-shgc")
        yield Window(
            room=zone.name,
            name=_name(part),
            area=zone.multiplier * part.area,
            shgc=USUAL_SHGC if shgc is None else shgc,
            tilt=facing[0],
            azimuth=facing[1],
            shading=shadows.of(part),
            **room.shares(radiant=1.0),
        )


def _exteriors(zone: Zone, room: TwoMassRoom, shadows: _Shadows, exact: bool) -> Iterator[Exterior]:
    for part in _outside(room):
        facing, construction = orientation(part.surface), part.construction
        sunlit = facing and part.surface.exposed_to_sun and not construction.glazed
        tilt, azimuth = facing or (90.0, 0.0)
        yield Exterior(
            room=zone.name,
            name=_name(part),
            conductance=zone.multiplier * room.reach * part.conductance(exact),
            absorptance=construction.absorptance if sunlit else 0.0,
            emissivity=GLASS_EMISSIVITY if construction.glazed else construction.emissivity,
            lag=float(round(part.response.lag)),
            tilt=tilt,
            azimuth=azimuth,
            shading=shadows.of(part) if sunlit else "",
            **room.conducted(),
        )


def _passed_on(
    exteriors: Sequence[Sequence[Exterior]],
    through: Sequence[Passage],
    pairs: Sequence[tuple[Zone, TwoMassRoom]],
) -> Iterator[Exterior]:
    """Each room's own rows, and a share of those whose heat passes through a neighbour."""
    kept = [1.0] * len(exteriors)
    for passage in through:
        kept[passage.source] -= passage.spared
    for rows, share in zip(exteriors, kept, strict=True):
        yield from (replace(row, conductance=share * row.conductance) for row in rows)
    for passage in through:
        zone, room = pairs[passage.neighbour]
        for row in exteriors[passage.source]:
            yield replace(
                row,
                room=zone.name,
                name=f"{row.name}, through {row.room}",
                conductance=passage.felt * row.conductance,
                **room.conducted(),
            )
