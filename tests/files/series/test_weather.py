"""EPW files, and choosing days from them."""

from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.weather.days import (
    Day,
    chosen_days,
    coldest_week,
    parse_day,
    weather_from,
)
from buildingreduce.domain.weather.span import winter_week
from buildingreduce.files.series.weather import read_weather

from support import SHARED, needs_shared


def chosen(path, start=None, end=None):
    file = read_weather(path)
    return weather_from(file, *chosen_days(file, *(d and parse_day(d) for d in (start, end))))


def noons(weather):
    return weather.at(np.arange(12 * HOUR, weather.duration, DAY))[:, 0].round(2).tolist()


def with_field(line, field, text):
    def edit(lines):
        fields = lines[line - 1].split(",")
        fields[field] = text
        return [*lines[: line - 1], ",".join(fields), *lines[line:]]

    return edit


@pytest.mark.parametrize("per_hour", [1, 4])
def test_a_record_is_the_temperature_at_the_end_of_its_hour(epw, per_hour):
    weather = chosen(epw(days=20, per_hour=per_hour), "Jan16", "Jan17")
    assert (weather.start, weather.duration) == (datetime(2023, 1, 16), 2 * DAY)
    outdoor, ground = weather.at(np.array([0, HOUR, 2 * DAY])).T
    np.testing.assert_allclose(outdoor, [1.1524, 1.1601, 1.1724])
    np.testing.assert_allclose(ground[[0, 2]], [1, 1 + 2 / 31])  # from mid-month to mid-month


def test_a_typical_year_keeps_its_weekdays_and_wraps_round_the_new_year(epw):
    path = epw(typical=True)
    assert chosen(path).start.strftime("%A %d %B") == "Sunday 01 January"
    assert noons(chosen(path, "Dec30", "Jan2")) == [12.30, 12.31, 1.01, 1.02]


def test_leap_days(epw):
    leap = epw(date(2024, 2, 1), 60, typical=True)
    assert noons(chosen(leap, "Feb28", "Mar1")) == [2.28, 2.29, 3.01]
    common = epw(date(2023, 2, 1), 60)
    assert noons(chosen(common, "Feb28", "Mar1")) == [2.28, 3.01]
    borrowed = chosen(common, "2024-02-28", "2024-03-01")
    assert noons(borrowed) == [2.28, 2.28, 3.01]
    assert "used twice" in borrowed.notes[1]
    with pytest.raises(InputError, match="29 February"):
        chosen(common, "Feb29")


def test_a_file_that_itself_crosses_the_new_year(epw):
    path = epw(date(2022, 12, 20), 30)
    assert noons(chosen(path, "Jan17")) == [1.17, 1.18]
    assert coldest_week(read_weather(path)) == datetime(2023, 1, 1)
    with pytest.raises(InputError, match="no weather for 19 January"):
        chosen(path, "Jan17", "Jan20")


def test_without_ground_temperatures_the_ground_is_at_the_mean(epw):
    weather = chosen(
        epw(days=3, edit=lambda lines: [*lines[:3], "GROUND TEMPERATURES,0", *lines[4:]])
    )
    np.testing.assert_allclose(weather.ground, 1.02125)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_a_european_spreadsheet(epw, encoding):
    path = epw(days=2)
    expected = read_weather(path).outdoor
    text = path.read_text("utf-8").replace(",", ";").replace(".", ",").replace("\n", ";;\r\n")
    path.write_bytes(text.encode(encoding))
    assert read_weather(path).place == "Zürich, CHE"
    np.testing.assert_array_equal(read_weather(path).outdoor, expected)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda lines: [], "not an EPW file"),
        (lambda lines: lines[:7] + lines[8:], "no DATA PERIODS"),
        (lambda lines: lines[:8], "no records"),
        (lambda lines: lines[:-5], "line 75: .* partway through 3 January"),
        (lambda lines: lines[:-24], "run from 1 January to 2 January"),
        (lambda lines: [*lines[:-1], lines[-1][:20]], "line 80: .* 35 fields"),
        (lambda lines: lines[:20] + lines[21:], "line 21: .* hour 13 of 1 January is due"),
        (lambda lines: lines[:32] + lines[56:], "line 33: .* 3 January follows 1 January"),
        (with_field(30, 6, "cold"), 'line 30: .* "cold"'),
        (with_field(30, 6, "1,5"), "line 30: .* has 36"),
        (with_field(30, 6, "99.9"), "line 30: .* marked as missing"),
        (with_field(30, 1, "13"), "line 30: .* no year, month"),
        (with_field(4, 9, "x"), "line 4: .* twelve temperatures"),
        (with_field(8, 2, "0"), "line 8: .* should read like"),
    ],
)
def test_damage_is_named_with_its_line(epw, edit, message):
    with pytest.raises(InputError, match=message):
        chosen(epw(days=3, edit=edit))


@settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.integers(1, 10),
    st.integers(0, 6),
    st.text(st.characters(codec="utf-8")) | st.text('-0123456789/."e'),
)
def test_any_damage_gives_weather_or_our_own_error(epw, line, field, text):
    try:
        weather = chosen(
            epw(days=1, edit=with_field(line, field if line in (4, 8, 9) else 0, text))
        )
    except InputError:
        return
    assert np.isfinite(weather.at(weather.times)).all()


@pytest.mark.parametrize(
    "text", ["01-15", "Jan15", "15 January", "jan 15", "15/1", "1/15", "15.1."]
)
def test_days_as_people_type_them(text):
    assert parse_day(text) == Day(1, 15)


@pytest.mark.parametrize(
    ("text", "message"),
    [("1/2", "ambiguous. Write Jan2 or Feb1"), ("02-30", "not a date"), ("soon", "not a date")],
)
def test_doubtful_days_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_day(text)


def test_the_winter_week_is_as_its_note_says():
    week = winter_week()
    assert week.start.weekday() == 0
    swing = week.at(np.array([3 * DAY + 12 * HOUR]))[0] - [-10, 10]
    np.testing.assert_allclose(swing, [4 * np.cos(np.pi / 4), 0])
    thursday = winter_week(datetime(2024, 2, 29, 12), DAY)
    assert thursday.outdoor[0] == week.outdoor[84]


@needs_shared
def test_chicago():
    (path,) = (SHARED / "buildings").glob("*Chicago*.epw")
    weather = chosen(path)
    np.testing.assert_array_equal(
        weather.outdoor[1:], np.loadtxt(path, float, None, ",", None, 8, 6)
    )
