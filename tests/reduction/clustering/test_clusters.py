from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from buildingreduce import InputError, Ports, read_floorplan, reduce
from buildingreduce.domain.building import connected_parts
from buildingreduce.domain.lumping import members
from buildingreduce.domain.room import ROOM_VALUES

from support import EXAMPLES, corridor, random_building

pytestmark = pytest.mark.usefixtures("short_search")
seeds = st.integers(0, 10_000)


def clusters_of(result):
    return {frozenset(result.full.rooms[i] for i in rooms) for rooms in members(result.labels)}


def joined_within_parts(building, labels):
    a, b = labels[building.wall_rooms.T]
    pieces = connected_parts(building.wall_rooms[a == b], len(labels))
    return len(set(pieces)) == len(set(zip(labels, building.parts, strict=True)))


def broken_up(seed, rooms):
    """Several parts, two groups and a kept room."""
    rng, building = np.random.default_rng(seed), random_building(seed, rooms)
    left = rng.random(len(building.wall_rooms)) > 0.35
    return replace(
        building,
        wall_rooms=building.wall_rooms[left],
        wall_conductance=building.wall_conductance[left],
        group=tuple(rng.choice(["east", "west"], rooms, p=[0.8, 0.2])),
        keep=np.arange(rooms) == rng.integers(rooms),
    )


@settings(max_examples=20)
@given(seeds, st.integers(3, 14), st.sampled_from(["adjacent", "any"]))
def test_every_possible_size_is_reached_within_the_constraints(seed, rooms, merge):
    building = broken_up(seed, 14)
    result = reduce(building, rooms, merge=merge, fit="none")
    assert len(result.reduced.rooms) == rooms
    for held in members(result.labels):
        assert len({building.group[i] for i in held}) == 1
        assert len(held) == 1 or not building.keep[held].any()
    if merge == "adjacent":
        notes = " ".join(result.notes)
        assert joined_within_parts(building, result.labels) != ("share no wall" in notes)
        across = len(set(zip(result.labels, building.parts, strict=True))) > rooms
        assert across == ("no wall joins" in notes)


@pytest.mark.parametrize("rooms", [5, 60, 350])
def test_constraints_hold_where_blocks_come_first(rooms):
    building = broken_up(0, 500)
    result = reduce(building, rooms, fit="none")
    assert len(result.reduced.rooms) == rooms
    assert len(set(zip(result.labels, building.group, strict=True))) == rooms
    assert (result.labels == result.labels[building.keep]).sum() == 1
    assert joined_within_parts(building, result.labels) == (rooms > 5)


def test_rooms_apart_merge_only_when_nothing_else_reaches_the_size():
    three, two = (reduce(corridor(), rooms, focus=["3"]) for rooms in (3, 2))
    assert (three.reduced.rooms, three.notes) == (("1+2", "3", "4+5+6"), ())
    assert two.reduced.rooms == ("1+2+4+5+6", "3")
    assert "share no wall" in two.notes[0]


def test_merge_any_finds_the_mirror_images():
    result = reduce(corridor(rooms=7, watched=3), 4, merge="any", fit="none")
    assert result.reduced.rooms == ("1+7", "2+6", "3+5", "4")
    assert result.error < 1e-9


def test_the_search_finds_the_best_of_all_zonings_of_a_short_chain():
    rng = np.random.default_rng(2)
    building = replace(corridor(7), wall_conductance=rng.uniform(20, 200, 6))
    errors = []
    for cuts in combinations(range(1, 7), 2):
        zones = np.searchsorted(cuts, np.arange(7), side="right")
        clusters = dict(zip(building.rooms, map(str, zones), strict=True))
        errors.append(reduce(building, clusters=clusters, fit="none").error)
    assert reduce(building, 3, fit="none").error == pytest.approx(min(errors))


def test_all_the_rooms_give_the_building_back():
    building = random_building(0)
    result = reduce(building, 12, fit="all")
    assert (result.error, result.reduced.rooms) == (0, building.rooms)
    np.testing.assert_array_equal(result.reduced.wall_conductance, building.wall_conductance)


