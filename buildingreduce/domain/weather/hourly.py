"""The weather of a run under thermostats, as hourly means."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.notes import Note
from buildingreduce.domain.weather.data import Site, WeatherData
from buildingreduce.domain.weather.days import day_rows

STEFAN_BOLTZMANN, ZERO_CELSIUS = 5.670374e-8, 273.15
USUAL_SKY_DEPRESSION = 11.0  # K below the air, where the file has no infrared radiation


@dataclass(frozen=True, eq=False)
class HourlyWeather:
    """Each array has one mean for each hour of `days`."""

    site: Site
    days: tuple[date, ...]
    outdoor: FloatArray  # °C
    sky_depression: FloatArray  # the air's temperature less the sky's [K]
    wind: FloatArray  # m/s, at the weather station
    horizontal: FloatArray  # W/m², as are the next two
    direct: FloatArray
    diffuse: FloatArray
    notes: tuple[Note, ...]


def hourly_weather(file: WeatherData, first: date, count: int, lead_in: int = 0) -> HourlyWeather:
    """The weather of `count` days from `first`, after `lead_in` days before it.

    A day of the lead-in that the file lacks repeats the day that follows it.
    """
    file.check_complete()
    assert file.site is not None
    days = [first + timedelta(i) for i in range(-lead_in - 1, count)]
    rows, notes = day_rows(file, days, needed_from=lead_in + 1)
    for i in reversed(range(lead_in + 1)):
        rows[i] = rows[i + 1] if rows[i] < 0 else rows[i]

    def means(name: str, *, readings: bool = False) -> FloatArray:
        values = file.records[name][rows]
        if readings:  # at the ends of their intervals, and joined by straight lines
            values = (values + np.roll(values, 1)) / 2
        return values[1:].reshape(24 * len(values[1:]), -1).mean(axis=1)

    outdoor, infrared = means("outdoor", readings=True), means("infrared")
    sky = (infrared / STEFAN_BOLTZMANN) ** 0.25 - ZERO_CELSIUS
    return HourlyWeather(
        site=file.site,
        days=tuple(days[1:]),
        outdoor=outdoor,
        sky_depression=np.where(infrared > 0, outdoor - sky, USUAL_SKY_DEPRESSION),
        wind=means("wind", readings=True),
        horizontal=means("horizontal"),
        direct=means("direct"),
        diffuse=means("diffuse"),
        notes=notes,
    )
