"""The centre-of-glass U-value and SHGC of panes and gas gaps, by ISO 15099 in NFRC conditions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray


class Climate(NamedTuple):
    outdoors: float  # K
    indoors: float  # K
    convection: float  # outside [W/(m²K)]
    sun: float  # [W/m²]


WINTER, SUMMER = Climate(255.15, 294.15, 26.0, 0.0), Climate(305.15, 297.15, 15.0, 783.0)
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


class Solar(NamedTuple):
    """What a pane does with sunlight at normal incidence: numbers, or arrays by wavelength."""

    transmittance: FloatArray | float
    front_reflectance: FloatArray | float
    back_reflectance: FloatArray | float
    weights: FloatArray | None = None  # the sun's share at each wavelength


@dataclass(frozen=True)
class Pane:
    """Opaque to infrared, as EnergyPlus takes every pane in its U-value."""

    resistance: float  # [m²K/W]
    outer_emissivity: float = GLASS_EMISSIVITY
    inner_emissivity: float = GLASS_EMISSIVITY
    solar: Solar | None = None


@dataclass(frozen=True, eq=False)
class Gap:
    width: float  # [m]
    gases: Sequence[FloatArray]
    fractions: Sequence[float] = (1.0,)  # by volume


def glazing_u_value(layers: Sequence[Pane | Gap]) -> float | None:
    """With films [W/(m²K)], for layers from outside to inside; None if they make no window."""
    panes, gaps = _paired(layers)
    if not panes:
        return None
    with np.errstate(all="ignore"):
        u_value = 1 / float(_resistances(panes, gaps, WINTER, np.zeros(len(panes))).sum())
    return u_value if 0 < u_value < 100 else None


def solar_heat_gain_coefficient(layers: Sequence[Pane | Gap]) -> float | None:
    """The sun that passes, plus the part of what each pane absorbs that flows inwards.

    It is None unless every pane has its solar properties.
    """
    panes, gaps = _paired(layers)
    solar = [pane.solar for pane in panes if pane.solar]
    if not solar or len(solar) < len(panes):
        return None
    with np.errstate(all="ignore"):
        passed, absorbed = _share_light(solar)
        resistances = _resistances(panes, gaps, SUMMER, absorbed)
        outwards = (resistances.cumsum() - resistances / 2)[1::2]
        shgc = float(passed + absorbed @ outwards / resistances.sum())
    return shgc if 0 <= shgc <= 1 else None


def _share_light(panes: Sequence[Solar]) -> tuple[float, FloatArray]:
    """The shares of the sun that pass and that each pane absorbs, after all reflections."""
    behind = [np.zeros(1)]  # the reflectance of all that lies behind each pane
    for t, front, back, _ in reversed(panes[1:]):
        behind.insert(0, front + t * t * behind[0] / (1 - back * behind[0]))
    arriving, shares = np.ones(1), []
    for (t, front, back, _), beyond in zip(panes, behind, strict=True):
        leaving = arriving * t / (1 - back * beyond)
        shares.append(arriving * (1 - t - front) + leaving * beyond * (1 - t - back))
        arriving = leaving
    weights = next((pane.weights for pane in panes if pane.weights is not None), np.ones(1))
    means = np.array([(share * weights).sum() for share in (arriving, *shares)])
    return float(means[0]), means[1:]


def _paired(layers: Sequence[Pane | Gap]) -> tuple[list[Pane], list[Gap | None]]:
    """The panes, and the gap between each and the next."""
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
    return panes, gaps[1:]


def _resistances(
    panes: Sequence[Pane], gaps: Sequence[Gap | None], climate: Climate, absorbed: FloatArray
) -> FloatArray:
    """Of the outside film, each pane and gap, and the inside film [m²K/W].

    It iterates on the temperatures of outdoors, each face in turn, and the room.
    """
    faces = [e for pane in panes for e in (pane.outer_emissivity, pane.inner_emissivity)]
    exchange = STEFAN_BOLTZMANN / ((1 / np.array([1, *faces, 1])).reshape(-1, 2).sum(axis=1) - 1)
    t = np.linspace(climate.outdoors, climate.indoors, len(faces) + 2)
    # The heat that joins the outward flow before each resistance: half of a pane's at each face.
    joined = np.concatenate([[0], np.repeat(absorbed * climate.sun / 2, 2).cumsum()])
    resistances = np.empty(len(faces) + 1)
    resistances[1::2] = [pane.resistance for pane in panes]
    for _ in range(30):
        cold, warm = t[::2], t[1::2]
        between = map(_gap_convection, gaps, cold[1:], warm[1:])
        convection = [climate.convection, *between, _room_convection(cold[-1], climate.indoors)]
        resistances[::2] = 1 / (exchange * (cold**2 + warm**2) * (cold + warm) + convection)
        flow = (climate.indoors - climate.outdoors + joined @ resistances) / resistances.sum()
        t[1:] = climate.outdoors + ((flow - joined) * resistances).cumsum()
    return resistances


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


def _room_convection(face: float, room: float) -> float:
    rayleigh, still = _rayleigh(Gap(HEIGHT, [GASES["air"]]), (3 * room + face) / 4, room - face)
    return still * 0.56 * rayleigh**0.25
