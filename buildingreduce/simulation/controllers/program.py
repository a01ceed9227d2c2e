"""The quadratic program of a predictive controller."""

import warnings
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.operation.tariff import ENERGY_ONLY, Prices, Tariff
from buildingreduce.simulation.modal import ModalModel

HORIZON = DAY
EARLY = 300.0  # s after a move, when quick air has followed it: the band is checked then too
# Prices are in steps at full power. This one is for a step at 1 K outside the band at all sensors.
DISCOMFORT_PRICE = 100.0
MOVE_PRICE = 0.3  # for a move from off to full, squared; without it a slow sensor makes plans ring
MAX_ITERATIONS = 200
SHARE_OF_PEAK = 0.1  # of a demand charge, that counts towards the dearest step's price


def identical_heaters(effects: FloatArray) -> IntArray:
    """A label for each column. Heaters with the same effect in a model can move as one."""
    return np.unique(effects, axis=1, return_inverse=True)[1].ravel()


def program_work(modes: int, heaters: int, sensors: int, step: float) -> dict[str, float]:
    """Rough operations in one iteration of the solver, for each way to write the program."""
    steps = HORIZON / step
    overhead = 2000 * steps * (heaters + sensors)
    return {
        "condensed": overhead + (steps * heaters) ** 2 * steps * (heaters + sensors) / 3,
        "staged": overhead + 3 * steps * (modes + heaters) ** 2 * (modes + heaters + sensors),
    }


