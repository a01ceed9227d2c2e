"""The geometry of the plans: schematic layouts, and floor plans from outlines."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_hex
from matplotlib.path import Path

from buildingreduce.domain.lumping import lump
from buildingreduce.reduction.reduce import reduce
from buildingreduce.report.drawing.fonts import text_width
from buildingreduce.report.drawing.style import styled
from buildingreduce.report.plans.canvas import HEATER
from buildingreduce.report.plans.key import UNMERGED, cluster_key
from buildingreduce.report.plans.layout import graph_positions, spaced, tiled, wall_curves
from buildingreduce.report.plans.levels import plan_section
from buildingreduce.report.plans.scale import Scale

from support import corridor, random_building


def rectangle(x, y, width, depth):
    return np.array([(x, y), (x + width, y), (x + width, y + depth), (x, y + depth)], float)


def grid_walls(rows, columns):
    rooms = np.arange(rows * columns).reshape(rows, columns)
    pairs = [(rooms[:-1], rooms[1:]), (rooms[:, :-1], rooms[:, 1:])]
    return np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])


@pytest.fixture(scope="module")
def paper():
    return reduce(corridor(), clusters=dict(zip("123456", "aabccc", strict=True)), fit="none")


def clustered(reduction, building, labels):
    small = lump(building, labels)
    return replace(reduction, full=building, reduced=small, lumped=small, labels=labels)


def drawn(reduction, units="si", **changes):
    reduction = replace(reduction, full=replace(reduction.full, **changes))
    with styled():
        return plan_section(reduction, cluster_key(reduction), units)


@st.composite
def graphs(draw):
    count = draw(st.integers(1, 70))
    room = st.integers(0, count - 1)
    pairs = draw(st.lists(st.tuples(room, room), max_size=150))
    return count, np.array([pair for pair in pairs if pair[0] != pair[1]], int).reshape(-1, 2)


@given(graphs())
def test_boxes_never_overlap_or_leave_the_drawing(graph):
    pitch = np.array([26.0, 16.0])
    places = spaced(graph_positions(*graph), 300, pitch, 200)
    assert (abs(places[:, None] - places) < pitch - 1e-6).all(axis=2).sum() == graph[0]
    assert (abs(places[:, 0] - 150) <= 150 - pitch[0] / 2 + 1e-6).all()


def test_a_corridor_is_drawn_as_an_even_row():
    points = graph_positions(6, corridor().wall_rooms)
    assert points == pytest.approx(np.outer(np.arange(6) - 2.5, [1, 0]), abs=1e-5)


def test_a_wall_bends_round_a_room_in_its_way():
    places = np.array([(0, 20), (50, 20), (100, 20), (50, -20), (50, 60)], float)
    blocked, free = wall_curves(places, np.array([(0, 2), (0, 1)]), np.array([10, 5]))
    assert abs(blocked[1, 1] - 20) / 2 > 5  # a curve reaches half way to its control point
    assert free[1] == pytest.approx([25, 20])


@pytest.mark.parametrize("shape", [(8, 25), (20, 40)])
def test_tiles_keep_neighbours_together(shape):
    count, walls = shape[0] * shape[1], grid_walls(*shape)
    cells = tiled(graph_positions(count, walls), np.zeros(count, int), count)
    assert len(np.unique(cells, axis=0)) == count
    assert abs(cells[walls[:, 0]] - cells[walls[:, 1]]).max(axis=1).mean() < 1.5


def test_long_names_get_tags_that_give_their_cluster(paper):
    key = cluster_key(clustered(paper, random_building(1, 5), np.array([0, 1, 0, 2, 2])))
    assert key.room_tags == ["A1", "B", "A2", "C1", "C2"]
    assert cluster_key(paper).room_tags == list("123456")


def test_neighbours_differ_in_colour_when_colours_run_out(paper):
    reduction = clustered(paper, random_building(1, 200), np.arange(200) % 110)
    colours = np.array(cluster_key(reduction).colours)
    assert list(colours == UNMERGED) == [False] * 90 + [True] * 20
    a, b = colours[reduction.reduced.wall_rooms.T]
    assert ((a != b) | (a == UNMERGED)).all()


def test_levels_come_in_the_order_of_their_numbers(paper):
    plan, _ = drawn(paper, level=("10", "2", "-1", "", "2", "10"))
    titles = [panel["title"] for panel in plan["panels"]]
    assert titles == ["Level -1", "Level 2", "Level 10", "No level given"]


@pytest.mark.parametrize(("units", "unit", "metres"), [("si", "m", 1), ("ip", "ft", 0.3048)])
def test_a_floor_plan_is_to_scale_with_labels_and_marks_in_their_rooms(paper, units, unit, metres):
    # Every other outline runs clockwise.
    outlines = {str(i + 1): (rectangle(4 * i, 0, 4, 5)[:: (-1) ** i],) for i in range(6)}
    figure = drawn(paper, units, outlines=outlines)[1]["plan 0"]
    floors, bar, *marks = figure.artists
    shapes = dict(zip("123456", floors.get_paths()[::2], strict=True))
    assert [to_hex(c) for c in floors.get_facecolor()[::2]] == [
        cluster_key(paper).colours[cluster] for cluster in paper.labels
    ]
    texts = {text.get_text(): np.array(text.get_position()) for text in figure.texts}
    for room, shape in shapes.items():
        half = [text_width(room, 6.5, bold=True) / 2, 3]
        assert shape.contains_points([texts[room] - half, texts[room] + half]).all()
    assert [to_hex(mark.get_facecolor()[0]) for mark in marks].count(HEATER) == 1
    assert all(shapes["3"].contains_path(mark.get_paths()[0]) for mark in marks)
    (length,) = (float(text.split()[0]) for text in texts if text.endswith(f" {unit}"))
    per_metre = shapes["1"].get_extents().width / 4
    assert bar.get_paths()[0].get_extents().width == pytest.approx(length * metres * per_metre)


def test_no_line_is_drawn_where_two_polygons_of_one_room_meet(paper):
    outlines = {"1": (rectangle(0, 0, 4, 4), rectangle(4, 0, 4, 2))}
    shape, walls = drawn(paper, outlines=outlines)[1]["plan 0"].artists[0].get_paths()
    length = np.hypot(*(walls.vertices[1::2] - walls.vertices[::2]).T).sum()
    assert length / Path.get_extents(shape).width == pytest.approx(24 / 8, rel=0.01)


def test_rooms_with_no_outline_or_under_another_are_still_shown(paper):
    outlines = {"1": (rectangle(0, 0, 8, 4),), "2": (rectangle(0, 0, 4, 4),)}
    outlines |= {"3": (rectangle(4, 0, 4, 4),), "4": (rectangle(0, 0, 3, 0),)}
    _, figures = drawn(paper, outlines=outlines)
    assert sorted(text.get_text() for text in figures["plan 1"].texts) == list("1456")


@pytest.mark.parametrize(("degrees", "turn"), [(0, 0), (3, 0), (35, -35), (90, -90)])
def test_a_long_plan_is_turned_to_lie_flat(degrees, turn):
    corners = rectangle(0, 0, 100, 15) @ [1, 1j] * np.exp(1j * np.radians(degrees))
    scale = Scale.fitting([np.column_stack([corners.real, corners.imag])], 300, 100)
    assert np.degrees(scale.angle) % 180 == pytest.approx(turn % 180, abs=0.1)
