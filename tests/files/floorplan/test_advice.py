"""A repeated complaint is said once, and whoever does as a message says gets the right building."""

import re

import pytest

import buildingreduce as br

RIGHT = {
    "rooms": "room,area [m2],height [m],construction\nHall,20,3,light\nShop,10,3,heavy\n",
    "walls": "from,to,area [m2],u_value [W/m2K],conductance [W/K]\n"
    "Hall,Shop,10,2,\nHall,Outdoors,30,0.5,\nShop,Ground,,,3\n",
    "sensors": "sensor,room\nT,Hall\n",
}
NOT_A_ROOM = "Shop,Ground,,,3\n"
# The table, its right and its wrong text, the advice, and the text that follows that advice. What
# the advice's groups match is put in for the braces.
CASES = [
    ("rooms", "area [m2]", "area", r'as in "(.*?)" or', "{}"),
    ("rooms", "height [m]", "Height", r'as in "(.*?)" or', "{}"),
    ("rooms", "height [m]", "hieght [m]", r'column "(\w+)". Did you mean it by "hieght', "{} [m]"),
    ("rooms", "area [m2]", "size [m2]", r'Give it under "(.*?)" or', "{}"),
    ("rooms", "construction", "build", r'no column "(\w+)", which gives', "{}"),
    ("rooms", "room,", "designation,", r'Add one headed "(\w+)"', "{},"),
    ("rooms", "heavy", "concrete", r"(\w+) for bare concrete", "{}"),
    ("rooms", "light", "ligt", r'Did you mean "(\w+)"', "{}"),
    ("rooms", "20,3", "20,", "Fill in the room's height", "20,3"),
    ("rooms", "20,3", "20,#REF!", "Mend the formula", "20,3"),
    ("rooms", "20,3", '20,"3,000"', r"Write 3000 or (\S+)\.", '20,"{}"'),
    ("walls", "Outdoors", "Street", r'write "(\w+)" or', "{}"),
    ("walls", "Ground", "Slab", r'write "Outdoors" or "(\w+)"', "{}"),
    ("walls", "Hall,Shop", "Hall,Shpo", r'Did you mean "(\w+)"', "Hall,{}"),
    (
        "walls",
        NOT_A_ROOM,
        NOT_A_ROOM + "Shop,Next door,9,1,\n",
        "neighbour, delete the row",
        NOT_A_ROOM,
    ),
    ("walls", NOT_A_ROOM, NOT_A_ROOM + "Shop,Hall,10,2,\n", "one wall, delete one row", NOT_A_ROOM),
    ("walls", "Hall,Outdoors", "Ground,Outdoors", "Name the room on one side", "Hall,Outdoors"),
    ("walls", "conductance [W/K]", "resistance [W/K]", r'belong under "(.*?)"', "{}"),
    ("walls", "u_value [W/m2K]", "r_value [W/m2K]", r'belong under "(.*?)"', "{}"),
    ("walls", "30,0.5", "30,U-0.5", r'or "(0.5 .*?)"', "30,{}"),
    ("walls", "30,0.5,", "30,0.5,99", "Keep one of them", "30,0.5,"),
    ("sensors", "T,Hall\n", "T,Hall\nOAT,Outdoors\n", "Only a wall.*delete the row", "T,Hall\n"),
]


@pytest.fixture
def read(tmp_path):
    def building(**tables):
        for name, text in (RIGHT | tables).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return br.read_floorplan(tmp_path)

    return building


@pytest.mark.parametrize(("table", "right", "wrong", "advice", "mended"), CASES)
def test_advice_leads_to_the_right_building(read, assert_same, table, right, wrong, advice, mended):
    with pytest.raises(br.InputError) as caught:
        read(**{table: RIGHT[table].replace(right, wrong, 1)})
    given = re.search(advice, str(caught.value))
    assert given, caught.value
    followed = read(**{table: RIGHT[table].replace(right, mended.format(*given.groups()), 1)})
    assert_same(followed, read())
    assert followed.warnings == ()


@pytest.mark.parametrize("name", ["wall list.csv", "Walls (2).tsv", "wall.txt"])
def test_advice_on_a_file_name(read, assert_same, tmp_path, name):
    right = read()
    (tmp_path / "walls.csv").rename(tmp_path / name)
    with pytest.raises(br.InputError) as caught:
        br.read_floorplan(tmp_path)
    (tmp_path / name).rename(tmp_path / re.search(r"rename it to (\S+)\.$", str(caught.value))[1])
    assert_same(br.read_floorplan(tmp_path), right)


def test_a_kind_of_file_that_is_not_read_must_be_saved_anew(read, tmp_path):
    read()
    (tmp_path / "walls.csv").rename(tmp_path / "walls.numbers")
    with pytest.raises(br.InputError, match=r"open it and save it as walls\.xlsx"):
        br.read_floorplan(tmp_path)


def test_rooms_with_only_areas_are_told_of_the_schedule(read):
    with pytest.raises(br.InputError) as caught:
        read(rooms="room,area [m2],Outdoor wall [m2]\nHall,20,30\nShop,10,0\n")
    (problem,) = caught.value.problems
    assert "its area, height and construction" in problem


def test_windows_in_a_column_of_their_own_are_not_lost_silently(read):
    walls = "from,to,area [m2],U [W/m2K],Window area [m2]\nHall,Outdoors,30,0.5,6\n"
    (warning,) = read(walls=walls).warnings
    assert "Give each window a row" in warning


def test_one_unknown_name_in_many_rows_is_one_problem(read):
    with pytest.raises(br.InputError) as caught:
        read(walls=RIGHT["walls"] + "Hall,Street,1,1,\nShop,Yard,1,1,\n" * 3)
    street, yard = caught.value.problems
    assert 'rows 5, 7, 9, column room_b: "Street"' in street
    assert 'rows 6, 8, 10, column room_b: "Yard"' in yard


def test_one_kind_of_fault_with_many_values_is_one_problem(read):
    with pytest.raises(br.InputError) as caught:
        read(walls=RIGHT["walls"] + "".join(f"Hall,Shop,-{i},1,\n" for i in range(1, 301)))
    (problem,) = caught.value.problems
    assert 'rows 5 to 304, column area: "-1" is negative' in problem
    assert 'likewise "-2", "-3"' in problem
