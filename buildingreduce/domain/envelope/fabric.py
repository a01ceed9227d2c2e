"""The heat that one square metre of a construction passes and stores."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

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

# Insulation passes both tests. Carpet, ceiling tiles, air gaps and solid timber do not.
INSULATION_RESISTANCE = 0.5  # m²K/W, or more
INSULATION_CONDUCTIVITY = 0.1  # W/(m·K), or less


def solid_layer(
    thickness: float, conductivity: float, density: float, specific_heat: float
) -> Layer:
    return Layer(thickness / conductivity, thickness * density * specific_heat, conductivity)


def resistance(layers: Sequence[Layer]) -> float:
    return sum(layer.resistance for layer in layers)


def u_value(construction: Construction, kind: Kind, boundary: Boundary) -> float:
    """From the room's air to the air behind the surface, or to its face on the ground [W/(m²K)]."""
    if construction.u_value is not None:
        return construction.u_value
    solid = construction.resistance
    if solid is None:
        solid = resistance(construction.layers or ())
    behind = {"outdoors": OUTSIDE_FILM, "ground": 0.0}.get(boundary, INSIDE_FILM[OPPOSITE[kind]])
    return 1 / (INSIDE_FILM[kind] + solid + behind)


def storage(layers: Sequence[Layer], kind: Kind, boundary: Boundary) -> tuple[float, float]:
    """The capacitance that the air can reach [J/(m²K)], and the conductance to it [W/(m²K)].

    The resistance is the one that gives a single mass the layers' own lag in slow changes: a
    third of its own for a uniform slab, and all of it for a carpet on top.
    """
    reached = _reached(layers[::-1], shared=boundary in ("zone", "adiabatic"))
    total = behind = sum(layer.capacitance for layer in reached)
    if total == 0:
        return 0.0, 0.0
    inside = INSIDE_FILM[kind]
    for layer in reached:
        front, behind = behind, behind - layer.capacitance
        a, b = front / total, behind / total
        inside += layer.resistance * (a * a + a * b + b * b) / 3
    return total, 1 / inside


def _insulates(layer: Layer) -> bool:
    return (
        layer.resistance >= INSULATION_RESISTANCE and layer.conductivity <= INSULATION_CONDUCTIVITY
    )


def _reached(inside_first: Sequence[Layer], shared: bool) -> list[Layer]:
    """The layers before any insulation. With none, a room on each side has half the capacitance."""
    layers = list(takewhile(lambda layer: not _insulates(layer), inside_first))
    if not shared or len(layers) < len(inside_first):
        return layers
    left = sum(layer.capacitance for layer in layers) / 2
    for i, layer in enumerate(layers):
        if layer.capacitance >= left > 0:
            part = layer.resistance * left / layer.capacitance
            return [*layers[:i], replace(layer, resistance=part, capacitance=left)]
        left -= layer.capacitance
    return []
