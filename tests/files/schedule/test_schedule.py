"""Rooms by area, height and construction, against figures worked out by hand."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import buildingreduce as br
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.files.schedule.classes import find_class

from support import EXAMPLES, ROOT, corridor, run

ROOMS = "room,area [m2],height [m],construction\nA,20,3,light\nB,10,3,heavy\n"
WALLS = "room_a,room_b,area [m2],u_value [W/m2K]\nA,B,10,2\nA,Outdoors,30,0.5\nB,Ground,10,0.3\n"
SUNNY = (
    "from,to,area [m2],U [W/m2K],orientation,shgc\n"
    "A,B,10,2,,\nA,Outdoors,4,1.5,{},0.5\nB,Outdoors,10,0.3,,\n"
)
AIR = 1206  # J/(m³·K)


def column(table, heading, *cells):
    lines = zip(table.splitlines(), (heading, *cells), strict=True)
    return "".join(f"{line},{cell}\n" for line, cell in lines)


@pytest.fixture
def read(tmp_path):
    def building(rooms=ROOMS, walls=WALLS, **others):
        for name, text in {"rooms": rooms, "walls": walls, **others}.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return br.read_floorplan(tmp_path)

    return building


def test_derived_values(read):
    building = read()
    assert building.air_capacitance.tolist() == pytest.approx([60 * AIR, 30 * AIR])
    assert building.mass_capacitance.tolist() == [20 * 110e3, 10 * 260e3]
    # 4.5 / (1/1.5 - 1/7) = 8.591 W/(m²·K), in series with 7 × 2.5 and with 7 × 3.
    assert building.internal_conductance.tolist() == pytest.approx([115.24, 60.97], rel=1e-4)
    assert building.outdoor_conductance.tolist() == [15, 0]
    assert building.ground_conductance.tolist() == [0, 3]
    assert (building.wall_conductance.tolist(), building.operation) == ([20], None)


@pytest.mark.parametrize(
    ("rooms", "walls"),
    [
        ("Name,Floor area (m²),Ceiling height (m),Construction", "From,To,Area (m²),U (W/m²K)"),
        ("Zone,Area m2,Height m,Thermal mass", "Zone 1,Zone 2,Wall area [m2],U-value [W/m2K]"),
        ("Space,AREA [m2],HEIGHT [m],Class", "Space,Adjacent to,area [m2],U-factor [W/m2K]"),
    ],
)
def test_headings_that_people_type(read, assert_same, rooms, walls):
    typed = read(rooms + ROOMS[ROOMS.index("\n") :], walls + WALLS[WALLS.index("\n") :])
    assert_same(typed, read())
    assert typed.warnings == ()


@pytest.mark.parametrize(
    "rooms",
    [
        "room,area [m2],volume [m3],construction\nA,20,60,Lightweight\nB,10,30,HEAVY\n",
        "room,height [mm],volume [m3],construction\nA,3000,60,light\nB,3000,30,heavy\n",
        "Zone,Name,area,height,construction,infiltration\n,,m2,m,,1/h\nZ,A,20,3,light,0\nZ,B,10,3,heavy,-\n",
        "room;area [sq ft];height;construction\nA;215,278;9,84252 ft;light\nB;107,639;3 m;heavy\n",
    ],
)
def test_other_ways_to_give_the_rooms(read, assert_same, rooms):
    assert_same(read(rooms), read(), rtol=1e-5)


@pytest.mark.parametrize(
    "walls",
    [
        "from,to,UA [W/K]\nA,B,20\nOUTSIDE,A,10\nexterior,A,5\nB,ground,3\n",
        "from,to,area [m2],R [m2K/W],UA [W/K]\nA,B,10,0.5,\nA,Outdoor air,30,2,15\nB,Soil,,,3\n",
    ],
)
def test_other_ways_to_give_the_walls(read, assert_same, walls):
    assert_same(read(walls=walls), read())


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("infiltration [1/h]", "0.6"),
        ("ACH", "0.6"),
        ("Air changes per hour", "0.6"),
        ("Infiltration [L/s]", "10"),
        ("infiltration [ACH]", "36 m3/h"),
        ("infiltration", "21.18880 cfm"),
    ],
)
def test_infiltration_adds_to_the_heat_loss(read, heading, cell):
    building = read(column(ROOMS, heading, cell, ""))
    assert building.outdoor_conductance.tolist() == pytest.approx([15 + 0.01 * AIR, 0])


def test_rooms_of_both_kinds_in_one_table(read):
    rooms = column(
        ROOMS, "air_capacitance [kJ/K],mass_capacitance [MJ/K],R_int [K/kW]", "50,1,2", ",7,"
    )
    building = read(column(rooms, "infiltration [ACH],use", "1,office", "1,"))
    assert building.air_capacitance.tolist() == pytest.approx([50e3, 30 * AIR])
    assert building.mass_capacitance.tolist() == [1e6, 7e6]
    assert building.internal_conductance.tolist() == pytest.approx([500, 60.97], rel=1e-4)
    assert building.outdoor_conductance.tolist() == pytest.approx([15, 30 * AIR / 3600])
    assert building.operation is None


def test_a_room_may_be_named_ground(read):
    building = read(ROOMS + "Ground,50,3,heavy\n", WALLS + "Ground,Outdoors,10,1\n")
    assert (len(building.wall_rooms), building.ground_conductance.sum()) == (2, 0)
    assert building.warnings == ()


@given(
    st.lists(
        st.tuples(
            st.sampled_from("AB"),
            st.sampled_from(["Outdoors", "Ground"]),
            st.floats(0.1, 500),
            st.floats(0.1, 6),
        ),
        min_size=1,
    )
)
def test_the_heat_loss_is_the_sum_of_areas_times_u(rows):
    import pandas as pd

    rooms = {"room": [*"AB"], "area [m2]": 20, "height [m]": 3, "construction": "medium"}
    walls = pd.DataFrame(rows, columns=["from", "to", "area [m2]", "U [W/m2K]"])
    frames = {"rooms": pd.DataFrame(rooms | {"use": "office"}), "walls": walls}
    building = br.from_frames(frames)
    loss = (building.outdoor_conductance + building.ground_conductance).sum()
    assert loss == pytest.approx(sum(area * u for *_, area, u in rows), rel=1e-12)


@pytest.mark.parametrize(
    ("cell", "facing"),
    [
        ("S", (90, 180)),
        ("north-east", (90, 45)),
        ("WSW", (90, 247.5)),
        ("South facing", (90, 180)),
        ("135°", (90, 135)),
        ("360", (90, 0)),
        ("Roof", (0, 0)),
    ],
)
def test_orientations(read, cell, facing):
    (window,) = read(walls=SUNNY.format(cell)).operation.windows
    assert (window.tilt, window.azimuth, window.area, window.shgc) == (*facing, 4, 0.5)


def test_operation_from_uses_and_sun_survives_writing_and_reducing(read, tmp_path):
    building = read(column(ROOMS, "use", "Office", "WC"), SUNNY.format("S"))
    assert not building.is_operated
    lights = next(load for load in building.operation.loads if load.kind == "lights")
    assert (lights.room, lights.power) == ("A", pytest.approx(20 * 10.8))
    br.write_floorplan(building, tmp_path / "copy")
    merged = br.reduce(building, clusters={"A": "AB", "B": "AB"}, fit="none").reduced
    weather = br.read_weather("example")
    gains, copied, lumped = (
        Conditions(br.with_weather(one, weather), days=7).gains
        for one in (building, br.read_floorplan(tmp_path / "copy"), merged)
    )
    np.testing.assert_allclose(copied, gains, atol=1e-6)
    np.testing.assert_allclose(lumped.sum(), gains.sum())
    north = read(column(ROOMS, "use", "Office", "WC"), SUNNY.format("N"))
    assert Conditions(br.with_weather(north, weather), days=7).gains.sum() < 0.8 * gains.sum()


def test_sun_alone_survives_writing(read, tmp_path):
    building = read(walls=SUNNY.format("S"))
    br.write_floorplan(building, tmp_path / "copy")
    assert br.read_floorplan(tmp_path / "copy").operation.windows == building.operation.windows


def test_a_table_overrules_what_a_use_gives_its_rooms(read):
    thermostats = "room,heating_setpoint [°C]\nB,12\n"
    operation = read(column(ROOMS, "use", "office", "office"), thermostats=thermostats).operation
    found = {
        row.room: row.heating_schedule or row.heating_setpoint for row in operation.thermostats
    }
    assert found == {"A": "office heating", "B": 12}
    assert {load.room for load in operation.loads} == {"A", "B"}


def test_the_bundled_workbook():
    result = run("check", EXAMPLES / "room-schedule")
    shown = " ".join(result.stdout.split())
    assert (result.exit_code, result.stderr) == (0, "")
    assert "Office 1 67,500 3.3e6 115 13.1 5 5.63" in shown  # 20 m², 2.8 m, medium, 0.3 ACH
    assert "12 thermostats" in shown
    assert " low " not in shown
    assert " high " not in shown


OWN_COLUMNS = [
    ("rooms", "Name,Zone,Space", "x,y,z"),
    ("rooms", "height,volume,construction,use,infiltration", "tall,-1,brick,storage,0.5"),
    ("rooms", "height [m],construction,use,infiltration [ACH]", "3,heavy,office,2"),
    ("rooms", "height [m],Height [ft]", '"2,7",9'),
    ("rooms", "Class,ACH,Room type", "a,b,c"),
    ("walls", "From,To,U,UA,R", "x,y,1.8,3,R-13"),
    ("walls", "area [m2],U [W/m2K],UA [W/K]", "10,1,500"),
    ("walls", "orientation,shgc,tilt,type", "inside,7,-,window"),
    ("heaters", "Name,Zone", "x,y"),
]


@pytest.mark.parametrize(("table", "headings", "cells"), OWN_COLUMNS)
def test_columns_that_were_ignored_still_are(plan, assert_same, table, headings, cells):
    text = (plan.folder / f"{table}.csv").read_text()
    plan.write(**{table: column(text, headings, *[cells] * (len(text.splitlines()) - 1))})
    building = plan.read()
    assert_same(building, corridor())
    assert (building.operation, building.warnings) == (None, ())


def test_check_says_what_is_passed_over(plan):
    text = (plan.folder / "rooms.csv").read_text()
    plan.write(rooms=column(text, "height [m],use", *["3,office"] * 6))
    assert '"height", "use" are passed over' in run("check", plan.folder).stdout


@pytest.mark.parametrize("heading", ["solar_aperture", "ground_conductance", "Floor area"])
@pytest.mark.parametrize("cell", ["2", "south", "-1 m2"])
def test_an_unreadable_column_that_was_ignored_costs_a_warning(plan, assert_same, heading, cell):
    plan.write(rooms=column((plan.folder / "rooms.csv").read_text(), heading, *[cell] * 6))
    building = plan.read()
    assert_same(building, corridor())
    assert not building.solar_aperture.any()
    assert [warning.code for warning in building.warnings] == ["column-passed-over"]


def test_solar_aperture_is_read_and_written(read, tmp_path):
    br.write_floorplan(read(column(ROOMS, "solar_aperture [ft2]", "100", "")), tmp_path / "copy")
    assert br.read_floorplan(tmp_path / "copy").solar_aperture == pytest.approx([9.290304, 0])


def test_the_manuals_schedule_and_its_table_of_classes(read):
    manual = (ROOT / "docs" / "room-schedule.md").read_text(encoding="utf-8")
    building = read(*re.findall("```csv\n([^`]*)", manual))
    assert building.outdoor_conductance == pytest.approx([12 + 56 * 0.3 * AIR / 3600, 1.8])
    assert (len(building.operation.windows), building.warnings) == (1, ())
    rows = re.findall(r"^\| `(\w+)` \|.*?\| (\d+) \| ([\d.]+) \| ([\d.]+) \|$", manual, re.M)
    assert len(rows) == 3
    for name, *figures in rows:
        found = find_class(name)
        shown = (found.capacitance / 1000, found.mass_area, round(found.conductance, 2))
        assert shown == tuple(map(float, figures))
