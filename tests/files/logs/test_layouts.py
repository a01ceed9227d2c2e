"""A sample of each layout gives the same record, and so the same scores, as its tidy form."""

import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from trend_logs import HOUSE, assert_same, note, tidy, written

import buildingreduce as br

TIDY = tidy()
OUTDOOR, ROOM, HEAT = (TIDY[name] for name in TIDY)
HOUR = pd.Timedelta("1h")


def fahrenheit(celsius):
    return round(celsius * 1.8 + 32, 6)


def point_map(folder, outdoor, room, heat):
    rows = (f"{outdoor},outdoor,", f"{room},temperature,Living", f"{heat},heat,Living")
    return written(folder / "map.csv", "point,unit,capacity,role,room", rows)


def niagara(folder):
    def file(point, series):
        rows = (
            f'{t:%d-%b-%y %I:%M}:01 {t:%p} UTC,{{ }},{{ok}},"{str(v).replace(".", ",")}"'
            for t, v in series.items()
        )
        head = (f"history:Station/{point}", "", "Timestamp,Trend Flags,Status,Value")
        return written(folder / f"{point}.csv", head, rows, encoding="utf-8-sig")

    files = [file("OAT", OUTDOOR), file("Zone$20Temp", ROOM), file("Heat", HEAT / 1000)]
    return files, point_map(folder, "OAT,°C,", "Station/Zone Temp,°C,", "Heat,kW,")


def webctrl(folder):
    def file(point, series):
        rows = (f"{t.month}/{t.day}/{t:%Y %H:%M:%S} PST,45299.1,{v}," for t, v in series.items())
        return written(
            folder / f"{point}.csv",
            f"Campus / VAV-1 / {point}",
            "Date,Excel Time,Value,Notes",
            rows,
        )

    files = [
        file("OA", fahrenheit(OUTDOOR)),
        file("ZT", fahrenheit(ROOM)),
        file("HW", 100 * (HEAT > 0)),
    ]
    return files, point_map(folder, "OA,°F,", "ZT,°F,", f"HW,%,{HEAT.max()} W")


def metasys(folder):
    points = {"OA-T": (OUTDOOR, "deg C"), "ZN-T": (ROOM, "deg C"), "HTG": (HEAT, "W")}
    rows = (
        f"{t:%m/%d/%Y %I:%M:%S %p},Site:NAE-1/{name}.Trend,{name},{series[t]} {unit}"
        for t in TIDY.index[::-1]
        for name, (series, unit) in points.items()
    )
    file = written(
        folder / "trend.csv", "Date / Time,Name Path Reference,Object Name,Object Value", rows
    )
    return [file], point_map(folder, "OA-T,,", "Site:NAE-1/ZN-T.Trend,,", "HTG,,")


def siemens(folder):
    key = ["Key,Name:Suffix,Trend Definitions Used"]
    key += [
        f'"Point_{i}:","B1.{n}","","60 minutes"' for i, n in enumerate(("OAT", "RMT", "HTG"), 1)
    ]
    key += [
        '"Time Interval:","60 Minutes"',
        '"Date Range:","1/8/2024 00:00:00 - 1/13/2024 23:59:59"',
    ]
    rows = (
        f'"{t:%m/%d/%Y}","{t:%H:%M:%S}","{OUTDOOR[t]}","{ROOM[t]}","{"ON" if HEAT[t] else "OFF"}"'
        for t in TIDY.index
    )
    header = '"<>Date","Time","Point_1","Point_2","Point_3"'
    file = written(folder / "report.csv", key, '""', header, rows, '" ***** End of Report ***** "')
    return [file], point_map(folder, "B1.OAT,°C,", "B1.RMT,°C,", f"B1.HTG,,{HEAT.max()} W")


def home_assistant(folder):
    meter = 500 + pd.concat([pd.Series([0], TIDY.index[:1]), HEAT.cumsum().shift(1, "h") / 1000])
    points = {"outside": OUTDOOR, "living": ROOM, "energy": meter.round(6)}
    rows = (
        f"sensor.{name},{v},{t:%Y-%m-%dT%H:%M:%S}.000Z"
        for name, series in points.items()
        for t, v in series[(series.diff() != 0) | (series.index == series.index[-1])].items()
    )
    file = written(folder / "history.csv", "entity_id,state,last_changed", rows)
    return [file], point_map(
        folder, "sensor.outside,°C,", "sensor.living,°C,", "sensor.energy,kWh,"
    )


