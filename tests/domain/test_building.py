import copy
import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from buildingreduce import InputError, frequency_response, state_space
from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.lumping import lump, renumbered
from buildingreduce.domain.ports import Ports

from support import corridor, random_building

seeds = st.integers(0, 10_000)


def test_one_room_follows_the_heat_balance_by_hand():
    model = state_space(corridor(rooms=1, watched=0))
    air, mass, internal, outdoor = 4.35e4, 9.24e6, 1 / 0.002, 1 / 0.023
    expected = [[-(internal + outdoor) / air, internal / air], [internal / mass, -internal / mass]]
    np.testing.assert_allclose(model.A.toarray(), expected)
    np.testing.assert_allclose(model.B.toarray(), [[1 / air, outdoor / air, 0], [0, 0, 0]])
    assert model.inputs == ("1", "outdoor", "ground")
    assert model.states == ("1 air", "1 mass")


def test_the_corridor_has_the_papers_steady_state_gain():
    gain = frequency_response(corridor(), [0])[0, 0]
    np.testing.assert_allclose(gain, [9.0369e-3, 1, 0], rtol=1e-5)


@given(seeds)
def test_the_response_is_that_of_the_state_space(seed):
    building = random_building(seed)
    model, omegas = state_space(building), [1e-7, 1e-5, 1e-2]
    a, b = model.A.toarray(), model.B.toarray()
    expected = [model.C @ np.linalg.solve(1j * w * np.eye(len(a)) - a, b) for w in omegas]
    np.testing.assert_allclose(frequency_response(building, omegas), expected, 1e-7, 1e-14)


@given(seeds, st.lists(st.integers(0, 4), min_size=12, max_size=12))
def test_lumping_is_the_limit_of_perfect_walls_between_air_only_rooms(seed, labels):
    labels, nothing = renumbered(np.array(labels)), np.zeros(12)
    full = replace(random_building(seed), mass_capacitance=nothing, internal_conductance=nothing)
    shorts = [(i, int(np.argmax(labels == labels[i]))) for i in range(12)]
    shorted = replace(
        full,
        wall_rooms=np.vstack([full.wall_rooms, shorts]),
        wall_conductance=np.concatenate([full.wall_conductance, np.full(12, 1e10)]),
    )
    lumped, limit = (frequency_response(b, [0, 1e-4]) for b in (lump(full, labels), shorted))
    np.testing.assert_allclose(lumped, limit, rtol=1e-4, atol=1e-9)


def test_a_building_cannot_be_changed_but_can_be_copied():
    building = replace(corridor(), outlines={"1": (np.eye(3, 2),)})
    with pytest.raises(FrozenInstanceError):
        building.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        building.air_capacitance[0] = 1
    for twin in (copy.deepcopy(building), pickle.loads(pickle.dumps(building))):
        np.testing.assert_array_equal(twin.outlines["1"][0], np.eye(3, 2))
        np.testing.assert_array_equal(twin.wall_conductance, building.wall_conductance)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rooms": ("a",) * 6}, "name of its own"),
        ({"air_capacitance": np.zeros(6)}, "more than zero"),
        ({"outdoor_conductance": np.full(6, np.nan)}, "finite"),
        ({"internal_conductance": np.zeros(6)}, "give both"),
        ({"wall_conductance": -np.ones(5)}, "above zero"),
        ({"sensors": Ports.one_each(["s"], [6])}, "from 0 to 5"),
    ],
)
def test_an_unphysical_building_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        replace(corridor(), **change)


def test_defaults_are_taken_and_told():
    bare = replace(random_building(1), heaters=Ports(), sensors=Ports())
    building, notes = with_ports(bare)
    assert building.heaters.names == ("building",)
    np.testing.assert_allclose(building.heaters.weight, bare.area / bare.area.sum())
    assert building.sensors.names == state_space(bare).outputs == bare.rooms
    assert ["no heater" in notes[0], "no sensor" in notes[1]] == [True, True]
    focused, notes = with_ports(bare, ["ROOM 3"])
    assert (focused.heaters.names, focused.sensors.names, notes) == (("room 3",), ("room 3",), ())
