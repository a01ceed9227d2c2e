import datetime
import io
import re
import zipfile
from pathlib import Path

import pytest

from buildingreduce.domain.errors import InputError
from buildingreduce.files import limits
from buildingreduce.files.floorplan.reader import read_floorplan

from support import corridor

HERE = Path(__file__).parent


def rewritten(book, path, change):
    """Save a workbook with each sheet's XML changed, as other programs would write it."""
    saved = io.BytesIO()
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            target.writestr(name, change(data) if "worksheets/" in name else data)
    return path


def test_workbook_gives_the_corridor(plan, assert_same):
    book = plan.workbook()
    book["Rooms"].insert_rows(1, 3)
    book["Rooms"].insert_cols(1)
    book["Rooms"]["A1"] = "Room schedule"
    book["Walls"]["A2"], book["Walls"]["C3"] = "1", "16 K/kW"
    building = plan.read(book)
    assert_same(building, corridor())
    assert all(type(room) is str for room in building.rooms)
    assert (building.name, building.warnings) == ("plan", ())


def test_stored_numbers_are_never_ambiguous(plan):
    book = plan.put("walls", 2, 2, "1.234").workbook()
    book["Walls"]["C3"] = "0,016"
    assert plan.read(book).wall_conductance[:2].tolist() == [1 / 1.234, 62.5]


def test_cells_are_read_as_they_are_shown(plan):
    book = plan.named("7", "1.1", "101").workbook()
    rooms, heaters = book["Rooms"], book["Heaters"]
    rooms["A2"].number_format, rooms["A3"].number_format = "000", "0.00"
    rooms["B2"], rooms["B2"].number_format = 43.5, '#,##0.0" kJ/K"'
    rooms["B3"].number_format = '0.0,"k"'  # shows 43.5k
    heaters["C1"], heaters["C2"], heaters["C2"].number_format = "share [%]", 0.5, "0%"
    building = plan.read(book)
    assert building.rooms == ("007", "1.10", "101")
    assert building.air_capacitance.tolist() == [43500] * 3
    assert building.heaters.weight.tolist() == [0.5]


def test_merged_cells_fill_their_rows(plan, assert_same):
    book = plan.workbook()
    book["Rooms"].merge_cells("E2:E4")
    building = plan.read(book)
    assert_same(building, corridor())
    assert "rows 3, 4, column outdoor_resistance: a merged cell" in building.warnings[0]


def test_heading_merged_over_the_units_row(plan, assert_same):
    book = plan.workbook()
    book["Walls"].insert_rows(2)
    book["Walls"]["C1"], book["Walls"]["C2"] = "Resistance", "K/W"
    book["Walls"].merge_cells("A1:A2")
    assert_same(plan.read(book), corridor())


def test_formula_needs_its_saved_result(plan, tmp_path):
    book = plan.workbook()
    book["Rooms"]["E3"] = "=2*E2"
    (problem,) = plan.problems(book)
    assert 'sheet Rooms, row 3, column outdoor_resistance: the formula "=2*E2"' in problem
    for result, kind, conductance in ((b"0.046", b"n", 1 / 0.046), (b"", b"str", 0)):
        cell = b'<c r="E3" t="%s"><f>2*E2</f><v>%s</v></c>' % (kind, result)
        path = rewritten(
            book, tmp_path / "saved.xlsx", lambda xml, c=cell: re.sub(b'<c r="E3".*?</c>', c, xml)
        )
        assert read_floorplan(path).outdoor_conductance[1] == conductance


def test_wrongly_stated_size_loses_no_row(plan, tmp_path, assert_same):
    path = rewritten(
        plan.workbook(),
        tmp_path / "small.xlsx",
        lambda xml: re.sub(rb'dimension ref="[^"]*"', b'dimension ref="A1:C2"', xml),
    )
    assert_same(read_floorplan(path), corridor())


def test_value_that_became_a_date(plan):
    book = plan.workbook()
    book["Walls"]["C2"] = datetime.date(2024, 5, 1)
    assert "is a date" in plan.problems(book)[0]