@pytest.mark.parametrize("focus", [[], ["Gym_ZN_1_FLR_1"]])
def test_scale_and_the_order_of_rows_change_nothing(focus):
    school = read_floorplan(EXAMPLES / "primary-school")
    rng = np.random.default_rng(0)
    order, walls = rng.permutation(len(school.rooms)), rng.permutation(len(school.wall_rooms))
    other = replace(
        school,
        rooms=[school.rooms[i] for i in order],
        **{name: 1e3 * getattr(school, name)[order] for name in ROOM_VALUES},
        wall_rooms=np.argsort(order)[school.wall_rooms[walls, ::-1]],
        wall_conductance=1e3 * school.wall_conductance[walls],
    )
    first, second = (reduce(building, 8, focus=focus) for building in (school, other))
    assert clusters_of(first) == clusters_of(second)
    assert first.error == pytest.approx(second.error, rel=1e-9)


@pytest.mark.parametrize(
    "change",
    [
        {"wall_rooms": [], "wall_conductance": []},
        {"mass_capacitance": np.zeros(6), "internal_conductance": np.zeros(6)},
        {"outdoor_conductance": np.zeros(6)},
        {
            "wall_rooms": [(0, 1), (3, 4)],
            "wall_conductance": [9, 9],
            "outdoor_conductance": np.eye(6)[0],
        },
        {"wall_rooms": [(0, 1)], "wall_conductance": [9], "sensors": Ports.one_each(["far"], [5])},
        {"heaters": Ports(("off",), [0], [0], [0.0]), "sensors": Ports(("off",), [0], [0], [0.0])},
    ],
    ids=["no walls", "air only", "sealed", "sealed part", "heater unfelt", "zero weights"],
)
def test_odd_buildings_reduce(change):
    for rooms in (1, 3):
        result = reduce(replace(corridor(), **change), rooms, fit="all")
        assert len(result.reduced.rooms) == rooms
        assert 0 <= result.error <= result.lumped_error < np.inf


@pytest.mark.parametrize(("tolerance", "rooms"), [(0.6, 1), (0.1, 3), (0.05, 4), (0.01, 5), (0, 6)])
@pytest.mark.parametrize("method", ["response", "gramian"])
def test_a_tolerance_gives_the_fewest_rooms(tolerance, rooms, method):
    result = reduce(corridor(), tolerance=tolerance, method=method, fit="none")
    assert len(result.reduced.rooms) == rooms
    assert result.error <= tolerance


def test_one_room_fewer_than_a_tolerance_gave_is_outside_it():
    building = random_building(8, rooms=20)
    result = reduce(building, tolerance=0.01)
    assert result.error <= 0.01 < reduce(building, len(result.reduced.rooms) - 1).error


def test_the_engineers_own_zoning():
    zones = {"1": "west", "2": "west", "3": "west", "5": "4", "6": "4"}
    result = reduce(corridor(), clusters=zones)
    assert result.reduced.rooms == ("west", "4", "4 (2)")
    assert result.automatic_error == pytest.approx(reduce(corridor(), 3).error)
    assert result.automatic_error < result.error < result.lumped_error
    assert ['"4": each stays' in result.notes[0], "name was taken" in result.notes[1]] == [True] * 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one of"),
        ({"rooms": 3, "tolerance": 0.1}, "exactly one of"),
        ({"rooms": 7}, "more than the building's 6 rooms"),
        ({"rooms": 0}, "smallest size possible is 1 room\\."),
        ({"rooms": 2.5}, "whole number"),
        ({"rooms": 2, "focus": ["1", "2"]}, "smallest size possible is 3 rooms, because focus"),
        ({"rooms": 2, "focus": ["3"], "method": "gramian"}, "3 rooms, because .* walls only"),
        ({"rooms": 3, "focus": ["7"]}, 'focus room "7" is not'),
        ({"rooms": 3, "fit": "wall"}, "Choose from"),
        ({"tolerance": 2}, "For 2%, give 0.02"),
        ({"clusters": {"9": "a"}}, '"9" that is not in the floorplan'),
        ({"clusters": {"1": "a", "2": "a"}, "focus": ["1"]}, "cluster of its own"),
    ],
)
def test_what_cannot_be_done_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        reduce(corridor(), **options)
