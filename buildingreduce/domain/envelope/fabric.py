"""The heat that one square metre of a construction passes and stores."""

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.envelope.description import (
    OPPOSITE,
    Boundary,
    Construction,
    Kind,
    Layer,
)

# The films behind EnergyPlus's "U-Factor with Film" [m²K/W].
OUTSIDE_FILM = 0.0299
INSIDE_FILM: dict[Kind, float] = {"wall": 0.1198, "ceiling": 0.1074, "floor": 0.1620}
RATING_FILMS = 0.165  # m²K/W: both of those in a window's U-value, which is rated for outdoors

# The films of a running building, by convection and radiation [W/(m²·K)]. A wall among others
# meets far less wind than the summary's film allows for.
INSIDE_COEFFICIENT, OUTSIDE_COEFFICIENT = 7.0, 11.0
# A room's single mass matches its surfaces at this frequency, between a day's swing and a week's.
FREQUENCY = 2 * math.pi / (48 * HOUR)  # rad/s
INSULATION_RESISTANCE = 0.5  # m²K/W


def solid_layer(
    thickness: float, conductivity: float, density: float, specific_heat: float
) -> Layer:
    return Layer(thickness / conductivity, thickness * density * specific_heat, conductivity)


def resistance(layers: Sequence[Layer]) -> float:
    return sum(layer.resistance for layer in layers)


def _summary_films(kind: Kind, boundary: Boundary) -> float:
    behind = {"outdoors": OUTSIDE_FILM, "ground": 0.0}.get(boundary, INSIDE_FILM[OPPOSITE[kind]])
    return INSIDE_FILM[kind] + behind


def u_value(construction: Construction, kind: Kind, boundary: Boundary) -> float:
    """From the room's air to the air behind the surface, or to its face on the ground [W/(m²K)]."""
    if construction.u_value and construction.glazed and boundary in ("zone", "adiabatic"):
        glass = max(1 / construction.u_value - RATING_FILMS, 0.0)
        return 1 / (glass + _summary_films(kind, boundary))
    if construction.u_value is not None:
        return construction.u_value
    solid = construction.resistance
    if solid is None:
        solid = resistance(construction.layers or ())
    return 1 / (solid + _summary_films(kind, boundary))


class Response(NamedTuple):
    """Of one square metre in a running building, films included."""

    u_value: float  # [W/(m²·K)]
    admittance: complex  # the heat that it stores, per kelvin of the room, at FREQUENCY [W/(m²·K)]
    lag: float  # of the heat that passes through it [s]


@lru_cache(maxsize=1024)
def response(construction: Construction, kind: Kind, boundary: Boundary) -> Response:
    """By the heat transfer matrix M of ISO 13786, with the layers taken from the room outwards.

    The admittance is M₂₂/M₁₂ - U towards outdoors or the ground, and (M₂₂ - 1)/M₁₂ where the far
    side swings as the room does. The lag is the first moment of the transmitted heat.
    """
    layers = _from_inside(construction, kind, boundary)
    total = resistance(layers)
    m12, m22, behind, lag = 0j, 1 + 0j, 0.0, 0.0
    for layer in reversed(layers):
        r, c = layer.resistance, layer.capacitance
        # Past 30 penetration depths nothing behind a layer counts, and cosh would overflow.
        depth = min(1.0, 30 / math.sqrt(FREQUENCY * r * c)) if r * c else 1.0
        x = depth * cmath.sqrt(1j * FREQUENCY * r * c)
        cosh, ratio = cmath.cosh(x), depth * cmath.sinh(x) / x if x else 1
        m12, m22 = cosh * m12 + r * ratio * m22, 1j * FREQUENCY * c * ratio * m12 + cosh * m22
        lag += c * (behind * (total - behind - r) + r * (total - r) / 2 + r * r / 6) / total
        behind += r
    through = 0.0 if construction.u_value == 0 else 1 / total  # as under a core room
    if not any(layer.capacitance for layer in layers):
        return Response(through, 0j, 0.0)
    passed = 1 / total if boundary in ("outdoors", "ground") else 1 / m12
    return Response(through, m22 / m12 - passed, lag)


def _from_inside(construction: Construction, kind: Kind, boundary: Boundary) -> list[Layer]:
    """The layers between the films of a running building, made to fit any stated U-value."""
    layers = (construction.layers or ())[::-1]
    own = resistance(layers)
    stated = 1 / max(u_value(construction, kind, boundary), 1e-9) - _summary_films(kind, boundary)
    solid = max(stated, 0.0)
    if solid < own * (1 - 1e-9):
        layers = tuple(Layer(x.resistance * solid / own, x.capacitance) for x in layers)
    inside = 1 / INSIDE_COEFFICIENT
    film = {"outdoors": 1 / OUTSIDE_COEFFICIENT, "ground": 0.0}.get(boundary, inside)
    return [Layer(inside), *layers, Layer(max(solid - own, 0.0) + film)]
