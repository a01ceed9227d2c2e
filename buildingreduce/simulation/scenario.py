"""The inputs of a run, step by step, and the default schedule of heaters and gains."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY, HOUR, WEEK
from buildingreduce.domain.dynamics.steady import heater_sizing, served_area
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.conditions import own_ground
from buildingreduce.domain.signals import GROUPS, Group, Inputs
from buildingreduce.domain.weather.span import Weather, seconds_into_week, winter_week

OPENS, CLOSES = 7 * HOUR, 19 * HOUR  # on weekdays
ROOM_TEMPERATURE = 20.0  # °C
BY_DAY, BY_NIGHT = 1.4, 0.8  # of the steady load; their mean over a week is 1
GAIN_PER_AREA = 10.0  # W/m²
FINE_STEP = 900.0  # s
MAX_FINE_VALUES = 20_000_000
MAX_VALUES = 100_000_000  # times by signals: 800 MB

HEATER_NOTE = Note(
    "default-heating",
    "Heaters follow the default schedule: the power that would hold their rooms at 20 °C (68 °F) "
    "in that hour's weather, times 1.4 on weekdays from 07:00 to 19:00 and times 0.8 otherwise.",
)
GAIN_NOTE = Note(
    "default-gains",
    "Gains follow the default schedule: 10 W/m² (3.2 Btu/h·ft²) of their rooms' floor on weekdays "
    "from 07:00 to 19:00, and nothing otherwise.",
)
GROUND_CODES = ("ground-at-mean", "ground-from-weather", "ground-from-floorplan")


@dataclass(frozen=True, eq=False)
class Scenario:
    """Inputs at even steps from `start`. Between steps, each holds or ramps as its Signal says."""

    start: datetime
    step: float  # s
    inputs: Inputs
    values: FloatArray  # times by inputs [W or °C]
    notes: tuple[Note, ...] = ()  # where they come from

    @property
    def times(self) -> FloatArray:
        """Seconds since the start."""
        return self.step * np.arange(len(self.values), dtype=float)

    def group(self, name: Group) -> FloatArray:
        """Times by the heaters, the gains or the weather inputs."""
        return self.values[:, self.inputs.groups[name]]

    def weather(self, name: str) -> FloatArray:
        """One weather input [°C], such as "outdoor"."""
        return self.values[:, self.inputs.columns["weather", name]]


def default_scenario(building: Building, weather: Weather | None = None) -> Scenario:
    """The default schedule, in this weather or else in the built-in winter week."""
    weather = on_own_ground(building, weather or winter_week())
    step = usual_step(building, weather.duration)
    temperatures = weather.at(time_grid(building, weather.duration, step))
    return scheduled(building, weather.start, step, temperatures, weather.notes)


def on_own_ground(building: Building, weather: Weather) -> Weather:
    """The weather with the floorplan's own ground temperatures, where it has any."""
    own = own_ground(building, weather.start, weather.times)
    if own is None:
        return weather
    ground, note = own
    others = tuple(other for other in weather.notes if other.code not in GROUND_CODES)
    if others == weather.notes:  # the built-in week's one note names a ground of its own
        note = Note(note.code, "But the ground follows the floorplan's monthly temperatures.")
    return replace(weather, ground=ground, notes=(*others, note))


def scheduled(
    building: Building, start: datetime, step: float, weather: FloatArray, notes: tuple[Note, ...]
) -> Scenario:
    """The default schedule, for `weather` as times by the weather inputs [°C]."""
    times = step * np.arange(len(weather), dtype=float)
    busy = occupied(start, times)
    # A part that loses no heat gets as much as warms it by a few kelvin over the run.
    loads, shares = heater_sizing(building, floating_time=5 * times[-1])
    shortfall = np.maximum(ROOM_TEMPERATURE - weather @ shares, 0)
    groups = {
        "heaters": np.outer(shortfall * np.where(busy, BY_DAY, BY_NIGHT), loads),
        "gains": default_gains(building, busy),
        "weather": weather,
    }
    notes += (HEATER_NOTE, GAIN_NOTE) if building.gains else (HEATER_NOTE,)
    return Scenario(start, step, Inputs.of(building), np.hstack([groups[g] for g in GROUPS]), notes)


def default_gains(building: Building, busy: BoolArray) -> FloatArray:
    """Times by gains [W]."""
    return np.outer(busy, GAIN_PER_AREA * served_area(building, building.gains))


def occupied(start: datetime, times: FloatArray) -> BoolArray:
    """Whether each time [s] after `start` falls in working hours."""
    day, clock = np.divmod((seconds_into_week(start) + times) % WEEK, DAY)
    return (day < 5) & (clock >= OPENS) & (clock < CLOSES)


def usual_step(building: Building, duration: float) -> float:
    """A quarter of an hour; or an hour, for runs of over a month or with very many signals."""
    fine = duration <= 31 * DAY and duration / FINE_STEP * _signals(building) <= MAX_FINE_VALUES
    return FINE_STEP if fine else HOUR


def time_grid(building: Building, duration: float, step: float) -> FloatArray:
    """The times of a run [s], once it is known to fit in memory."""
    steps = max(int(duration / step + 1e-6), 1)
    if steps * _signals(building) > MAX_VALUES:
        raise InputError(
            f"{steps:,} steps of {_signals(building):,} sensors and inputs are more than the limit "
            f"of {MAX_VALUES:,} values. Choose fewer days with {argument('start')} and "
            f"{argument('end')}, or give the floorplan fewer sensors."
        )
    return step * np.arange(steps + 1, dtype=float)


def _signals(building: Building) -> int:
    room_gains = len(building.rooms) * building.is_operated
    return len(building.sensors) + len(Inputs.of(building)) + room_gains