class Planner:
    """The cheapest heat that keeps the sensors in a band: set up once, and solved at each step.

    The sensors' course with the heaters off is worked out beforehand and moves the band, so the
    program holds only the heaters' effect. That is written either as one matrix, whose size does
    not depend on the model's order, or stage by stage: whichever is less work.
    """

    def __init__(
        self,
        model: ModalModel,
        limits: FloatArray,
        power: FloatArray,
        step: float,
        tariff: Tariff = ENERGY_ONLY,
        cooling: bool = False,
    ) -> None:
        """`power` [W] is what the heaters give before the first move. They may cool as much."""
        self.step, self.tariff, self.least = step, tariff, -1 if cooling else 0
        self.inaccurate = 0  # plans that met only the solver's looser tolerances
        self.limits, self.gang = limits, identical_heaters(model.inputs[:, : len(limits)])
        leaders, sizes = np.unique(self.gang, return_index=True)[1], np.bincount(self.gang, limits)
        steps, heaters, sensors = round(HORIZON / step), len(sizes), len(model.outputs)
        decay, held, _ = model.stepping(step)
        drive = held[:, None] * model.inputs[:, leaders] * sizes
        early = model.outputs * model.stepping(EARLY)[1] @ model.inputs[:, leaders] * sizes
        self.quick = early.sum(axis=1) >= 0.5 * model.outputs @ drive.sum(axis=1)

        self.fractions = cp.Variable(steps * heaters)  # of the limits, step after step
        before = np.bincount(self.gang, power) / np.where(sizes > 0, sizes, 1)
        self.last = cp.Parameter(heaters, value=before)
        work = program_work(len(decay), heaters, sensors, step)
        effect = _condensed if work["condensed"] <= work["staged"] else _staged
        rise, dynamics = effect(self.fractions, decay, drive, model.outputs, steps)
        if self.quick.any():
            rise = cp.hstack([early[self.quick] @ self.fractions[:heaters], rise])
        self.floor, self.ceiling = cp.Parameter(rise.size), cp.Parameter(rise.size)
        outside, inside = cp.Variable(rise.size), cp.Variable(rise.size)
        self.shares = sizes / (sizes.sum() or 1)
        moves = self.fractions - cp.hstack([self.last, self.fractions[:-heaters]])
        self.discomfort_price = cp.Parameter(nonneg=True)
        bill, billing = self._bill(steps, cooling)
        smoothing = MOVE_PRICE * np.tile(self.shares, steps) @ cp.square(moves)
        self.problem = cp.Problem(
            cp.Minimize(bill + smoothing + self.discomfort_price / sensors * cp.sum(outside)),
            [
                *dynamics,
                *billing,
                inside == rise,
                self.fractions >= self.least,
                self.fractions <= 1,
                outside >= 0,
                inside + outside >= self.floor,
                inside - outside <= self.ceiling,
            ],
        )

    def _bill(self, steps: int, cooling: bool) -> tuple[Any, list[Any]]:
        """The cost of the plan, and the constraints that define it."""
        total = sp.kron(sp.eye_array(steps), self.shares[None], "csc")
        cooled, constraints = np.zeros(steps), []
        if cooling:
            part = cp.Variable(self.fractions.size, nonneg=True)
            cooled, constraints = total @ part, [part >= -self.fractions]
        heated = total @ self.fractions + cooled
        self.energy_prices = cp.Parameter((2, steps))
        bill = self.energy_prices[0] @ heated + self.energy_prices[1] @ cooled
        if charges := len(self.tariff.demand):
            self.demand_prices, self.paid = cp.Parameter(charges), cp.Parameter(charges)
            self.paid.value, self.charged = np.zeros(charges), cp.Parameter((charges, steps))
            per_watt, peaks = self.tariff.bought(*np.eye(2))[0], cp.Variable(charges)
            drawn = per_watt[0] * heated + per_watt[1] * cooled
            constraints += [cp.multiply(self.charged[i], drawn) <= peaks[i] for i in range(charges)]
            constraints.append(peaks >= self.paid)
            bill += self.demand_prices @ peaks
        return bill, constraints

    def _set_prices(self, prices: Prices) -> None:
        """In units of the mean price of a step of heating."""
        electricity, fuel = self.tariff.bought(*np.eye(2))
        energy = np.outer(electricity, prices.electricity) + np.outer(fuel, prices.fuel)
        unit = energy[0].mean() or energy.max() or 1
        demand = prices.demand * HOUR / self.step / unit
        self.energy_prices.value = energy / unit
        dearest = energy.max() / unit + SHARE_OF_PEAK * demand.sum() * electricity.max()
        self.discomfort_price.value = DISCOMFORT_PRICE * max(dearest, 1)
        if len(demand):
            self.demand_prices.value, self.charged.value = demand, 1.0 * prices.charged.T

    def first_move(self, floor: FloatArray, ceiling: FloatArray, prices: Prices) -> FloatArray:
        """Power [W] for the next step, given the least and the most rise [K] at each sensor.

        The first row is for just after the move, and the others are for the end of each step.
        """
        for bound, values in ((self.floor, floor), (self.ceiling, ceiling)):
            bound.value = np.append(values[0, self.quick], values[1:])
        self._set_prices(prices)
        self._solve()
        self.last.value = move = np.clip(self.fractions.value[: self.last.size], self.least, 1)
        if self.tariff.demand:
            drawn = self.tariff.bought(*np.maximum([move, -move], 0) @ self.shares)[0]
            self.paid.value = np.maximum(self.paid.value, drawn * prices.charged[0])
        return move[self.gang] * self.limits

    def _solve(self) -> None:
        """The program is always feasible. A plan cut short at a limit of the solver is refused."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            try:
                self.problem.solve(solver=cp.CLARABEL, max_threads=1, max_iter=MAX_ITERATIONS)
                status = self.problem.status
            except cp.SolverError:
                status = cp.SOLVER_ERROR
        self.inaccurate += status == cp.OPTIMAL_INACCURATE
        if status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            why = "iteration limit" if status == cp.USER_LIMIT else status.replace("_", " ")
            raise InputError(
                f"The controller's solver stopped without the best plan ({why}). Run check on both "
                "floorplans, and look at the units of the heater limits."
            )


def _condensed(
    fractions: Any, decay: FloatArray, drive: FloatArray, outputs: FloatArray, steps: int
) -> tuple[Any, list[Any]]:
    pulses = [outputs * decay**k @ drive for k in range(steps)]
    effect = sum(sp.kron(sp.eye_array(steps, k=-k), pulse) for k, pulse in enumerate(pulses))
    return sp.csc_array(effect) @ fractions, []


def _staged(
    fractions: Any, decay: FloatArray, drive: FloatArray, outputs: FloatArray, steps: int
) -> tuple[Any, list[Any]]:
    scale = abs(outputs).max(axis=0)  # so that each mode is in kelvin
    scale = np.maximum(scale, 1e-6 * scale.max()) if scale.any() else scale + 1
    modes, each = cp.Variable(steps * len(decay)), sp.eye_array(steps)
    carried = sp.kron(sp.eye_array(steps, k=-1), sp.diags_array(decay), "csc")
    driven = sp.kron(each, scale[:, None] * drive, "csc")
    rise = sp.kron(each, outputs / scale, "csc") @ modes
    return rise, [modes == carried @ modes + driven @ fractions]
