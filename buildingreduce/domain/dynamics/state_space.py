"""A building's heat balance, and the state space that follows from it.

States are the rooms' air temperatures, then the mass temperatures of the rooms that have mass.
Inputs are heaters [W], gains [W], outdoor temperature and ground temperature.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building, wall_laplacian
from buildingreduce.domain.defaults import with_ports, with_room_gains
from buildingreduce.domain.room import leak
from buildingreduce.domain.signals import WEATHER_INPUTS, Inputs


@dataclass(frozen=True, eq=False)
class StateSpace:
    """The model dx/dt = A x + B u, y = C x + D u, with time in seconds and named signals.

    Attributes
    ----------
    A, B, C, D : scipy.sparse.csr_array
        In SI units.
    states : tuple of str
        The rooms' air temperatures, then the mass temperatures of those that have mass [°C].
    heaters, gains : tuple of str
        The controlled and the uncontrolled heat inputs [W].
    outputs : tuple of str
        The sensors [°C].

    Examples
    --------
    >>> model = br.state_space(br.read_floorplan("floorplans/corridor"))
    >>> model.A.shape, model.states[0], model.disturbances
    ((12, 12), '1 air', ('outdoor', 'ground'))
    """

    A: sp.csr_array
    B: sp.csr_array
    C: sp.csr_array
    D: sp.csr_array
    states: tuple[str, ...]
    heaters: tuple[str, ...]
    gains: tuple[str, ...]
    outputs: tuple[str, ...]

    @property
    def disturbances(self) -> tuple[str, ...]:
        """The inputs that a controller does not set."""
        return self.gains + WEATHER_INPUTS

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of B's columns: the heaters, then the disturbances."""
        return self.heaters + self.disturbances


def capacitances(building: Building) -> FloatArray:
    """The capacitance of each state [J/K]."""
    return np.concatenate([building.air_capacitance, building.mass_capacitance[building.has_mass]])


def conductance_matrix(building: Building) -> sp.csc_array:
    """The symmetric K [W/K] of the heat balance: capacitances * dx/dt = -K x + heat."""
    rooms, states = len(building.rooms), building.state_count
    massive = np.flatnonzero(building.has_mass)
    ends = np.vstack([building.wall_rooms, np.column_stack([massive, np.arange(rooms, states)])])
    links = np.concatenate([building.wall_conductance, building.internal_conductance[massive]])
    loss = np.pad(leak(building.room_values), (0, states - rooms))
    return (wall_laplacian(ends, links, states) + sp.diags_array(loss)).tocsc()


def heat_matrix(building: Building) -> sp.csc_array:
    """Heat into each room's air for one unit of each input: rooms by inputs."""
    rooms = len(building.rooms)
    weather = building.weather_paths.T
    blocks = [building.heaters.matrix(rooms), building.gains.matrix(rooms), sp.csc_array(weather)]
    return sp.hstack(blocks, format="csc")


def sensor_matrix(building: Building) -> sp.csr_array:
    """Each sensor's weight on each room's air: sensors by rooms."""
    return building.sensors.matrix(len(building.rooms)).T


def input_groups(building: Building) -> dict[str, slice]:
    """Where the heaters, the gains and the weather stand among the inputs."""
    return Inputs.of(building).groups


def state_space(building: Building) -> StateSpace:
    """Build the continuous-time model dx/dt = A x + B u, y = C x.

    Parameters
    ----------
    building : Building
        If it has no heater or no sensor, the defaults are added.

    Returns
    -------
    StateSpace
        Sparse matrices. States are the air, then the mass temperatures [°C]. Inputs are heaters
        [W], gains [W], and outdoor and ground temperature [°C]. A building with operation and
        weather has one more gain for each room, named "<room> gain".

    Examples
    --------
    >>> br.state_space(br.read_floorplan("floorplans/corridor")).inputs
    ('3', 'outdoor', 'ground')
    """
    building = with_room_gains(with_ports(building)[0])
    per_capacitance = sp.diags_array(1 / capacitances(building))
    air = sp.eye_array(building.state_count, len(building.rooms), format="csr")
    heat, sensors = heat_matrix(building), sensor_matrix(building)
    return StateSpace(
        A=sp.csr_array(-per_capacitance @ conductance_matrix(building)),
        B=sp.csr_array(per_capacitance @ air @ heat),
        C=sp.csr_array(sensors @ air.T),
        D=sp.csr_array((sensors.shape[0], heat.shape[1])),
        states=tuple(f"{room} air" for room in building.rooms)
        + tuple(f"{room} mass" for room in building.names_of(building.has_mass)),
        heaters=building.heaters.names,
        gains=building.gains.names,
        outputs=building.sensors.names,
    )
