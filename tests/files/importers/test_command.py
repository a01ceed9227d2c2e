"""The import command, its files, and files that are not what it needs."""

import csv
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from buildingreduce.domain.errors import InputError
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.files.importers.importing import import_building

from support import ROOT, run

IDF = Path(__file__).parent / "two_rooms.idf"


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_the_files_that_it_writes(tmp_path):
    result = run("import", IDF, "--out", tmp_path / "plan")
    assert result.exit_code == 0
    assert "2 rooms and 1 wall on 1 level, with 32 m² of floor" in result.output
    assert '"Leak"' in result.output
    written, built = read_floorplan(tmp_path / "plan"), import_building(IDF).building
    assert written.outdoor_conductance == approx(built.outdoor_conductance)
    assert (written.level, list(written.area)) == (("0", "0"), [20, 12])
    assert written.outlines["Store"][0].tolist() == built.outlines["Store"][0].tolist()
    header, office, _ = rows(tmp_path / "plan" / "envelope.csv")
    assert ",".join(header) == (
        "room,area [m^2],volume [m^3],multiplier,opaque_ua [W/K],window_ua [W/K],infiltration [W/K]"
    )
    assert list(map(float, office[1:])) == approx([20, 60, 1, 25.155, 6, 10.05], rel=1e-4)
    assert rows(tmp_path / "plan" / "import_notes.csv")[1][::2] == ["assumed", "Leak"]


def test_an_edited_floorplan_needs_force(tmp_path):
    assert run("import", IDF, "--out", tmp_path).exit_code == 0
    (tmp_path / "rooms.csv").write_text("edited")
    result = run("import", IDF, "--out", tmp_path)
    assert (result.exit_code, (tmp_path / "rooms.csv").read_text()) == (2, "edited")
    assert "--force" in result.output
    assert run("import", IDF, "--out", tmp_path, "--force").exit_code == 0
    assert read_floorplan(tmp_path).rooms == ("Office", "Store")


def test_the_example_imports_and_reduces(tmp_path):
    plan = tmp_path / "office"
    result = run("import", ROOT / "docs" / "examples" / "small-office.idf", "--out", plan)
    assert "12 rooms and 22 walls on 2 levels, with 432 m² of floor" in result.output
    assert run("reduce", plan, "--rooms", 4, "--no-pdf", "--out", tmp_path / "small").exit_code == 0


def test_missing_constructions_come_from_the_table(load, gbxml, idf, noted):
    imported = load(re.sub(r' (construction|windowType)IdRef="\w+"', "", gbxml))
    assert imported.envelope[0].opaque_ua == approx(39 * 0.477 + 20 * 0.358)
    assert imported.envelope[0].window_ua == approx(3 * 3.24)
    assert imported.building.wall_conductance == approx([10 * 2.51 + 2 * 2.75])
    assert imported.building.mass_capacitance[0] == approx(49 * 8270 + 20 * 4820 + 20 * 190_000)
    assert len(noted(imported, "No construction")) == 11 + 2
    imported = load(idf, ("Construction, Glass, Double;", ""))
    assert noted(imported, "does not define") == ["Glass"]
    assert noted(imported, "No construction: window") == ["Office window"]


def test_the_users_rows_replace_those_of_the_table(load, idf, tmp_path):
    table, text = tmp_path / "own.csv", idf.replace("Construction, Outer,", "Construction, Other,")
    table.write_text("Element;U-value [Btu/h-ft2-F]\nExterior wall;0,1\n")
    imported = load(text, constructions=table)
    assert imported.envelope[1].opaque_ua == approx(30 * 0.5678263 + 12 * 0.358)
    assert imported.building.mass_capacitance[1] == approx(30 * 8270 + 12 * 4820 + 17 * 2e5)
    table.write_text("element,u_value [W/m2K]\nrooof,1\nwindow,1\nwindow,2\n")
    with pytest.raises(InputError, match=r'(?s)row 2.*Did you mean "roof".*row 4.*already'):
        load(text, constructions=table)


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(load, idf, gbxml, encoding, line_end):
    for text in (idf.replace("Office", "Büro"), gbxml.replace(">Office", ">Büro")):
        imported = load(text.replace("\n", line_end).encode(encoding))
        assert imported.building.rooms == ("Büro", "Store")
        assert any("1252" in note.names[0] for note in imported.notes) == (encoding == "cp1252")


def test_a_declared_encoding_is_used_where_the_text_is_not_utf_8(load, gbxml):
    text = gbxml.replace(">Office", ">事務室").replace("UTF-8", "Shift_JIS")
    for encoding in ("shift_jis", "utf-8"):
        assert load(text.encode(encoding)).building.rooms[0] == "事務室"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"room,area\nA,12\n", "not an IDF, epJSON or gbXML file"),
        (b"%PDF-1.7\n\x00\x01\xff", "not an IDF, epJSON or gbXML file"),
        (b"PK\x03\x04", "unpack"),
        (b"OS:Version,\n {1}, 3.7.0;", "OpenStudio"),
        (b'{"name": "package"}', "not an EnergyPlus model"),
        (b'{"Zone": {"A": {', "cut short"),
        (b"<gbXML><Campus>", "cut short"),
        (b"Version, 24.1; Building, B;", "no Zone objects"),
        (b"Version, 24.1; Zone, A;", 'no walls, floors or roofs for "A"'),
        (b"Version, 24.1;\nZone, A, 0,", "line 2.*cut short"),
    ],
)
def test_unusable_files_are_refused_and_nothing_is_written(tmp_path, content, message):
    (tmp_path / "model").write_bytes(content)
    result = run("import", tmp_path / "model", "--out", tmp_path / "plan")
    assert result.exit_code == 2
    assert re.search(message, result.output)
    assert not (tmp_path / "plan").exists()


def test_a_missing_file_and_a_folder(tmp_path):
    for path, message in ((tmp_path / "none.idf", "does not exist"), (tmp_path, "is a folder")):
        with pytest.raises(InputError, match=message):
            import_building(path)


JUNK = [
    "",
    "0",
    "-1",
    "1e-300",
    "1e300",
    "9e11",
    "nan",
    "Store",
    "Air",
    "Surface",
    ",",
    ";",
    "<",
    "é",
]


@settings(max_examples=150)
@given(st.data())
def test_a_damaged_model_gives_a_building_or_our_own_error(load, idf, gbxml, data):
    words = re.split(r"([\w.:-]+)", data.draw(st.sampled_from([idf, gbxml])))
    for _ in range(data.draw(st.integers(1, 3))):
        place = 2 * data.draw(st.integers(0, len(words) // 2 - 1)) + 1
        words[place] = data.draw(st.sampled_from(JUNK))
    try:
        imported = load("".join(words))
    except InputError as error:
        assert re.search(r"model\d+", str(error))  # it names the file
    else:
        assert all(row.volume > 0 for row in imported.envelope)
