"""What a controller's designer needs besides the matrices: named signals, and maps of states."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.discrete import zero_order_hold
from buildingreduce.domain.dynamics.state_space import capacitances, state_space
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.signals import WEATHER_INPUTS

MAX_DENSE_STATES = 10_000  # A alone then takes 800 MB


def reduce_state(full: Building, labels: IntArray, state: ArrayLike) -> FloatArray:
    """The reduced state for a full one: each cluster's mean air and mass temperature.

    The means are weighted by capacitance, so a lumped building stores the same heat. States run
    along the first axis, and any further axis (time, say) is kept.
    """
    state = _states(state, (full.state_count,), "full")
    clusters, massive = np.max(labels) + 1, labels[full.has_mass]
    target = np.concatenate([labels, clusters + np.unique(massive, return_inverse=True)[1]])
    capacitance = capacitances(full)
    weight = capacitance / np.bincount(target, capacitance)[target]
    means = sp.csr_array((weight, (target, np.arange(len(target)))))
    return (means @ state.reshape(len(state), -1)).reshape(-1, *state.shape[1:])


def room_temperatures(labels: IntArray, reduced_state: ArrayLike) -> FloatArray:
    """The air temperature of every room of the full building: that of its cluster.

    The reduced state, or its air temperatures alone, runs along the first axis.
    """
    clusters = int(np.max(labels)) + 1
    return _states(reduced_state, range(clusters, 2 * clusters + 1), "reduced")[labels]


def _states(values: ArrayLike, lengths: Sequence[int], model: str) -> FloatArray:
    state = np.asarray(values, float)
    if not state.ndim or len(state) not in lengths:
        wanted = f"{lengths[0]:,}" + (f" to {lengths[-1]:,}" if len(lengths) > 1 else "")
        raise InputError(
            f"A state of the {model} building has {wanted} values along its first axis (air "
            f"temperatures, then mass temperatures), but this array has the shape {state.shape}."
        )
    return state


def to_control(building: Building, step: float | None = None) -> Any:
    """The building as a python-control `StateSpace` in SI; discrete if a `step` [s] is given.

    Inputs are the heaters, the gains, "outdoor" and "ground", and outputs are the sensors. A
    building without heaters or sensors gets the defaults. python-control refuses dots in names,
    so "1.01" becomes "1_01"; a name that is then taken gets "_2", "_3" and so on.
    """
    try:
        import control
    except ImportError as error:
        raise ImportError(
            "to_control needs python-control. Install it with: pip install control"
        ) from error
    if building.state_count > MAX_DENSE_STATES:
        raise InputError(
            f"python-control keeps dense matrices, and {building.state_count:,} states are too "
            f"many for that (the limit is {MAX_DENSE_STATES:,}). Reduce the building first, or "
            "use the sparse matrices of state_space."
        )
    model = state_space(building)
    a, b = (model.A.toarray(), model.B.toarray()) if step is None else zero_order_hold(model, step)
    return control.ss(
        a,
        b,
        model.C.toarray(),
        model.D.toarray(),
        dt=0 if step is None else float(step),
        states=_signal_names(model.states),
        inputs=[*_signal_names(model.heaters + model.gains, WEATHER_INPUTS), *WEATHER_INPUTS],
        outputs=_signal_names(model.outputs),
        remove_useless_states=False,
    )


def _signal_names(names: Sequence[str], reserved: Sequence[str] = ()) -> list[str]:
    """Distinct names without dots. One that is fine as it stands is never given to another."""
    fine = {name for name in names if "." not in name}
    taken, signals = set(reserved), []
    for name in names:
        signal = stem = name.replace(".", "_")
        copy = 1
        while signal in taken or (signal != name and signal in fine):
            copy += 1
            signal = f"{stem}_{copy}"
        taken.add(signal)
        signals.append(signal)
    return signals
