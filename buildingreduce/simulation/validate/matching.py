"""Telling from its name what each channel of a record is to a floorplan."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, did_you_mean, listed
from buildingreduce.domain.logs.members import Members
from buildingreduce.domain.logs.record import SUN, Channel, Kind, Record
from buildingreduce.domain.names import NameIndex
from buildingreduce.domain.signals import WEATHER_INPUTS

# The last three belong to a room, and the three before them to a port of the floorplan.
Role = Literal["weather", "sensor", "heater", "port gain", "temperature", "heat", "gain"]


class Meaning(NamedTuple):
    role: Role
    name: str  # of the weather input, port or room; a room may be an original one
    place: int = 0  # the index of the port, or of the floorplan's room


class UnmatchedLog(InputError):
    """The log lacks something that is needed, which a map of its points may supply."""


@dataclass(frozen=True, eq=False)
class Matches:
    found: dict[Meaning, Channel]
    unused: tuple[str, ...]

    def of(self, role: Role) -> Iterator[tuple[Meaning, Channel]]:
        return (pair for pair in self.found.items() if pair[0].role == role)

    def has(self, *roles: Role) -> bool:
        return any(meaning.role in roles for meaning in self.found)

    def weather(self, name: str) -> Channel | None:
        return self.found.get(Meaning("weather", name))


def vocabulary(building: Building, members: Members) -> dict[Kind, dict[str, Meaning]]:
    """Every name that a channel of each kind may have. Of two alike, the later one here counts."""
    places = building.room_index
    rooms = dict(places) | {m.room: places[m.cluster] for m in members.rows if m.cluster in places}

    def ports(role: Role, names: tuple[str, ...], suffix: str = "") -> dict[str, Meaning]:
        return {name + suffix: Meaning(role, name, i) for i, name in enumerate(names)}

    def of_rooms(role: Role) -> dict[str, Meaning]:
        return {f"{room} {role}": Meaning(role, room, i) for room, i in rooms.items()}

    sensors, heaters, gains = building.sensors.names, building.heaters.names, building.gains.names
    weather = {
        name + suffix: Meaning("weather", name)
        for name in WEATHER_INPUTS
        for suffix in ("", " temperature")
    }
    bare = {room: Meaning("temperature", room, i) for room, i in rooms.items()}
    # A sensor that is named after a room is that room's temperature, and so joins its cluster's.
    own_sensors = {n: meaning for n, meaning in ports("sensor", sensors).items() if n not in rooms}
    return {
        "temperature": ports("sensor", sensors, " temperature")
        | weather
        | bare
        | of_rooms("temperature")
        | own_sensors
        | {name: weather[name] for name in WEATHER_INPUTS},
        "power": ports("port gain", gains, " gain")
        | ports("heater", heaters, " heat")
        | of_rooms("heat")
        | of_rooms("gain")
        | ports("port gain", gains)
        | ports("heater", heaters),
        "irradiance": {SUN: Meaning("weather", SUN)},
    }


def match(record: Record, building: Building, members: Members, *, every: bool) -> Matches:
    """Raises UnmatchedLog unless the record has temperatures, heat and the weather.

    With `every`, each channel must have a meaning too.
    """
    known = vocabulary(building, members)
    names = {kind: list(meanings) for kind, meanings in known.items()}
    indices = {kind: NameIndex(names[kind]) for kind in known}
    found: dict[Meaning, Channel] = {}
    unused = list(record.unread)
    for channel in record.channels:
        places = map(indices[channel.kind].find, (channel.name, *channel.aliases))
        place = next((place for place in places if place is not None), None)
        if place is None and every:
            raise UnmatchedLog(
                f'The map gives "{channel.name}", but {building.name} has no such room, heater or '
                f"sensor.{did_you_mean(channel.name, names[channel.kind])}"
            )
        if place is None:
            unused.append(channel.name)
            continue
        meaning = known[channel.kind][names[channel.kind][place]]
        if meaning in found:
            raise UnmatchedLog(
                f'{record.label}: both "{found[meaning].name}" and "{channel.name}" stand for '
                f'"{names[channel.kind][place]}". Delete one, or tell them apart in a map.'
            )
        found[meaning] = channel
    matches = Matches(found, tuple(unused))
    _check(record, building, matches, [*names["temperature"], *names["power"]])
    return matches


def _check(record: Record, building: Building, matches: Matches, known: list[str]) -> None:
    room, lacking = building.rooms[0], []
    if not matches.has("sensor", "temperature"):
        lacking.append(f'the temperature of a room, such as "{room} temperature [°C]"')
    # A building may float freely, but among unknown points one is more likely its heat.
    if not matches.has("heater", "heat") and matches.unused:
        lacking.append(f'the heat into a room, such as "{room} heat [W]"')
    weatherless = matches.weather("outdoor") is None and not building.is_operated
    if weatherless and building.outdoor_conductance.any():
        lacking.append('the outdoor temperature, as "outdoor [°C]"')
    if not lacking:
        return
    problems = [f"{record.label} does not give {what}." for what in lacking]
    if matches.unused:
        first = matches.unused[0]
        hint = "" if first in record.unread else did_you_mean(first, known)
        problems.append(
            f"These points have no known unit, or no name that {building.name} knows: "
            f"{listed(matches.unused)}.{hint}"
        )
    raise UnmatchedLog(*problems)
