"""A trial with operation: controllers move the set points of the building's own thermostats."""

import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from datetime import date, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Protocol

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.dynamics.modes import Modes, exact_modes
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.conditions import Conditions, has_thermostat
from buildingreduce.domain.operation.tariff import ENERGY_ONLY, Tariff
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.simulation.controllers.optimal_start import OptimalStart
from buildingreduce.simulation.controllers.outlook import Outlook, set_back, sized_limits
from buildingreduce.simulation.controllers.setpoint import (
    AHEAD,
    INTERVAL,
    Measured,
    SetpointPlanner,
    check_plannable,
    check_thermostats,
    excess,
)
from buildingreduce.simulation.pairing import Pair
from buildingreduce.simulation.trial.plants import ModelPlant, Plant, Served, energyplus_plant
from buildingreduce.simulation.trial.record import LEAD_IN, SCORED, Run, TrialRecord, too_large_note

MAX_PLANT_ROOMS = 2000  # in the full model as the building, whose modes are dense

LIMIT_NOTE = Note(
    "sized-limits",
    "A room with no limit given can get 1.5 times its largest steady load of heating, and of "
    "cooling, and at least 30 W/m² (9.5 Btu/h·ft²) of each.",
)


class Rule(Protocol):
    @property
    def seconds(self) -> float:
        """Of processor time, spent deciding so far."""
        ...

    def set_points(self, now: int, steps: list[Measured]) -> FloatArray:
        """Heating and cooling by rooms [°C] for step number `now`, given all steps before it."""
        ...


class Schedule:
    """The building's own set points, with or without optimal start."""

    def __init__(self, band: FloatArray, step: float, early: bool) -> None:
        self.band, self.seconds = band, 0.0
        self.starts = (OptimalStart(band[0], step), OptimalStart(-band[1], step)) if early else ()

    def set_points(self, now: int, steps: list[Measured]) -> FloatArray:
        if not self.starts or not steps:
            return self.band[:, now]
        began, latest = time.process_time(), steps[-1].temperature
        heating = self.starts[0].set_point(now, latest)
        cooling = -self.starts[1].set_point(now, -latest)
        self.seconds += time.process_time() - began
        return np.array([heating, np.maximum(heating, cooling)])


class Predictive:
    """A planner on a model whose zones hold the building's rooms. They follow its set points."""

    def __init__(
        self, trial: "OperatedTrial", model: Building, labels: IntArray, step: float
    ) -> None:
        zones, self.zone_of = np.unique(labels[trial.controlled], return_inverse=True)
        controlled = np.isin(np.arange(len(model.rooms)), zones)
        self.sums = np.eye(len(zones))[self.zone_of]  # rooms by zones
        weights = self.sums * trial.full.known_area[trial.controlled, None]
        self.means = weights / weights.sum(axis=0)
        self.outlook = trial.outlook_of(model, _tightest(trial.band, self.zone_of))
        limits = sized_limits(model, controlled, self.outlook)
        self.planner = SetpointPlanner(model, controlled, trial.pricing, limits)
        self.every, self.held = round(INTERVAL / step), trial.band[:, 0]

    @property
    def seconds(self) -> float:
        return self.planner.seconds

    def set_points(self, now: int, steps: list[Measured]) -> FloatArray:
        interval, into = divmod(now, self.every)
        if interval and not into:
            last = (np.mean(values, axis=0) for values in zip(*steps[-self.every :], strict=True))
            temperature, heat, electricity, fuel = last
            measured = Measured(temperature @ self.means, heat @ self.sums, electricity, fuel)
            ahead = self.outlook.ahead(interval, AHEAD)
            new_bill = interval * INTERVAL == LEAD_IN * DAY
            self.held = self.planner.decide(measured, ahead, new_bill=new_bill)[:, self.zone_of]
        return self.held


def _tightest(band: FloatArray, zone_of: IntArray) -> tuple[FloatArray, FloatArray]:
    """Each zone's band: the part that all its rooms' bands share, or else the middle of the gap."""
    zones = [zone_of == zone for zone in range(zone_of.max() + 1)]
    low = np.column_stack([band[0][:, rooms].max(axis=1) for rooms in zones])
    high = np.column_stack([band[1][:, rooms].min(axis=1) for rooms in zones])
    crossed = low > high
    low[crossed] = high[crossed] = (low[crossed] + high[crossed]) / 2
    return low, high


