"""What a floorplan's tables mean, and the message for each fault in them."""

import re

import numpy as np
import pytest

from buildingreduce.domain.errors import InputError
from buildingreduce.files import limits
from buildingreduce.files.floorplan.reader import read_floorplan

from support import ROOT, run

FAULTS = {
    "missing column": (("rooms", 1, 1, "note"), 'rooms.csv, row 1: there is no column "air_cap'),
    "misspelt column": (("rooms", 1, 1, "air_capacity [J/K]"), 'Did you mean it by "air_capacity'),
    "missing unit": (("walls", 1, 2, "resistance"), 'column resistance: "0.016" has no unit'),
    "wrong unit": (("walls", 1, 2, "resistance [W/K]"), 'row 1, column resistance: "W/K" is a'),
    "wrong unit in a cell": (("rooms", 3, 1, "5 kW"), 'row 3, column air_capacitance: in "5 kW"'),
    "negative": (("rooms", 4, 4, "-0.02"), 'row 4, column outdoor_resistance: "-0.02" is negative'),
    "zero": (("rooms", 4, 4, "0"), "leave the cell empty for no path to outdoors"),
    "too large": (("rooms", 4, 1, "1e999"), '"1e999" is too large'),
    "too small": (("walls", 2, 2, "1e-320"), '"1e-320" is too small'),
    "not a number": (("walls", 3, 2, "n/a"), 'walls.csv, row 3, column resistance: "n/a" is not a'),
    "empty": (("rooms", 2, 1, ""), "row 2, column air_capacitance: the cell is empty"),
    "half a mass": (("rooms", 2, 3, ""), 'empty, but mass_capacitance is "9240000"'),
    "duplicate room": (
        ("rooms", 7, 0, "2 "),
        'row 7, column room: the room "2" is a duplicate of row 3',
    ),
    "unknown room": (("walls", 2, 1, "9"), 'walls.csv, row 2, column room_b: "9" is not a room'),
    "name as a number": (("walls", 2, 1, "2.0"), 'Did you mean "2"?'),
    "wall without a value": (("walls", 2, 2, ""), "the wall has no value"),
    "unknown heated room": (("heaters", 2, 1, "x"), 'heaters.csv, row 2, column room: "x" is not'),
    "one column twice": (("rooms", 1, 4, "C1 [J/K]"), "(columns B and E) are both air_capacitance"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_gets_a_clear_error_and_nothing_is_written(plan, tmp_path, fault):
    cell, message = FAULTS[fault]
    result = run("reduce", plan.put(*cell).folder, "--rooms", 3, "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert message in result.stderr
    assert list(tmp_path.iterdir()) == [plan.folder]


def test_missing_file_names_the_likely_one(plan):
    (plan.folder / "walls.csv").rename(plan.folder / "wall.csv")
    (problem,) = plan.problems()
    assert 'has no walls.csv. If "wall.csv" holds the walls' in problem


def test_misnamed_optional_table_is_warned_of(plan):
    (plan.folder / "heaters.csv").rename(plan.folder / "heaters (1).csv")
    assert 'no heaters are read. If "heaters (1).csv"' in plan.read().warnings[0]


def test_two_forms_of_one_table(plan):
    (plan.folder / "walls.txt").write_text("old")
    assert 'walls.csv is read, and "walls.txt" beside it is not' in plan.read().warnings[0]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("plans", 'does not exist.*Did you mean "plan"'),
        (".", "has no rooms.csv.*Did you mean .*plan"),
        ("model.idf", "buildingreduce import"),
        ("model.xls", "Save it as an .xlsx"),
        ("model.xlsx", "is not an .xlsx workbook"),
    ],
)
def test_paths_that_are_no_floorplan(plan, tmp_path, name, message):
    if name.startswith("model"):
        (tmp_path / name).write_text("x")
    with pytest.raises(InputError, match=message):
        read_floorplan(tmp_path / name)


def test_all_problems_come_at_once_with_the_rows_that_a_spreadsheet_shows(plan):
    plan.named("Office", "Lobby", "Hall").write(
        rooms=f'sep=,\n"Two\nlines"\n\n{plan.header}\nOffice,-1,,,\n\nLobby,x,,,\nHall,1,,,\n',
        walls="room_a,room_b,resistance\nOfice,Lobby,1\n",
        sensors="",
    )
    assert sorted(problem.split(":")[0].split(" is ")[0] for problem in plan.problems()) == [
        "rooms.csv, row 4, column air_capacitance",
        "rooms.csv, row 6, column air_capacitance",
        "sensors.csv",
        "walls.csv, row 2, column resistance",
        "walls.csv, row 2, column room_a",
    ]
    assert 'Did you mean "Office"?' in "".join(plan.problems())


def test_a_fault_in_many_rows_is_said_once(plan):
    plan.write(walls="room_a,room_b,resistance [K/W]\n" + "1,2,x\n" * 500)
    (problem,) = plan.problems()
    assert 'rows 2 to 501, column resistance: "x" is not a number' in problem


def test_did_you_mean_among_many_rooms(plan):
    plan.named(*(f"Room {i:04}" for i in range(2000)), "Xylophone store")
    assert (
        'Did you mean "Xylophone store"' in plan.put("walls", 2, 0, "Ylophone store").problems()[0]
    )


def test_letter_case_must_be_unambiguous(plan):
    plan.named("Hall", "HALL", "c")
    assert plan.read().rooms == ("Hall", "HALL", "c")
    assert 'could be any of "Hall", "HALL"' in plan.put("walls", 2, 0, "hall").problems()[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2,3,0.016", "2,3,1,5", 'row 3: "2,3,1,5" has 4 cells, but the header has 3'),
        ("6,43500,9240000,0.002,0.023", "6,43,5,9240000,0.002,", "has 6 cells"),
        ("2,3,0.016", '2,"3,0.016', "row 3: a quote"),
        ("2,3,0.016", "2,3,\0", "row 3: this is not text"),
    ],
)
def test_broken_rows(plan, old, new, message):
    assert message in plan.edit(lambda text: text.replace(old, new)).problems()[0]


