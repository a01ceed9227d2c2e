"""Totals, footnotes and headings are left out wherever they stand, and no room ever is."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import buildingreduce as br
from buildingreduce.files.floorplan.reader import inspect_floorplan
from buildingreduce.files.tables.findings import Findings

HEADER = "Name;Area [m2];Height [m];Construction"
ROOMS = ["a;30;3;light", "b;15,5;3;light", "c;1.200;3;light", "d;8;3;light"]
WALLS = "From;To;Area [m2];U [W/m2K]\na;b;10;1,5\nb;c;10;1,5\nc;d;10;1,5\na;Outdoors;20;0,5\n"


@pytest.fixture
def read(tmp_path):
    def building(rooms, walls=WALLS):
        (tmp_path / "rooms.csv").write_text("\n".join([HEADER, *rooms]), encoding="utf-8")
        (tmp_path / "walls.csv").write_text(walls, encoding="utf-8")
        return inspect_floorplan(tmp_path, Findings()).building

    return building


@pytest.mark.parametrize(
    ("place", "row"),
    [
        (4, "TOTAL;1.253,5;;"),
        (4, "Total area;1254;;"),
        (0, "Whole building;1.253,5;3;light"),
        (2, "Sub-total;45,5;;"),
        (2, "Subtotal east wing;1.208;;"),
        (2, "Zwischensumme;45,5;;"),
        (2, "Level 1: 2;45,5;;"),
        (2, "Ground floor;45,5;;"),
        (2, ";45,5;;"),
        (4, ";1.253,5;;Total"),
        (4, "Yhteensä;1.253,5;;"),
        (4, "合計;1.253,5;;"),
        (4, "Average;313;3;"),
        (4, "Max;1.200;3;"),
        (4, "Totals;;;"),
    ],
)
def test_a_summary_is_left_out_with_a_warning(read, place, row):
    building = read([*ROOMS[:place], row, *ROOMS[place:]])
    assert building.rooms == tuple("abcd")
    assert [(w.code, f"row {place + 2}:" in w) for w in building.warnings] == [("totals", True)]


def test_totals_of_walls(read):
    building = read(ROOMS, WALLS.replace("a;Out", "Total inside;;30;\na;Out") + ";Total;50;\n")
    assert building.outdoor_conductance.sum() == 10
    assert "rows 5, 7:" in building.warnings[0]


def test_a_total_in_both_tables_is_no_room(read):
    walls = WALLS + "b;Outdoors;10;0,5\nTotal;Outdoors;60;0,5\n"
    building = read([*ROOMS, "Total;1.253,5;3;light"], walls)
    assert (len(building.rooms), building.outdoor_conductance.sum()) == (4, 15)


def test_one_room_may_be_the_whole_building(read):
    building = read(["Whole building;200;3;heavy"], "from;to;UA [W/K]\nWhole building;Outdoors;99")
    assert (building.outdoor_conductance.tolist(), building.warnings) == ([99], ())


@pytest.mark.parametrize("name", ["Total", "Average", "Max", "Ground floor", "Note: x"])
def test_a_room_that_a_wall_names_is_a_room_whatever_its_figures(read, name):
    building = read([*ROOMS, f"{name};1.253,5;3;light"], f"{WALLS}d;{name};1;1\n")
    assert (building.rooms[-1], building.warnings) == (name, ())


def test_a_total_that_is_no_sum_is_kept_with_a_warning(read):
    building = read([*ROOMS, "Total Fitness;77;3;light"])
    assert building.rooms[-1] == "Total Fitness"
    assert [w.code for w in building.warnings] == ["doubtful-totals"]


@pytest.mark.parametrize("name", ["Sum", "Average", "Min"])
def test_a_label_must_name_the_statistic_that_its_row_holds(read, name):
    assert read([*ROOMS, f"{name};30;3;light"]).rooms[-1] == name


def test_a_room_without_walls_may_be_as_large_as_two_others(read):
    assert len(read([*ROOMS[:2], "Shed;45,5;3;light", *ROOMS[2:]]).rooms) == 5


@pytest.mark.parametrize(
    "note",
    [
        "Note: areas from drawing A-101",
        "Notes:;areas are net;heights are clear",
        "* measured on site;;;",
        "1) excluding the stairs",
        "Prepared by:;J. Doe",
        "Page 1 of 2",
    ],
)
@pytest.mark.parametrize("place", [0, 2, 4])
def test_notes(read, note, place):
    building = read([*ROOMS[:place], note, *ROOMS[place:]], WALLS + note)
    assert (building.rooms, building.warnings) == (tuple("abcd"), ())


def test_headings_of_floors_give_the_levels(read):
    rows = ["Ground floor;;;", *ROOMS[:3], "Total;1.245,5;;", "Level 1", ROOMS[3], "Total;8;;"]
    building = read(rows)
    assert building.level == ("Ground floor",) * 3 + ("Level 1",)
    assert [w.code for w in building.warnings] == ["totals"]


def test_other_lone_text_is_left_out_with_a_warning(read):
    (warning,) = read(["East wing;;;", *ROOMS]).warnings
    assert 'row 2: "East wing" is taken for a heading' in warning


def test_a_room_whose_values_were_forgotten_is_no_heading(read):
    with pytest.raises(br.InputError, match="row 5, column height: the cell is empty"):
        read([*ROOMS[:3], "d;;;"])


@given(
    st.lists(st.lists(st.integers(5, 5000), min_size=1, max_size=9), min_size=2, max_size=6),
    st.booleans(),
)
def test_subtotals_above_or_below_floors_of_any_size(tmp_path_factory, floors, above):
    rows, names = [], []
    for level, areas in enumerate(floors):
        names += [f"r{level}.{i}" for i in range(len(areas))]
        own = [f"r{level}.{i};{area};3;heavy" for i, area in enumerate(areas)]
        total = [f"Total {level};{sum(areas)};3;heavy"]
        rows += total + own if above else own + total
    rows.append(f"Grand total;{sum(map(sum, floors))};3;heavy")
    folder = tmp_path_factory.mktemp("plan")
    (folder / "rooms.csv").write_text("\n".join([HEADER, *rows]))
    (folder / "walls.csv").write_text("from,to,UA [W/K]\n")
    assert list(br.read_floorplan(folder).rooms) == names
