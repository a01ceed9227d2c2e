"""Buildings in operation, for the tests of thermostats and of simulating under them."""

from dataclasses import replace

import numpy as np

from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.sources import Load, Thermostat

from operations import example_weather

WORKING = np.outer(np.arange(8) < 5, (np.arange(24) >= 7) & (np.arange(24) < 19))
SCHEDULES = (
    Schedule.from_table("use", np.where(WORKING, 1, 0.1)),
    Schedule.from_table("heating", np.where(WORKING, 21, 16), is_temperature=True),
    Schedule.from_table("cooling", np.where(WORKING, 24, 28), is_temperature=True),
)


def operated(building, seed=0):
    """The building as offices with set-back. Every fourth room has no thermostat."""
    power = building.known_area * np.random.default_rng(seed).uniform(0, 30, len(building.rooms))
    operation = Operation(
        schedules=SCHEDULES,
        loads=[
            Load(room=room, power=watts, schedule="use")
            for room, watts in zip(building.rooms, power.tolist(), strict=True)
        ],
        thermostats=[
            Thermostat(room=room, heating_schedule="heating", cooling_schedule="cooling")
            for i, room in enumerate(building.rooms)
            if i % 4 != 3
        ],
        weather=example_weather(),
    )
    return replace(building, operation=operation)
