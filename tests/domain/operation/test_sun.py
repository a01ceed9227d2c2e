"""The sun's place and light, against pvlib's most exact algorithm and its own transposition."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from buildingreduce.domain.operation.shading import direction
from buildingreduce.domain.operation.sun import Sun
from buildingreduce.domain.weather.data import Site
from buildingreduce.domain.weather.hourly import hourly_weather
from buildingreduce.files.series.weather import read_weather


@pytest.fixture(scope="module")
def year():
    return hourly_weather(read_weather("example"), date(2017, 1, 1), 365)


def exact_position(site, hours):
    times = pd.Timestamp("2017-01-01", tz="UTC") + pd.to_timedelta(
        hours + 0.5 - site.utc_offset, "h"
    )
    return pvlib.solarposition.spa_python(times, site.latitude, site.longitude)


@pytest.mark.parametrize(
    "site", [Site(36.1, -79.95, -5, 0), Site(-33.9, 151.2, 10, 0), Site(-13.8, -172, 13, 0)]
)
def test_its_place_in_both_hemispheres_and_across_the_date_line(year, site):
    sun = Sun(replace(year, site=site))
    exact = exact_position(site, sun.day[::7])
    ours = direction(90 - sun.zenith[::7], sun.azimuth[::7])
    cosines = (ours * direction(exact["elevation"], exact["azimuth"])).sum(axis=1)
    assert np.degrees(np.arccos(cosines[exact["elevation"] > 1].min())) < 0.6  # 2½ minutes


def test_the_light_on_an_east_wall(year):
    sun = Sun(year)
    exact = exact_position(year.site, sun.day)
    zenith, azimuth = np.minimum(exact["zenith"].to_numpy(), 89), exact["azimuth"].to_numpy()
    light = (sun.direct, sun.horizontal, sun.diffuse)
    expected = pvlib.irradiance.get_total_irradiance(
        90, 90, zenith, azimuth, *light, dni_extra=1367, albedo=0.2, model="perez"
    )
    assert sun.on_opaque(90, 90).sum() == approx(np.nansum(expected["poa_global"]), rel=0.01)
    assert 0.75 < sun.through_glass(90, 90).sum() / sun.on_opaque(90, 90).sum() < 0.9
