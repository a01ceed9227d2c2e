"""The centre-of-glass U-value of panes and gas gaps, by ISO 15099 in NFRC winter conditions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from buildingreduce.domain.arrays import FloatArray

OUTDOORS, INDOORS = 255.15, 294.15  # K
OUTSIDE_CONVECTION = 26.0  # W/(m²K), in a wind of 5.5 m/s
HEIGHT = 1.0  # m
STEFAN_BOLTZMANN = 5.670374e-8  # W/(m²K⁴)
GRAVITY = 9.807  # m/s²
PRESSURE_OVER_GAS_CONSTANT = 101325 / 8314.46  # kmol·K/m³
GLASS_EMISSIVITY = 0.84
GLASS_CONDUCTIVITY = 0.9  # W/(m·K)

# A gas is the coefficients of 1, T and T² in its conductivity [W/(m·K)], viscosity [Pa·s],
# specific heat [J/(kg·K)] and molar mass [kg/kmol].
GASES = {
    name: np.array([[*conductivity, 0], [*viscosity, 0], [*specific_heat, 0], [molar_mass, 0, 0]])
    for name, conductivity, viscosity, specific_heat, molar_mass in (
        ("air", (2.873e-3, 7.760e-5), (3.723e-6, 4.940e-8), (1002.737, 1.2324e-2), 28.97),
        ("argon", (2.285e-3, 5.149e-5), (3.379e-6, 6.451e-8), (521.929, 0), 39.948),
        ("krypton", (9.443e-4, 2.826e-5), (2.213e-6, 7.777e-8), (248.091, 0), 83.8),
        ("xenon", (4.538e-4, 1.723e-5), (1.069e-6, 7.414e-8), (158.340, 0), 131.3),
    )
}


@dataclass(frozen=True)
class Pane:
    resistance: float  # [m²K/W]
    outer_emissivity: float = GLASS_EMISSIVITY
    inner_emissivity: float = GLASS_EMISSIVITY
    infrared_transmittance: float = 0.0


@dataclass(frozen=True, eq=False)
class Gap:
    width: float  # [m]
    gas: FloatArray


def mixture(gases: Sequence[FloatArray], fractions: Sequence[float]) -> FloatArray:
    """Gases mixed by volume: specific heat is weighted by mass, and the rest by volume."""
    gas = np.average(gases, axis=0, weights=fractions)
    masses = np.array(gases)[:, 3, 0] * fractions
    gas[2] = np.average(np.array(gases)[:, 2], axis=0, weights=masses)
    return gas


def glazing_u_value(layers: Sequence[Pane | Gap]) -> float | None:
    """With films [W/(m²K)], for layers from outside to inside; None if they make no window."""
    panes: list[Pane] = []
    gaps: list[Gap | None] = []  # the one outside each pane
    gap = None
    for layer in layers:
        if isinstance(layer, Gap):
            gap = Gap(layer.width + (gap.width if gap else 0), layer.gas)
        else:
            panes.append(layer)
            gaps.append(gap)
            gap = None
    if not panes:
        return None
    with np.errstate(all="ignore"):
        try:
            u_value = _solve(panes, gaps[1:])
        except np.linalg.LinAlgError:
            return None
    return u_value if 0 < u_value < 100 else None


def _solve(panes: Sequence[Pane], gaps: Sequence[Gap | None]) -> float:
    """Iterate on the temperatures of outdoors, each face in turn, and the room."""
    exchange = _radiant_exchange(panes)
    t = np.linspace(OUTDOORS, INDOORS, 2 * len(panes) + 2)
    for _ in range(40):
        links = [OUTSIDE_CONVECTION]
        for i, pane in enumerate(panes):
            faces = t[2 * i + 2 : 2 * i + 4]
            inward = _gap_convection(gaps[i], faces) if i < len(gaps) else _room_convection(t[-2])
            links += [1 / max(pane.resistance, 1e-6), inward]
        h = exchange * STEFAN_BOLTZMANN * np.add.outer(t**2, t**2) * np.add.outer(t, t)
        h += np.diag(links, 1) + np.diag(links, -1)
        balance = np.diag(h.sum(axis=1)) - h
        known = -balance[1:-1, [0, -1]] @ t[[0, -1]]
        t[1:-1] = (t[1:-1] + np.linalg.solve(balance[1:-1, 1:-1], known)) / 2
    return float(balance[-1] @ t) / (INDOORS - OUTDOORS)


def _radiant_exchange(panes: Sequence[Pane]) -> FloatArray:
    """The share of black-body exchange between each pair of faces, from their radiosities."""
    faces = [e for pane in panes for e in (pane.outer_emissivity, pane.inner_emissivity)]
    emitted = np.diag([1, *faces, 1])
    same = np.eye(len(emitted))
    facing = same[np.arange(len(emitted)) ^ 1]
    passed_on = same - emitted
    for i, pane in enumerate(panes):
        both = slice(2 * i + 1, 2 * i + 3)
        passed_on[both, both] += pane.infrared_transmittance * np.array([[-1, 1], [1, -1]])
    return emitted @ facing @ np.linalg.solve(same - passed_on @ facing, emitted)


def _rayleigh(gas: FloatArray, mean: float, rise: float, length: float) -> tuple[float, float]:
    """The Rayleigh number, and the conductance of still gas over this length."""
    conductivity, viscosity, specific_heat, molar_mass = gas @ [1, mean, mean**2]
    density = PRESSURE_OVER_GAS_CONSTANT * molar_mass / mean
    buoyancy = density**2 * length**3 * GRAVITY * specific_heat * abs(rise) / mean
    return buoyancy / (viscosity * conductivity), conductivity / length


def _gap_convection(gap: Gap | None, faces: FloatArray) -> float:
    if gap is None:
        return 1e6  # laminated panes touch
    rayleigh, still = _rayleigh(gap.gas, faces.mean(), faces[1] - faces[0], gap.width)
    if rayleigh > 5e4:
        nusselt = 0.0673838 * rayleigh ** (1 / 3)
    elif rayleigh > 1e4:
        nusselt = 0.028154 * rayleigh**0.4134
    else:
        nusselt = 1 + 1.7596678e-10 * rayleigh**2.2984755
    return still * max(nusselt, 0.242 * (rayleigh * gap.width / HEIGHT) ** 0.272)


def _room_convection(face: float) -> float:
    rayleigh, still = _rayleigh(GASES["air"], (3 * INDOORS + face) / 4, INDOORS - face, HEIGHT)
    return still * 0.56 * rayleigh**0.25
