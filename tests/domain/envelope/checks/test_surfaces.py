"""Coincident, unpaired, reversed and missing surfaces."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from gbxml_parts import areas, box, described, faces, loop, model, surface
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path
from pytest import approx

from buildingreduce.domain.envelope.checks.overlaps import common_area, touching_boxes
from buildingreduce.domain.envelope.checks.surfaces import check_surfaces
from buildingreduce.domain.envelope.geometry import orientation, turned
from buildingreduce.domain.envelope.notes import Notes

CLOSED = {"outdoors": 74, "ground": 20}


@given(st.integers(0, 1000))
def test_the_common_area_of_concave_polygons_is_what_a_fine_grid_counts(seed):
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 9, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    one, other = (circle * rng.uniform(0.3, 1, (9, 1)) + rng.uniform(-0.3, 0.3, 2) for _ in "ab")
    grid = np.mgrid[-1.3:1.3:0.01, -1.3:1.3:0.01].reshape(2, -1).T
    counted = (Path(one).contains_points(grid) & Path(other).contains_points(grid)).sum() * 1e-4
    assert common_area(one, other[::-1]) == approx(counted, abs=0.005)


@given(st.integers(0, 1000))
def test_the_grid_finds_the_boxes_that_comparing_all_pairs_finds(seed):
    rng = np.random.default_rng(seed)
    low, kinds = rng.uniform(-20, 20, (60, 3)), rng.integers(0, 2, (60, 1))
    high = low + rng.lognormal(1.5, 1.2, (60, 3))
    expected = [
        [i, j]
        for i, j in combinations(range(60), 2)
        if kinds[i] == kinds[j] and (low[i] <= high[j]).all() and (low[j] <= high[i]).all()
    ]
    assert touching_boxes(low, high, kinds).tolist() == expected


@pytest.mark.parametrize(
    "extra",
    [
        surface("copy", "ExteriorWall", ["a"], faces()["south"][::-1]),
        surface("copy", "Roof", ["a"], np.roll(faces(z=0.003)["top"], 1, axis=0)),
        surface("copy", "ExteriorWall", ["a"], faces(x=1, width=2)["south"]),
        surface("copy", "InteriorFloor", ["a", "a"], faces()["floor"]),
        surface("copy", "ExteriorWall", ["a"], faces()["south"]) * 300,
    ],
    ids=["reversed", "shifted", "a part", "of another type", "a heap"],
)
def test_a_surface_counts_once(extra):
    description, notes = described(model(["a"], box("a") + extra))
    assert areas(description.zones[0]) == approx(CLOSED)
    assert notes["coincident-surfaces"] == ["copy"]


def test_a_wall_between_rooms_beats_outside_walls_in_its_place():
    wall = surface("wall", "InteriorWall", ["a", "b"], faces()["east"])
    zones = described(model(["a", "b"], box("a") + box("b", faces(x=4)) + wall))[0].zones
    assert areas(zones[0]) == approx({"outdoors": 59, "ground": 20, "b": 15})
    assert areas(zones[1]) == approx({"outdoors": 59, "ground": 20, "a": 15})


@given(st.floats(0, 0.5), st.floats(0, 360), st.booleans())
def test_a_corridors_one_face_meets_two_rooms_across_any_thickness(gap, degrees, flipped):
    places = {
        "hall": faces(y=-2 - gap, width=10, depth=2),
        "a": faces(),
        "b": faces(x=5),
    }
    if flipped:
        places["a"]["south"].reverse()
    inner = {room: {"north" if room == "hall" else "south": "InteriorWall"} for room in places}
    surfaces = "".join(
        box(
            room,
            {k: turned(np.array(p), degrees) + 1e4 * np.array([1, 1, 0]) for k, p in own.items()},
            **inner[room],
        )
        for room, own in places.items()
    )
    description, notes = described(model(places, surfaces))
    hall, a, _ = map(areas, description.zones)
    assert hall == approx({"outdoors": 62, "ground": 20, "a": 12, "b": 12, "adiabatic": 6})
    assert a == approx({"outdoors": 62, "ground": 20, "hall": 12})
    assert "missing-surfaces" not in notes


@pytest.mark.parametrize(
    ("place", "types", "shared"),
    [
        ({"x": 4}, ({}, {}), 15),
        ({"x": 4.5}, ({}, {}), 0),  # an alley
        ({"z": 3}, ({}, {}), 20),
        ({"z": 3.4}, ({"top": "Ceiling"}, {"floor": "InteriorFloor"}), 20),
        ({"x": 5.5}, ({"east": "InteriorWall"}, {"west": "InteriorWall"}), 0),
    ],
)
def test_rooms_are_joined_only_where_they_meet(place, types, shared):
    surfaces = box("a", **types[0]) + box("b", faces(**place), **types[1])
    a, b = described(model(["a", "b"], surfaces))[0].zones
    assert areas(a).get("b", 0) == areas(b).get("a", 0) == approx(shared)
    assert (a.area, a.volume, b.area, b.volume) == approx((20, 60, 20, 60))


@pytest.mark.parametrize("sides", [["south"], ["south", "east", "north", "west"]])
def test_walls_that_face_inwards_are_turned(sides):
    polygons = {side: p[::-1] if side in sides else p for side, p in faces().items()}
    description, notes = described(model(["a"], box("a", polygons)))
    assert [orientation(s)[1] for s in description.zones[0].surfaces[:4]] == [180, 90, 0, 270]
    assert notes["reversed-surfaces"] == [f"a-{side}" for side in sides]


@pytest.mark.parametrize(
    ("absent", "lacks"),
    [
        ([], []),
        (["top"], ["ceiling or roof"]),
        (["floor"], ["floor"]),
        (["east"], ["walls"]),
        (["east", "west"], ["walls"]),
        (["top", "floor"], ["floor and ceiling"]),
    ],
)
def test_missing_surfaces_are_named(absent, lacks):
    (zone,), notes = described(model(["a"], box("a")))[0].zones, Notes()
    kept = tuple(s for s in zone.surfaces if s.name[2:] not in absent)
    check_surfaces([replace(zone, surfaces=kept)], notes)
    assert [note.what.split("their ")[1].split(":")[0] for note in notes.gathered()] == lacks


def test_a_model_that_an_engine_runs_gets_the_same_findings_as_warnings():
    (a,), (b,) = (
        described(model([n], box(n, faces(x=x))))[0].zones for n, x in (("a", 0), ("b", 4))
    )
    south, *others = a.surfaces
    a = replace(a, surfaces=(replace(south, vertices=south.vertices[::-1]), *others))
    b = replace(b, surfaces=(*b.surfaces, replace(b.surfaces[-1], name="copy")))
    notes = Notes()
    check_surfaces([a, b], notes)
    assert {note.code: note.names for note in notes.gathered() if note.warning} == {
        "coincident-surfaces": ("copy",),
        "reversed-surfaces": ("a-south",),
        "unpaired-surfaces": ("a-east and b-west",),
    }


def test_a_window_counts_once_and_outlives_the_copy_that_holds_it():
    def window(name, x):
        polygon = loop(*faces(x=x, z=1, width=1, height=1)["south"])
        return f'<Opening id="{name}"><PlanarGeometry>{polygon}</PlanarGeometry></Opening>'

    walls = surface("wall", "ExteriorWall", ["a"], faces()["south"], inner=window("one", 0) * 2)
    walls += surface(
        "panel", "ExteriorWall", ["a"], faces(x=2, width=2)["south"], inner=window("two", 2)
    )
    description, notes = described(model(["a"], box("a", south=None) + walls))
    assert [o.name for s in description.zones[0].surfaces for o in s.openings] == ["one", "two"]
    assert notes["coincident-surfaces"] == ["panel", "one"]


def test_a_middle_floor_is_no_gap_and_nor_is_a_zone_without_polygons():
    (zone,), notes = described(model(["a"], box("a", faces(height=6))))[0].zones, Notes()
    floor = replace(
        zone.surfaces[4], boundary="adiabatic", vertices=np.array(faces(z=3)["floor"], float)
    )
    check_surfaces([replace(zone, surfaces=(*zone.surfaces, floor))], notes)
    check_surfaces([replace(zone, surfaces=(replace(floor, vertices=None),))], notes)
    assert notes.gathered() == ()
