"""The buildings that set-point controllers are tried on: our own full model, or EnergyPlus."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import exprel

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.modes import Modes
from buildingreduce.domain.dynamics.state_space import capacitances
from buildingreduce.domain.errors import InputError, argument, listed
from buildingreduce.domain.names import NameIndex
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.operation.tariff import Tariff
from buildingreduce.simulation.controllers.outlook import Outlook
from buildingreduce.simulation.controllers.setpoint import INTERVAL, Measured
from buildingreduce.simulation.energyplus.process import EnergyPlus, running

MODEL_STEP = 600.0  # s
SETTLED, MAX_ROUNDS = 1e-4, 500  # K, and rounds, in which thermostats agree on their heat
START = 21.0  # °C, or the nearest temperature within the band


class Plant(Protocol):
    """A building with thermostats. Arrays are by the rooms that have one."""

    step: float  # s
    notes: tuple[Note, ...]

    def advance(self, set_points: FloatArray, scheduled: bool) -> Measured:
        """One step under heating and cooling set points [°C], in two rows.

        `scheduled` says that they are the schedule's, so that a building may follow its own.
        """
        ...


class Served(NamedTuple):
    """The rooms of a building that have a thermostat, and their heating and cooling limits [W]."""

    building: Building
    controlled: BoolArray
    limits: FloatArray


class ModelPlant:
    """The exact response of a floorplan, under thermostats that are ideal within their limits."""

    step = MODEL_STEP
    notes: tuple[Note, ...] = ()

    def __init__(self, served: Served, modes: Modes, outlook: Outlook, tariff: Tariff) -> None:
        building, self.limits, self.tariff = served.building, served.limits, tariff
        air = modes.shapes[: len(building.rooms)]
        self.decay, held = np.exp(-modes.rates * self.step), exprel(-modes.rates * self.step)
        self.air, self.drive = air[served.controlled], self.step * held[:, None] * air.T
        self.forcing = outlook.given(building) @ self.drive.T
        self.drive = self.drive[:, served.controlled]
        self.response = self.air @ self.drive  # K/W at the end of a step
        self.bound = abs(self.response).sum(axis=1)
        start = np.clip(START, outlook.lowest[0], outlook.highest[0]).mean()
        self.state = start * modes.shapes.T @ capacitances(building)
        self.heat, self.count = np.zeros(len(self.air)), 0

    def advance(self, set_points: FloatArray, scheduled: bool) -> Measured:
        state = self.decay * self.state + self.forcing[int(self.count * self.step / INTERVAL)]
        unheated = self.air @ state
        # Projected Jacobi steps. They converge because `bound` is at least the response.
        for _ in range(MAX_ROUNDS):
            wanted = self.heat + (set_points - unheated - self.response @ self.heat) / self.bound
            heating = np.minimum(np.maximum(wanted[0], 0), self.limits[0])
            cooling = np.minimum(np.maximum(-wanted[1], 0), self.limits[1])
            change, self.heat = heating - cooling - self.heat, heating - cooling
            if abs(change * self.bound).max() < SETTLED:
                break
        self.state, self.count = state + self.drive @ self.heat, self.count + 1
        electricity, fuel = self.tariff.bought(heating.sum(), cooling.sum())
        return Measured(self.air @ self.state, self.heat, float(electricity), float(fuel))


class EnergyPlusPlant:
    """A running EnergyPlus model, whose zones are the floorplan's rooms."""

    def __init__(self, run: EnergyPlus, name: str, rooms: list[str], tariff: Tariff) -> None:
        self.run, self.name, self.tariff = run, name, tariff
        self.step, self.notes = 3600 / run.steps_per_hour, run.notes
        found = list(map(NameIndex(run.zones).find, rooms))
        if missing := [room for room, zone in zip(rooms, found, strict=True) if zone is None]:
            raise InputError(
                f"{name} has no zone named {listed(missing)}. Give {argument('energyplus')} the "
                "model that the full floorplan was imported from."
            )
        self.zones = np.array(found)
        if deaf := [run.zones[zone] for zone in self.zones if not run.has_thermostat[zone]]:
            text = (
                f"In {name}, {listed(deaf)} have no thermostat, though they have in the floorplan. "
                "No controller can act there."
            )
            self.notes += (warning("energyplus-no-thermostat", text, deaf),)

    def advance(self, set_points: FloatArray, scheduled: bool) -> Measured:
        sides = np.full((2, len(self.run.zones)), np.nan)
        if not scheduled or self.run.has_stand_in_thermostats:
            sides[:, self.zones] = set_points
        step = self.run.advance(*sides)
        if step.metered["fuel"] > 0 and not self.tariff.fuel:
            raise InputError(
                f"The HVAC of {self.name} burns fuel, and {self.tariff.name} has no price for it. "
                'Add a row for the item "fuel".'
            )
        bought = self.tariff.bought(*np.array([step.metered["heat"], step.metered["cold"]]))
        return Measured(
            step.temperature[self.zones],
            step.heat[self.zones],
            float(step.metered["electricity"] + bought[0]),
            float(step.metered["fuel"] + bought[1]),
        )


@contextmanager
def energyplus_plant(
    model: Path, conditions: Conditions, days: int, rooms: list[str], tariff: Tariff
) -> Iterator[Plant]:
    """The model from the start of `conditions`, with time steps that divide a plan's interval."""
    first, per_hour = conditions.start.date(), round(3600 / INTERVAL)
    with running(model, conditions.weather, first, days, rooms, per_hour) as run:
        yield EnergyPlusPlant(run, model.name, rooms, tariff)
