"""A small building in operation, which tests share."""

from dataclasses import replace
from functools import cache

import numpy as np

import buildingreduce as br
from buildingreduce.domain.operation.dates import DateRule, SpecialPeriod
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.schedules import SHAPE, Schedule
from buildingreduce.domain.operation.shading import SKY, Shading
from buildingreduce.domain.operation.sources import Airflow, Exterior, Load, Thermostat, Window

from support import corridor


@cache
def example_weather():
    return br.read_weather("example")


def office_hours(name, busy, idle, is_temperature=False):
    """`busy` from 08:00 to 18:00 on weekdays, except in August."""
    values = np.full(SHAPE, float(idle))
    values[:213, :5, 8:18] = values[244:, :5, 8:18] = busy
    return Schedule.from_table(name, values, is_temperature)


def operated_corridor(**changes):
    """The paper's corridor with a row of every kind, in the example weather."""
    shares = {"to_air": 0.6, "to_mass": 0.35, "mass_lag": 18_000.0}
    parts = {
        "thermostats": [
            Thermostat(room="1", heating_schedule="Heizung", cooling_setpoint=26.0),
            Thermostat(room="2", heating_setpoint=18.0, heating_offset=-0.5),
            Thermostat(room="3", heating_schedule="Heizung", cooling_setpoint=24.0),
        ],
        "loads": [
            Load(room="1", name="=staff", kind="people", power=375.0, schedule="Büro", **shares),
            Load(room="4", power=1500.0),
        ],
        "windows": [Window(room="2", area=3.5, shgc=0.4, azimuth=180.0, shading="eaves", **shares)],
        "exteriors": [Exterior(room="1", conductance=12.5, azimuth=270.0, lag=9000.0, **shares)],
        "airflows": [Airflow(room="5", flow=0.012, schedule="Büro", per_wind=0.2, counted=5.5)],
        "schedules": [office_hours("Büro", 1, 0.05), office_hours("Heizung", 21, 15.5, True)],
        "shading": [Shading("eaves", (1 - SKY[..., 2]).round(2))],
        "calendar": [
            SpecialPeriod(kind="holiday", name="Labor Day", start=DateRule(9, 1, 0)),
            SpecialPeriod(kind="holiday", start=DateRule(12, 24), days=10),
            SpecialPeriod(kind="daylight saving", start=DateRule(3, 2, 6), end=DateRule(10, -1, 6)),
        ],
        "weather": example_weather(),
    }
    return replace(
        corridor(),
        area=np.arange(10.0, 70, 10),
        ground_temperature=np.linspace(14, 19.5, 12),
        operation=Operation(**parts | changes),
    )
