"""Running a building through its conditions, hour by hour, from a warm start."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.dynamics.steady import FLOATING_START
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.operation.thermostats.hour import (
    ExactHour,
    Hour,
    HourModel,
    RoomwiseHour,
)
from buildingreduce.domain.operation.thermostats.least_heat import LeastHeat
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.room import leak

EXACT_ROOMS = 200  # up to here, finding every mode is about as quick
WARM_UP_DAYS = 21
AGREEMENT = 1e-5  # K, within which two stretches of a run count as having met
ROOMS_AT_ONCE = 1200  # stretches times rooms, at which arithmetic outweighs the calls to it
SHORTEST_STRETCH = 7  # days
STAGE = "Running the thermostats"


@dataclass(frozen=True, eq=False)
class OperatedRun:
    """Hourly means, as hours by rooms."""

    temperature: FloatArray  # of the air [°C]
    heat: FloatArray  # from the HVAC [W]; negative cools
    mass: FloatArray  # the temperatures of the masses [°C], for the rooms that have one


def run_thermostats(
    building: Building, conditions: Conditions, progress: Progress = silent
) -> OperatedRun:
    """Give each room the least heat, held for an hour, that keeps it between its set points.

    A whole year is warmed up by its own last weeks, and a shorter run by repeats of its first week.
    """
    rooms, days = len(building.rooms), len(conditions) // 24
    model = ExactHour(building) if rooms <= EXACT_ROOMS else RoomwiseHour(building)
    lead = np.arange(-WARM_UP_DAYS, 0) % (365 if days >= 365 else min(days, 7))
    widths = (rooms, rooms, int(building.has_mass.sum()))
    run = OperatedRun(*(np.empty((len(conditions), width)) for width in widths))
    _run_days(model, _Drive(building, conditions), np.append(lead, np.arange(days)), run, progress)
    return run


class _Drive:
    """What acts on the rooms in any hours, as hours by rooms."""

    def __init__(self, building: Building, conditions: Conditions) -> None:
        self.building, self.conditions = building, conditions
        self.outside = conditions.boundaries
        self.paths = building.weather_paths

    def at(self, hours: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The heat [W] that rooms at 0 °C would be given, and the set points [°C]."""
        given = self.conditions.gains[hours] + self.outside[hours] @ self.paths
        return given, self.conditions.heating[hours], self.conditions.cooling[hours]

    def steady(self, hours: IntArray) -> FloatArray:
        """Each room's temperature [°C] if the means of these hours held for ever."""
        building = self.building
        given, low, high = (values.mean(axis=0, keepdims=True) for values in self.at(hours))
        # A part with no steady state is tied loosely to the usual starting temperature.
        tie = building.floating * (building.air_capacitance + building.mass_capacitance) / DAY
        stiffness = building.laplacian + sp.diags_array(leak(building.room_values) + tie)
        guess = np.full_like(given, FLOATING_START)
        solver = LeastHeat(sp.csr_array(stiffness))
        return solver.solve(given + tie * FLOATING_START, low, high, guess)[0][0]


def _run_days(
    model: HourModel, drive: _Drive, days: IntArray, run: OperatedRun, progress: Progress
) -> None:
    """Fill `run` by going through `days`, of which the first WARM_UP_DAYS are not kept.

    In a small building, the calls to numpy cost more than its arithmetic. So several stretches of
    the days run at once, each from a guess. A building forgets its start: each stretch runs on into
    the next, writing over it, until the two agree at a midnight. The first starts from the truth.
    """
    start = drive.steady((24 * days[:7, None] + np.arange(24)).ravel())
    count = min(ROOMS_AT_ONCE // len(start), len(days) // SHORTEST_STRETCH)
    count = 1 if model.solver.stiff else max(count, 1)
    places = np.arange(count) * len(days) // count
    state, air = (np.tile(values, (count, 1)) for values in (model.at_rest(start), start))
    midnights: dict[int, FloatArray] = {}
    while len(places):
        progress(STAGE, places[0] / len(days))
        hours = 24 * days[places] + np.arange(24)[:, None]  # hours of the day by stretches
        hour, day = Hour(state, air, air, air), []
        for given, low, high in zip(*drive.at(hours), strict=True):
            day.append(hour := model.step(hour, given, low, high))
        kept = places >= WARM_UP_DAYS
        for means, name in ((run.temperature, "air"), (run.heat, "heat"), (run.mass, "mass")):
            means[hours[:, kept]] = np.array([getattr(hour, name) for hour in day])[:, kept]
        places = places + 1
        goes_on = places < len(days)
        if count > 1:
            for i, now in enumerate(model.temperatures(hour.state)):
                goes_on[i] &= abs(now - midnights.get(places[i], np.inf)).max() > AGREEMENT
                midnights[places[i]] = now
        places, state, air = places[goes_on], hour.state[goes_on], hour.air[goes_on]
