"""A passive linear subsystem in port-Hamiltonian form, and a room as one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import FloatArray, frozen
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import InputError, did_you_mean
from buildingreduce.domain.names import NameIndex
from buildingreduce.domain.room import leak

# What rounding may leave of an exact symmetry or an exact zero, relative to the matrix.
ROUNDING = 1e-10


def real_array(values: ArrayLike, name: str) -> FloatArray:
    """A read-only copy, or an InputError where the values are not all finite real numbers."""
    try:
        array = None if np.iscomplexobj(values) else frozen(values)
    except (TypeError, ValueError):
        array = None
    if array is None or not np.isfinite(array).all():
        raise InputError(f"{name} must be an array of finite real numbers.")
    return array


@dataclass(frozen=True, eq=False, init=False, repr=False)
class PassiveSubsystem:
    """A passive system dx/dt = (J - R) Q x + B v, z = B' Q x, with stored energy x' Q x / 2.

    Any consistent units will do. For a room, v is heat [W] and z the air temperature [K].

    Parameters
    ----------
    J : array_like, shape (states, states)
        The lossless exchange of energy. Skew-symmetric.
    R : array_like, shape (states, states)
        The dissipation. Symmetric positive semidefinite.
    Q : array_like, shape (states, states)
        The energy storage. Symmetric positive definite.
    B : array_like, shape (states, ports)
        The ports. A vector stands for one port.

    Raises
    ------
    InputError
        If the shapes disagree, or the system is not passive.

    Examples
    --------
    A mass on a spring, with a light damper:

    >>> mass = br.PassiveSubsystem(J=[[0, 1], [-1, 0]], R=np.diag([0, 0.1]), Q=np.eye(2), B=[0, 1])
    >>> mass.A.tolist()
    [[0.0, 1.0], [-1.0, -0.1]]
    """

    J: FloatArray
    R: FloatArray
    Q: FloatArray
    B: FloatArray

    def __init__(self, J: ArrayLike, R: ArrayLike, Q: ArrayLike, B: ArrayLike) -> None:
        for name, values in (("J", J), ("R", R), ("Q", Q), ("B", B)):
            array = real_array(values, name)
            object.__setattr__(self, name, array.reshape(-1, 1) if array.ndim < 2 else array)
        self._check_shapes()
        self._check_passivity()

    @classmethod
    def from_room(cls, building: Building, room: str) -> "PassiveSubsystem":
        """One room without its walls, from heat [W] to air temperature [K].

        Parameters
        ----------
        building : Building
        room : str
            The room's name.

        Returns
        -------
        PassiveSubsystem
            Its states are the air's and, where there is one, the mass's temperature [K].
            Outdoors and ground are held at zero.

        Examples
        --------
        >>> br.PassiveSubsystem.from_room(br.read_floorplan("floorplans/corridor"), "1")
        <PassiveSubsystem: 2 states, 1 ports>
        """
        i = NameIndex(building.rooms).find(str(room))
        if i is None:
            raise InputError(
                f'The room "{room}" is not in the floorplan.'
                + did_you_mean(str(room), building.rooms)
            )
        states = 2 if building.has_mass[i] else 1
        stored = np.array([building.air_capacitance[i], building.mass_capacitance[i]])[:states]
        internal = building.internal_conductance[i]
        loss = leak(building.room_values)[i]
        conductance = np.array([[internal + loss, -internal], [-internal, internal]])
        return cls(
            J=np.zeros((states, states)),
            R=conductance[:states, :states] / np.outer(stored, stored),
            Q=np.diag(stored),
            B=np.eye(states, 1) / stored[0],
        )

    def __repr__(self) -> str:
        return f"<PassiveSubsystem: {self.B.shape[0]} states, {self.B.shape[1]} ports>"

    @property
    def A(self) -> FloatArray:
        """(J - R) Q, states by states."""
        return (self.J - self.R) @ self.Q

    @property
    def C(self) -> FloatArray:
        """B' Q, ports by states."""
        return self.B.T @ self.Q

    def _check_shapes(self) -> None:
        square = (len(self.B), len(self.B))
        alike = self.J.shape == self.R.shape == self.Q.shape == square
        if not alike or self.B.ndim != 2 or not self.B.size:
            shapes = ", ".join(f"{name} is {getattr(self, name).shape}" for name in "JRQB")
            raise InputError(
                f"J, R and Q must be states by states, and B states by ports, but {shapes}."
            )

    def _check_passivity(self) -> None:
        # States of unlike units would hide a fault in the small entries, so give each unit energy.
        energy = np.sqrt(np.abs(np.diag(self.Q)) + (np.diag(self.Q) == 0))
        scale = np.outer(energy, energy)
        J, R, Q = self.J * scale, self.R * scale, self.Q / scale
        noise = ROUNDING * max(np.abs(J).max(), np.abs(R).max())
        faults = {
            "J must be skew-symmetric": np.abs(J + J.T).max() > noise,
            "R must be symmetric": np.abs(R - R.T).max() > noise,
            "R must have no negative eigenvalue": np.linalg.eigvalsh(R + R.T)[0] < -noise,
            "Q must be symmetric": np.abs(Q - Q.T).max() > ROUNDING,
            "Q must be positive definite": np.linalg.eigvalsh(Q + Q.T)[0] <= ROUNDING,
        }
        if problems := [f"For a passive subsystem, {rule}." for rule, bad in faults.items() if bad]:
            raise InputError(*problems)
