"""A floorplan's typical weather, with what a log measured in its place."""

from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.logs.record import interval_means
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.days import day_rows
from buildingreduce.domain.weather.hourly import ZERO_CELSIUS


def logged_weather(
    typical: WeatherData, begin: datetime, step: float, outdoor: FloatArray, sun: FloatArray | None
) -> WeatherData:
    """The days of these steps' means [°C, W/m²]. The wind, and any hour they lack, stay typical.

    The sun is split into direct and diffuse by the model of Erbs and others, as pvlib has it.
    """
    midnight = datetime.combine(begin.date(), time())
    knots = (begin - midnight).total_seconds() + step * np.arange(len(outdoor) + 1)
    days = [begin.date() + timedelta(i) for i in range(int(np.ceil(knots[-1] / DAY)))]
    rows, _ = day_rows(typical, days, needed_from=0)
    records = {name: values[rows].ravel() for name, values in typical.records.items()}
    edges = np.linspace(0, len(days) * DAY, len(records["outdoor"]) + 1)
    ends = np.clip(edges[1:], knots[0], knots[-1])
    logged = {"outdoor": np.interp(ends, knots[:-1] + step / 2, outdoor)}
    if "infrared" in records:  # the sky keeps its distance from the air
        kelvin = (logged["outdoor"] + ZERO_CELSIUS) / (records["outdoor"] + ZERO_CELSIUS)
        records["infrared"] = records["infrared"] * kelvin**4
    if sun is not None:
        logged |= _split(typical, midnight, edges, interval_means(knots, sun, edges))
    for name, values in logged.items():
        records[name] = np.where(np.isnan(values), records[name], values)
    by_day = {name: values.reshape(len(days), -1) for name, values in records.items()}
    return replace(typical, days=tuple(days), records=by_day, lines=typical.lines[rows])


def _split(
    typical: WeatherData, midnight: datetime, edges: FloatArray, horizontal: FloatArray
) -> dict[str, FloatArray]:
    import pandas as pd
    from pvlib import irradiance, solarposition

    assert typical.site is not None
    site, middles = typical.site, (edges[1:] + edges[:-1]) / 2
    start = pd.Timestamp(midnight - timedelta(hours=site.utc_offset), tz="UTC")
    times = start + pd.to_timedelta(middles, "s")
    zenith = solarposition.get_solarposition(times, site.latitude, site.longitude)[
        "zenith"
    ].to_numpy()
    # A night's offset, or a day of zeros, must not look like a file without radiation.
    parts = irradiance.erbs(np.maximum(horizontal, 1e-3), zenith, times.day_of_year.to_numpy())
    unknown = 0 * horizontal
    return {"horizontal": horizontal, "direct": parts["dni"] + unknown, "diffuse": parts["dhi"]}
