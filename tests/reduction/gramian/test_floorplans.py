"""The method on buildings: the paper's corridor in numbers, and other trees of like rooms."""

import csv
import json
from dataclasses import replace

import control
import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

from buildingreduce.domain.building import connected_parts
from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.dynamics.response import frequency_response
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.network.network import PassiveNetwork
from buildingreduce.domain.network.subsystem import PassiveSubsystem
from buildingreduce.domain.ports import Ports
from buildingreduce.domain.room import ROOM_VALUES
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.reduction.gramian.network import reduce_network
from buildingreduce.reduction.gramian.ranking import error_bound, rank_walls

from networks import like_rooms, peak, response, seeds
from support import EXAMPLES, corridor, random_building, run

FREQUENCIES = np.r_[0, np.geomspace(1e-7, 1e-1, 13)]
REDUCED_LAPLACIAN = [[31.25, -31.25, 0], [-62.5, 125, -62.5], [0, -62.5 / 3, 62.5 / 3]]


def heat_response(building):
    return frequency_response(building, FREQUENCIES)[:, :, :-2]


def lumped(building, walls):
    return lump(building, connected_parts(building.wall_rooms[walls], len(building.rooms)))


def test_the_papers_room_needs_negative_off_diagonal_dissipation():
    C1, C2, inner, outer = 4.35e4, 9.24e6, 2e-3, 23e-3
    room = PassiveSubsystem.from_room(corridor(), "3")
    R = np.array([[C2 / C1, -1], [-1, C1 / C2]]) / (inner * C1 * C2)
    assert_allclose(room.R, R + np.diag([1 / (outer * C1**2), 0]))
    balance = [[-1 / inner - 1 / outer, 1 / inner], [1 / inner, -1 / inner]]
    assert_allclose(room.A, balance / np.array([[C1], [C2]]))
    assert_allclose(room.B, [[1 / C1], [0]])
    assert_allclose(room.C, [[1, 0]])


def test_every_kind_of_room_has_a_port_hamiltonian_form_with_its_own_response():
    alone = replace(random_building(3), wall_rooms=[], wall_conductance=[], gains=Ports())
    every = Ports.one_each(alone.rooms, range(len(alone.rooms)))
    expected = frequency_response(replace(alone, heaters=every, sensors=every), FREQUENCIES[1:])
    rooms = [PassiveSubsystem.from_room(alone, name) for name in alone.rooms]
    assert {len(room.A) for room in rooms} == {1, 2}
    for i, room in enumerate(rooms):
        found = response((room.A, room.B, room.C), FREQUENCIES[1:])
        assert_allclose(found[:, 0, 0], expected[:, i, i], rtol=1e-9)
    with pytest.raises(InputError, match='Did you mean "room 1"'):
        PassiveSubsystem.from_room(alone, "rooom 1")


def test_the_corridor_has_the_reference_gramians_errors_and_bounds():
    # The paper gives the order and the clusters. The figures come from separate trial scripts,
    # to the digits shown.
    result = reduce_network(PassiveNetwork.from_building(corridor()), 3)
    assert_allclose(result.controllability, [1.706e-3, 7e-3, 8.289e-3, 2.48e-3, 1.084e-3], 3e-4)
    assert_allclose(result.observability, [6.663, 27.34, 32.38, 9.686, 4.234], 3e-4)
    assert (result.ranking + 1).tolist() == [5, 1, 4, 2, 3]
    assert result.labels.tolist() == [0, 0, 1, 2, 2, 2]
    assert_allclose(result.reduced.laplacian.toarray(), REDUCED_LAPLACIAN)
    sizes = [result.resized(nodes) for nodes in (5, 4, 3, 2, 1)]
    assert_allclose([size.bound for size in sizes[:3]], [1.807e-3, 4.65e-3, 1.126e-2], 3e-4)
    full, *reduced = (
        control.ss(*network.state_space(), 0)
        for network in [result.full, *(s.reduced for s in sizes)]
    )
    assert_allclose([full.dcgain(), reduced[2].dcgain()], [9.0369e-3, 8.1903e-3], 1e-5)
    errors = [peak((full - model)(1j * FREQUENCIES, squeeze=False).T) for model in reduced]
    assert_allclose(errors / full.dcgain(), [0.00629, 0.0369, 0.0937, 0.359, 0.576], 2e-3)


def test_the_command_reduces_the_corridor_as_the_paper_does(tmp_path):
    out = tmp_path / "out"
    options = ("--rooms", 3, "--method", "gramian", "--no-pdf", "--out", out)
    assert run("reduce", EXAMPLES / "corridor", *options).exit_code == 0

    def rows(name):
        return list(csv.DictReader((out / name).read_text("utf-8-sig").splitlines()))

    assert [row["room_a"] for row in rows("wall_ranking.csv")] == ["5", "1", "4", "2", "3"]
    assert [row["cluster"] for row in rows("clusters.csv")] == ["1+2"] * 2 + ["3"] + ["4+5+6"] * 3
    network = PassiveNetwork.from_building(read_floorplan(out))
    assert_allclose(network.laplacian.toarray(), REDUCED_LAPLACIAN)
    summary = json.loads((out / "summary.json").read_text("utf-8"))
    assert summary["error"] == pytest.approx(0.0937, abs=5e-5)
    assert summary["bound"] == pytest.approx(1.126e-2, abs=5e-6)


