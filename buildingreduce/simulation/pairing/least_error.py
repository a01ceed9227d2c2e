"""A quick lower bound on a reduced building's error, to hold against the one on record."""

import numpy as np

from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.response import air_solver, rate_range
from buildingreduce.domain.dynamics.state_space import heat_matrix, input_groups, sensor_matrix


def least_error(full: Building, reduced: Building) -> float:
    """A fraction that the error cannot be below; 0 where there is no steady state.

    Each group's inputs move together, at two real values of s. No response exceeds its H-infinity
    norm there, and that of the full building is its steady gain, which row and column sums bound.
    """
    if full.floating.any() or reduced.floating.any():
        return 0.0
    heat, sensors, groups = heat_matrix(full), sensor_matrix(full), input_groups(full).values()
    together = np.zeros((heat.shape[1], len(groups)))
    for column, group in enumerate(groups):
        together[group, column] = 1
    least = 0.0
    for s in (0.0, rate_range(full)[0]):
        solve = air_solver(full, s)
        exact = sensors @ solve(heat @ together)
        rough = sensor_matrix(reduced) @ air_solver(reduced, s)(heat_matrix(reduced) @ together)
        if not s:
            column_sums = heat.T @ solve(sensors.sum(axis=0))
            squares = exact.max(axis=0) * (column_sums[:, None] * together).max(axis=0)
            scale = np.sqrt(squares * together.sum(axis=0))
        errors = np.linalg.norm(exact - rough, axis=0)[scale > 0] / scale[scale > 0]
        least = max(least, float(errors.max(initial=0)))
    return least
