"""Calendars, schedules and set points, and how operation follows its rooms into clusters."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import buildingreduce as br
from buildingreduce.domain.lumping import lump, renumbered
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.operation.dates import DateRule

from operations import example_weather, operated_corridor
from support import corridor

WEEK = (date(2017, 1, 9), 7)


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("3rd Monday in January", date(2017, 1, 16)),
        ("last mon of May", date(2017, 5, 29)),
        ("4 Thursday in Nov", date(2017, 11, 23)),
        ("5th Sunday in February", date(2017, 2, 26)),
        ("4 July", date(2017, 7, 4)),
    ],
)
def test_dates_of_holidays(text, day):
    rule = DateRule.parse(text)
    assert rule.in_year(2017) == day
    assert DateRule.parse(str(rule)) == rule


@pytest.mark.parametrize(
    ("day", "warm"),
    [
        (date(2017, 1, 9), range(8, 18)),
        (date(2017, 1, 2), ()),  # the last of ten holidays from 24 December
        (date(2017, 1, 3), range(8, 18)),
        (date(2017, 1, 14), ()),  # a Saturday
        (date(2019, 1, 14), range(8, 18)),  # the same date, on a Monday
        (date(2017, 7, 10), range(7, 17)),  # daylight saving
        (date(2017, 9, 4), ()),  # Labor Day
    ],
)
def test_the_calendar_sets_the_hours_of_comfort(day, warm):
    conditions = Conditions(operated_corridor(), day, 1)
    assert np.flatnonzero(conditions.heating[:, 0] == 21).tolist() == list(warm)
    assert np.flatnonzero(conditions.occupied[:, 0]).tolist() == list(warm)


def test_the_weather_is_each_hours_mean():
    conditions = Conditions(operated_corridor(), date(2006, 2, 27), 3)
    records = example_weather().data
    ends = pd.DatetimeIndex(conditions.ends)
    np.testing.assert_allclose(
        conditions.outdoor, records["outdoor"].rolling(2).mean()[ends], atol=1e-9
    )
    np.testing.assert_array_equal(conditions.sun, records["horizontal"][ends])
    assert conditions.ground[[47, 48]].tolist() == [14.5, 15]


def test_gains_do_not_depend_on_the_day_that_a_run_starts():
    building = operated_corridor()
    late, early = (
        Conditions(building, date(2017, 4, 10), 2),
        Conditions(building, date(2017, 3, 1), 42),
    )
    np.testing.assert_allclose(late.gains, early.gains[-48:], atol=1e-6)


@settings(max_examples=8)
@given(st.lists(st.integers(0, 3), min_size=6, max_size=6))
def test_a_merged_rooms_gain_is_the_sum_of_its_rooms(labels):
    building = replace(operated_corridor(), solar_aperture=np.arange(6.0))
    labels = renumbered(np.array(labels))
    expected = Conditions(building, *WEEK).gains @ np.eye(labels.max() + 1)[labels]
    np.testing.assert_allclose(Conditions(lump(building, labels), *WEEK).gains, expected, atol=1e-9)


def test_a_merged_rooms_set_points_are_means_by_area_of_those_that_have_any():
    building = operated_corridor()
    at_once = lump(building, np.array([0, 0, 0, 0, 1, 1]))
    in_turn = lump(lump(building, np.array([0, 0, 1, 2, 3, 3])), np.array([0, 0, 0, 1]))
    for merged in (at_once, in_turn):
        conditions = Conditions(merged, *WEEK)
        assert conditions.heating[12].tolist() == [
            pytest.approx((10 * 21 + 20 * 17.5 + 30 * 21) / 60),
            -np.inf,
        ]
        assert conditions.cooling[12].tolist() == [pytest.approx((10 * 26 + 30 * 24) / 40), np.inf]


def test_each_rooms_gain_is_an_input_only_once_there_is_weather():
    gains = tuple(f"{room} gain" for room in "123456")
    assert br.state_space(operated_corridor()).inputs == ("3", *gains, "outdoor", "ground")
    assert br.state_space(operated_corridor(weather=None)).inputs == ("3", "outdoor", "ground")


def test_weather_needs_operation_to_act_on():
    with pytest.raises(br.InputError, match="no operation"):
        br.with_weather(corridor(), example_weather())
