"""Each room's gain: the heat into its air from loads, sun and airflows.

It depends on the weather and the schedules alone, so the building's model stays linear. Heat that
first enters the mass is lagged by the mass's time constant, which gives the air the same.
"""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, partial

import numpy as np
from scipy.linalg.lapack import dtbtrs

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.operation.dates import clock
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.sources import Airflow, Exterior, Load, Window
from buildingreduce.domain.operation.sun import Sun
from buildingreduce.domain.weather.hourly import ZERO_CELSIUS, HourlyWeather

# The film on a sunlit surface, by convection and radiation: in still air [W/(m²·K)], what each m/s
# of the weather station's wind adds to it, and its long-wave part.
STILL_FILM, FILM_PER_WIND, SKY_RADIATION = 12.0, 0.75, 4.5
MASS_REFERENCE = 20.0  # °C: what the mass is taken to be at, where the envelope draws on it
AIR_HEAT, AIR_GAS_CONSTANT = 1006.0, 287.05  # J/(kg·K)
MAX_KEPT_VALUES = 20_000_000  # of the courses that several rooms share


def lagged(values: FloatArray, time_constant: float) -> FloatArray:
    """Hourly means after a first-order lag [s], for values that hold over each hour.

    With a = exp(-1 h / τ), the state is x[k+1] = a x[k] + (1 - a) u[k]. It starts at the first
    day's mean.
    """
    if time_constant <= 0:
        return values
    kept = np.exp(-HOUR / time_constant)
    added = np.concatenate([[values[:24].mean()], (1 - kept) * values[:-1]])
    bands = np.tile([1.0, -kept], (len(values), 1)).T
    state = dtbtrs(bands, added[:, None], uplo="L", diag="U")[0][:, 0]
    return values + (state - values) * (1 - kept) * time_constant / HOUR


class Drivers:
    """The hourly courses that a building's gains are made of, each worked out once."""

    def __init__(self, operation: Operation, weather: HourlyWeather) -> None:
        self.operation, self.weather = operation, weather
        self.clock = clock(operation.calendar, weather.days[0], len(weather.days))
        self._schedules = {schedule.name: schedule for schedule in operation.schedules}
        self._kept: dict[Hashable, FloatArray] = {}

    @cached_property
    def sun(self) -> Sun:
        return Sun(self.weather, self.operation.shading)

    def schedule(self, name: str) -> FloatArray:
        """Its value in each hour; 1 throughout for no name."""
        if not name:
            return np.ones(len(self.weather.outdoor))
        return self._once(("schedule", name), partial(self._schedules[name].at, self.clock))

    def heat(self, row: Load | Window | Exterior) -> FloatArray:
        """What a row gives in each hour [W], before it is shared between air and mass."""
        if isinstance(row, Exterior):
            return row.conductance * self.sol_air_excess(row)
        if isinstance(row, Load):
            power = row.power * self.schedule(row.schedule)
            if not row.dimming:
                return power
            daylight = np.minimum(self.weather.horizontal / max(row.full_daylight, 1.0), 1)
            return power * (1 - row.dimming * daylight)
        facing = (row.tilt, row.azimuth, row.shading)
        light = self._once(("glass", facing), lambda: self.sun.through_glass(*facing))
        return row.area * row.shgc * self.schedule(row.schedule) * light

    def sol_air_excess(self, row: Exterior) -> FloatArray:
        """The sol-air temperature, as it arrives at the inner face, less the outdoor one [K]."""
        facing = (row.tilt, row.azimuth, row.shading)

        def excess() -> FloatArray:
            sky = ((1 + np.cos(np.radians(row.tilt))) / 2) ** 1.5
            flux = -SKY_RADIATION * row.emissivity * sky * self.weather.sky_depression
            if row.absorptance:
                light = self._once(("opaque", facing), lambda: self.sun.on_opaque(*facing))
                flux = flux + row.absorptance * light
            outdoor = self.weather.outdoor
            film = STILL_FILM + FILM_PER_WIND * self.weather.wind
            return lagged(outdoor + flux / film, row.lag) - outdoor

        return self._once(("sol-air", facing, row.absorptance, row.emissivity, row.lag), excess)

    def conductance(self, row: Airflow) -> FloatArray:
        """Of a flow of outdoor air, in each hour [W/K]."""
        outdoor, wind = self.weather.outdoor, self.weather.wind
        shut = (outdoor < row.min_outdoor) | (outdoor > row.max_outdoor) | (wind > row.max_wind)
        factor = np.where(shut, 0.0, row.factor(row.indoor - outdoor, wind))
        return row.flow * self.schedule(row.schedule) * factor * self._air_capacity

    def uncounted_heat(self, row: Airflow) -> FloatArray:
        """What a flow gives in each hour beyond the steady part that the model holds [W]."""
        outdoor, conductance = self.weather.outdoor, self.conductance(row)
        room = row.indoor + row.exposure * (self._daily_outdoor - row.indoor)
        if row.inertia > 0:
            room += conductance / (conductance + row.inertia) * (outdoor - room)
        room = np.fmin(np.fmax(room, row.min_indoor), row.max_indoor)
        return (conductance - row.counted) * (outdoor - room)

    @cached_property
    def _daily_outdoor(self) -> FloatArray:
        return lagged(self.weather.outdoor, DAY / 2)

    @cached_property
    def _air_capacity(self) -> FloatArray:
        """Of outdoor air [J/(m³·K)], at the standard atmosphere's pressure for the site."""
        pressure = 101_325 * (1 - 2.25577e-5 * self.weather.site.elevation) ** 5.2559
        return AIR_HEAT * pressure / (AIR_GAS_CONSTANT * (self.weather.outdoor + ZERO_CELSIUS))

    def _once(self, key: Hashable, work: Callable[[], FloatArray]) -> FloatArray:
        if key not in self._kept:
            if len(self._kept) * len(self.weather.outdoor) > MAX_KEPT_VALUES:
                self._kept.clear()
            self._kept[key] = work()
        return self._kept[key]


def room_gains(drivers: Drivers, room_index: Mapping[str, int]) -> FloatArray:
    """Rooms by hours [W]."""
    operation, outdoor = drivers.operation, drivers.weather.outdoor
    gains = np.zeros((len(room_index), len(outdoor)))
    # Rows of one room that share a lag are summed first, since lagging is the dearer step.
    stores: dict[tuple[str, float], list[Load | Window | Exterior]] = {}
    for row in operation.loads + operation.windows + operation.exteriors:
        stores.setdefault((row.room, row.mass_lag), []).append(row)
    for (room, lag), rows in stores.items():
        air, mass = gains[room_index[room]], np.zeros(len(outdoor))
        for row in rows:
            heat = drivers.heat(row)
            air += row.to_air * heat
            mass += row.to_mass * heat
        # The model takes all conduction to the air, but this part of it reaches the mass first.
        diverted = sum(r.conductance * r.to_mass for r in rows if isinstance(r, Exterior))
        moved = diverted * (outdoor - MASS_REFERENCE)
        air += lagged(mass + moved, lag) - moved
    for flow in operation.airflows:
        gains[room_index[flow.room]] += drivers.uncounted_heat(flow)
    return gains
