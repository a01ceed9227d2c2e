"""The way back from a reduced model to the full building's sensors or rooms."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Readout:
    """The estimate y = C x + D u of the full building's sensors, or of its rooms.

    x and u are the states and inputs of the reduced building's `state_space`. In each row the
    weights on temperatures add up to 1 (or to the sensor's own total), and their magnitudes to at
    most five times that. Weights on heat are in K/W.
    """

    outputs: tuple[str, ...]
    states: tuple[str, ...]
    inputs: tuple[str, ...]
    C: sp.csr_array  # outputs by states
    D: sp.csr_array  # outputs by inputs

    def __post_init__(self) -> None:
        for name in "CD":
            matrix = sp.csr_array(getattr(self, name), dtype=float, copy=True)
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
            for array in (matrix.data, matrix.indices, matrix.indptr):
                array.flags.writeable = False
            object.__setattr__(self, name, matrix)

    def __repr__(self) -> str:
        return f"<Readout of {len(self.outputs)} temperatures from {len(self.states)} states>"

    def __reduce__(self) -> tuple[type["Readout"], tuple[object, ...]]:
        return Readout, (self.outputs, self.states, self.inputs, self.C, self.D)

    def __call__(self, state: ArrayLike, inputs: ArrayLike) -> FloatArray:
        """The temperatures [°C]. Signals run along the first axis, and a second axis is kept."""
        x, u = np.asarray(state, float), np.asarray(inputs, float)
        if x.ndim not in (1, 2) or (x.shape, u.shape) != (
            (len(self.states), *x.shape[1:]),
            (len(self.inputs), *x.shape[1:]),
        ):
            raise InputError(
                f"The readout takes {len(self.states):,} states and {len(self.inputs):,} inputs "
                f"along the first axis, but the arrays have the shapes {x.shape} and {u.shape}."
            )
        return self.C @ x + self.D @ u
