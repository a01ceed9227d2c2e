"""What heats or cools a room besides its HVAC, and the thermostats that answer it.

Each is a row of one of the floorplan's tables, in SI. A row holds all that its heat depends on, so
it gives the same heat in whichever room it stands, and a merged room's gain is an exact sum.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from buildingreduce.domain.arrays import FloatArray


@dataclass(frozen=True, kw_only=True)
class Row:
    """Figures are for all copies of a room. A schedule or shading is named, and "" is none."""

    room: str
    name: str = ""


@dataclass(frozen=True, kw_only=True)
class Source(Row):
    """Heat of which one share warms the air at once, and another passes through the mass.

    What the two shares leave is lost through the envelope.
    """

    to_air: float = 1.0
    to_mass: float = 0.0
    mass_lag: float = 0.0  # s: the time constant with which the mass gives its share to the air


@dataclass(frozen=True, kw_only=True)
class Load(Source):
    """People, lights or equipment: `power` times its schedule."""

    kind: str = "equipment"  # a room is occupied while a load of the kind "people" is on
    power: float  # W, sensible, into the room; negative for a refrigerated case
    schedule: str = ""
    dimming: float = 0.0  # the share of the power that full daylight saves
    full_daylight: float = 0.0  # W/m²: the global horizontal irradiance that gives it


@dataclass(frozen=True, kw_only=True)
class Sunlit(Source):
    tilt: float = 90.0  # degrees: 0 faces up, and 90 is a wall
    azimuth: float = 0.0  # degrees clockwise from north
    shading: str = ""


@dataclass(frozen=True, kw_only=True)
class Window(Sunlit):
    """The sun that comes through glass, times its schedule (a blind's, say)."""

    area: float  # m²
    shgc: float  # at normal incidence
    schedule: str = ""


@dataclass(frozen=True, kw_only=True)
class Exterior(Sunlit):
    """An outside wall, roof or pane, which the sun warms and the sky cools.

    Its plain conduction is in the room's outdoor conductance. This row adds what its lagged
    sol-air temperature changes of that.
    """

    conductance: float  # W/K
    absorptance: float = 0.7
    emissivity: float = 0.9
    lag: float = 0.0  # s, from its outer face to its inner one


@dataclass(frozen=True, kw_only=True)
class Airflow(Row):
    """Outdoor air that leaks in or is let in.

    It is flow × schedule × (constant + per_kelvin ΔT + per_wind v + per_wind2 v²)^exponent.
    ΔT is between `indoor` and outdoors, and v is the weather station's wind speed. The room's
    outdoor conductance holds a steady part of it, `counted`, and this row adds the rest.
    """

    flow: float  # m³/s
    schedule: str = ""
    constant: float = 1.0
    per_kelvin: float = 0.0
    per_wind: float = 0.0
    per_wind2: float = 0.0
    exponent: float = 1.0
    counted: float = 0.0  # W/K
    # The room's temperature is estimated, so that the model stays linear. From `indoor` it moves
    # toward the day's outdoor mean by the share `exposure`, and toward the hour's as far as this
    # flow outweighs `inertia`. It stays within any limits, which stand for the set points.
    indoor: float = 22.0  # °C
    exposure: float = 0.0
    inertia: float = math.nan  # W/K
    min_indoor: float = math.nan  # °C
    max_indoor: float = math.nan  # °C
    # It flows only in weather within these limits, each of which may be left out.
    min_outdoor: float = math.nan  # °C
    max_outdoor: float = math.nan  # °C
    max_wind: float = math.nan  # m/s

    def factor(self, difference: ArrayLike, wind: ArrayLike) -> FloatArray:
        """What the weather multiplies the flow by, at this ΔT [K] and wind speed [m/s]."""
        speed = np.asarray(wind)
        terms = self.constant + self.per_kelvin * np.abs(difference)
        terms = terms + self.per_wind * speed + self.per_wind2 * speed**2
        return np.maximum(terms, 0.0) ** self.exponent


@dataclass(frozen=True, kw_only=True)
class Thermostat(Row):
    """Set points: each a temperature [°C] or a schedule, plus an offset [K]; or neither.

    A room with several rows follows the weighted mean of those that have such a set point.
    """

    heating_setpoint: float = math.nan
    heating_schedule: str = ""
    heating_offset: float = 0.0
    cooling_setpoint: float = math.nan
    cooling_schedule: str = ""
    cooling_offset: float = 0.0
    weight: float = 1.0
