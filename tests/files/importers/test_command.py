"""The import command, its files, and files that are not what it needs."""

import csv
import pickle
import re
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.conditions import Conditions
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
    assert '"Always"' in result.output
    assert "time constant" in result.output  # the sanity table
    written, built = read_floorplan(tmp_path / "plan"), import_building(IDF).building
    assert written.outdoor_conductance == approx(built.outdoor_conductance)
    assert (written.level, list(written.area)) == (("0", "0"), [20, 12])
    assert written.outlines["Store"][0].tolist() == built.outlines["Store"][0].tolist()
    header, office, _ = rows(tmp_path / "plan" / "envelope.csv")
    assert ",".join(header) == (
        "room,area [m^2],volume [m^3],multiplier,opaque_ua [W/K],window_ua [W/K],infiltration [W/K]"
    )
    assert list(map(float, office[1:])) == approx([20, 60, 1, 25.155, 6, 10.05], rel=1e-4)
    assert rows(tmp_path / "plan" / "import_notes.csv")[1][::2] == ["filled in", "Office floor"]
    assert (list(written.ground_temperature), written.operation) == ([18] * 12, None)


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


def test_the_bundled_example_with_its_operation(tmp_path):
    result = run("import", "example", "--weather", "example", "--out", tmp_path)
    assert "10 thermostats" in result.output
    assert "Greensboro" in result.output
    written, built = (
        read_floorplan(tmp_path),
        import_building("example", weather="example").building,
    )
    gains = [Conditions(building, days=7).gains for building in (written, built)]
    assert gains[0] == approx(gains[1], abs=1e-6)


def test_a_missing_schedule_or_missing_sun_writes_nothing(tmp_path, year):
    result = run("import", IDF, "--weather", "example", "--out", tmp_path / "plan")
    assert result.exit_code == 2
    assert 'the schedule "Always" is not in the file' in " ".join(result.output.split())
    lines = year.text.splitlines()
    fields = lines[20].split(",")
    lines[20] = ",".join([*fields[:14], "9999", *fields[15:]])
    (tmp_path / "dark.epw").write_text("\n".join(lines))
    result = run(
        "import", "example", "--weather", tmp_path / "dark.epw", "--out", tmp_path / "plan"
    )
    assert result.exit_code == 2
    assert "direct normal radiation is missing" in " ".join(result.output.split())
    assert not (tmp_path / "plan").exists()


def test_notes_are_sentences_with_codes_and_survive_a_pickle(load, idf):
    note = load(idf).notes[0]
    assert isinstance(note, Note)
    assert note.startswith("Filled in: No ground temperature")
    copy = pickle.loads(pickle.dumps(note))
    assert (copy, copy.code, asdict(copy)) == (note, "default-ground", asdict(note))
    assert list(asdict(note)) == ["action", "what", "names"]
    with pytest.raises(AttributeError):
        note.what = ""


def test_missing_constructions_come_from_the_table(load, gbxml, idf, noted):
    imported = load(re.sub(r' (construction|windowType)IdRef="\w+"', "", gbxml))
    assert imported.envelope[0].opaque_ua == approx(39 * 0.477 + 20 * 0.358)
    assert imported.envelope[0].window_ua == approx(3 * 3.24)
    nodes = 179 / (179 + 80) * 126 / (126 + 45) / 1.1**2  # as in test_physics.py
    assert imported.building.wall_conductance == approx([nodes * 27], rel=0.03)
    mass = 49 * 8270 + 20 * 4820 + 20 * 190_000
    assert 0.2 < imported.building.mass_capacitance[0] / mass < 1
    assert len(noted(imported, "No construction")) == 11 + 2
    imported = load(idf, ("Construction, Glass, Double;", ""))
    assert noted(imported, "does not define, or") == ["Glass"]
    assert noted(imported, "No construction: window") == ["Office window"]


def test_the_users_rows_replace_those_of_the_table(load, idf, tmp_path):
    table, text = tmp_path / "own.csv", idf.replace("Construction, Outer,", "Construction, Other,")
    table.write_text("Element;U-value [Btu/h-ft2-F]\nExterior wall;0,1\n")
    imported = load(text, constructions=table)
    assert imported.envelope[1].opaque_ua == approx(30 * 0.5678263 + 12 * 0.358)
    table.write_text("element,u_value [W/m2K],capacitance [kJ/m2K]\nexterior wall,0.568,200\n")
    heavy = load(text, constructions=table).building
    assert heavy.mass_capacitance[1] > 2 * imported.building.mass_capacitance[1]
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


@settings(max_examples=40)
@given(st.data())
def test_damaged_operation_gives_finite_gains_or_our_own_error(load, idf, year, data):
    words = re.split(r"([\w./-]+)", (IDF.parent / "two_rooms_operation.idf").read_text())
    for _ in range(data.draw(st.integers(1, 3))):
        place = 2 * data.draw(st.integers(0, len(words) // 2 - 1)) + 1
        words[place] = data.draw(st.sampled_from(JUNK))
    try:
        building = load(idf + "".join(words), weather=year).building
    except InputError as error:
        assert re.search(r"model\d+", str(error))
    else:
        assert np.isfinite(Conditions(building, days=1).gains).all()
