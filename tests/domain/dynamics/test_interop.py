"""python-control systems, and the maps between full and reduced states."""

import sys
from dataclasses import replace

import control
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from buildingreduce.domain.dynamics.interop import reduce_state, room_temperatures, to_control
from buildingreduce.domain.dynamics.response import frequency_response
from buildingreduce.domain.dynamics.state_space import capacitances
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.lumping import lump, renumbered
from buildingreduce.domain.ports import Ports

from support import corridor, random_building

LABELS = np.array([0, 0, 1, 2, 2, 2])


def test_the_system_has_the_buildings_response_and_names():
    building = random_building(2)
    system = to_control(building)
    np.testing.assert_allclose(system(1e-4j), frequency_response(building, 1e-4)[0], 1e-8, 1e-15)
    assert system.input_labels[-3:] == ["gain 1", "outdoor", "ground"]
    assert system.isctime(strict=True)


def test_the_discrete_system_is_what_python_control_samples():
    found, expected = to_control(corridor(), 900), to_control(corridor()).sample(900)
    assert found.dt == 900
    np.testing.assert_allclose(found.B, expected.B, 1e-9)


def test_dots_and_clashes_in_names_are_mended():
    rooms = ("1.01", "1_01", "outdoor", "4", "5", "6")
    ports = Ports.one_each(rooms[:3], [0, 1, 2])
    gains = Ports.one_each(["1_01"], [5])
    building = replace(corridor(), rooms=rooms, heaters=ports, gains=gains, sensors=ports)
    system = to_control(building)
    assert system.input_labels == ["1_01_2", "1_01", "outdoor_2", "1_01_3", "outdoor", "ground"]
    assert system.output_labels == ["1_01_2", "1_01", "outdoor"]
    gain = frequency_response(building, 0)[0, 0, 0].real
    assert system["1_01_2", "1_01_2"].dcgain() == pytest.approx(gain)


@pytest.mark.parametrize("name", ["-1.01", "--1", "Hall[1:3]"])
def test_interconnect_finds_each_room_under_its_name(name):
    ports = Ports.one_each(["1.01", name], [0, 5])
    building = replace(corridor(), heaters=ports, sensors=ports)
    system = to_control(building)
    heater, sensor = system.input_labels[1], system.output_labels[1]
    joined = control.interconnect(
        [system], connections=False, inplist=[heater], outlist=[sensor], check_unused=False
    )
    assert joined.dcgain() == pytest.approx(frequency_response(building, 0)[0, 1, 1].real)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "control", None)
    with pytest.raises(ImportError, match="pip install control"):
        to_control(corridor())


@given(st.integers(0, 1000))
def test_the_reduced_state_stores_the_same_heat(seed):
    full, rng = random_building(seed), np.random.default_rng(seed)
    labels = renumbered(rng.integers(0, 9, 12))
    states = rng.uniform(10, 30, (full.state_count, 4))
    stored = capacitances(lump(full, labels)) @ reduce_state(full, labels, states)
    np.testing.assert_allclose(stored, capacitances(full) @ states)


def test_the_maps_on_the_corridor():
    reduced = reduce_state(corridor(), LABELS, np.arange(12))
    np.testing.assert_allclose(reduced, [0.5, 2, 4, 6.5, 8, 10])
    np.testing.assert_allclose(room_temperatures(LABELS, reduced), [0.5, 0.5, 2, 4, 4, 4])
    np.testing.assert_allclose(room_temperatures(LABELS, [1, 2, 3]), [1, 1, 2, 3, 3, 3])


def test_a_state_of_the_wrong_size_is_refused():
    with pytest.raises(InputError, match="has 12 values"):
        reduce_state(corridor(), LABELS, np.zeros(6))
    with pytest.raises(InputError, match="has 3 to 6 values"):
        room_temperatures(LABELS, np.zeros(12))
