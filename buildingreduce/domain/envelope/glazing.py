"""The centre-of-glass U-value of panes and gas gaps, by ISO 15099 in NFRC winter conditions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray

OUTDOORS, INDOORS = 255.15, 294.15  # K
OUTSIDE_CONVECTION = 26.0  # W/(m²K), in a wind of 5.5 m/s
HEIGHT = 1.0  # m
STEFAN_BOLTZMANN = 5.670374e-8  # W/(m²K⁴)
GRAVITY = 9.807  # m/s²
PRESSURE = 101325.0  # Pa
GAS_CONSTANT = 8314.46  # J/(kmol·K)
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
    """Opaque to infrared, as EnergyPlus takes every pane in its U-value."""

    resistance: float  # [m²K/W]
    outer_emissivity: float = GLASS_EMISSIVITY
    inner_emissivity: float = GLASS_EMISSIVITY


@dataclass(frozen=True, eq=False)
class Gap:
    width: float  # [m]
    gases: Sequence[FloatArray]
    fractions: Sequence[float] = (1.0,)  # by volume


def glazing_u_value(layers: Sequence[Pane | Gap]) -> float | None:
    """With films [W/(m²K)], for layers from outside to inside; None if they make no window."""
    panes: list[Pane] = []
    gaps: list[Gap | None] = []  # the one outside each pane
    gap = None
    for layer in layers:
        if isinstance(layer, Gap):
            gap = replace(layer, width=layer.width + (gap.width if gap else 0))
        else:
            panes.append(layer)
            gaps.append(gap)
            gap = None
    if not panes:
        return None
    with np.errstate(all="ignore"):
        u_value = _solve(panes, gaps[1:])
    return u_value if 0 < u_value < 100 else None


def _solve(panes: Sequence[Pane], gaps: Sequence[Gap | None]) -> float:
    """Iterate on the temperatures of outdoors, each face in turn, and the room."""
    faces = [e for pane in panes for e in (pane.outer_emissivity, pane.inner_emissivity)]
    exchange = STEFAN_BOLTZMANN / ((1 / np.array([1, *faces, 1])).reshape(-1, 2).sum(axis=1) - 1)
    t = np.linspace(OUTDOORS, INDOORS, len(faces) + 2)
    resistances = np.empty(len(faces) + 1)
    resistances[1::2] = [pane.resistance for pane in panes]
    for _ in range(30):
        cold, warm = t[::2], t[1::2]
        between = map(_gap_convection, gaps, cold[1:], warm[1:])
        convection = [OUTSIDE_CONVECTION, *between, _room_convection(cold[-1])]
        resistances[::2] = 1 / (exchange * (cold**2 + warm**2) * (cold + warm) + convection)
        t[1:] = OUTDOORS + (INDOORS - OUTDOORS) * resistances.cumsum() / resistances.sum()
    return float(1 / resistances.sum())


def _properties(gap: Gap, temperature: float) -> tuple[float, float, float, float]:
    """Conductivity, viscosity, specific heat and molar mass, by the standard's mixing rules."""
    k, mu, cp, mass = (np.array(gap.gases) @ [1, temperature, temperature**2]).T
    x = np.array(gap.fractions) / sum(gap.fractions)
    ratio = mass[:, None] / mass
    phi = (1 + (mu[:, None] / mu) ** 0.5 * ratio**-0.25) ** 2 / (8 * (1 + ratio)) ** 0.5
    psi = phi * (1 + 2.41 * (ratio - 1) * (ratio - 0.142) / (ratio + 1) ** 2)
    monatomic = 3.75 * GAS_CONSTANT / mass * mu
    conductivity = x @ (monatomic / (psi @ x) + (k - monatomic) / (phi @ x))
    return conductivity, x @ (mu / (phi @ x)), x @ (cp * mass) / (x @ mass), x @ mass


def _rayleigh(gap: Gap, mean: float, rise: float) -> tuple[float, float]:
    """The Rayleigh number, and the conductance of the gas if it were still."""
    conductivity, viscosity, specific_heat, molar_mass = _properties(gap, mean)
    density = PRESSURE * molar_mass / (GAS_CONSTANT * mean)
    buoyancy = density**2 * gap.width**3 * GRAVITY * specific_heat * abs(rise) / mean
    return buoyancy / (viscosity * conductivity), conductivity / gap.width


def _gap_convection(gap: Gap | None, cold: float, warm: float) -> float:
    if gap is None:
        return np.inf  # laminated panes touch
    rayleigh, still = _rayleigh(gap, (cold + warm) / 2, warm - cold)
    if rayleigh > 5e4:
        nusselt = 0.0673838 * rayleigh ** (1 / 3)
    elif rayleigh > 1e4:
        nusselt = 0.028154 * rayleigh**0.4134
    else:
        nusselt = 1 + 1.7596678e-10 * rayleigh**2.2984755
    return still * max(nusselt, 0.242 * (rayleigh * gap.width / HEIGHT) ** 0.272)


def _room_convection(face: float) -> float:
    rayleigh, still = _rayleigh(
        Gap(HEIGHT, [GASES["air"]]), (3 * INDOORS + face) / 4, INDOORS - face
    )
    return still * 0.56 * rayleigh**0.25