def hobo(folder):
    header = (
        '"#","Date Time, GMT-04:00","Temp, °F (LGR S/N: 7, SEN S/N: 7)",'
        '"RH, % (LGR S/N: 7, SEN S/N: 7)","Coupler Attached (LGR S/N: 7)"'
    )
    rows = (
        f"{i},{t:%m/%d/%y %I:%M:%S %p},{fahrenheit(v)},40.1,{'Logged' * (i == 1)}"
        for i, (t, v) in enumerate(ROOM.items(), 1)
    )
    logger = written(folder / "hobo.csv", '"Plot Title: Living"', header, rows)
    TIDY.drop(columns=ROOM.name).tz_localize("Etc/GMT+4").to_csv(folder / "plant.csv")
    return [logger, folder / "plant.csv"], point_map(
        folder, "outdoor,,", '"Temp (LGR S/N: 7, SEN S/N: 7)",,', "Living heat,,"
    )


def ecobee(folder):
    preamble = (
        "#,Thermostat,identifier,3110",
        "#,Thermostat,name,Home",
        "#,Start,date,2024-01-08",
        "",
    )
    header = "Date,Time,System Mode,Current Temp (F),Outdoor Temp (F),Heat Stage 1 (sec),DM Offset"
    rows = (
        f"{t:%Y-%m-%d,%H:%M:%S},heatOff,"
        f"{fahrenheit(ROOM[t])},{fahrenheit(OUTDOOR[t])},{HEAT[t] * 1.8},,"
        for t in TIDY.index
    )
    file = written(folder / "report.csv", preamble, header, rows)
    return [file], point_map(folder, "Outdoor Temp,,", "Current Temp,,", "Heat Stage 1,,2 kW")


def split_and_packed(folder):
    TIDY[:80].to_csv(
        folder / "a.csv", sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", encoding="cp1252"
    )
    (folder / "b.csv.gz").write_bytes(gzip.compress(TIDY[70:].to_csv().encode()))
    return [folder], None


def workbook(folder):
    TIDY.to_excel(folder / "log.xlsx")
    return [folder / "log.xlsx"], None


def long_with_units(folder):
    rows = (
        f"{t.timestamp():.0f},{name.split(' [')[0]},{v},{name.split('[')[1][:-1]},good"
        for name in TIDY
        for t, v in TIDY[name].items()
    )
    return [written(folder / "long.csv", "timestamp,point,value,unit,quality", rows)], None


def time_for_each_point(folder):
    rows = (",".join(f"{t},{TIDY.loc[t, name]}" for name in TIDY) for t in TIDY.index)
    return [written(folder / "pairs.csv", ",".join(f"Time,{name}" for name in TIDY), rows)], None


def heat_on_change(folder):
    TIDY.assign(**{HEAT.name: HEAT[HEAT.diff() != 0]}).to_csv(folder / "sparse.csv")
    return [folder / "sparse.csv"], None


LAYOUTS = (niagara, webctrl, metasys, siemens, home_assistant, hobo, ecobee)
LAYOUTS += (split_and_packed, workbook, long_with_units, time_for_each_point, heat_on_change)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_what_its_tidy_form_does(layout, tmp_path):
    files, mapped = layout(tmp_path)
    assert_same(br.read_log(files, map=mapped)[: len(TIDY)], TIDY, 1e-3)
    ours = br.validate(HOUSE, files, map=mapped, end="Jan 13")
    assert ours.free_run_rms_k == pytest.approx(br.validate(HOUSE, TIDY).free_run_rms_k, abs=1e-3)


