"""Lags, dimming and airflows, against an integrator and values worked by hand."""

from datetime import date

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lsim

from buildingreduce.domain.operation.gains import Drivers, lagged
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.sources import Airflow, Load
from buildingreduce.domain.weather.hourly import hourly_weather
from buildingreduce.files.series.weather import read_weather


@pytest.fixture(scope="module")
def drivers():
    return Drivers(Operation(), hourly_weather(read_weather("example"), date(2017, 4, 1), 14))


def test_a_lag_gives_the_hourly_means_of_a_first_order_system():
    values = np.random.default_rng(0).uniform(0, 100, 48)
    start, seconds = values[:24].mean(), np.arange(48 * 360) * 10.0
    fine = lsim(([1], [7000, 1]), np.repeat(values - start, 360), seconds, interp=False)[1]
    assert lagged(values, 7000) == approx(start + fine.reshape(48, -1).mean(axis=1), abs=0.05)


def test_daylight_dims_lights_until_it_is_full(drivers):
    heat = drivers.heat(Load(room="A", power=100, dimming=0.6, full_daylight=200))
    sun = drivers.weather.horizontal
    assert heat == approx(np.interp(sun, [0, 200], [100, 40]))


def test_a_vent_is_shut_outside_its_limits(drivers):
    vent = Airflow(room="A", flow=1, min_outdoor=10, max_outdoor=20, max_wind=4)
    outdoor, wind = drivers.weather.outdoor, drivers.weather.wind
    is_open = (outdoor >= 10) & (outdoor <= 20) & (wind <= 4)
    density = 98_090 / (287.05 * (outdoor + 273.15))  # at 273 m
    assert 0.1 < is_open.mean() < 0.9
    assert drivers.conductance(vent) == approx(is_open * 1006 * density, rel=0.001)


def test_a_draught_cannot_drive_a_free_room_past_the_outdoor_temperature(drivers):
    door = Airflow(room="A", flow=50, inertia=100)
    outdoor = drivers.weather.outdoor
    assert 22 + drivers.uncounted_heat(door) / 100 == approx(outdoor, abs=0.05)
    held = Airflow(room="A", flow=50, inertia=100, min_indoor=22, max_indoor=22)
    assert drivers.uncounted_heat(held) == approx(drivers.conductance(held) * (outdoor - 22))