@settings(max_examples=10)
@given(seeds)
def test_lumping_is_the_papers_projection_and_is_within_the_bound_for_any_walls(seed):
    rng = np.random.default_rng(seed)
    spread = Ports(("sun",), np.zeros(10), np.arange(10), rng.random(10))
    building = replace(like_rooms(seed), gains=spread, sensors=Ports.one_each("ab", [0, 7]))
    network, ranking = PassiveNetwork.from_building(building), rank_walls(building)
    full = heat_response(building)
    for merged in (0, 4, 9, rng.permutation(9)[:3]):
        walls = ranking.walls[:merged] if np.isscalar(merged) else ranking.walls[merged]
        reduced = heat_response(lumped(building, walls))
        projected = response(network.merged(walls).state_space(), FREQUENCIES)
        assert peak(projected - reduced) < 1e-9 * peak(full)
        assert peak(full - reduced) <= error_bound(building, ranking, merged) + 1e-12 * peak(full)


def test_an_evenly_spread_heater_makes_every_merge_exact():
    building = with_ports(replace(like_rooms(0), heaters=Ports(), sensors=Ports()))[0]
    ranking = rank_walls(building)
    assert not ranking.controllability.any()
    assert (np.diff(ranking.observability) > 0).all()
    assert error_bound(building, ranking, 9) == 0
    assert_allclose(heat_response(lumped(building, ranking.walls)), heat_response(building))


def test_mirror_images_tie_exactly_and_go_by_name():
    ranking = rank_walls(corridor(13, watched=6))
    assert ranking.walls.tolist() == [0, 11, 1, 10, 2, 9, 3, 8, 4, 7, 5, 6]
    assert ranking.importance[::2].tolist() == ranking.importance[1::2].tolist()


@pytest.mark.parametrize("building", [like_rooms(5, 20), corridor(9, watched=4)])
def test_the_order_of_rows_changes_nothing(building):
    building = with_ports(replace(building, sensors=Ports()))[0]
    rng, count = np.random.default_rng(0), len(building.rooms)
    rooms, walls = rng.permutation(count), rng.permutation(count - 1)
    place = np.argsort(rooms)
    names = tuple(building.rooms[i] for i in rooms)
    shuffled = replace(
        building,
        rooms=names,
        **{name: getattr(building, name)[rooms] for name in ROOM_VALUES},
        wall_rooms=rng.permuted(place[building.wall_rooms[walls]], axis=1),
        wall_conductance=building.wall_conductance[walls],
        heaters=building.heaters.moved(place),
        sensors=Ports.one_each(names, range(count)),
    )
    first, second = rank_walls(building), rank_walls(shuffled)
    assert walls[second.walls].tolist() == first.walls.tolist()
    assert second.importance.tolist() == first.importance.tolist()
    assert second.room_size.tolist() == first.room_size[rooms].tolist()


def test_a_reduced_corridor_typed_to_four_digits_can_be_reduced_further():
    three = lumped(corridor(), [4, 0, 3])
    typed = replace(three, outdoor_conductance=1 / np.array([0.0115, 0.023, 0.007667]))
    ranking = rank_walls(typed)
    assert_allclose(ranking.room_size, [2, 1, 3])
    assert ranking.walls.tolist() == [0, 1]


@pytest.mark.parametrize(
    "zeros", [("mass_capacitance", "internal_conductance"), ("outdoor_conductance",)]
)
def test_air_only_rooms_and_rooms_with_no_path_outdoors_are_ranked_alike(zeros):
    building = replace(corridor(), **dict.fromkeys(zeros, np.zeros(6)))
    assert rank_walls(building).walls.tolist() == [4, 0, 3, 1, 2]


def test_one_room_has_no_walls_to_rank():
    building = corridor(1, watched=0)
    assert error_bound(building, rank_walls(building), 0) == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"outdoor_conductance": [60, *[1 / 0.023] * 4, 60]},
            '2 rooms differ from room "2" by more than 0.1%: outdoor_resistance in "1", "6".',
        ),
        ({"ground_conductance": [0, 0, 0, 5, 0, 0]}, 'ground_resistance in "4"'),
        (
            {
                "wall_rooms": [(i, (i + 1) % 6) for i in range(6)],
                "wall_conductance": [9, 9, 1, 9, 9, 9],
            },
            '1 wall closes a loop: "3" to "4"',
        ),
        (
            {"wall_rooms": [(0, 1), (2, 3), (3, 4), (4, 5)], "wall_conductance": [9] * 4},
            'no wall joins the 2 parts that hold "1", "3"',
        ),
    ],
)
def test_other_floorplans_are_refused_with_the_cause(change, message):
    with pytest.raises(InputError, match=message) as caught:
        rank_walls(replace(corridor(), **change))
    assert 'method="response"' in str(caught.value)


def test_too_many_rooms_are_refused_with_the_limit():
    with pytest.raises(InputError, match=r"at most 2,000 .* 20,000\.\n.*method=.response"):
        rank_walls(corridor(20_000))


def test_a_building_without_ports_is_no_network():
    with pytest.raises(InputError, match="needs a heater or a gain, and a sensor"):
        PassiveNetwork.from_building(replace(corridor(), sensors=Ports()))
