"""What is dropped from a log is said, and what is true stays."""

import numpy as np
import pandas as pd
import pytest
from trend_logs import assert_same, note, tidy, written

import buildingreduce as br

from support import SHARED, needs_shared

ROOM, HEAT = "Living temperature [°C]", "Living heat [W]"


@pytest.mark.parametrize(
    ("column", "rows", "cell", "words"),
    [
        (ROOM, slice(5, 9), -999, "4 with the code -999"),
        (HEAT, slice(5, 9), 9999, "4 with the code 9999"),
        (HEAT, slice(5, 6), 3.4e38, "with the code 3.4e+38"),
        (ROOM, slice(5, 7), "unavailable", '2 marked "unavailable"'),
        (ROOM, slice(5, 6), -127, "1 out of range"),
        (ROOM, slice(5, 15), 0, "10 spikes"),
        (ROOM, slice(5, 6), 85, "1 spikes"),
    ],
)
def test_a_value_that_is_no_measurement_is_dropped(column, rows, cell, words, tmp_path):
    faulty, expected = tidy().astype(object), tidy()
    faulty.loc[faulty.index[rows], column], expected.loc[expected.index[rows], column] = (
        cell,
        np.nan,
    )
    faulty.to_csv(tmp_path / "log.csv")
    log = br.read_log(tmp_path / "log.csv")
    assert_same(log, expected)
    assert words in note(log, "log-readings-dropped")


def test_a_heater_whose_power_looks_like_a_code_is_kept():
    log = tidy()
    log[HEAT] = 999.0 * (log[HEAT] > 0)
    assert_same(br.read_log(log), log)


def test_a_bad_status_drops_a_reading_and_an_alarm_does_not(tmp_path):
    flags = ("{ok}", "{null}", "{alarm}", "{fault,stale}", "{overridden}", "No Fault Detected")
    rows = (f'2024-01-15 0{i}:00,"{flag}",2{i}' for i, flag in enumerate(flags))
    log = br.read_log(written(tmp_path / "Hall.csv", "Timestamp,Status,Value (°C)", rows))
    np.testing.assert_array_equal(log["Hall [°C]"], [20, np.nan, 22, np.nan, 24, 25])


def test_a_stuck_sensor_is_dropped_and_a_thermostat_is_not():
    stuck, held = tidy(), tidy()
    stuck.loc[stuck.index[40:90], ROOM] = stuck[ROOM].iloc[40]
    log = br.read_log(stuck)
    assert np.flatnonzero(log[ROOM].isna()).tolist() == list(range(41, 90))
    assert "stuck from 2024-01-09 17:00" in note(log, "log-stuck")
    held[ROOM], held[HEAT] = np.maximum(held[ROOM], 24.5), held[HEAT] + 100
    assert_same(br.read_log(held), held)


@needs_shared
@pytest.mark.parametrize("name", ["midrise-apartment-jan", "small-hotel-jul", "medium-office-apr"])
def test_nothing_is_dropped_from_a_record_of_energyplus(name):
    assert not br.read_log(SHARED / "energyplus" / f"{name}.csv.gz").isna().any().any()


def test_a_meter_survives_a_reset_and_a_lost_link():
    kwh = [10, 12, 15, 0, 19, 20, 21, 0.5, 1.5, 3.5, 4.5, 5.5, *np.arange(6.5, 50)]
    times = pd.date_range("2024-01-15", periods=len(kwh), freq="h", name="time")
    log = br.read_log(pd.DataFrame({"Hall heat [kWh]": kwh}, times))
    expected = [2, 3, np.nan, np.nan, 1, 1, np.nan, 1, 2, 1]
    np.testing.assert_allclose(log["Hall heat [W]"][:10] / 1000, expected)


def on_wall_clock(first, zone="America/Chicago", standard="Etc/GMT+6"):
    """A log in standard time, and the same as a clock with daylight saving shows it."""
    log = tidy()
    log.index = pd.date_range(first, periods=len(log), freq="30min", name="time")
    return log, log.tz_localize(standard).tz_convert(zone)


@pytest.mark.parametrize("first", ["2024-03-09", "2024-11-02"])
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M%z", "%m/%d/%Y %H:%M %Z", "%Y-%m-%d %H:%M"])
def test_a_clock_change_is_taken_out(first, form, tmp_path):
    standard, shown = on_wall_clock(first)
    shown.to_csv(tmp_path / "log.csv", date_format=form)
    assert_same(br.read_log(tmp_path / "log.csv", time_zone="America/Chicago"), standard)
    unaided = br.read_log(tmp_path / "log.csv")
    assert_same(unaided, standard)
    assert note(unaided, "log-time-zone" if "%z" in form.lower() else "log-clock-change")


def test_utc_beside_local_time_needs_the_time_zone(tmp_path):
    standard, shown = on_wall_clock("2024-07-01")
    shown[[HEAT]].tz_convert("UTC").to_csv(tmp_path / "a.csv")
    shown.drop(columns=HEAT).tz_localize(None).to_csv(tmp_path / "b.csv")
    with pytest.raises(br.InputError, match=r"in b\.csv have none.*time_zone="):
        br.read_log(tmp_path)
    assert_same(br.read_log(tmp_path, time_zone="America/Chicago"), standard)
    assert_same(br.read_log(shown), standard)
    with pytest.raises(br.InputError, match='Did you mean "America/Chicago"'):
        br.read_log(tmp_path, time_zone="America/Chicgo")