def test_ditto_marks_do_not_swallow_a_row(plan):
    plan.write(walls='room_a,room_b,resistance [K/W],note\n1,2,1,brick\n2,3,1,"\n3,4,1,"\n')
    assert "row 3: a quote" in plan.problems()[0]


def test_a_note_may_have_several_lines(plan):
    plan.write(walls='room_a,room_b,resistance [K/W],note\n1,2,1,"brick,\nold, damp, thin"\n')
    assert len(plan.read().wall_rooms) == 1


def test_rows_above_the_header_are_not_lost_silently(plan):
    plan.tables["walls"].sort()
    assert "rows 1, 2, 3, 4, 5: what stands above the header" in plan.save().read().warnings[0]
    first, second = "room_a,room_b,resistance [K/W]", "room_a,room_b,area [m2],u_value [W/m2K]"
    plan.write(walls=f"{first}\n1,2,0.1\n\n{second}\n2,3,10,2\n")
    assert "row 4: row 1 is a header too" in plan.problems()[0]


def test_other_tables_bear_on_a_point_but_not_on_a_comma(plan):
    assert plan.write(walls="room_a;room_b;R_wall [K/W]\n1;2;1.250").read().wall_conductance == 0.8
    assert "ambiguous" in plan.write(walls="room_a;room_b;R_wall [K/W]\n1;2;1,250").problems()[0]
    plan.write(rooms=f'{plan.header}\n1,"0,5",,,\n2,1,,,\n3,1,,,')
    assert "ambiguous" in plan.write(walls="room_a,room_b,R_wall [K/W]\n1,2,1.250").problems()[0]


def test_row_cut_short_is_warned_of(plan):
    plan.edit(lambda text: text.removesuffix(",0.023\n"))
    assert "row 7: there are fewer cells" in plan.read().warnings[0]


@pytest.mark.parametrize(
    ("table", "heading", "meant"),
    [
        ("rooms", "ground_resistence [K/W]", "ground_resistance"),
        ("rooms", "R_slab [K/W]", "ground_resistance"),
        ("rooms", "Gross area", "area"),
        ("rooms", "Storey", "level"),
        ("rooms", "grup", "group"),
        ("rooms", "occupants", None),
        ("rooms", "Ground contact [m]", None),
        ("rooms", "Floor finish", None),
        ("rooms", "solar_apperture [m2]", "solar_aperture"),
        ("rooms", "weight", None),
        ("rooms", "notes", None),
    ],
)
def test_unknown_columns(plan, table, heading, meant):
    plan.tables[table][0].append(heading)
    for row in plan.tables[table][1:]:
        row.append("2")
    warnings = plan.save().read().warnings
    assert [w.partition("Did you mean ")[2] for w in warnings] == [f'"{meant}"?'] * bool(meant)


def test_weight_where_share_is_meant(plan):
    assert 'Did you mean "share"?' in plan.put("heaters", 1, 2, "weight").read().warnings[0]


def test_empty_cells_mean_no_path_and_no_mass(plan):
    building = plan.put("rooms", 2, 4, "").put("rooms", 3, 2, "").put("rooms", 3, 3, "").read()
    assert building.outdoor_conductance[0] == 0
    assert building.has_mass.tolist() == [True, False, True, True, True, True]


