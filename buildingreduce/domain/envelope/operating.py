"""A described building's operation, as rows that name its rooms."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from buildingreduce.domain.envelope.airflows import YearlyMeans
from buildingreduce.domain.envelope.description import Description, Zone
from buildingreduce.domain.envelope.geometry import orientation
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.envelope.two_mass import Part, TwoMassRoom
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.sources import Exterior, Load, Window
from buildingreduce.domain.weather.data import WeatherData

USUAL_SHGC = 0.4
GLASS_EMISSIVITY = 0.84


def make_operation(
    description: Description,
    rooms: Sequence[TwoMassRoom],
    means: YearlyMeans,
    weather: WeatherData | None,
    notes: Notes,
) -> Operation:
    """`rooms` has one entry for each zone."""
    pairs = list(zip(description.zones, rooms, strict=True))
    exact = description.exact_u_values
    operation = Operation(
        thermostats=tuple(replace(z.thermostat, room=z.name) for z, _ in pairs if z.thermostat),
        loads=tuple(load for zone, room in pairs for load in _loads(zone, room)),
        windows=tuple(row for zone, room in pairs for row in _windows(zone, room, notes)),
        exteriors=tuple(row for zone, room in pairs for row in _exteriors(zone, room, exact)),
        airflows=tuple(flow for zone, _ in pairs for flow in means.airflows(zone)),
        schedules=description.schedules,
        calendar=description.calendar,
        weather=weather,
    )
    used = operation.named("schedule")
    return replace(operation, schedules=tuple(s for s in operation.schedules if s.name in used))


def _loads(zone: Zone, room: TwoMassRoom) -> Iterator[Load]:
    for gain in zone.gains:
        if gain.power:
            yield Load(
                room=zone.name,
                name=gain.name,
                kind=gain.kind,
                power=zone.multiplier * gain.power,
                schedule=gain.schedule,
                **room.shares(gain.radiant),
            )


def _outside(room: TwoMassRoom) -> Iterator[Part]:
    return (part for part in room.parts if part.surface.boundary == "outdoors" and part.area)


def _name(part: Part) -> str:
    return (part.opening or part.surface).name


def _windows(zone: Zone, room: TwoMassRoom, notes: Notes) -> Iterator[Window]:
    for part in _outside(room):
        facing = orientation(part.surface)
        if not (part.construction.glazed and part.surface.exposed_to_sun and facing):
            continue
        shgc = part.construction.shgc
        if shgc is None:
            notes.add("filled in", f"Glazing with no SHGC: {USUAL_SHGC:g}", _name(part))
        yield Window(
            room=zone.name,
            name=_name(part),
            area=zone.multiplier * part.area,
            shgc=USUAL_SHGC if shgc is None else round(shgc, 4),
            schedule=part.opening.blind if part.opening else "",
            tilt=facing[0],
            azimuth=facing[1],
            **room.shares(radiant=1.0),
        )


def _exteriors(zone: Zone, room: TwoMassRoom, exact: bool) -> Iterator[Exterior]:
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
            **room.conducted(),
        )
