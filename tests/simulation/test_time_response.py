"""Time responses, against a stiff ODE solver and matrix exponentials."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from buildingreduce.domain.constants import DAY
from buildingreduce.domain.dynamics.discrete import zero_order_hold
from buildingreduce.domain.dynamics.response import frequency_response
from buildingreduce.domain.dynamics.state_space import state_space
from buildingreduce.domain.dynamics.steady import heater_sizing
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.ports import Ports
from buildingreduce.domain.signals import Inputs
from buildingreduce.domain.weather.span import WINTER_START, winter_week
from buildingreduce.simulation import modal
from buildingreduce.simulation.pairing.least_error import least_error
from buildingreduce.simulation.scenario import Scenario, default_scenario
from buildingreduce.simulation.simulate import sensor_readings, simulate
from buildingreduce.simulation.steps import step_responses

from support import corridor, random_building

LABELS = np.array([0, 0, 1, 2, 2, 2])


def sealed(building):
    none = np.zeros(len(building.rooms))
    return replace(building, outdoor_conductance=none, ground_conductance=none)


def rough_scenario(building, steps=12):
    rng = np.random.default_rng(0)
    power = rng.uniform(0, 3000, (steps, len(building.heaters) + len(building.gains)))
    return Scenario(
        WINTER_START,
        3600.0,
        Inputs.of(building),
        np.hstack([power, rng.uniform(-10, 10, (steps, 2))]),
    )


def integrated(building, scenario):
    """The same run by Radau, restarted wherever an input jumps."""
    model, inputs = state_space(building), scenario.values
    a, b = model.A.toarray(), model.B.toarray()
    start = np.full(len(a), 20.0) if building.floating.all() else -np.linalg.solve(a, b @ inputs[0])
    states = [start]
    for now, then in pairwise(inputs):
        slope = np.append(0 * now[:-2], then[-2:] - now[-2:]) / scenario.step

        def rate(t, x, now=now, slope=slope):
            return a @ x + b @ (now + slope * t)

        path = solve_ivp(rate, (0, scenario.step), states[-1], "Radau", jac=a, rtol=1e-8, atol=1e-8)
        states.append(path.y[:, -1])
    return np.array(states) @ model.C.T


@pytest.mark.parametrize("building", [corridor(), random_building(3), sealed(random_building(4))])
def test_readings_agree_with_a_stiff_solver(building):
    scenario = rough_scenario(building)
    expected = integrated(building, scenario)
    assert np.ptp(expected) > 1
    assert abs(sensor_readings(building, scenario) - expected).max() < 1e-5  # Radau's own error


@pytest.mark.parametrize("ports", [2, 12])
@pytest.mark.parametrize("seal", [False, True])
def test_the_path_for_large_buildings_agrees_with_exact_modes(monkeypatch, ports, seal):
    building = random_building(5, rooms=150, ports=ports)
    building = sealed(building) if seal else building
    scenario = rough_scenario(building, steps=100)
    exact = sensor_readings(building, scenario)
    monkeypatch.setattr(modal, "EXACT_STATES", 0)
    monkeypatch.setattr(modal, "MAX_EXACT_STATES", 0)
    assert abs(sensor_readings(building, scenario) - exact).max() < 1e-4


@given(st.integers(0, 1000))
def test_steady_inputs_leave_the_building_at_its_steady_state(seed):
    building = random_building(seed)
    inputs = np.array([500, 0, 100, 50, -5, 10.0])
    rows = np.tile(inputs, (5, 1))
    readings = sensor_readings(building, Scenario(WINTER_START, 900, Inputs.of(building), rows))
    assert abs(readings - frequency_response(building, 0)[0].real @ inputs).max() < 1e-9


@given(st.integers(0, 1000))
def test_the_quick_bound_is_below_the_true_error(seed):
    full = random_building(seed)
    reduced = lump(full, np.arange(12) // 4)
    omegas = np.append(0, np.geomspace(1e-7, 1e-1, 25))
    exact, rough = (frequency_response(building, omegas) for building in (full, reduced))
    peaks = [
        [np.linalg.norm(g[:, :, i : i + 2], 2, (1, 2)).max() for g in (exact - rough, exact)]
        for i in (0, 2, 4)
    ]
    assert 0 < least_error(full, reduced) <= 1.01 * max(error / peak for error, peak in peaks)


def test_errors_are_those_of_the_readings():
    full = corridor()
    week = simulate(full, lump(full, LABELS))
    assert week.max_error_k == abs(week.full - week.reduced).max()
    assert week.rms_error_k == pytest.approx(np.sqrt(np.mean((week.full - week.reduced) ** 2)))
    # The schedule heats by about 24 K on average, of which lumping loses 9.37% when steady.
    assert week.rms_error_k == pytest.approx(0.0937 * 24, rel=0.1)
    assert simulate(full, full).max_error_k == 0


def test_the_default_schedule_is_as_stated():
    building = replace(corridor(), gains=Ports.one_each(["people"], [0]), area=np.full(6, 12.0))
    scenario = default_scenario(building)
    monday_noon, saturday_noon = 48, 48 + 5 * 96
    steady = (20 - scenario.weather("outdoor")) / 9.0369e-3
    expected = [[1.4 * steady[monday_noon], 120], [0.8 * steady[saturday_noon], 0]]
    np.testing.assert_allclose(scenario.values[[monday_noon, saturday_noon], :2], expected, 1e-5)


def test_a_heater_in_every_room_gives_that_rooms_own_loss():
    building = corridor(1000)
    building = replace(building, heaters=Ports.one_each(building.rooms, np.arange(1000)))
    np.testing.assert_allclose(heater_sizing(building, DAY)[0], 1 / 0.023, 1e-3)


def test_a_sealed_building_warms_by_a_few_kelvin():
    week = simulate(*[sealed(corridor())] * 2)
    assert week.full[0, 0] == 20
    assert 22 < week.full[-1, 0] < 30
    assert "no steady state" in week.notes[-1]


def test_a_run_too_large_for_memory_is_refused():
    building = corridor(20_000)
    building = replace(building, sensors=Ports.one_each(building.rooms, np.arange(20_000)))
    with pytest.raises(InputError, match="fewer days"):
        default_scenario(building, winter_week(duration=365 * DAY))


def test_step_responses_match_the_matrix_exponential():
    full = corridor()
    reduced = lump(full, LABELS)
    heater, outdoor = step_responses(full, reduced)
    assert (heater.input, heater.group, outdoor.input) == ("3", "heaters", "outdoor")
    for building, curve in ((full, heater.full), (reduced, heater.reduced)):
        model = state_space(building)
        expected = [(model.C @ zero_order_hold(model, t)[1])[0, 0] for t in heater.times[::17]]
        np.testing.assert_allclose(curve[::17, 0], expected, 1e-8)