def test_keep_group_and_level(plan):
    cells = ["keep,group,level", "Yes,N,-1", "x,N ,01", "FALSE,n,", "WAHR,,", "0,,", ",,"]
    for row, more in zip(plan.tables["rooms"], cells, strict=True):
        row += more.split(",")
    building = plan.save().read()
    assert building.keep.tolist() == [True, True, False, True, False, False]
    assert (building.group[:3], building.level[:3]) == (("N", "N", "n"), ("-1", "01", ""))
    assert "differ only in letter case" in building.warnings[0]
    assert "neither yes nor no" in plan.put("rooms", 2, 5, "maybe").problems()[0]


WAYS = (
    "room_a,room_b,resistance [K/W],conductance [W/K],area [m2],u_value [W/m2K],r_value [m2K/W]\n"
)


def test_each_way_to_give_a_wall_and_walls_in_parallel(plan):
    rows = "1,2,0.1,,99,,\n2,3,,20,,,\n3,4,,,10,3,\n4,5,,,10,,0.25\n5,6,0.02,,10,5,\n1,2,0.1,,,,\n"
    building = plan.write(walls=WAYS + rows).read()
    assert building.wall_conductance.tolist() == pytest.approx([20, 20, 30, 40, 50])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,2,0.1,20,,,", 'resistance "0.1" and conductance "20" disagree'),
        ("1,2,,,,3,", "column area: a u_value needs the wall's area"),
        ("1,2,0.1,,,,\n2,3,1,,,,\n2,1,,10,,,", 'row 4: the wall "2", "1" is in row 2 too'),
        ("1,2,,4,,,\n1,2,,6,,,\n2,1,,10,,,", "the other way round"),
    ],
)
def test_faulty_walls(plan, rows, message):
    (problem,) = plan.write(walls=WAYS + rows).problems()
    assert message in problem


@pytest.mark.parametrize(
    ("row", "conductance", "warning"),
    [
        ("2,1,,30,,,", 40, ""),
        ("2,1,,10.2,,,", 20.2, "nearly the same value"),
        ("2,2,,30,,,", 10, "from a room to itself"),
        ("2,3,,0,,,", 10, "is zero"),
    ],
)
def test_doubtful_walls(plan, row, conductance, warning):
    building = plan.write(walls=f"{WAYS}1,2,,10,,,\n{row}").read()
    assert building.wall_conductance.tolist() == pytest.approx([conductance])
    assert [warning in text for text in building.warnings] == [True] * bool(warning)


def test_shares_and_weights(plan):
    plan.put("rooms", 2, 1, "130500").write(
        heaters="heater,room,share\nA,1,\nB,2,2\nA,2,\nB,3,0.5\n",
        gains="gain,room,share [%]\nsun,1,25\n",
        sensors="sensor,room\nT,1\nT,2\nT,2\n",
    )
    building = plan.read()
    np.testing.assert_allclose(
        building.heaters.matrix(3).toarray().T, [[0.75, 0.25, 0], [0, 2, 0.5]]
    )
    assert building.gains.weight.tolist() == [0.25]
    assert building.sensors.matrix(2).toarray().ravel().tolist() == [0.5, 0.5]
    assert "a second time, and it counts once" in building.warnings[0]
    plan.write(heaters="heater,room,share\nA,1,0.5\nA,2,\n")
    assert "Fill in all of them, or none" in plan.problems()[0]


def test_outlines(plan):
    corners = "1,0,0,{0}\n1,10,0,{0}\n1,0,-10,{0}\n"
    text = "room,x [ft],y [ft],part\n" + corners.format("a") + corners.format("b")
    first, _ = plan.write(outlines=text).read().outlines["1"]
    np.testing.assert_allclose(first, [[0, 0], [3.048, 0], [0, -3.048]])
    assert "fewer than three vertices" in plan.write(outlines=text + "2,0,0,a").problems()[0]


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MAX_ROOMS", 5, "more than 5 rows"),
        ("MAX_CELLS", 20, "more than 20 cells"),
        ("MAX_COLUMNS", 4, "more than 4 columns"),
    ],
)
def test_limits(plan, monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    assert f"rooms.csv has {message}" in plan.problems()[0]


def test_huge_file_is_refused_unread(plan):
    with (plan.folder / "walls.csv").open("r+b") as file:
        file.truncate(limits.MAX_BYTES + 1)
    assert "walls.csv has more than 200 MB" in plan.problems()[0]


def test_locked_file(plan, monkeypatch):
    def locked(path):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("pathlib.Path.read_bytes", locked)
    assert "locked by another program" in plan.problems()[0]


def test_the_manuals_smallest_floorplan(tmp_path):
    manual = (ROOT / "docs" / "floorplan-format.md").read_text(encoding="utf-8")
    for name, text in zip(("rooms", "walls"), re.findall("```csv\n([^`]*)", manual), strict=True):
        (tmp_path / f"{name}.csv").write_text(text)
    building = read_floorplan(tmp_path)
    assert building.air_capacitance.tolist() == [43_500, 20_000]
    assert building.wall_conductance.tolist() == [62.5]
