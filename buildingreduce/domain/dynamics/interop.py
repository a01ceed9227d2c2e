"""What a controller's designer needs besides the matrices: named signals, and maps of states."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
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
    """Make a python-control system of a building. It needs the extra ``control``.

    Parameters
    ----------
    building : Building
        If it has no heater or no sensor, the defaults are added.
    step : float, optional
        With it [s], the system is the exact discrete one for inputs that are held over each step.

    Returns
    -------
    control.StateSpace
        With the signals of `state_space`: heaters [W], gains [W] and the weather [°C] in, and
        sensors [°C] out. python-control reads a dot, a leading minus and a closing ``[1:3]`` as
        syntax, so "1.01" becomes "1_01" and "-1.01" becomes "minus1_01". A name that is then
        taken gets "_2", "_3" and so on.

    Examples
    --------
    >>> system = br.to_control(br.read_floorplan("floorplans/corridor"))
    >>> system.input_labels
    ['3', 'outdoor', 'ground']
    >>> round(float(1000 * system["3", "3"].dcgain()), 2)  # K per kW
    9.04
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


def _safe(name: str) -> str:
    """The name without what `control.interconnect` takes for a system, a negation or a slice."""
    name = re.sub(r"^-", "minus", name.replace(".", "_"))
    return re.sub(r"\[(\d*):(\d*)\]$", r"(\1:\2)", name)


def _signal_names(names: Sequence[str], reserved: Sequence[str] = ()) -> list[str]:
    return distinct_names(names, _safe, reserved)


def distinct_names(
    names: Sequence[str], mend: Callable[[str], str], reserved: Iterable[str] = ()
) -> list[str]:
    """Mended names, with "_2", "_3" and so on where they would be the same or `reserved`.

    One that is fine as it stands is never given to another.
    """
    stems = list(map(mend, names))
    fine = {name for name, stem in zip(names, stems, strict=True) if name == stem}
    taken, distinct, copies = set(reserved), [], Counter[str]()
    for name, stem in zip(names, stems, strict=True):
        mended = stem
        while mended in taken or (mended != name and mended in fine):
            copies[stem] += 1
            mended = f"{stem}_{copies[stem] + 1}"
        taken.add(mended)
        distinct.append(mended)
    return distinct
