"""One ground temperature for a building whose floors may each have their own."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.airflows import USUAL_OUTDOOR
from buildingreduce.domain.envelope.description import UNDISTURBED, Description
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.envelope.two_mass import TwoMassRoom
from buildingreduce.domain.operation.dates import day_number
from buildingreduce.domain.operation.schedules import DAYS, Schedule
from buildingreduce.domain.operation.sources import Load
from buildingreduce.domain.weather.data import WeatherData

MONTH_OF_DAY = np.digitize(np.arange(DAYS), [day_number(month, 1) for month in range(2, 13)])


class Grounds:
    """The building's ground is the mean of its floors', weighted by their conductances.

    With operation, `loads` give each room what its own ground changes of that.
    """

    def __init__(
        self,
        description: Description,
        rooms: Sequence[TwoMassRoom],
        weather: WeatherData | None,
        notes: Notes,
    ) -> None:
        paths: dict[tuple[float, ...], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for zone, room in zip(description.zones, rooms, strict=True):
            for part in room.parts:
                if part.surface.boundary == "ground":
                    stated = part.surface.ground_temperature
                    ua = zone.multiplier * room.reach * part.conductance(description.exact_u_values)
                    key = description.ground_temperature if stated is None else stated
                    paths[key][zone.name] += ua
        self.temperature = np.array(next(iter(paths), description.ground_temperature))
        self.loads: list[Load] = []
        self.schedules: list[Schedule] = []
        if len(paths) < 2:
            return
        months = [_undisturbed(weather) if own == UNDISTURBED else np.array(own) for own in paths]
        weights = [sum(by_room.values()) + 1e-12 for by_room in paths.values()]
        self.temperature = np.average(months, axis=0, weights=weights).round(2)
        for number, (own, by_room) in enumerate(zip(months, paths.values(), strict=True), 1):
            excess = (own - self.temperature).round(2)[MONTH_OF_DAY, None, None]
            schedule = Schedule.from_table(f"ground {number} less the mean ground", excess)
            load = Load(room="", name=f"ground {number}", kind="ground", power=0.0)
            self.schedules.append(schedule)
            for name, ua in by_room.items():
                self.loads.append(replace(load, room=name, power=ua, schedule=schedule.name))
            what = "Floors with unlike ground temperatures: ground.csv has their mean"
            notes.add("assumed", what, *by_room, code="unlike-grounds")


def _undisturbed(weather: WeatherData | None) -> FloatArray:
    if weather is not None and weather.ground is not None:
        return weather.ground
    return np.full(12, USUAL_OUTDOOR if weather is None else np.nanmean(weather.outdoor))
