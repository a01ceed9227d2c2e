"""The bundled loads, schedules and set points of rooms by their use, from data/uses*.csv."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from buildingreduce.domain.envelope.description import Description, InternalGain
from buildingreduce.domain.errors import did_you_mean
from buildingreduce.domain.names import folded
from buildingreduce.domain.operation.dates import DAY_KINDS
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.sources import Thermostat
from buildingreduce.files.bundled import bundled

LOADS = ("people", "lights", "equipment")
SET_POINTS = ("heating", "cooling")
DEFAULT_USE, UNCONDITIONED, DWELLING = "office", "unconditioned", "apartment"
# An apartment's figures are those of the whole dwelling, with these rooms in it.
IN_A_DWELLING = ("kitchen", "lounge", "restroom")
PEOPLE_RADIANT = 0.3  # as in every one of the DOE buildings
DAYS = {"weekday": [0, 1, 2, 3, 4], "saturday": [5], "sunday": [6, 7], "all": list(range(8))}


@dataclass(frozen=True, eq=False)
class Use:
    """A row of uses.csv."""

    name: str
    heat: Mapping[str, float]  # sensible, with the schedule at 1, by LOADS [W/m² of floor]
    radiant: Mapping[str, float]  # the share of each that reaches surfaces first
    source: str


def use_names() -> tuple[str, ...]:
    return tuple(dict.fromkeys(use.name for use in _uses().values()))


def find_use(name: str) -> Use | None:
    """The use of this name or of one of its other names, in any letter case, or in the plural."""
    key = _key(name)
    return _uses().get(key) or _uses().get(key.removesuffix("s"))


def unknown_use(name: str) -> str:
    """What to tell a user whose `name` is no use."""
    offer = did_you_mean(name, use_names())
    return f'"{name}" is not a known use.{offer} Use one of: {", ".join(use_names())}.'


class Occupancy:
    """The gains and thermostats of one building's uses.

    A corridor, a restroom and the like keep the hours and set points of the building's main use:
    the one with the most floor area among those that have all schedules of their own.
    """

    def __init__(self, areas: Iterable[tuple[Use, float]]) -> None:
        totals: Counter[str] = Counter()
        for use, area in areas:
            if all((use.name, kind) in _profiles() for kind in (*LOADS, *SET_POINTS)):
                totals[use.name] += area  # type: ignore[assignment]
        self.main = _uses()[_key(max(sorted(totals), key=totals.__getitem__, default=DEFAULT_USE))]
        self._made: dict[str, Schedule] = {}

    @property
    def schedules(self) -> tuple[Schedule, ...]:
        """Those that have been named so far."""
        return tuple(self._made.values())

    def schedule(self, use: Use, kind: str) -> str:
        """The name of the use's schedule for one of LOADS or SET_POINTS."""
        own = self.meant(use).name
        owner = own if (own, kind) in _profiles() else self.main.name
        name = f"{owner} {kind}"
        if name not in self._made:
            self._made[name] = Schedule.from_table(
                name, _profiles()[owner, kind], kind in SET_POINTS
            )
        return name

    def meant(self, use: Use) -> Use:
        """The use whose figures count: a dwelling's kitchen is no commercial one."""
        return self.main if self.main.name == DWELLING and use.name in IN_A_DWELLING else use

    def gain(self, use: Use, kind: str, area: float) -> InternalGain | None:
        """One of LOADS in a room of this floor area [m²], if the use has it."""
        use = self.meant(use)
        if not use.heat[kind] * area > 0:
            return None
        return InternalGain(
            name=use.name,
            kind=kind,
            power=use.heat[kind] * area,
            radiant=use.radiant[kind],
            schedule=self.schedule(use, kind),
        )

    def thermostat(self, use: Use) -> Thermostat | None:
        if use.name == UNCONDITIONED:
            return None
        heating, cooling = (self.schedule(use, side) for side in SET_POINTS)
        return Thermostat(room="", heating_schedule=heating, cooling_schedule=cooling)


def with_uses(description: Description, uses: Mapping[str, Use]) -> Description:
    """The description with loads and a thermostat in each zone that `uses` names."""
    occupancy = Occupancy((uses[z.name], z.area) for z in description.zones if z.name in uses)
    zones = []
    for zone in description.zones:
        if use := uses.get(zone.name):
            gains = filter(None, (occupancy.gain(use, kind, zone.area) for kind in LOADS))
            thermostat = zone.thermostat or occupancy.thermostat(use)
            zone = replace(zone, gains=(*zone.gains, *gains), thermostat=thermostat)
        zones.append(zone)
    schedules = (*description.schedules, *occupancy.schedules)
    return replace(description, zones=tuple(zones), schedules=schedules)


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", folded(name))


def _rows(file: str) -> list[list[str]]:
    with (bundled("data") / file).open(encoding="utf-8", newline="") as text:
        return list(csv.reader(text))[1:]


@cache
def _uses() -> dict[str, Use]:
    uses: dict[str, Use] = {}
    for name, *figures, other_names, source in _rows("uses.csv"):
        area, person, lights, lights_radiant, equipment, equipment_radiant = (
            float(figure or 0) for figure in figures
        )
        heat = dict(zip(LOADS, (area and person / area, lights, equipment), strict=True))
        radiant = dict(zip(LOADS, (PEOPLE_RADIANT, lights_radiant, equipment_radiant), strict=True))
        use = Use(name, heat, radiant, source)
        uses |= dict.fromkeys(map(_key, (name, *other_names.split(";"))), use)
    return uses


@cache
def _profiles() -> dict[tuple[str, str], np.ndarray]:
    """DAY_KINDS by hours, for each use and kind of schedule."""
    profiles: defaultdict[tuple[str, str], np.ndarray] = defaultdict(
        lambda: np.full((len(DAY_KINDS), 24), np.nan)
    )
    for use, kind, days, *values in _rows("uses_schedules.csv"):
        for word in days.split():
            profiles[use, kind][DAYS[word]] = np.array(values, float)
    return dict(profiles)
