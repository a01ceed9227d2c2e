"""The steady part of a zone's airflows, which goes into its conductances."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from buildingreduce.domain.envelope.description import Description, Zone
from buildingreduce.domain.operation.gains import Drivers
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.sources import Airflow, Thermostat
from buildingreduce.domain.weather.data import Site, WeatherData
from buildingreduce.domain.weather.hourly import HourlyWeather, hourly_weather

# The year that stands in where there is no weather: a temperate one, with a steady wind.
USUAL_OUTDOOR, USUAL_SWING, USUAL_WIND = 10.0, 12.0, 4.0  # °C, K either way, m/s
USUAL_INDOOR = 22.0  # °C
REACHABLE = 25.0  # K from that: a set point further off says that the plant is off
# The exponent and the height [m] of the wind's boundary layer (ASHRAE Handbook, Fundamentals).
TERRAINS = {
    "country": (0.14, 270.0),
    "suburbs": (0.22, 370.0),
    "urban": (0.22, 370.0),
    "city": (0.33, 460.0),
    "ocean": (0.10, 210.0),
}


def wind_factor(height: float, terrain: tuple[float, float] = TERRAINS["suburbs"]) -> float:
    """The wind at this height [m], over that at 10 m at a weather station in open country."""
    (exponent, layer), (open_exponent, open_layer) = terrain, TERRAINS["country"]
    return float((open_layer / 10) ** open_exponent * (max(height, 0) / layer) ** exponent)


class YearlyMeans:
    """Means over the weather, or over a usual year where there is none."""

    def __init__(self, description: Description, weather: WeatherData | None) -> None:
        operation = Operation(schedules=description.schedules, calendar=description.calendar)
        self._drivers = Drivers(operation, _usual_year() if weather is None else _hourly(weather))
        self._set_points: dict[tuple[str, str], float] = {}
        self._unit_means: dict[str, float] = {}

    def schedule(self, name: str) -> float:
        return float(self._drivers.schedule(name).mean())

    def airflows(self, zone: Zone) -> Iterator[Airflow]:
        """Those of all the zone's copies, each with its mean conductance as `counted`."""
        for flow in zone.airflows:
            if size := zone.multiplier * flow.flow:
                low, high = self.set_points(zone.thermostat, flow.schedule)
                counted = size * self._unit_mean(flow)
                yield replace(
                    flow,
                    room=zone.name,
                    flow=size,
                    counted=counted,
                    min_indoor=low,
                    max_indoor=high,
                )

    def set_points(self, thermostat: Thermostat | None, schedule: str) -> tuple[float, float]:
        """The mean heating and cooling ones while the schedule is on [°C]; NaN for none."""
        if thermostat is None:
            return math.nan, math.nan
        return (
            self._set_point(thermostat.heating_schedule, schedule, thermostat.heating_setpoint),
            self._set_point(thermostat.cooling_schedule, schedule, thermostat.cooling_setpoint),
        )

    def _set_point(self, name: str, schedule: str, fixed: float) -> float:
        if name and (name, schedule) not in self._set_points:
            values = self._drivers.schedule(name)
            weights = abs(self._drivers.schedule(schedule)) * (
                abs(values - USUAL_INDOOR) < REACHABLE
            )
            mean = float(np.average(values, weights=weights)) if weights.any() else math.nan
            self._set_points[name, schedule] = round(mean, 1)
        return self._set_points[name, schedule] if name else fixed

    def _unit_mean(self, flow: Airflow) -> float:
        unit = replace(flow, room="", name="", flow=1.0)
        key = repr(unit)  # since NaN is not equal to itself
        if key not in self._unit_means:
            self._unit_means[key] = max(float(self._drivers.conductance(unit).mean()), 0.0)
        return self._unit_means[key]


def _hourly(weather: WeatherData) -> HourlyWeather:
    return hourly_weather(weather, weather.days[0], min(len(weather.days), 366))


def _usual_year() -> HourlyWeather:
    days = tuple(date(2017, 1, 1) + timedelta(i) for i in range(365))
    none = np.zeros(24 * len(days))
    outdoor = USUAL_OUTDOOR - USUAL_SWING * np.cos(np.linspace(0, 2 * np.pi, len(none)))
    return HourlyWeather(
        site=Site(0, 0, 0, 0),
        days=days,
        outdoor=outdoor,
        sky_depression=none,
        wind=none + USUAL_WIND,
        horizontal=none,
        direct=none,
        diffuse=none,
        notes=(),
    )