def test_energyplus_output_is_read_by_its_names_without_its_design_days(tmp_path):
    variables = (
        "Environment:Site Outdoor Air Drybulb Temperature [C](Hourly)",
        "LIVING:Zone Mean Air Temperature [C](Hourly)",
        "LIVING:Zone Air System Sensible Heating Energy [J](Hourly)",
        "LIVING:Zone Air System Sensible Cooling Rate [W](Hourly) ",
    )
    design = (
        f" {day}  {hour:02}:00:00,-20,21,0,0" for day in ("01/09", "07/21") for hour in range(1, 25)
    )
    rows = (
        f" {t:%m/%d}  {t.hour + 1:02}:00:00,{OUTDOOR[t]},{ROOM[t]},{3600 * (HEAT[t] + 50)},50"
        for t in TIDY.index
    )
    file = written(tmp_path / "eplusout.csv", ",".join(("Date/Time", *variables)), design, rows)
    expected = TIDY.rename(columns=lambda name: name.replace("Living", "LIVING"))
    expected.index = pd.Index(
        [t.replace(year=2001) + HOUR for t in TIDY.index], name="period ending"
    )
    assert_same(br.read_log(file), expected)
    assert br.validate(HOUSE, file).scores.index.tolist() == ["Living"]


@settings(phases=[Phase.generate])  # shrinking a failure takes minutes
@given(
    st.lists(
        st.tuples(st.integers(1, 9000), st.sampled_from(range(0, 4000, 10))),
        min_size=20,
        max_size=60,
        unique_by=lambda change: change[0],
    )
)
def test_uneven_heat_is_held_and_keeps_its_energy(changes):
    seconds = np.cumsum([0] + [wait for wait, _ in changes[:-1]])
    low, high = np.percentile(np.diff(seconds), [25, 75])
    assume(high > 1.3 * low)  # among even rows, a silence is a gap
    heat = pd.Series([power for _, power in changes], TIDY.index[0] + pd.to_timedelta(seconds, "s"))
    log = br.read_log(
        pd.concat([ROOM, heat.rename(HEAT.name)], axis=1, sort=True).rename_axis("time")
    )
    hours = int(seconds[-1] // 3600)
    each_second = np.repeat(heat.to_numpy()[:-1], np.diff(seconds))[: 3600 * hours]
    np.testing.assert_allclose(
        log[HEAT.name][:hours], each_second.reshape(-1, 3600).mean(1), atol=1e-3
    )


def test_a_temperature_logged_on_change_is_held_through_a_long_silence():
    stepped = (ROOM * 2).round() / 2
    stepped.iloc[30:88] = stepped.iloc[30]
    log = br.read_log(TIDY.assign(**{ROOM.name: stepped[stepped.diff() != 0]}))
    np.testing.assert_allclose(log[ROOM.name], stepped)
    assert "Living temperature" in note(log, "log-change-of-value").names


def test_missing_rows_and_cells_of_an_even_log_are_gaps():
    holed = TIDY.copy()
    holed.iloc[20:50, 1], holed.iloc[60:70, 2], holed.iloc[100:104] = np.nan, np.nan, np.nan
    assert_same(br.read_log(holed.dropna(how="all")), holed)


def test_two_thermostats_with_the_same_headings_stay_apart(tmp_path):
    for name, warmer in (("up", 1), ("down", 0)):
        (ROOM + warmer).to_csv(tmp_path / f"{name}.csv")
    log = br.read_log(tmp_path)
    assert list(log) == [f"{name}.csv: Living temperature [°C]" for name in ("down", "up")]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["time,x [W]"], "no rows of readings"),
        (["a,b", "1,2"], "no header over a column of dates"),
        (["time,x [W]", "2024-01-01 00:00,1,5"], "row 2 has more cells"),
        (["time,x [W]", "01/02/2024 00:00,1", "01/02/2024 01:00,1"], "is ambiguous"),
        (
            ["time;x [W]", "2024-01-01 00:00;1,500", "2024-01-01 01:00;2,500"],
            "thousands or decimals",
        ),
        (["time,x [W]", "1970-01-02 00:00,1", "2024-01-01 01:00,1"], "over ten years"),
        (["time,x", "2024-01-01 00:00,1", "2024-01-01 01:00,1"], "no point with a known unit"),
        (["time,x [W]", "2024-01-01 00:00,1", *["2024-13-45 01:00,1"] * 3], "rows 3, 4, 5"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(lines, words, tmp_path):
    with pytest.raises(br.InputError, match=words):
        br.read_log(written(tmp_path / "log.csv", lines))
