"""The parts of the set-point controller, each against an independent answer."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import buildingreduce as br
from buildingreduce.domain.operation.tariff import Prices
from buildingreduce.simulation.controllers.equipment import Meters
from buildingreduce.simulation.controllers.held import HeldModel
from buildingreduce.simulation.controllers.linear_program import (
    LinearProgram,
    Problem,
)
from buildingreduce.simulation.controllers.optimal_start import OptimalStart

from support import random_building

STAGES, CONTROLLED = 6, np.array([True, False, True, True])


@given(st.integers(0, 1000))
def test_held_temperatures_take_the_heat_that_the_state_space_does(seed):
    building, rng = random_building(seed, 5), np.random.default_rng(seed)
    before, mass, held = rng.uniform(15, 25, (3, 5))
    model = HeldModel(building, 1800.0, np.ones(5, bool))
    _, after, heat = model.follow(before, mass, np.zeros(5), held)
    # With the air held, integrate the masses and what flows out of the air, all in one exponential.
    a, count = br.state_space(building).A.toarray(), building.state_count
    system = np.zeros((count + 5, count + 5))
    system[5:count, :count], system[count:, :count] = a[5:], -a[:5]
    end = expm(1800 * system) @ np.concatenate([held, mass[building.has_mass], held - before])
    np.testing.assert_allclose(after[building.has_mass], end[5:count], rtol=1e-9)
    np.testing.assert_allclose(heat, building.air_capacitance * end[count:] / 1800, atol=1e-6)


def random_problem(rng):
    zones = (STAGES, 2, 3)
    prices = Prices(
        rng.choice([0.05, 0.9], STAGES) + rng.random(STAGES) / 50,
        np.full(STAGES, 0.04),
        np.array([2.0]),
        rng.random((STAGES, 1)) < 0.8,
    )
    return Problem(
        *rng.uniform(17, 23, (2, 4)), rng.uniform(-500, 3000, (STAGES, 4)),
        rng.choice([16.0, 21.0], (STAGES, 3)), rng.choice([24.0, 28.0], (STAGES, 3)),
        rng.uniform(500, 4000, zones), rng.uniform(2, 9, zones),
        rng.uniform(0.2, 1, zones), rng.uniform(0, 1, zones),
        rng.uniform(0, 2000, STAGES), prices, np.array([2000.0]), np.array([4000.0]), 0.2,
    )  # fmt: skip


def first_temperatures(model, problem):
    """The same plan, written out in time's order for another solver. Powers are in kW."""
    air, mass, cost, constraints, drawn, plan = problem.air, problem.mass, 0, [], [], []
    prices = problem.prices
    for k in range(STAGES):
        new, heat = cp.Variable(4), cp.Variable((2, 3), nonneg=True)
        stored = cp.multiply(model.to_air, air) + cp.multiply(model.to_mass, mass)
        needed = (model.stiffness @ new - stored - problem.given[k]) / 1000
        constraints += [needed == np.eye(4)[:, CONTROLLED] @ (heat[0] - heat[1])]
        constraints += [new[CONTROLLED] >= problem.lowest[k], new[CONTROLLED] <= problem.highest[k]]
        air, mass = new, cp.multiply(model.kept, mass) + cp.multiply(1 - model.kept, new)
        price = problem.electricity[k] * prices.electricity[k] + problem.fuel[k] * prices.fuel[k]
        beyond = cp.multiply(problem.shortfall[k] - 1, cp.pos(heat - problem.limits[k] / 1000))
        cost += cp.sum(cp.multiply(price, heat + beyond)) / 2
        if prices.charged[k, 0]:
            drawn.append(cp.sum(cp.multiply(problem.electricity[k], heat)) + problem.base[k] / 1000)
        plan.append(new)
    peak = cp.max(cp.hstack([2, *drawn]))
    cost += 2 * (0.2 * peak + 0.8 * cp.pos(peak - 4))
    cp.Problem(cp.Minimize(cost), constraints).solve(cp.CLARABEL)
    return plan[0].value[CONTROLLED]


def test_the_ring_gives_each_plan_that_a_fresh_program_would():
    model, rng = HeldModel(random_building(3, 4), 1800.0, CONTROLLED), np.random.default_rng(0)
    program, inside = LinearProgram(model, STAGES, 1), 0
    for _ in range(STAGES + 3):  # once round the ring
        problem = random_problem(rng)
        found = program.solve(problem).temperature
        np.testing.assert_allclose(found, first_temperatures(model, problem), atol=1e-4)
        inside += ((found > problem.lowest[0] + 0.1) & (found < problem.highest[0] - 0.1)).sum()
    assert inside > STAGES


def test_a_plan_cut_short_is_refused():
    program = LinearProgram(HeldModel(random_building(3, 4), 1800.0, CONTROLLED), STAGES, 1)
    for method in ("simplex", "ipm"):
        program.solver.setOptionValue(f"{method}_iteration_limit", 1)
    with pytest.raises(br.InputError, match="iteration limit"):
        program.solve(random_problem(np.random.default_rng(0)))


def test_the_meters_tell_an_electric_zone_from_a_gas_one():
    rng, meters = (
        np.random.default_rng(0),
        Meters(br.read_tariff("example"), np.full((2, 2), 1e4), 1800),
    )
    for _ in range(7 * 48):
        heat = rng.uniform(0, 5e3, (2, 2)) * [[1], [0]]
        meters.learn(0, heat, 15.0, np.array([800 + heat[0, 0], heat[0, 1] / 0.9]))
    electricity, fuel, base = meters.ahead(np.array([False]), np.array([15.0]))
    assert [*electricity[0, 0], *fuel[0, 0]] == pytest.approx([1, 0, 0, 1 / 0.9], abs=0.06)
    assert base == pytest.approx(800, abs=50)
    assert electricity[0, 1] == pytest.approx(1 / 3)  # it has seen no cooling, so the tariff's


@settings(max_examples=5)
@given(st.floats(1.2, 8))
def test_optimal_start_learns_to_arrive_just_in_time(rate):
    """The room warms at `rate` K/h, and falls to its set point at once."""
    schedule = np.tile(np.where(np.arange(144) // 72, 21.0, 16.0), 8)[:, None]
    rule, course = OptimalStart(schedule, 600.0), [np.array([16.0])]
    for now in range(7 * 144):
        course.append(np.minimum(rule.set_point(now, course[-1]), course[-1] + rate / 6))
    last_day = np.array(course[-144:])[:, 0]
    assert last_day[71] >= 20.7
    assert (last_day[:72] > 16).sum() <= 6 * 5 / rate + 2
