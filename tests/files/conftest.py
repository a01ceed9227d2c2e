import csv
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.room import ROOM_VALUES
from buildingreduce.files.floorplan.reader import read_floorplan

HEADER = (
    "room,air_capacitance [J/K],mass_capacitance [J/K],internal_resistance [K/W],"
    "outdoor_resistance [K/W]"
)


class Plan:
    """The paper's corridor as files, of which a test replaces some."""

    header = HEADER

    def __init__(self, folder: Path):
        self.folder = folder
        folder.mkdir()
        self.named(*"123456")

    def named(self, *names):
        self.tables = {
            "rooms": [
                HEADER.split(","),
                *([n, "43500", "9240000", "0.002", "0.023"] for n in names),
            ],
            "walls": [
                ["room_a", "room_b", "resistance [K/W]"],
                *([a, b, "0.016"] for a, b in zip(names, names[1:], strict=False)),  # noqa: RUF007
            ],
            "heaters": [["heater", "room", "share"], [names[2], names[2], "1"]],
            "sensors": [["sensor", "room", "weight"], [names[2], names[2], "1"]],
        }
        return self.save()

    def save(self, encoding="utf-8", **dialect):
        for name, rows in self.tables.items():
            with (self.folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
                csv.writer(file, **dialect).writerows(rows)
        return self

    def put(self, table, row, column, value):
        """Change one cell, counting rows as a spreadsheet does."""
        self.tables[table][row - 1][column] = value
        return self.save()

    def write(self, **texts):
        for name, text in texts.items():
            (self.folder / f"{name}.csv").write_bytes(text.encode() if type(text) is str else text)
        return self

    def edit(self, change):
        """Apply a change to the text of every table."""
        texts = {path.stem: path.read_text(encoding="utf-8") for path in self.folder.iterdir()}
        return self.write(**{name: change(text) for name, text in texts.items()})

    def workbook(self):
        """The tables as a workbook, with numbers stored as numbers."""

        def typed(cell):
            return float(cell) if cell.replace(".", "").isdigit() else cell

        book = Workbook()
        book.active.title = "Notes"
        for name, rows in self.tables.items():
            sheet = book.create_sheet(name.title())
            for row in rows:
                sheet.append([typed(cell) for cell in row])
        return book

    def read(self, book=None):
        if book is None:
            return read_floorplan(self.folder)
        book.save(self.folder.with_suffix(".xlsx"))
        return read_floorplan(self.folder.with_suffix(".xlsx"))

    def problems(self, book=None):
        with pytest.raises(InputError) as caught:
            self.read(book)
        return caught.value.problems


@pytest.fixture
def plan(tmp_path):
    return Plan(tmp_path / "plan")


@pytest.fixture(scope="session")
def assert_same():
    def compare(one, other, rtol=1e-12):
        assert (one.rooms, one.level, one.group) == (other.rooms, other.level, other.group)
        assert one.wall_rooms.tolist() == other.wall_rooms.tolist()
        assert one.keep.tolist() == other.keep.tolist()
        for name in (*ROOM_VALUES, "wall_conductance", "area"):
            np.testing.assert_allclose(getattr(one, name), getattr(other, name), rtol, err_msg=name)
        for name in ("heaters", "gains", "sensors"):
            ports = getattr(one, name), getattr(other, name)
            assert ports[0].names == ports[1].names
            np.testing.assert_allclose(*(p.matrix(len(one.rooms)).toarray() for p in ports), rtol)
        assert one.outlines.keys() == other.outlines.keys()
        for room, polygons in one.outlines.items():
            for pair in zip(polygons, other.outlines[room], strict=True):
                np.testing.assert_allclose(*pair, rtol)

    return compare
