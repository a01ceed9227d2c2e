"""What every reader gives: zones, the surfaces that they see, and constructions, in SI units."""

from dataclasses import dataclass, replace
from typing import Literal

from buildingreduce.domain.arrays import FloatArray

Kind = Literal["wall", "floor", "ceiling"]
# An adiabatic surface has like conditions behind it: it stores heat and passes none.
Boundary = Literal["outdoors", "ground", "adiabatic", "zone"]

LARGEST = 1e12  # no figure of a building comes near it, and products of such figures stay finite
OPPOSITE: dict[Kind, Kind] = {"wall": "wall", "floor": "ceiling", "ceiling": "floor"}


@dataclass(frozen=True)
class Layer:
    resistance: float  # [m²K/W]
    capacitance: float = 0.0  # [J/(m²K)]
    conductivity: float = 0.0  # [W/(m·K)], zero for a layer that is a resistance alone


@dataclass(frozen=True)
class Construction:
    """Layers, with a resistance or a U-value that takes the place of theirs where it is given."""

    layers: tuple[Layer, ...] | None = ()  # from outside to inside; None if the file has none
    resistance: float | None = None  # from face to face [m²K/W]
    u_value: float | None = None  # from air to air, films included [W/(m²K)]
    glazed: bool = False
    air_changes: float = 0.0  # of the smaller zone, across an air boundary [1/h]

    @property
    def is_air(self) -> bool:
        return self.layers == () and self.u_value is None

    def reversed(self) -> "Construction":
        return replace(self, layers=self.layers and self.layers[::-1])


AIR_BOUNDARY = Construction()


@dataclass(frozen=True)
class Opening:
    """A window or a door. Its areas include its multiplier."""

    name: str
    is_door: bool
    area: float  # of the glass or the leaf [m²]
    construction: Construction | None  # None if the file has none
    frame_area: float = 0.0  # of frame and dividers [m²]
    frame_ua: float = 0.0  # [W/K]


@dataclass(frozen=True, eq=False)
class Surface:
    """One face, as its zone sees it. A wall between two zones is a surface in each."""

    name: str
    kind: Kind
    boundary: Boundary
    area: float  # with its openings [m²]
    construction: Construction | None  # None if the file has none
    # Vertices by (x, y, z) [m], anticlockwise from outside the zone, with y to the north.
    # Internal mass has none, nor has a surface whose place is not given.
    vertices: FloatArray | None = None
    neighbour: str = ""  # the zone behind it
    openings: tuple[Opening, ...] = ()

    def mirrored(self, neighbour: str) -> "Surface":
        """The other face, which looks back at the zone `neighbour`."""
        return replace(
            self,
            kind=OPPOSITE[self.kind],
            construction=self.construction and self.construction.reversed(),
            vertices=None if self.vertices is None else self.vertices[::-1],
            neighbour=neighbour,
        )


@dataclass(frozen=True, eq=False)
class Zone:
    """A room to be. Its figures are those of one copy, before the multiplier."""

    name: str
    area: float  # of the floor [m²], zero if unknown
    volume: float  # [m³]
    surfaces: tuple[Surface, ...]
    multiplier: int = 1
    infiltration: float = 0.0  # [m³/s]
    footprint: tuple[FloatArray, ...] = ()  # floor polygons, if given apart from the surfaces
    storey: str = ""
