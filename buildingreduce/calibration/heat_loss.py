"""A building's heat loss coefficient."""

import numpy as np

from buildingreduce.calibration.values import WALLS, Structure
from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.attachments import attachments
from buildingreduce.domain.building import Building
from buildingreduce.domain.operation.conditions import has_thermostat
from buildingreduce.domain.room import BOUNDARY_PATHS, leak


def steady_rise(building: Building) -> FloatArray:
    """Each room's temperature above the surroundings, when the heated ones are held at 1 K.

    Those are the rooms with a thermostat; or where there is none, all but the attachments.
    """
    held = has_thermostat(building)
    held = (held if held.any() else ~attachments(building)) | building.floating
    matrix = building.laplacian.toarray() + np.diag(leak(building.room_values))
    rise = np.ones(len(held))
    rise[~held] = np.linalg.solve(matrix[~held][:, ~held], -matrix[~held][:, held].sum(axis=1))
    return rise


def heat_loss(building: Building) -> float:
    """The heat [W/K] that holds it one kelvin above both outdoors and the ground."""
    return float(leak(building.room_values) @ steady_rise(building))


def heat_loss_slopes(structure: Structure, building: Building) -> FloatArray:
    """Its derivative by the logarithm of each value: a conductance G adds G ΔT² [W/K]."""
    rise = steady_rise(building)
    across = {path.name: rise for path in BOUNDARY_PATHS}
    across[WALLS] = np.diff(rise[building.wall_rooms], axis=1)[:, 0]
    return np.array(
        [
            getattr(building, field)[place] * across[field][place] ** 2 if field in across else 0
            for field, place, *_ in structure.values
        ]
    )
