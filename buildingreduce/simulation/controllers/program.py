"""The quadratic program of a predictive controller."""

import warnings
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.errors import InputError
from buildingreduce.simulation.modal import ModalModel

HORIZON = DAY
EARLY = 300.0  # s after a move, when quick air has followed it: the band is checked then too
# Prices are in steps at full power. This one is for a step at 1 K outside the band at all sensors.
DISCOMFORT_PRICE = 100.0
MOVE_PRICE = 0.3  # for a move from off to full, squared; without it a slow sensor makes plans ring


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
    """The least heat that keeps the sensors in a band: set up once, and solved at each step.

    The sensors' course with the heaters off is worked out beforehand and moves the band, so the
    program holds only the heaters' effect. That is written either as one matrix, whose size does
    not depend on the model's order, or stage by stage: whichever is less work.
    """

    def __init__(
        self, model: ModalModel, limits: FloatArray, power: FloatArray, step: float
    ) -> None:
        """`power` [W] is what the heaters give before the first move."""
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
        price = np.tile(sizes / (sizes.sum() or 1), steps)
        moves = self.fractions - cp.hstack([self.last, self.fractions[:-heaters]])
        cost = price @ self.fractions + MOVE_PRICE * price @ cp.square(moves)
        self.problem = cp.Problem(
            cp.Minimize(cost + DISCOMFORT_PRICE / sensors * cp.sum(outside)),
            [
                *dynamics,
                inside == rise,
                self.fractions >= 0,
                self.fractions <= 1,
                outside >= 0,
                inside + outside >= self.floor,
                inside - outside <= self.ceiling,
            ],
        )

    def first_move(self, floor: FloatArray, ceiling: FloatArray) -> FloatArray:
        """Power [W] for the next step, given the least and the most rise [K] at each sensor.

        The first row is for just after the move, and the others are for the end of each step.
        """
        for bound, values in ((self.floor, floor), (self.ceiling, ceiling)):
            bound.value = np.append(values[0, self.quick], values[1:])
        # The program is always feasible, and a nearly best plan is still a good one.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            try:
                self.problem.solve(solver=cp.CLARABEL, max_threads=1)
            except cp.SolverError:
                self.fractions.value = None
        if self.fractions.value is None:
            raise InputError(
                "The controller's solver found no plan. Run check on both floorplans, and look at "
                "the units of the heater limits."
            )
        self.last.value = np.clip(self.fractions.value[: self.last.size], 0, 1)
        return self.last.value[self.gang] * self.limits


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
