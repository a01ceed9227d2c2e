"""A building as independent first-order modes. Heat networks have real poles only."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.state_space import capacitances, conductance_matrix


@dataclass(frozen=True, eq=False)
class Modes:
    """States x = shapes @ q, where dq/dt = -rates * q + shapes.T @ heat.

    `rates` [1/s] ascend, and a part with no steady state has one of zero. The shapes are
    orthonormal under the capacitances, so q = shapes.T @ (capacitances * x).
    """

    rates: FloatArray
    shapes: FloatArray  # states by modes; the first rows are the rooms' air


def exact_modes(building: Building) -> Modes:
    """All modes, from K v = rate C v by dense algebra: for up to a thousand rooms or so."""
    scale = capacitances(building) ** -0.5
    symmetric = scale[:, None] * conductance_matrix(building).toarray() * scale
    rates, vectors = eigh(symmetric, driver="evd")
    rates[: len(np.unique(building.parts[building.floating]))] = 0
    return Modes(np.maximum(rates, 0), scale[:, None] * vectors)
