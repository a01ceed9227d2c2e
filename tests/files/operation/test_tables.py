"""The tables of a floorplan's operation: what they mean, how they are saved, and their faults."""

import csv
import pickle
import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import buildingreduce as br
from buildingreduce.domain.operation.conditions import Conditions

from operations import example_weather, operated_corridor
from support import corridor


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("operation") / "plan"
    br.write_floorplan(operated_corridor(weather=None), folder)
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "plan")


def edit(path, old, new):
    text = path.read_text("utf-8-sig")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def assert_runs_the_same(building):
    if not building.is_operated:
        building = br.with_weather(building, example_weather())
    # From August, when the schedules differ, over the end of daylight saving.
    found, expected = (
        Conditions(b, date(2017, 8, 25), 70) for b in (building, operated_corridor())
    )
    for name in ("gains", "heating", "cooling", "ground", "occupied"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), 1e-10, 1e-9)


@pytest.mark.parametrize("units", ["si", "ip"])
def test_operation_and_weather_read_back(tmp_path, units):
    br.write_floorplan(operated_corridor(), tmp_path / "plan", units=units)
    building = br.read_floorplan(tmp_path / "plan")
    assert building.is_operated
    assert not building.warnings
    assert building.operation.loads[0].name == "=staff"
    assert_runs_the_same(building)


def test_frames_and_pickles_give_it_back():
    building = operated_corridor()
    assert_runs_the_same(br.from_frames(building.to_frames()))
    assert_runs_the_same(pickle.loads(pickle.dumps(building)))


@pytest.mark.parametrize(
    ("encoding", "separator", "spelling"),
    [
        ("cp1252", ";", str.upper),
        ("utf-16", "\t", str.title),
        ("utf-8", ",", lambda h: h.replace("_", " ")),
    ],
)
def test_other_encodings_separators_and_spellings(folder, encoding, separator, spelling):
    for path in folder.glob("*.csv"):
        header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        header = [spelling(h.partition("[")[0]) + "".join(h.partition("[")[1:]) for h in header]
        if separator == ";":
            rows = [[cell.replace(".", ",") for cell in row] for row in rows]
        with path.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows([header, *rows])
    assert_runs_the_same(br.read_floorplan(folder))


def test_a_workbook_whose_dates_became_dates(folder):
    book = Workbook()
    for name, frame in operated_corridor(weather=None).to_frames().items():
        if name == "schedules":
            for column in ("from", "to"):
                frame[column] = pd.to_datetime(frame[column] + " 2026")
        sheet = book.create_sheet(name.title())
        for row in [
            list(frame),
            *frame.astype(object).where(frame.notna(), None).to_numpy().tolist(),
        ]:
            sheet.append(["staff" if cell == "=staff" else cell for cell in row])
    book.save(folder / "plan.xlsx")
    assert_runs_the_same(br.read_floorplan(folder / "plan.xlsx"))


def test_a_schedule_written_by_hand():
    frames = corridor().to_frames()
    frames["thermostats"] = pd.DataFrame({"Zone": ["1"], "heating_schedule": ["warm"]})
    rows = [
        ["Warm", "", "", "all days", "F", *[50] * 24],
        ["Warm", "1-Dec", "31 January", "Fri to Mon", "°C", *range(24)],
    ]
    headings = ["schedule", "from", "to", "days", "unit", *(f"Hour {h}" for h in range(1, 25))]
    frames["schedules"] = pd.DataFrame(rows, columns=headings)
    frames["loads"] = pd.DataFrame({"room": ["2"], "power [kW]": [1], "to_mass": [0.5]})
    building = br.with_weather(br.from_frames(frames), example_weather())
    noons = Conditions(building, date(2017, 1, 26), 9).heating[12::24, 0]  # from a Thursday
    np.testing.assert_allclose(noons, [10, 12, 12, 12, 12, 10, 10, 10, 10])
    assert building.operation.loads[0].mass_lag == pytest.approx(9.24e6 * 0.002)


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (
            "loads",
            "Büro",
            "Buro",
            'loads.csv, row 2, column schedule: "Buro" is not .* mean "Büro"',
        ),
        ("loads", "Büro", "Heizung", '"Heizung" holds temperatures'),
        ("loads", "power [W]", "power", "has no unit"),
        ("loads", "\n4,", "\n44,", '"44" is not a room'),
        ("thermostats", "Heizung", "Büro", '"Büro" has no unit'),
        ("thermostats", "1,,Heizung", "1,20,Heizung", "row 2, .* both a set point and a schedule"),
        ("thermostats", ",24", ",12", "row 4: the heating set point is above the cooling one"),
        ("schedules", "Mon-Fri", "Mon-Thu", '"Büro" has no values for a Friday on Jan 1'),
        ("schedules", "Sat Sun Holiday", "weekends", '"Büro" has no values for a Holiday'),
        ("schedules", "Mon-Fri", "Mo-Fx", "row 2, column days: .* not a list of days"),
        ("schedules", "Jul 31", "7/3", "row 2, column to: .* ambiguous"),
        ("schedules", "°C", "kW", "not the unit of a schedule"),
        ("schedules", "hour_7,", "seven,", 'no column "hour_7"'),
        ("windows", "0.4,", "40,", "column shgc: .* from 0 to 1"),
        ("windows", "eaves", "roof", '"roof" is not in the shading table'),
        ("shading", "eaves,10", "eaves,15", "one row for each altitude"),
        ("calendar", "holiday", "party", 'Write "holiday" or "daylight saving"'),
        ("calendar", "1st Monday", "9th Monday", "row 2, column start: .* not a date"),
        ("ground", "May", "April", "row 6, column month: .* comes twice"),
        ("ground", ",14\n", ",287\n", "no ground is at 287"),
    ],
)
def test_a_fault_is_named_with_its_place(folder, table, old, new, message):
    edit(folder / f"{table}.csv", old, new)
    with pytest.raises(br.InputError, match=message):
        br.read_floorplan(folder)


def test_a_missing_schedules_table_names_the_schedules(folder):
    (folder / "schedules.csv").unlink()
    with pytest.raises(br.InputError, match='"Heizung" is not in the schedules table'):
        br.read_floorplan(folder)


def test_someone_elses_tables_of_the_same_names_are_passed_over(tmp_path):
    br.write_floorplan(corridor(), tmp_path, force=True)
    (tmp_path / "windows.csv").write_text("mark,width\nW1,900\n")
    (tmp_path / "schedules.csv").write_text("sheet,issued\nA1,May\n")
    (tmp_path / "weather.epw").write_text("not weather")
    building = br.read_floorplan(tmp_path)
    assert (building.operation, building.warnings) == (None, ())
    (tmp_path / "thermostats.csv").write_text("room,model\n1,T6\n")
    building = br.read_floorplan(tmp_path)
    assert building.operation is None
    assert [note.code for note in building.warnings] == ["table-passed-over"]


def test_loads_without_thermostats_get_a_warning_whose_advice_works(folder):
    (folder / "thermostats.csv").unlink()
    assert "loads.csv is not read" in br.read_floorplan(folder).warnings[0]
    (folder / "thermostats.csv").write_text(
        "room,heating_setpoint [°C],cooling_setpoint [°C]\n", "utf-8"
    )
    assert len(br.read_floorplan(folder).operation.loads) == 2


def test_an_emptied_thermostats_table_is_a_fault_beside_our_other_tables(folder):
    (folder / "thermostats.csv").write_text("")
    with pytest.raises(br.InputError, match="thermostats table has no set points"):
        br.read_floorplan(folder)
