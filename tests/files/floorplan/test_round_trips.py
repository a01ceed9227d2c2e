"""Writing and reading give the building back, and no input gives a traceback."""

import csv
import io
import tempfile
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.names import tidy
from buildingreduce.domain.plausibility import plausibility_warnings
from buildingreduce.domain.ports import Ports
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.files.floorplan.writer import write_floorplan
from buildingreduce.files.tables.numerals import read_numeral
from buildingreduce.files.units import quantities as units
from buildingreduce.files.units.reader import UnitError, conversion

from support import EXAMPLES, SHARED, corridor, needs_shared, random_building

AWKWARD = [
    *["=1+1", "@x", "-1.02", "+3", "-1", "'=1", "''@", "'a", '="7"', "$x_1$", "[bold]", "#emph[x]"],
    *[
        'say "hi"',
        "a,b",
        "a;b",
        "a\tb",
        "two\nlines",
        "Büro",
        "会議室",
        "מטבח",
        "🙂",
        "c  d",
        "# 1",
    ],
    *["room", "Total", "sep=;", "-", "K/W", "007", "1,500", "NA", "＝1"],
]
NAMES = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=("C",)), min_size=1, max_size=8
).map(str.strip).filter(bool)
reusing_the_plan = settings(
    max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


@st.composite
def buildings(draw):
    rooms = draw(st.lists(NAMES, min_size=1, max_size=8, unique_by=tidy))
    seed = draw(st.integers(0, 1000))
    base, rng = random_building(seed, len(rooms)), np.random.default_rng(seed)
    labels = st.lists(st.sampled_from(["", *rooms]), min_size=len(rooms), max_size=len(rooms))
    everywhere = np.arange(len(rooms))
    return replace(
        base,
        rooms=tuple(rooms),
        wall_conductance=base.wall_conductance * 10.0 ** draw(st.integers(-6, 6)),
        gains=Ports((rooms[0],), 0 * everywhere, everywhere, rng.uniform(0, 2, len(rooms))),
        sensors=Ports.one_each(rooms, everywhere),
        level=tuple(draw(labels)),
        group=tuple(draw(labels)),
        keep=rng.random(len(rooms)) > 0.7,
        outlines={room: tuple(rng.normal(size=(2, 4, 2))) for room in rooms[::2]},
    )


@settings(max_examples=40)
@given(building=buildings(), system=st.sampled_from(["si", "ip"]))
def test_writing_and_reading_gives_the_building_back(assert_same, building, system):
    with tempfile.TemporaryDirectory() as folder:
        write_floorplan(building, folder, units=system)
        assert_same(read_floorplan(folder), building)


def test_awkward_names_stay_text(tmp_path, assert_same):
    building = replace(corridor(len(AWKWARD)), rooms=tuple(AWKWARD))
    write_floorplan(building, tmp_path)
    assert_same(read_floorplan(tmp_path), building)
    for path in tmp_path.iterdir():
        data = path.read_bytes()
        assert data.startswith(b"\xef\xbb\xbf")  # or Excel takes the file for a code page
        cells = {c for row in csv.reader(io.StringIO(data.decode("utf-8-sig"))) for c in row}
        assert {cell for cell in cells if cell.startswith(tuple("=+-@＝"))} <= {"-1"}


@needs_shared
def test_the_independent_scorer_reads_what_is_written(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(SHARED)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    import score

    building = read_floorplan(EXAMPLES / "office-wing")
    write_floorplan(building, tmp_path)
    plan = score.load(tmp_path)
    assert tuple(plan.rooms) == building.rooms
    np.testing.assert_allclose(plan.laplacian.toarray(), building.laplacian.toarray())
    np.testing.assert_allclose(plan.ground, building.ground_conductance)
    np.testing.assert_allclose(
        plan.matrix(plan.gains, plan.gains), building.gains.matrix(22).toarray()
    )


@given(st.floats(1e-3, 1e12), st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]))
def test_grouped_numbers(value, marks):
    text = f"{value:,.4f}".translate(str.maketrans(",.", marks))
    assert read_numeral(text) == (round(value, 4), "", marks[1], "")


TABLES = st.sampled_from(["rooms", "walls", "heaters", "sensors"])
PIECES = [
    *"0123456789.,;-+eE%/()[]^²°·\"'= \t\n\r\0",
    "K",
    "W",
    "J",
    "kJ",
    "Btu",
    "ft",
    "1e308",
    "m",
]
CELLS = st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


def read_or_refuse(plan):
    """A building that is read is valid, since making one checks it. Warnings would fail too."""
    with suppress(InputError):
        plausibility_warnings(plan.read())


@pytest.mark.filterwarnings("error")
@reusing_the_plan
@given(TABLES, st.binary(max_size=60), st.integers(0, 300), st.integers(0, 300))
def test_any_bytes_give_a_building_or_our_own_error(plan, table, noise, start, length):
    data = (plan.named(*"123456").folder / f"{table}.csv").read_bytes()
    read_or_refuse(plan.write(**{table: data[:start] + noise + data[start + length :]}))


@pytest.mark.filterwarnings("error")
@reusing_the_plan
@given(st.lists(st.tuples(TABLES, st.integers(0, 6), st.integers(0, 4), CELLS), max_size=4))
def test_any_cells_give_a_building_or_our_own_error(plan, changes):
    plan.named(*"123456")
    for table, row, column, cell in changes:
        rows = plan.tables[table]
        plan.put(table, row % len(rows) + 1, column % len(rows[0]), cell)
    read_or_refuse(plan)


@settings(max_examples=150)
@given(CELLS)
def test_any_unit_gives_a_size_or_our_own_error(text):
    with suppress(UnitError):
        assert 0 < conversion(text, units.RESISTANCE)[0] < np.inf