def test_missing_and_hidden_sheets(plan):
    book = plan.workbook()
    book["Heaters"].sheet_state = "hidden"
    assert "sheet Heaters is hidden, but is read" in plan.read(book).warnings[0]
    book["Walls"].title = "Wall list"
    assert 'no sheet named "walls". If "Wall list"' in plan.problems(book)[0]


def test_one_table_of_a_folder_may_be_a_workbook(plan, assert_same):
    book = plan.workbook()
    book.save(plan.folder / "walls.xlsx")
    (plan.folder / "walls.csv").unlink()
    assert_same(plan.read(), corridor())
    book.copy_worksheet(book["Walls"])
    book.save(plan.folder / "walls.xlsx")
    assert "both hold such a table" in plan.problems()[0]


def test_damaged_workbook(plan, tmp_path):
    path = rewritten(plan.workbook(), tmp_path / "cut.xlsx", lambda xml: xml[:-60])
    with pytest.raises(InputError, match="is damaged"):
        read_floorplan(path)


def test_unpacked_size_is_limited(plan, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    assert "MB once unpacked" in plan.problems(plan.workbook())[0]


@pytest.mark.parametrize("name", ["corridor.xls", "corridor.ods"])
def test_xls_and_ods(assert_same, name):
    """Written by xlwt and odfpy, with a title, a merged unit and a share that shows as 100%."""
    building = read_floorplan(HERE / name)
    assert_same(building, corridor())
    assert [warning.code for warning in building.warnings] == ["percent-format"]


def test_an_error_in_an_xls_does_not_pass_for_an_empty_cell():
    assert "error-cells" in [
        warning.code for warning in read_floorplan(HERE / "error.xls").warnings
    ]


def test_a_cell_repeated_without_end_is_refused(tmp_path):
    repeated = b'<table:table-row table:number-rows-repeated="99999999">'
    with (
        zipfile.ZipFile(HERE / "corridor.ods") as source,
        zipfile.ZipFile(tmp_path / "huge.ods", "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"<table:table-row>", repeated, 1))
    with pytest.raises(InputError, match="more than 20,000,000 cells"):
        read_floorplan(tmp_path / "huge.ods")


@pytest.mark.parametrize("name", ["corridor.xls", "corridor.ods"])
def test_xls_and_ods_that_are_cut_short(tmp_path, name):
    (tmp_path / name).write_bytes((HERE / name).read_bytes()[:1500])
    with pytest.raises(InputError, match="is damaged"):
        read_floorplan(tmp_path / name)


def test_styles_beyond_the_table_count_for_nothing(plan, tmp_path, assert_same, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    rows = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (i, i) for i in range(9, 5000))

    def styled(xml):
        xml = re.sub(rb'(<row r="(\d)".*?)</row>', rb'\1<c r="XFD\2" s="0"></c></row>', xml)
        return xml.replace(b"</sheetData>", rows + b"</sheetData>")

    path = rewritten(plan.workbook(), tmp_path / "styled.xlsx", styled)
    assert_same(read_floorplan(path), corridor())


def test_cells_that_state_no_place_keep_their_columns(plan, tmp_path):
    book = plan.workbook()
    book["Rooms"]["C2"].value = book["Rooms"]["D2"].value = None
    book["Rooms"]["C2"].number_format = book["Rooms"]["D2"].number_format = "0.0"
    path = rewritten(book, tmp_path / "bare.xlsx", lambda xml: re.sub(rb' r="[A-Z]\d"', b"", xml))
    building = read_floorplan(path)
    assert (building.has_mass[0], building.outdoor_conductance[0]) == (False, 1 / 0.023)


def test_a_folder_stands_for_its_only_workbook(plan, tmp_path, assert_same):
    (tmp_path / "school").mkdir()
    plan.workbook().save(tmp_path / "school" / "draft.xlsx")
    building = read_floorplan(tmp_path / "school")
    assert_same(building, corridor())
    assert building.name == "school"
    plan.workbook().save(tmp_path / "school" / "final.xlsx")
    with pytest.raises(InputError, match="Did you mean"):
        read_floorplan(tmp_path / "school")
