"""A scenario from the user's own time series."""

import math

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import listed
from buildingreduce.domain.series import InputSeries
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.domain.weather.span import Weather
from buildingreduce.simulation.scenario import Scenario, scheduled, time_grid, usual_step


def series_scenario(
    building: Building, series: InputSeries, weather: Weather, skipped: float, duration: float
) -> Scenario:
    """The run that starts with `weather`, `skipped` seconds after the first row of the series.

    Each row's power holds until the next row, the last one's too. A heater or gain without a
    column is off, unless none has one: then all follow the default schedule.
    """
    step = series.step / math.ceil(series.step / usual_step(building, duration) - 1e-9)
    times = time_grid(building, duration, step)
    rows = (skipped + times) / series.step
    names = building.heaters.names + building.gains.names
    outside, own = weather.at(times), []
    for column, name in enumerate(WEATHER_INPUTS):
        values = series.values.get(len(names) + column)
        if values is not None:
            outside[:, column] = np.interp(rows, np.arange(len(values)), values)
            own.append(name)
    notes = () if len(own) == len(WEATHER_INPUTS) else weather.notes
    if own:
        but = "But the" if notes else "The"
        notes += (f"{but} {' and '.join(own)} temperature is that of {series.label}.",)
    off = [name for i, name in enumerate(names) if i not in series.values]
    if len(off) == len(names):
        return scheduled(building, weather.start, step, outside, notes)
    power, held = np.zeros((len(times), len(names))), (rows + 1e-9).astype(int)
    for i, values in series.values.items():
        if i < len(names):
            power[:, i] = values.take(held, mode="clip")
    notes += (f"Heaters and gains follow {series.label}; each row's power holds until the next.",)
    if off:
        notes += (f"With no column in {series.label}, these are off throughout: {listed(off)}.",)
    return Scenario(weather.start, step, power, outside, notes)
