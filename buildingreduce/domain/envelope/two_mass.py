"""One zone's surfaces as a room with two masses.

A surface film carries heat by convection and by radiation, and only the first warms the air. So a
node with no mass is put between the air and the surfaces, and is then eliminated:

    air --Hc-- node --Gm-- mass        Hc = Σ a / (1/hc - 1/h)     Go, Gg = Σ a U
                |-Go- outdoors         κ = Hc / (Hc + Go + Gg)     μ = Gm / (Gm + Hc + Go + Gg)
                '-Gg- ground

Gm and Cm are the resistor and capacitor that store as the surfaces do, at `fabric.FREQUENCY`.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

from buildingreduce.domain.envelope import fabric
from buildingreduce.domain.envelope.description import Construction, Opening, Surface, Zone

SURFACE_PER_FLOOR = 4.5  # of a usual room (ISO 13790), for one whose surfaces are not all given
MAX_MASS_SHARE = 0.9
# A wall draws its rooms' nodes toward each other, but over a day their masses hold them back.
MAX_WALL_DRAW = 0.1


class Part(NamedTuple):
    """A surface without its openings, or one of them."""

    surface: Surface
    opening: Opening | None
    area: float  # [m²]
    construction: Construction

    @property
    def response(self) -> fabric.Response:
        return fabric.response(self.construction, self.surface.kind, self.surface.boundary)

    @property
    def summary_ua(self) -> float:
        """With the films of EnergyPlus's summary, or as stated [W/K]."""
        surface = self.surface
        return self.area * fabric.u_value(self.construction, surface.kind, surface.boundary)

    @property
    def frame_ua(self) -> float:
        return self.opening.frame_ua if self.opening else 0.0

    def conductance(self, exact: bool) -> float:
        """Through it and its frame [W/K]: as stated, or with the films of a running building."""
        return self.frame_ua + (self.summary_ua if exact else self.area * self.response.u_value)


def net_area(surface: Surface) -> float:
    """Below zero if its openings are larger than it is [m²]."""
    return surface.area - sum(opening.area + opening.frame_area for opening in surface.openings)


def parts_of(zone: Zone) -> Iterator[Part]:
    """Every surface and opening must have a construction by now."""
    for surface in zone.surfaces:
        assert surface.construction is not None
        yield Part(surface, None, max(net_area(surface), 0.0), surface.construction)
        for opening in surface.openings:
            assert opening.construction is not None
            yield Part(surface, opening, opening.area, opening.construction)


class Shares(TypedDict):
    to_air: float
    to_mass: float
    mass_lag: float


@dataclass(frozen=True)
class TwoMassRoom:
    """One copy of a zone, in J/K and W/K."""

    parts: tuple[Part, ...]
    mass_capacitance: float
    internal_conductance: float
    outdoor_conductance: float  # without any airflow
    ground_conductance: float
    reach: float  # κ: the share of the heat at the node that stays in the room
    node: float  # Hc + Go + Gg; infinite where conductances are to be taken as they are
    exposure: float  # the share of the node's conductance that leads outdoors
    mass_share: float  # μ: the share of that which goes by way of the mass
    excess: float  # c = hc / (h - hc): heat on a surface is 1 + c at the node, -c at the air

    def wall_reach(self, wall: float) -> float:
        """As `reach`, for the heat that passes to one neighbour through this conductance."""
        return self.reach / (1 + min(wall / self.node, MAX_WALL_DRAW))

    def shares(self, radiant: float) -> Shares:
        """The `to_air`, `to_mass` and `mass_lag` of a source with this radiant share."""
        kept = radiant * self.reach * (1 + self.excess)
        to_air = 1 - radiant * (1 + self.excess) + kept * (1 - self.mass_share)
        return self._source(to_air, kept * self.mass_share)

    def conducted(self) -> Shares:
        """The same for heat that the envelope conducts, once it is multiplied by `reach`."""
        return self._source(1 - self.mass_share, self.mass_share)

    def _source(self, to_air: float, to_mass: float) -> Shares:
        lag = round(self.mass_capacitance / self.internal_conductance) if to_mass else 0
        return {"to_air": round(to_air, 4), "to_mass": round(to_mass, 4), "mass_lag": float(lag)}


def two_mass_room(zone: Zone, repeats: Mapping[Surface, float], exact: bool) -> TwoMassRoom:
    """`repeats` says how often a surface's mass counts. With `exact`, κ is 1."""
    parts = tuple(parts_of(zone))
    area, admittance, losses = 0.0, 0j, {"outdoors": 0.0, "ground": 0.0}
    inner = 0.0
    for part in parts:
        surface = part.surface
        if not (part.construction.is_air and surface.boundary in ("zone", "adiabatic")):
            area += repeats.get(surface, 1) * part.area
            admittance += repeats.get(surface, 1) * part.area * part.response.admittance
        if surface.boundary in losses:
            losses[surface.boundary] += part.conductance(exact)
        elif surface.boundary == "zone":
            inner += repeats.get(surface, 1) * part.conductance(exact)
    if zone.mass is not None:
        area = max(area, SURFACE_PER_FLOOR * zone.area)
    film = fabric.INSIDE_COEFFICIENT
    to_air = area / (1 / zone.convection - 1 / film)
    total = to_air + sum(losses.values())
    reach = to_air / total if to_air and not exact else 1.0
    capacitance = conductance = mass_share = 0.0
    if zone.mass is not None:
        capacitance, conductance = zone.mass
        mass_share = min(conductance / (reach * to_air), MAX_MASS_SHARE) if to_air else 0.0
    elif admittance.real > 0 and admittance.imag > 0:
        impedance = 1 / admittance
        mass_share = 1 / (1 + total * impedance.real)
        capacitance = -(reach**2) / (fabric.FREQUENCY * impedance.imag)
        conductance = reach * mass_share * to_air
    return TwoMassRoom(
        parts=parts,
        mass_capacitance=capacitance,
        internal_conductance=conductance,
        outdoor_conductance=reach * losses["outdoors"],
        ground_conductance=reach * losses["ground"],
        reach=reach,
        node=total if to_air and not exact else math.inf,
        exposure=losses["outdoors"] / (total + inner) if to_air and not exact else 0.0,
        mass_share=mass_share,
        excess=zone.convection / (film - zone.convection) if mass_share else 0.0,
    )
