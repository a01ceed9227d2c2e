"""Least squares for a readout's weights, within the limits that keep it well behaved."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.readout import Readout
from buildingreduce.domain.dynamics.state_space import state_space
from buildingreduce.domain.lumping import members

# Weights that add up to 1 have magnitudes that add up to at most 5 if the negative ones come to at
# most 2. The last digits leave room for rounding.
MAX_NEGATIVE = 1.999999
ALL_ROOMS_UP_TO = 60  # reduced rooms; among more, an output reads only those near its own
NEAREST = 8
RIDGE_STEP = 3.0


def as_readout(outputs: tuple[str, ...], reduced: Building, weights: sp.csr_array) -> Readout:
    """From weights on the states and then the inputs of `reduced`."""
    model, states = state_space(reduced), reduced.state_count
    return Readout(outputs, model.states, model.inputs, weights[:, :states], weights[:, states:])


def fitted_weights(
    signals: FloatArray,
    truth: FloatArray,
    plain: sp.csr_array,
    temperatures: BoolArray,
    reduced: Building,
    room_of: IntArray,
    ridge: float,
) -> sp.csr_array:
    """The W that minimises |truth - W signals|² + ridge s |W - plain|², row by row.

    s is the mean square of the temperature signals. In each row the weights on `temperatures` keep
    the sum that they have in `plain`, and the negative ones come to at most twice that.

    `signals` is signals by samples, `truth` outputs by samples, and `plain` outputs by signals.
    `room_of` gives each signal's room in `reduced`, or -1 for one that every output may read.
    """
    ridge *= np.mean(np.einsum("ij,ij->i", signals, signals)[temperatures]) or 1.0
    totals = plain @ temperatures.astype(float)
    entries = []
    for rows, columns in _neighbourhoods(plain, reduced, room_of):
        own, used = plain[rows], signals[columns]
        cross = truth[rows] @ used.T - own @ (signals @ used.T)
        start = own[:, columns].toarray()
        change = _change(used @ used.T, cross, start, totals[rows], temperatures[columns], ridge)
        entries.append((change.ravel(), np.repeat(rows, len(columns)), np.tile(columns, len(rows))))
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    return plain + sp.csr_array((values, (rows, columns)), shape=plain.shape)


def _neighbourhoods(
    plain: sp.csr_array, reduced: Building, room_of: IntArray
) -> Iterator[tuple[IntArray, IntArray]]:
    """Sets of outputs, each with the signals that they may read."""
    if len(reduced.rooms) <= ALL_ROOMS_UP_TO:
        yield np.arange(plain.shape[0]), np.arange(plain.shape[1])
        return
    homes, home_of = np.unique(room_of[plain.argmax(axis=1)], return_inverse=True)
    walls = reduced.laplacian
    for home, rows in zip(homes.tolist(), members(home_of), strict=True):
        span = slice(walls.indptr[home], walls.indptr[home + 1])
        near = np.zeros(len(reduced.rooms) + 1, bool)
        near[walls.indices[span][np.argsort(walls.data[span], kind="stable")[:NEAREST]]] = True
        near[[home, -1]] = True
        yield rows, np.flatnonzero(near[room_of])


def _change(
    gram: FloatArray,
    cross: FloatArray,
    start: FloatArray,
    totals: FloatArray,
    limited: BoolArray,
    ridge: float,
) -> FloatArray:
    """Each row's d that minimises d (gram + ridge) d' - 2 cross d', with `start` + d in limits."""
    gram, free = gram + ridge * np.eye(len(gram)), ~limited
    # The free weights follow from the others, and so are eliminated.
    solved = np.linalg.solve(
        gram[free][:, free], np.hstack([gram[free][:, limited], cross.T[free]])
    )
    follow, alone = np.hsplit(solved, [limited.sum()])
    change = np.empty_like(start)
    change[:, limited] = _within_limits(
        gram[limited][:, limited] - gram[limited][:, free] @ follow,
        cross[:, limited] - cross[:, free] @ follow,
        start[:, limited],
        MAX_NEGATIVE * totals,
    )
    change[:, free] = alone.T - change[:, limited] @ follow.T
    return change


def _within_limits(
    gram: FloatArray, cross: FloatArray, start: FloatArray, most: FloatArray
) -> FloatArray:
    """Changes that add up to zero, each with the least further ridge that keeps it in limits."""
    level = np.linalg.qr(np.ones((len(gram), 1)), "complete")[0][:, 1:]
    curvatures, axes = np.linalg.eigh(level.T @ gram @ level)
    curvatures, axes = np.maximum(curvatures, 1e-14 * curvatures[-1]), level @ axes
    pulls, change = cross @ axes, np.zeros_like(start)
    rows, ridge = np.arange(len(start)), 0.0
    before = excess_before = None
    while len(rows):
        trial = (pulls[rows] / (curvatures + ridge)) @ axes.T
        excess = np.maximum(-start[rows] - trial, 0).sum(axis=1) - most[rows]
        done = (excess <= 0) | (ridge > 1e9 * curvatures[-1])
        change[rows[done]] = trial[done]
        if before is not None and excess_before is not None:
            # The limit is convex, so this far back towards the last trial is still within it.
            back = excess[done] / (excess[done] - excess_before[done])
            change[rows[done]] += back.clip(0)[:, None] * (before[done] - trial[done])
        rows, before, excess_before = rows[~done], trial[~done], excess[~done]
        ridge = max(RIDGE_STEP * ridge, curvatures[0])
    return change
