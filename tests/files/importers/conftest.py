from itertools import count
from pathlib import Path

import pytest

from buildingreduce.files.importers.importing import import_building
from buildingreduce.files.series.weather import read_weather

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def idf():
    """Two rooms side by side, whose figures test_physics.py works by hand."""
    return (HERE / "two_rooms.idf").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def gbxml():
    """The same two rooms."""
    return (HERE / "two_rooms.xml").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """Import a model's text or bytes, after replacing each (old, new) pair in it."""
    folder, numbers = tmp_path_factory.mktemp("models"), count()

    def load(content, *changes, **options):
        for old, new in changes:
            assert old in content
            content = content.replace(old, new)
        path = folder / f"model{next(numbers)}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return import_building(path, **options)

    return load


@pytest.fixture(scope="session")
def figures():
    """Every number of an imported building, in one list."""

    def figures(imported):
        b = imported.building
        rooms = [b.air_capacitance, b.mass_capacitance, b.internal_conductance, b.area]
        paths = [b.outdoor_conductance, b.ground_conductance, b.wall_conductance]
        outlines = [polygon.ravel() for room in b.rooms for polygon in b.outlines[room]]
        return [value for values in (*rooms, *paths, *outlines) for value in values]

    return figures


@pytest.fixture(scope="session")
def noted():
    """The names under the notes whose text holds these words."""
    return lambda imported, words: [n for x in imported.notes if words in x.what for n in x.names]


@pytest.fixture(scope="session")
def year():
    """The example weather."""
    return read_weather("example")
