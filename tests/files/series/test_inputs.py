"""A user's own inputs over time."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.ports import Ports
from buildingreduce.files.series.inputs import read_inputs

from support import corridor

START = datetime(2024, 2, 28, 22)
MOMENTS = [START + timedelta(hours=6 * i) for i in range(8)]


@pytest.fixture
def read(tmp_path):
    def from_lines(*lines, building=None):
        (tmp_path / "inputs.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_inputs(tmp_path / "inputs.csv", building or corridor())

    return from_lines


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%dT%H:%M:%S+01:00",
        "%Y-%m-%d %H:%M -0500",
        "%Y%m%dT%H%M%S",
        "%Y/%m/%d %H:%M",
        "%Y年%m月%d日 %H:%M",
        "%d.%m.%Y %H:%M",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%y %I:%M %p",
        "%d-%b-%y %H:%M",
        "%a %B %d, %Y %I %p",
    ],
)
def test_dates_in_any_form(read, form):
    series = read("Timestamp;3 [kW]", *(f"{m.strftime(form)};{i},5" for i, m in enumerate(MOMENTS)))
    assert (series.start, series.step) == (START, 6 * 3600)
    np.testing.assert_allclose(series.values["heaters", "3"], 500 + 1000 * np.arange(8))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("time [h]", ["1", "1.17", "1.33", "1.5"]),
        ("Time (min)", ["60", "70", "80", "90"]),
        ("elapsed", ["3600 s", "70 min", "80 min", "1.5 h"]),
        ("time", ["1:00", "1:10", "1:20", "01:30:00"]),
    ],
)
def test_elapsed_times(read, heading, cells):
    series = read(f"{heading},3 [W]", *(f"{cell},1" for cell in cells))
    assert (series.start, series.offset, series.step) == (None, 3600, 600)


def test_a_workbook_with_dates_and_times_in_two_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "3 [W]"])
    for moment in MOMENTS:
        book.active.append([moment.date(), moment.time(), 100])
    book.save(tmp_path / "inputs.xlsx")
    series = read_inputs(tmp_path / "inputs.xlsx", corridor())
    assert (series.start, series.step) == (START, 6 * 3600)


def test_units_are_converted_and_temperatures_are_absolute(read):
    series = read(
        "time [h],3 [Btu/h],outdoor [°F],ground [K]", "0,-3412.14,32,283.15", "1,0,14,280"
    )
    np.testing.assert_allclose([v[0] for v in series.values.values()], [-1000, 0, 10], atol=1e-3)


def test_a_heater_and_a_gain_of_one_name(read):
    building = replace(corridor(), gains=Ports.one_each(["3"], [0]))
    series = read("time [h],gain 3 [W],heater 3 [W]", "0,1,2", "1,1,2", building=building)
    assert [series.values[group, "3"][0] for group in ("heaters", "gains")] == [2, 1]
    with pytest.raises(InputError, match="Did you mean"):
        read("time [h],3 [W]", "0,1", "1,1", building=building)


def test_the_order_of_day_and_month_is_taken_from_the_other_rows(read):
    series = read("time,3 [W]", "01/02/2024 23:00,1", "02/02/2024 00:00,1", "02/02/2024 01:00,1")
    assert series.start == datetime(2024, 2, 1, 23)
    assert "day first" in series.warnings[0]


def test_a_change_of_clocks_is_fine_with_offsets(read):
    cells = ("2024-03-31 00:00+01:00", "2024-03-31 01:00+01:00", "2024-03-31 03:00+02:00")
    assert read("time,3 [W]", *(f"{cell},1" for cell in cells)).step == 3600


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["time,3 [W]", "01/02/2024 1:00,1", "01/02/2024 2:00,1"], "row 2.* is ambiguous"),
        (["time,3 [W]", "13/02/2024 1:00,1", "02/13/2024 2:00,1"], "some dates have the day first"),
        (["time [h],3 [W]", "0,1", "1,1", "2,1", "5,1"], "row 5.* there is a gap"),
        (["time [h],3 [W]", "0,1", "1,1", "1,1", "2,1"], "row 4.* repeats"),
        (["time [h],3 [W]", "1,1", "2,1", "3,1", "2,1"], "row 5.* earlier than"),
        (["time,3 [W]", "0:00,1", "1:00,1", "3:00,1"], "If the clocks changed"),
        (["time [h],3 [W]", "0,1", "1,", "2,1"], "row 3.* empty"),
        (["time [h],3 [W]", "0,1", "n/a,1", "2,1"], "row 3.* not a number"),
        (["time,3 [W]", "0,1", "1,1"], "no unit"),
        (["time,3 [W]", "45306.25,1", "45306.5,1"], "spreadsheet's number for a date"),
        (["time [h],3", "0,1", "1,1"], "no unit"),
        (["time [h],3 [kWh]", "0,1", "1,1"], "power"),
        (["time [h],outdoor [C]", "0,1", "1,-999"], "row 3.* missing data"),
        (["time,3 [W]", "2023-02-28,1", "2023-02-29,1"], "row 3.* not a date"),
        (["time [h],boiler [W]", "0,1", "1,1"], "no column names an input"),
        (["time [h],heater 3 [W]", "0,1", "1,1"], 'Did you mean "3"'),
        (["time [h],3 [W]", "0,1"], "at least two rows"),
        (["3 [W]", "1", "2"], '"time"'),
        ([], '"time"'),
    ],
)
def test_faults_are_named(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)


@settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(["time", "time [h]", "date"]),
    st.lists(
        st.sampled_from(["2024-01-01 00:00", "1/2/24 3:00", "2/1/24 3:00", "1:00", "1", "1e308"])
        | st.text("-0123456789/.: TZ+apm", max_size=22)
        | st.text(st.characters(codec="utf-8"), max_size=8),
        max_size=3,
    ),
)
def test_any_times_give_a_series_or_our_own_error(read, heading, cells):
    try:
        series = read(f"{heading};3 [W]", *(f"{cell};1" for cell in cells))
    except InputError:
        return
    assert 0 < series.step < np.inf


def powers(series):
    return series.values["heaters", "3"].tolist()


@pytest.mark.parametrize(
    ("lines", "start", "offset"),
    [
        (["time", "22:00", "23:00", "00:00"], None, 22),
        (["time", "11 PM", "12 AM", "1 AM"], None, 23),
        (["Hour", "0", "1", "2"], None, 0),
        (["hours", "23", "0", "1"], None, 23),
        (["Minutes", "60", "120", "180"], None, 1),
        (["Day,Hour", "0,23", "1,0", "1,1"], None, 23),
        (["Date,Hour", "2024-01-15,23", "2024-01-15,24", "2024-01-16,1"], (2024, 1, 15, 23), 0),
        (["Month,Day,Hour", "1,31,23", "2,1,0", "2,1,1"], (2001, 1, 31, 23), 0),
        (
            ["time", *(f"15-Jan-24 {t} EST" for t in ("11:00:00 AM", "12:00:00 PM", "1:00:00 PM"))],
            (2024, 1, 15, 11),
            0,
        ),
        (
            ["time", "3/10/24 0:00 CST", "3/10/24 1:00 CST", "10 Mar 24 3:00 CDT"],
            (2024, 3, 10, 0),
            0,
        ),
        (
            ["time", *(f"27.10.2024 {t}" for t in ("02:00 CEST", "02:00 CET", "03:00 CET"))],
            (2024, 10, 27, 1),
            0,
        ),
        (["time", *(f"Mon Jan 15 0{h}:00:00 PST 1996" for h in "678")], (1996, 1, 15, 6), 0),
        (["time", "12/31/99 23:00", "12/31/99 24:00", "1/1/00 1:00"], (1999, 12, 31, 23), 0),
    ],
)
@pytest.mark.parametrize("newest_first", [False, True])
def test_hourly_rows_in_the_forms_that_trends_have(read, lines, start, offset, newest_first):
    rows = [f"{cell},{i + 1}" for i, cell in enumerate(lines[1:])]
    series = read(f"{lines[0]},3 (kW)", *(rows[::-1] if newest_first else rows))
    assert (series.start, series.offset) == (start and datetime(*start), 3600 * offset)
    assert (series.step, powers(series)) == (3600, [1000, 2000, 3000])


def test_a_heater_may_be_called_day(read):
    building = replace(corridor(), heaters=Ports.one_each(["day"], [0]))
    series = read("Hour,day [W]", "0,5", "1,6", building=building)
    assert series.values["heaters", "day"].tolist() == [5, 6]


def test_tons_of_refrigeration(read):
    assert powers(read("Hour,3 [tons]", "0,1", "1,-2")) == pytest.approx([3516.85, -7033.71])


@pytest.mark.parametrize(
    ("heading", "usual", "code"),
    [
        ("3 (kW)", "1", "-9999"),
        ("3 [W]", "800", "-999"),
        ("3 [W]", "-800", "-32768"),
        ("3 [kW]", "0", "-99.9"),
        ("outdoor [C]", "4", "99.9"),
        ("outdoor [F]", "30", "-99"),
    ],
)
def test_a_code_for_missing_data_is_refused_by_its_row(read, heading, usual, code):
    with pytest.raises(InputError, match=f'row 3.*"{code}" is a usual code for missing data'):
        read(f"Hour,{heading}", f"0,{usual}", f"1,{code}", f"2,{usual}")


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        (["-1200", "-999", "-800"], []),  # a true value among its like
        (["0", "9999", "0"], ["series-missing-code"]),
        (["1000", "-5432100", "1000"], ["series-absurd-power"]),
    ],
)
def test_a_doubtful_power_gets_a_warning_that_names_its_row(read, cells, codes):
    series = read("Hour,3 [W]", *(f"{i},{cell}" for i, cell in enumerate(cells)))
    assert [note.code for note in series.warnings] == codes
    assert all("row 3" in note for note in series.warnings)
