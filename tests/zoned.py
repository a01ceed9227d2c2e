"""A row of offices in operation whose right zones are plain to see, which tests share."""

from dataclasses import replace
from functools import cache

import numpy as np

import buildingreduce as br
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.sources import Exterior, Load, Thermostat, Window

from operations import example_weather, office_hours

# By the first letter of a room's name: north and south offices, server rooms, and stores.
ROOMS = (
    *(f"{side} Office {i}" for side in "NS" for i in (1, 2, 3)),
    *("IT Server 1", "IT Server 2", "B Store 1", "B Store 2"),
)


@cache
def offices(seed=0):
    """No two rooms of one kind share a wall."""
    area = np.random.default_rng(seed).uniform(18, 30, len(ROOMS))
    shares = {"to_air": 0.5, "to_mass": 0.5, "mass_lag": 15_000.0}
    thermostats, loads, windows, exteriors = [], [], [], []
    for room, floor in zip(ROOMS, area, strict=True):
        if "Office" in room:
            azimuth = 180.0 * (room[0] == "S")
            thermostats.append(Thermostat(room=room, heating_schedule="heat", cooling_setpoint=24))
            loads.append(
                Load(room=room, kind="people", power=12 * floor, schedule="work", **shares)
            )
            windows.append(Window(room=room, area=floor / 4, shgc=0.5, azimuth=azimuth, **shares))
            exteriors.append(Exterior(room=room, conductance=5.0, azimuth=azimuth))
        elif "Server" in room:
            thermostats.append(Thermostat(room=room, cooling_setpoint=22.0))
            loads.append(Load(room=room, power=30 * floor))
    chain = [0, 3, 6, 8, 1, 4, 7, 9, 2, 5]
    return br.Building(
        rooms=ROOMS,
        air_capacitance=3600 * area,
        mass_capacitance=1.5e5 * area,
        internal_conductance=12 * area,
        outdoor_conductance=area * np.where(np.arange(len(area)) < 6, 1.2, 0.2),
        ground_conductance=0.2 * area,
        wall_rooms=np.column_stack([chain[:-1], chain[1:]]),
        wall_conductance=np.full(len(chain) - 1, 12.0),
        area=area,
        name="offices",
        operation=Operation(
            thermostats=thermostats,
            loads=loads,
            windows=windows,
            exteriors=exteriors,
            schedules=[office_hours("work", 1, 0.05), office_hours("heat", 21, 16, True)],
            weather=example_weather(),
        ),
    )


def without_weather(building):
    return replace(building, operation=replace(building.operation, weather=None))


@cache
def four_zones():
    return br.reduce(offices(), 4, effort=0.3)
