"""EPW files as other programs save them, and what operation needs of one."""

from datetime import date

import numpy as np
import pytest

import buildingreduce as br
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.weather.days import chosen_days, coldest_week, parse_day, weather_from
from buildingreduce.files.series.weather import parse_epw

from operations import example_weather, operated_corridor
from support import SHARED, needs_shared


def days_of_example(*spans, period, ground="0", edit=lambda fields: fields):
    lines = example_weather().text.splitlines()
    records = [line for first, last in spans for line in lines[8 + 24 * first : 8 + 24 * last]]
    header = [*lines[:3], f"GROUND TEMPERATURES,{ground}", *lines[4:7], f"DATA PERIODS,{period}"]
    return parse_epw("\n".join(header + [",".join(edit(r.split(","))) for r in records]), "w.epw")


@pytest.mark.parametrize(
    "dates",
    ["1-Jan,7-Jan,,,", "1 Jan,7 January", "Jan 1,Jan-07", " 1/ 1, 1/ 7", "01.Jan,07.Jan.2021"],
)
def test_dates_as_a_spreadsheet_saves_them(dates):
    assert days_of_example((0, 7), period=f"1,1,Data,Sunday,{dates}").days[-1].day == 7


def test_each_of_two_periods_is_usable():
    file = days_of_example((0, 8), (181, 189), period="2,1,A,Sunday,1/1,1/8,B,Saturday,7/1,7/8")
    assert (
        chosen_days(file, None, None)[1] == chosen_days(file, parse_day("Jul1"), None)[1] == 8 * DAY
    )
    assert coldest_week(file).month == 1
    with pytest.raises(br.InputError, match="to 8 January, and from 1 July to 8 July"):
        weather_from(file, *chosen_days(file, parse_day("Jan5"), parse_day("Jul2")))


@pytest.mark.parametrize(
    "ground",
    ["2,.5" + "," * 16 + "2" + "," * 15, "1,2,,,," + "99.9," * 12, "1,2,,,," + "-9999," * 12],
)
def test_placeholders_are_no_ground_temperatures(ground):
    assert days_of_example((0, 1), period="1,1,Data,Sunday,1/1,1/1", ground=ground).ground is None


def test_an_extra_field_is_read_but_a_decimal_comma_is_not():
    period = "1,1,Data,Sunday,1/1,1/1"
    file = days_of_example((0, 1), period=period, edit=lambda fields: [*fields, "0"])
    np.testing.assert_array_equal(file.outdoor, example_weather().outdoor[:1])
    with pytest.raises(br.InputError, match="has 36"):
        days_of_example(
            (0, 1), period=period, edit=lambda f: [*f[:6], f[6].replace(".", ","), *f[7:]]
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({14: "9999"}, "w.epw, line 9: the direct normal radiation is missing"),
        ({15: ""}, "the diffuse horizontal radiation is missing"),
        ({21: "999"}, "the wind speed is missing"),
        ({13: "0", 14: "0", 15: "0"}, "radiation are zero all day"),
    ],
)
def test_operation_refuses_weather_with_missing_radiation_or_wind(changes, message):
    file = days_of_example(
        (0, 2),
        period="1,1,Data,Sunday,1/1,1/2",
        edit=lambda fields: [changes.get(i, field) for i, field in enumerate(fields)],
    )
    with pytest.raises(br.InputError, match=message):
        br.with_weather(operated_corridor(), file)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_example_weather_is_what_pvlib_reads(tmp_path):
    import pvlib

    source, site = pvlib.iotools.read_tmy3(
        f"{pvlib.__path__[0]}/data/723170TYA.CSV", map_variables=True
    )
    br.write_weather(example_weather(), tmp_path / "example.epw")
    written = pvlib.iotools.read_epw(tmp_path / "example.epw")[0]
    names = {
        "outdoor": "temp_air",
        "horizontal": "ghi",
        "direct": "dni",
        "diffuse": "dhi",
        "wind": "wind_speed",
    }
    for ours, theirs in names.items():
        np.testing.assert_array_equal(example_weather().data[ours], source[theirs])
        np.testing.assert_array_equal(written[theirs], source[theirs])
    assert example_weather().site == (
        site["latitude"],
        site["longitude"],
        site["TZ"],
        site["altitude"],
    )


@needs_shared
def test_the_reported_files():
    paths = sorted((SHARED / "reports").glob("epw-*/*.epw"))
    assert len(paths) == 7
    for path in paths:
        file = br.read_weather(path)
        weather = weather_from(file, *chosen_days(file, None, None))
        assert weather.start.date() == date(weather.start.year, 1, 1)
        assert "ground-at-mean" in [note.code for note in weather.notes]
        assert weather.at(np.array([DAY]))[0, 0] == -5
