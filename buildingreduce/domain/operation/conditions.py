"""Everything that acts on a building in operation, hour by hour."""

import math
from dataclasses import replace
from datetime import date, datetime, time
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.gains import Drivers, room_gains
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.room import BOUNDARIES, aperture_weights
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.days import MAX_DAYS, chosen_days, ground_from, weather_from
from buildingreduce.domain.weather.hourly import hourly_weather

LEAD_IN = 14  # days over which the gains' lags settle, so that the start date hardly changes them
OCCUPIED_FROM = 0.1  # of a room's peak heat from people


def with_weather(building: Building, weather: WeatherData) -> Building:
    """Put a building that has operation in other weather, or give it its first.

    Parameters
    ----------
    building : Building
        With thermostats, or with rooms that have a `use`.
    weather : WeatherData
        With sun and wind, as `read_weather` gives it.

    Returns
    -------
    Building
        A copy that runs in this weather.

    Examples
    --------
    >>> import pandas as pd
    >>> frames = br.read_floorplan("floorplans/corridor").to_frames()
    >>> frames["thermostats"] = pd.DataFrame({"room": ["3"], "heating_setpoint [°C]": [20]})
    >>> br.with_weather(br.from_frames(frames), br.read_weather("example")).is_operated
    True
    """
    if not isinstance(weather, WeatherData):
        raise InputError("`weather` must be what read_weather gives. Pass the path to that first.")
    if building.operation is None:
        raise InputError(
            f"{building.name} has no operation for the weather to act on. Import it with "
            f"{argument('weather')}, give its rooms a use, or add a thermostats table."
        )
    return replace(building, operation=replace(building.operation, weather=weather))


class Conditions:
    """Means over each hour of whole days, in standard time. Each array is made on first use.

    Parameters
    ----------
    building : Building
        With operation and weather.
    first : date, optional
        The first day, whose year sets the weekdays. By default it is the weather's.
    days : int, optional
        By default, to the end of the weather. A run may pass that end where the weather is a
        whole year.
    """

    def __init__(
        self, building: Building, first: date | None = None, days: int | None = None
    ) -> None:
        if building.operation is None or building.operation.weather is None:
            raise InputError(
                f"{building.name} has no operation with weather. "
                f"Import it with {argument('weather')}."
            )
        self.building = building
        self.operation: Operation = building.operation
        self.weather: WeatherData = building.operation.weather
        start, duration = chosen_days(self.weather, None, None)
        self.start = datetime.combine(first or start, time())
        self.days = round(duration / DAY) if days is None else days
        if self.days > MAX_DAYS:
            raise InputError(f"A run of {self.days:,} days is over the limit of 40 years.")
        hourly = hourly_weather(self.weather, self.start.date(), self.days, LEAD_IN)
        self._drivers, self._run = Drivers(self.operation, hourly), slice(24 * LEAD_IN, None)

    def __len__(self) -> int:
        return 24 * self.days

    @property
    def ends(self) -> NDArray[np.datetime64]:
        """The end of each hour."""
        return np.datetime64(self.start, "s") + np.arange(1, len(self) + 1).astype("timedelta64[h]")

    @property
    def outdoor(self) -> FloatArray:
        """[°C]."""
        return self._drivers.weather.outdoor[self._run]

    @property
    def sun(self) -> FloatArray:
        """The global horizontal irradiance [W/m²]."""
        return self._drivers.weather.horizontal[self._run]

    @property
    def ground(self) -> FloatArray:
        """What the floors see [°C]: the floorplan's own temperatures, or else the weather's."""
        return self._ground[0]

    @cached_property
    def boundaries(self) -> FloatArray:
        """Hours by the weather inputs [°C], in the order of the state space."""
        span = weather_from(self.weather, self.start, self.days * DAY)
        values = span.at(HOUR * (np.arange(len(self)) + 0.5))
        for column, name in enumerate(BOUNDARIES):
            values[:, column] = getattr(self, name, values[:, column])
        return values

    @property
    def notes(self) -> tuple[Note, ...]:
        """Where the weather and the ground's temperature come from."""
        return (*self._drivers.weather.notes, self._ground[1])

    @cached_property
    def _ground(self) -> tuple[FloatArray, Note]:
        middles = HOUR * (np.arange(len(self)) + 0.5)
        own = own_ground(self.building, self.start, middles)
        return own or ground_from(self.weather, self.start, middles)

    @cached_property
    def gains(self) -> FloatArray:
        """Hours by rooms [W], into the air."""
        gains = room_gains(self._drivers, self.building.room_index)[:, self._run].T
        for name, share in aperture_weights(np.tile(np.linspace(0.5, 23.5, 24), self.days)).items():
            if (areas := getattr(self.building, name)).any():
                gains += np.outer(self.sun * share, areas)
        return np.ascontiguousarray(gains)

    @cached_property
    def heating(self) -> FloatArray:
        """The heating set points, hours by rooms [°C]; minus infinity where there is none."""
        return self._set_points("heating", -np.inf)

    @cached_property
    def cooling(self) -> FloatArray:
        """The cooling set points, never below the heating ones; infinity where there is none."""
        return np.maximum(self._set_points("cooling", np.inf), self.heating)

    @cached_property
    def occupied(self) -> BoolArray:
        """Hours by rooms: whether people give more than a tenth of their peak heat."""
        people = np.zeros((len(self.building.rooms), len(self)))
        peak = np.zeros((len(people), 1))
        highest = {s.name: s.profiles.max() for s in self.operation.schedules}
        for load in self.operation.loads:
            if load.kind == "people":
                room = self.building.room_index[load.room]
                people[room] += self._drivers.heat(load)[self._run]
                peak[room] += load.power * highest.get(load.schedule, 1)
        return (people > OCCUPIED_FROM * peak).T

    def _set_points(self, side: str, none: float) -> FloatArray:
        sums = np.zeros((len(self.building.rooms), len(self)))
        weights = np.zeros((len(sums), 1))
        for row in self.operation.thermostats:
            fixed, name = getattr(row, f"{side}_setpoint"), getattr(row, f"{side}_schedule")
            if name or not np.isnan(fixed):
                values = self._drivers.schedule(name)[self._run] if name else fixed
                room = self.building.room_index[row.room]
                sums[room] += row.weight * (values + getattr(row, f"{side}_offset"))
                weights[room] += row.weight
        means = np.divide(sums, weights, out=np.full_like(sums, none), where=weights > 0)
        return np.ascontiguousarray(means.T)


def own_ground(
    building: Building, start: datetime, times: FloatArray
) -> tuple[FloatArray, Note] | None:
    """The floorplan's own ground temperature [°C] at times [s] after `start`, if it has one."""
    if not len(building.ground_temperature):
        return None
    moments = np.datetime64(start, "s") + times.astype("timedelta64[s]")
    months = moments.astype("datetime64[M]").astype(int) % 12
    note = Note("ground-from-floorplan", "The ground follows the floorplan's monthly temperatures.")
    return building.ground_temperature[months], note


def has_thermostat(building: Building) -> BoolArray:
    """Which rooms have a heating or a cooling set point."""
    rooms = {
        row.room
        for row in (building.operation.thermostats if building.operation else ())
        if row.heating_schedule
        or row.cooling_schedule
        or not (math.isnan(row.heating_setpoint) and math.isnan(row.cooling_setpoint))
    }
    return np.array([room in rooms for room in building.rooms])
