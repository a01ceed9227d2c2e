"""How a free run's outputs move with each value.

A small change of a value acts as a source of heat. For the logarithm of a conductance G between two
nodes it is -G (T_a - T_b), and for that of a capacitance C it is -C dT/dt. The response to each
source, in the building's own modes, is one column of the Jacobian.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.simulation.validate.runs import ModalRun, Response

# A source is taken as its exact mean over each of these parts of a step. The air moves fastest at
# the start, and a reading depends most on the end.
PARTS = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
CHUNK = 250_000  # numbers at a time, so that they stay in the processor's cache


class Sources(NamedTuple):
    """Unknown p puts the heat nodes[:, p] f(t) into the nodes, where with y = nodes[:, p] @ T,

    f = -capacitance[p] dy/dt - conductance[p] y + scale[p] signals[t, signal_of[p]].
    """

    nodes: FloatArray  # states by unknowns
    capacitance: FloatArray
    conductance: FloatArray
    signals: FloatArray  # steps by signals
    signal_of: IntArray
    scale: FloatArray
    initial: FloatArray  # and this much energy [J] at the start


def jacobian_chunks(
    run: ModalRun, states: FloatArray, sources: Sources, edges: list[int]
) -> Iterator[tuple[slice, FloatArray]]:
    """Slices of the steps, none across `edges`, each with its (steps, outputs, unknowns) array."""
    rates, step = run.modes.rates, run.history.step
    places = run.modes.shapes.T @ sources.nodes  # modes by unknowns
    conducting, storing = -places * sources.conductance, -places * sources.capacitance
    to_end, to_mean, from_state, from_push = _part_responses(rates, step)
    direct = np.stack([(run.reads * part) @ places for part in to_mean])
    decay = np.repeat(run.whole.decay[:, None], places.shape[1], axis=1)
    changes = places * sources.initial  # of the modes, at the start of the next step
    length = max(CHUNK // places.size, 8)
    for start, stop in pairwise(edges):
        for first in range(start, stop, length):
            rows = slice(first, min(first + length, stop))
            state, push = states[rows, None], run.pushes[rows, None]
            means = (state * from_state + push * from_push).reshape(-1, len(rates))
            slopes = ((push - rates * state) * from_state).reshape(-1, len(rates))
            heat = (means @ conducting + slopes @ storing).reshape(len(state), len(to_end), -1)
            heat += (sources.signals[rows][:, sources.signal_of] * sources.scale)[:, None]
            path = np.empty((len(state) + 1, *places.shape))
            path[0] = changes
            np.matmul(to_end.T, heat, out=path[1:])
            path[1:] *= places
            for before, after in pairwise(path):
                after += decay * before
            changes = path[-1]
            if run.history.averaged:
                held = np.einsum("tru,rou->tou", heat, direct)
                yield rows, (run.reads * run.from_state) @ path[:-1] + held
            else:
                yield rows, run.reads @ path[1:]


def _part_responses(rates: FloatArray, step: float) -> FloatArray:
    """Four arrays of parts by modes.

    What unit heat in a part adds to a mode at the step's end, and to its mean over the step; and
    the mode's mean over the part, per unit of its state and of its push. A slope decays as a state.
    """
    found = []
    for begin, end in pairwise(step * np.array(PARTS)):
        before, own, after = (Response.over(rates, t) for t in (begin, end - begin, step - end))
        in_mean = (end - begin) * own.mean_rise + (step - end) * own.rise * after.mean_decay
        from_state = before.decay * own.mean_decay
        from_push = before.rise * own.mean_decay + own.mean_rise
        found.append([own.rise * after.decay, in_mean / step, from_state, from_push])
    return np.swapaxes(found, 0, 1)
