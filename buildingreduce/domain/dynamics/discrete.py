"""The exact discrete model for inputs that are held over each step."""

import math

import numpy as np
from scipy.linalg import expm

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.dynamics.state_space import StateSpace
from buildingreduce.domain.errors import InputError

MAX_SIGNALS = 5000  # states and inputs; the exponential then needs about 2 GB
LONGEST_STEP = 366 * 86400.0  # s


def check_step(step: float) -> None:
    if not (math.isfinite(step) and 0 < step <= LONGEST_STEP):
        raise InputError(f"The step is {step:g} s. Make it above zero and at most a year.")


def zero_order_hold(model: StateSpace, step: float) -> tuple[FloatArray, FloatArray]:
    """Ad and Bd of x[k+1] = Ad x[k] + Bd u[k], for a step in seconds.

    They are blocks of exp([[A, B], [0, 0]] step), which holds for a singular A too.
    """
    check_step(step)
    states, inputs = model.B.shape
    if states + inputs > MAX_SIGNALS:
        raise InputError(
            f"A discrete model is dense, and this one has {states + inputs:,} states and inputs "
            f"where {MAX_SIGNALS:,} is the limit. Reduce it further, or leave out the step."
        )
    block = np.zeros((states + inputs, states + inputs))
    block[:states] = np.hstack([model.A.toarray(), model.B.toarray()]) * step
    held = expm(block)
    return held[:states, :states].copy(), held[:states, states:].copy()
