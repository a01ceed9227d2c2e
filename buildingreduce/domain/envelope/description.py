"""What every reader gives: zones, their surfaces and constructions, and how they are run, in SI."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.operation.dates import SpecialPeriod
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.sources import Airflow, Thermostat

Kind = Literal["wall", "floor", "ceiling"]
# An adiabatic surface has like conditions behind it: it stores heat and passes none.
Boundary = Literal["outdoors", "ground", "adiabatic", "zone"]

LARGEST = 1e12  # no figure of a building comes near it, and products of such figures stay finite
OPPOSITE: dict[Kind, Kind] = {"wall": "wall", "floor": "ceiling", "ceiling": "floor"}

# The convective part of the inside film [W/(m²·K)]. Still air gives the first, as EnergyPlus's
# TARP algorithm does. Its Simple algorithm gives the second.
NATURAL_CONVECTION, SIMPLE_CONVECTION = 1.5, 2.5
UNDER_SLAB = (18.0,) * 12  # °C: EnergyPlus's default, for a floor whose U-value holds no soil
UNDISTURBED: tuple[float, ...] = ()  # the weather's ground, for a floor whose U-value holds soil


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
    absorptance: float = 0.7  # of sunlight, by the outer face of an opaque construction
    emissivity: float = 0.9  # of the outer face
    shgc: float | None = None  # of glazing, at normal incidence; None if the file has none

    @property
    def is_air(self) -> bool:
        return self.layers == () and self.u_value is None

    def reversed(self) -> "Construction":
        return replace(self, layers=self.layers and self.layers[::-1])


AIR_BOUNDARY = Construction()


@dataclass(frozen=True, eq=False)
class Opening:
    """A window or a door. Its areas include its multiplier."""

    name: str
    is_door: bool
    area: float  # of the glass or the leaf [m²]
    construction: Construction | None  # None if the file has none
    frame_area: float = 0.0  # of frame and dividers [m²]
    frame_ua: float = 0.0  # [W/K]
    vertices: FloatArray | None = None  # as a surface's; without them it is shaded as its surface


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
    exposed_to_sun: bool = True  # counts only outdoors
    # Tilt (0 faces up) and azimuth (clockwise from north) [degrees], where it has no vertices.
    # With neither, a roof faces up and a wall gets no sun.
    facing: tuple[float, float] | None = None
    ground_temperature: tuple[float, ...] | None = None  # in place of the description's

    def mirrored(self, neighbour: str) -> "Surface":
        """The other face, which looks back at the zone `neighbour`."""
        return replace(
            self,
            kind=OPPOSITE[self.kind],
            construction=self.construction and self.construction.reversed(),
            vertices=None if self.vertices is None else self.vertices[::-1],
            neighbour=neighbour,
        )


@dataclass(frozen=True, kw_only=True)
class InternalGain:
    """People, lights or equipment."""

    name: str = ""
    kind: str = "equipment"  # "people", "lights", "equipment", or a word of the reader's own
    power: float  # sensible, into the zone, with the schedule at 1 [W]
    radiant: float = 0.0  # the share that reaches surfaces first, visible light included
    schedule: str = ""
    dimming: float = 0.0  # as in a Load
    full_daylight: float = 0.0


@dataclass(frozen=True)
class Mixing:
    """Air that comes from another zone."""

    source: str
    flow: float  # [m³/s]
    schedule: str = ""


@dataclass(frozen=True, eq=False)
class Zone:
    """A room to be. Its figures are those of one copy, before the multiplier."""

    name: str
    area: float  # of the floor [m²], zero if unknown
    volume: float  # [m³]
    surfaces: tuple[Surface, ...]
    multiplier: int = 1
    infiltration: float = 0.0  # the design flow [m³/s], which is steady unless it has `airflows`
    footprint: tuple[FloatArray, ...] = ()  # floor polygons, if given apart from the surfaces
    storey: str = ""
    gains: tuple[InternalGain, ...] = ()
    # All of its outdoor air, infiltration included. Their `room` and `counted` are filled in.
    airflows: tuple[Airflow, ...] = ()
    mixing: tuple[Mixing, ...] = ()
    thermostat: Thermostat | None = None  # its `room` is filled in
    convection: float = NATURAL_CONVECTION
    # The mass capacitance [J/K] and internal conductance [W/K], in place of its surfaces' own.
    mass: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Description:
    """A whole model. Schedules that no zone names are dropped."""

    zones: tuple[Zone, ...]
    schedules: tuple[Schedule, ...] = ()
    calendar: tuple[SpecialPeriod, ...] = ()
    # Overhangs, fins and neighbours. The zones' outside surfaces cast shadows without being here.
    shades: tuple[FloatArray, ...] = ()
    ground_temperature: tuple[float, ...] = UNDER_SLAB  # in each month [°C], or UNDISTURBED
    exact_u_values: bool = False  # whether areas times U go into the conductances as they are
    casts_shadows: bool = True
    sources: tuple[Path, ...] = ()  # the files that were read besides the model's own