class OperatedTrial:
    """A lead-in week and a scored one from `first`, which any controller can be run through."""

    def __init__(
        self,
        full: Building,
        first: date,
        tariff: Tariff | None = None,
        energyplus: Path | None = None,
        limits: Mapping[str, float] = {},
    ) -> None:
        self.full, self.tariff, self.energyplus = full, tariff, energyplus
        self.pricing, self.first = tariff or ENERGY_ONLY, first
        self.conditions = self._conditions(full)
        self.controlled = has_thermostat(full)
        self.rooms = full.names_of(self.controlled)
        # Heating and cooling, by hours, by the rooms that have a thermostat.
        self.band = np.array([self.conditions.heating, self.conditions.cooling])[
            ..., self.controlled
        ]
        self.outlook = self.outlook_of(full, (self.band[0], self.band[1]))
        self.limits = sized_limits(full, self.controlled, self.outlook)
        for room, limit in limits.items():
            self.limits[:, self.rooms.index(room)] = limit
        self.plant_notes: tuple[Note, ...] = ()

    def _conditions(self, building: Building) -> Conditions:
        return Conditions(building, self.first - timedelta(LEAD_IN), LEAD_IN + SCORED + 1)

    def outlook_of(self, model: Building, band: tuple[FloatArray, FloatArray]) -> Outlook:
        conditions = self.conditions if model is self.full else self._conditions(model)
        return Outlook.of(conditions, band, INTERVAL, self.pricing, SCORED * DAY)

    @cached_property
    def _modes(self) -> Modes:
        return exact_modes(self.full)

    def _plant(self) -> AbstractContextManager[Plant]:
        if self.energyplus:
            days = LEAD_IN + SCORED
            return energyplus_plant(
                self.energyplus, self.conditions, days, self.rooms, self.pricing
            )
        served = Served(self.full, self.controlled, self.limits)
        return nullcontext(ModelPlant(served, self._modes, self.outlook, self.pricing))

    def run(self, name: str, both: Pair | None = None, progress: Progress = silent) -> Run:
        """Run "thermostat", "early_start", "full", or "reduced", which needs `both`."""
        stage = f"Running the {name} controller"
        progress(stage, 0.0)
        with self._plant() as plant:
            self.plant_notes, per_hour = plant.notes, round(HOUR / plant.step)
            rule: Rule
            if name == "reduced":
                assert both is not None and both.labels is not None
                rule = Predictive(self, both.reduced, both.labels, plant.step)
            elif name == "full":
                rule = Predictive(self, self.full, np.arange(len(self.full.rooms)), plant.step)
            else:
                band = np.repeat(self.band, per_hour, axis=1)
                rule = Schedule(band, plant.step, early=name == "early_start")
            steps: list[Measured] = []
            sent, count = [], (LEAD_IN + SCORED) * 24 * per_hour
            for now in range(count):
                progress(stage, now / count)
                sent.append(rule.set_points(now, steps))
                steps.append(plant.advance(sent[-1], scheduled=name == "thermostat"))
        scored = slice(LEAD_IN * 24 * per_hour, None)
        return self._scored(steps[scored], np.array(sent[scored]), plant.step, rule.seconds)

    def hours(self, step: float) -> IntArray:
        """The hour of `conditions` in which each scored step lies."""
        return ((LEAD_IN * DAY + np.arange(step / 2, SCORED * DAY, step)) // HOUR).astype(int)

    def _scored(self, steps: list[Measured], sent: FloatArray, step: float, seconds: float) -> Run:
        temperature, heat, electricity, fuel = map(np.array, zip(*steps, strict=True))
        hours, (lowest, highest) = self.hours(step), self.band
        # A setback is there to save energy, and missing it troubles nobody in an empty room.
        counts = self.conditions.occupied[:, self.controlled] | ~np.array(set_back(lowest, highest))
        beyond = np.array([lowest[hours] - temperature, temperature - highest[hours]])
        calendar = self.conditions.operation.calendar
        prices = self.pricing.prices(calendar, self.first, SCORED, step, SCORED * DAY)
        return Run(
            step=step,
            readings=temperature,
            power=heat,
            electricity=electricity,
            fuel=fuel,
            discomfort=(np.maximum(beyond, 0) * counts[:, hours]).sum(axis=(0, 1)) * step / HOUR,
            cost=prices.cost(electricity, fuel, step) if self.tariff else None,
            solve_seconds=seconds,
            set_points=sent,
        )


def operated_trial(
    both: Pair,
    first: date,
    limits: Mapping[str, float],
    *,
    tariff: Tariff | None = None,
    energyplus: Path | None = None,
    progress: Progress = silent,
) -> TrialRecord:
    """Run each controller, and score the week from `first`. `limits` [W] are by room."""
    full = both.full
    _check_pair(both, energyplus)
    trial = OperatedTrial(full, first, tariff, energyplus, limits)
    names, notes = ["reduced", "full", "thermostat"], list(trial.conditions.notes)
    if tariff or energyplus:
        names.append("early_start")
    if why := excess(full):
        names.remove("full")
        notes.insert(0, too_large_note(why))
    runs = {name: trial.run(name, both, progress) for name in names}
    if not energyplus and len(limits) < len(trial.rooms):
        notes.append(LIMIT_NOTE)
    if full.gains:
        text = f"The gains {listed(full.gains.names)} have no schedule, so they are off."
        notes.append(Note("gains-off", text, full.gains.names))
    hours = trial.hours(runs["reduced"].step)
    return TrialRecord(
        full=full,
        reduced=both.reduced,
        sensors=tuple(trial.rooms),
        heaters=tuple(trial.rooms),
        start=datetime.combine(first, datetime.min.time()),
        control_step=INTERVAL,
        weather={name: getattr(trial.conditions, name)[hours] for name in WEATHER_INPUTS},
        lowest=trial.band[0, hours],
        highest=trial.band[1, hours],
        limits=None if energyplus else trial.limits,
        comfort=None,
        tariff=tariff,
        energyplus=energyplus.name if energyplus else "",
        runs=runs,
        notes=(*notes, *trial.plant_notes),
    )


def _check_pair(both: Pair, energyplus: Path | None) -> None:
    if both.labels is None:
        raise InputError(
            "Each room follows the set points of its zone, and the reduced floorplan does not say "
            "which zone that is. Give the Reduction, or the folder with its clusters.csv, that "
            "reduce made of this floorplan."
        )
    if not both.reduced.is_operated:
        raise InputError(
            "The full floorplan has operation and the reduced one has none. Run reduce again."
        )
    check_plannable(both.reduced)
    check_thermostats(both.full)
    if len(both.full.rooms) > MAX_PLANT_ROOMS and not energyplus:
        raise InputError(
            f"{len(both.full.rooms):,} rooms with operation are over a trial's limit of "
            f"{MAX_PLANT_ROOMS:,}. Try a part of the building, such as a few of its levels."
        )
