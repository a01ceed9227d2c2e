"""A building's frequency response, from one sparse symmetric matrix at each frequency.

With the masses eliminated, Y(s) = diag(room admittances) + wall Laplacian takes air temperatures
to heat, and the response is sensors @ inverse(Y) @ heat.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import splu

from buildingreduce.domain.arrays import ComplexArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import YEAR
from buildingreduce.domain.defaults import with_ports, with_room_gains
from buildingreduce.domain.dynamics.state_space import heat_matrix, sensor_matrix
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.room import admittance, leak

Solver = Callable[[NDArray[Any]], NDArray[Any]]

ONE_A_YEAR = 2 * np.pi / YEAR  # rad/s


def lowest_frequency(building: Building) -> float:
    """Where responses begin [rad/s]: at the steady state, or else at a period of one year."""
    return ONE_A_YEAR if building.floating.any() else 0.0


def rate_range(building: Building) -> tuple[float, float]:
    """Rough rates [1/s] of the slowest and the fastest mode, from sums alone."""
    loss = leak(building.room_values)
    stored = building.air_capacitance + building.mass_capacitance
    slow = (np.bincount(building.parts, loss) / np.bincount(building.parts, stored)).min()
    internal, massive = building.internal_conductance, building.has_mass
    masses = internal[massive] / building.mass_capacitance[massive]
    airs = (building.laplacian.diagonal() + loss + internal) / building.air_capacitance
    slow = max(masses.min(initial=slow), lowest_frequency(building))
    return float(slow), float(max(masses.max(initial=slow), airs.max()))


def room_admittance(building: Building, s: Any) -> NDArray[Any]:
    """Heat that each room takes up and leaks, per kelvin of its air [W/K]."""
    return admittance(building.room_values, s)


def factor_symmetric(matrix: sp.sparray) -> Solver:
    """Factor a diagonally dominant symmetric matrix, real or complex, which needs no pivoting."""
    return splu(
        matrix.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        panel_size=4,  # a fifth quicker on towers than the default
        relax=4,
        options={"SymmetricMode": True},
    ).solve


def admittance_matrices(laplacian: FloatArray, own: ComplexArray) -> ComplexArray:
    """Dense Y = L + diag(y), from L (..., blocks, blocks) and y (..., frequencies, blocks)."""
    count = own.shape[-1]
    matrices = np.empty((*own.shape, count), complex)
    matrices[:] = laplacian[..., None, :, :]
    matrices.reshape(*own.shape[:-1], -1)[..., :: count + 1] += own
    return matrices


class AdmittanceMatrix:
    """Sparse Y = L + diag(y) [W/K], for one wall Laplacian L and any room admittances y."""

    def __init__(self, laplacian: sp.sparray) -> None:
        # An imaginary diagonal marks its entries, and stores those that are zero too.
        marked = (laplacian + sp.diags_array(1j * np.ones(laplacian.shape[0]))).tocsc()
        self._walls, self._diagonal = marked.real, np.flatnonzero(marked.data.imag)

    def at(self, admittances: NDArray[Any]) -> sp.csc_array:
        """Y for these admittances, one a room."""
        walls = self._walls
        data = walls.data.astype(admittances.dtype)
        data[self._diagonal] += admittances
        return sp.csc_array((data, walls.indices, walls.indptr), walls.shape)

    def solver(self, admittances: NDArray[Any]) -> Solver:
        """The function from heat [W] to air temperatures [K], both (rooms, columns)."""
        return factor_symmetric(self.at(admittances))


def air_solver(building: Building, s: complex) -> Solver:
    """The function from heat [W] to air temperatures [K] at the complex frequency s [1/s]."""
    return AdmittanceMatrix(building.laplacian).solver(room_admittance(building, s))


def frequency_response(building: Building, frequencies: ArrayLike) -> ComplexArray:
    """Compute the response G(iω) = C (iω I - A)⁻¹ B of a building, by sparse solves.

    Parameters
    ----------
    building : Building
        If it has no heater or no sensor, the defaults are added.
    frequencies : array_like
        Angular frequencies ω [rad/s]. Zero gives the steady state.

    Returns
    -------
    numpy.ndarray
        Complex, of shape (frequencies, sensors, inputs), with the sensors and inputs of
        `state_space`. Entries are in [K/W] for heaters and gains, and [K/K] for the weather.

    Raises
    ------
    InputError
        If a frequency is zero and part of the building has no path to outdoors or ground.

    Examples
    --------
    The steady rise of the corridor's sensor [K] for a kilowatt, and its swing over a day:

    >>> corridor = br.read_floorplan("floorplans/corridor")
    >>> response = br.frequency_response(corridor, [0, 2 * np.pi / 86400])
    >>> np.round(1000 * abs(response[:, 0, 0]), 2).tolist()
    [9.04, 1.86]
    """
    building = with_room_gains(with_ports(building)[0])
    omegas = np.atleast_1d(np.asarray(frequencies, float))
    if (omegas == 0).any() and building.floating.any():
        raise InputError(
            "Part of the building has no path to outdoors or ground, so it has no steady state. "
            "Ask for frequencies above zero."
        )
    heat, sensors = heat_matrix(building), sensor_matrix(building)
    # Y is symmetric, so solve from whichever side has fewer columns.
    swapped = sensors.shape[0] < heat.shape[1]
    near, far = (sensors.T, heat.T) if swapped else (heat, sensors)
    columns = near.toarray().astype(complex)
    response = np.array([far @ air_solver(building, 1j * omega)(columns) for omega in omegas])
    return response.transpose(0, 2, 1) if swapped else response
