"""Ideal thermostats, against solvers that share no code with them."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from operated import operated
from scipy.linalg import expm
from scipy.optimize import lsq_linear

from buildingreduce.domain.dynamics.state_space import capacitances, conductance_matrix
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.operation.sources import Thermostat
from buildingreduce.domain.operation.thermostats import run as running
from buildingreduce.domain.operation.thermostats import run_thermostats
from buildingreduce.domain.operation.thermostats.least_heat import LeastHeat

from support import corridor, random_building

APRIL = date(2023, 4, 3)  # a Monday, in weeks that need both heating and cooling


def offices(seed=1, rooms=12, open_walls=False):
    """Every room has mass, and air that settles in about ten minutes, as imported ones do."""
    building = random_building(seed, rooms)
    walls = building.wall_conductance.copy()
    walls[::4] *= 500 if open_walls else 1
    return operated(
        replace(
            building,
            mass_capacitance=1e5 * building.area,
            internal_conductance=6 * building.area,
            wall_conductance=walls,
        )
    )


def air_only(building):
    nothing = np.zeros(len(building.rooms))
    return replace(building, mass_capacitance=nothing, internal_conductance=nothing)


def stepper(building, step):
    """By the matrix exponential: from (state, held heat) to the next state and the mean state."""
    states, rooms = building.state_count, len(building.rooms)
    flow = np.hstack([-conductance_matrix(building).toarray(), np.eye(states, rooms)])
    system = np.zeros((2 * states + rooms,) * 2)
    system[:states, : states + rooms] = flow / capacitances(building)[:, None] * step
    system[-states:, :states] = np.eye(states)
    result = expm(system)[:, : states + rooms]
    return result[:states], result[-states:]


def given_heat(building, conditions):
    outside = np.outer(conditions.outdoor, building.outdoor_conductance)
    return conditions.gains + outside + np.outer(conditions.ground, building.ground_conductance)


def replayed(building, conditions, heat):
    """Hourly mean states under this heat. The start is a guess, so only the last week counts."""
    (advance, mean), state, means = stepper(building, 3600), np.full(building.state_count, 20), []
    for held in heat + given_heat(building, conditions):
        means.append(mean @ np.append(state, held))
        state = advance @ np.append(state, held)
    return np.array(means[-168:])


@given(st.integers(0, 10_000), st.sampled_from([1, 1e4]), st.booleans())
def test_least_heat_is_scipys_bounded_least_squares(seed, coupling, sparse):
    rng = np.random.default_rng(seed)
    stiffness = coupling * random_building(seed).laplacian + sp.diags_array(
        rng.uniform(50, 500, 12)
    )
    loads = stiffness @ rng.uniform(10, 35, 12) + rng.normal(0, 2000, 12)
    low = rng.choice([-np.inf, 16, 22], 12)
    high = rng.choice([22 + 1e-9, 26, np.inf], 12)
    solver = LeastHeat(sp.csr_array(stiffness) if sparse else stiffness.toarray())
    (found,), (heat,) = solver.solve(loads[None], low[None], high[None], np.full((1, 12), 20.0))
    root = np.linalg.cholesky(stiffness.toarray())
    expected = lsq_linear(root.T, np.linalg.solve(root, loads), (low, high), "bvls", tol=1e-14).x
    np.testing.assert_allclose(found, expected, atol=1e-4)
    scale = stiffness.diagonal()
    np.testing.assert_allclose(heat / scale, (stiffness @ expected - loads) / scale, atol=1e-4)


@pytest.mark.parametrize(
    "building",
    [offices(), offices(open_walls=True), air_only(offices()), operated(random_building(3))],
)
def test_its_heat_gives_its_temperatures_back(building):
    conditions = Conditions(building, APRIL, 70)
    run = run_thermostats(building, conditions)
    found = np.hstack([run.temperature, run.mass])[-168:]
    np.testing.assert_allclose(found, replayed(building, conditions, run.heat), atol=2e-3)


@pytest.mark.parametrize("open_walls", [False, True])
def test_heat_flows_only_to_hold_a_set_point(open_walls):
    building = offices(open_walls=open_walls)
    conditions = Conditions(building, APRIL, 14)
    run = run_thermostats(building, conditions)
    above, below = run.temperature - conditions.heating, conditions.cooling - run.temperature
    assert min(above.min(), below.min()) > -1e-4
    assert above[run.heat > 0].max() < 1e-4
    assert below[run.heat < 0].max() < 1e-4
    assert not run.heat[:, 3].any()


# Held heat reaches a new set point late, and that costs most in rooms that are only air.
@pytest.mark.parametrize(
    ("building", "share"), [(offices(rooms=6), 0.02), (air_only(offices(rooms=6)), 0.05)]
)
def test_the_energy_is_that_of_a_thermostat_that_acts_every_minute(building, share):
    conditions, rooms = Conditions(building, APRIL, 14), len(building.rooms)
    advance, state, heat = stepper(building, 60)[0], np.full(building.state_count, 20.0), []
    per_watt = advance[:, -rooms:]
    drive = given_heat(building, conditions), conditions.heating, conditions.cooling
    for held, low, high in zip(*(np.repeat(values, 60, axis=0) for values in drive), strict=True):
        state = advance @ np.append(state, held)
        heat.append((state[:rooms].clip(low, high) - state[:rooms]) / per_watt.diagonal())
        state += per_watt @ heat[-1]
    found, expected = run_thermostats(building, conditions).heat[168:], np.array(heat[168 * 60 :])
    for sign in (1, -1):
        energy = (sign * expected).clip(0).sum() / 60
        assert (sign * found).clip(0).sum() == pytest.approx(energy, rel=share)


def test_slow_air_does_not_ring_after_a_step_of_the_set_point():
    hall = replace(air_only(corridor(1, 0)), air_capacitance=[2e6])  # it takes 13 hours to settle
    building = operated(hall)
    building = replace(building, operation=replace(building.operation, loads=()))
    conditions = Conditions(building, date(2023, 1, 9), 1)
    run = run_thermostats(building, conditions)
    np.testing.assert_allclose(run.temperature[8:19], 21, atol=1e-6)
    np.testing.assert_allclose(run.heat[8:19, 0], (21 - conditions.outdoor[8:19]) / 0.023, 1e-5)


@pytest.mark.parametrize(
    ("building", "kelvin"),
    [(offices(), 0.003), (offices(open_walls=True), 0.01), (air_only(offices()), 0.03)],
)
def test_the_method_for_large_buildings_agrees_with_the_exact_one(building, kelvin, monkeypatch):
    conditions = Conditions(building, APRIL, 7)
    exact = run_thermostats(building, conditions)
    monkeypatch.setattr(running, "EXACT_ROOMS", 0)
    found = run_thermostats(building, conditions)
    error = np.hstack([found.temperature - exact.temperature, found.mass - exact.mass])
    assert 0 < np.sqrt(np.mean(error**2)) < kelvin
    assert np.linalg.norm(found.heat - exact.heat) < 0.005 * np.linalg.norm(exact.heat)


def test_stretches_run_at_once_give_what_one_run_gives(monkeypatch):
    building = operated(corridor())  # heavy enough to remember its start for weeks
    conditions = Conditions(building, APRIL, 60)
    found = run_thermostats(building, conditions)
    monkeypatch.setattr(running, "ROOMS_AT_ONCE", 1)
    np.testing.assert_allclose(found.mass, run_thermostats(building, conditions).mass, atol=1e-4)


def test_a_year_starts_as_the_year_before_ended():
    building = operated(corridor())
    one, two = (run_thermostats(building, Conditions(building, None, n)) for n in (365, 372))
    assert abs(one.mass[0] - one.mass[-1]).max() < 0.2
    np.testing.assert_allclose(one.mass[:3], two.mass[8760:8763], atol=0.1)


@pytest.mark.parametrize("exact_rooms", [0, 200])
def test_a_sealed_building_at_one_set_point_sheds_just_its_gains(exact_rooms, monkeypatch):
    monkeypatch.setattr(running, "EXACT_ROOMS", exact_rooms)
    building = operated(replace(corridor(3), outdoor_conductance=np.zeros(3)))
    rows = [Thermostat(room=r, heating_setpoint=22, cooling_setpoint=22) for r in building.rooms]
    building = replace(building, operation=replace(building.operation, thermostats=rows))
    conditions = Conditions(building, APRIL, 2)
    np.testing.assert_allclose(run_thermostats(building, conditions).heat, -conditions.gains, 1e-6)
