"""A predictive controller that moves thermostats' set points, within their scheduled band."""

import time
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.operation.conditions import has_thermostat
from buildingreduce.domain.operation.tariff import Tariff
from buildingreduce.simulation.controllers.equipment import Limits, Meters
from buildingreduce.simulation.controllers.held import HeldModel
from buildingreduce.simulation.controllers.linear_program import LinearProgram, Problem
from buildingreduce.simulation.controllers.outlook import Outlook
from buildingreduce.simulation.controllers.residuals import Residuals

INTERVAL = 1800.0  # s between plans
AHEAD = round(DAY / INTERVAL)  # intervals in a plan
DEAD_BAND = 1.0  # K that stay between the two set points, where the schedule leaves as much
USUAL = 21.0  # °C, or the nearest within the band, for a room that has not been measured yet
MAX_ROOMS = 200  # beyond which a plan takes more than a second or so
LIKELY_PEAK, PEAK_DISCOUNT = 0.8, 0.2
IDLE = 1
EDGE = 0.2


class Measured(NamedTuple):
    """Means over the last interval. NaN stands for what was not measured."""

    temperature: FloatArray  # of each zone [°C]
    heat: FloatArray  # into each zone [W]; negative cools
    electricity: float  # that all of the HVAC draws [W]
    fuel: float


class SetpointPlanner:
    """Plans a day ahead for the least cost, and makes the plan's first temperatures set points."""

    def __init__(
        self, building: Building, controlled: BoolArray, tariff: Tariff, limits: FloatArray
    ) -> None:
        """`limits` [W] are a first guess at the most heating and cooling, as sides by zones."""
        self.building, self.model = building, HeldModel(building, INTERVAL, controlled)
        self.program = LinearProgram(self.model, AHEAD, len(tariff.demand))
        self.tariff, self.limits = tariff, Limits(limits)
        self.meters = Meters(tariff, float(limits.sum(axis=1).max()), INTERVAL)
        self.heat_error = Residuals(2 * AHEAD, limits.shape[1], INTERVAL)
        self.meter_error = Residuals(2 * AHEAD, 1, INTERVAL)
        self.idle = np.zeros((2 * AHEAD, limits.shape[1]))
        self.peaks, self.earlier_peaks = np.zeros((2, len(tariff.demand)))
        self.last: Outlook | None = None
        self.seconds = 0.0  # of processor time, spent deciding so far

    def decide(
        self, measured: Measured, outlook: Outlook, *, follows: bool = True, new_bill: bool = False
    ) -> FloatArray:
        """The heating and the cooling set points [°C] for the next interval, in two rows.

        `follows` says that the measurements are of the interval that was planned last. With
        `new_bill`, the peaks are counted anew.
        """
        began = time.process_time()
        given, slots = outlook.given(self.building), _slots(outlook)
        if self.last is None or not follows:
            self._restart(measured.temperature, outlook)
        else:
            self._learn(measured, self.last)
        if new_bill:
            self.earlier_peaks, self.peaks = self.peaks, np.zeros(len(self.peaks))
        given[:, self.model.controlled] += self.heat_error.ahead(slots) + self.idle[slots]
        electricity, fuel, base = self.meters.ahead(outlook.set_back, outlook.weather["outdoor"])
        self.plan = plan = self.program.solve(
            Problem(
                self.air, self.mass, given, outlook.lowest, outlook.highest,
                self.limits.values[outlook.set_back.astype(int)],
                electricity, fuel, base + self.meter_error.ahead(slots)[:, 0], outlook.prices,
                self.peaks, LIKELY_PEAK * self.earlier_peaks, PEAK_DISCOUNT,
            )
        )  # fmt: skip
        low, high = outlook.lowest[0], outlook.highest[0]
        heating = np.where(plan.heat > 1, np.minimum(plan.temperature, high - DEAD_BAND), low)
        cooling = np.where(plan.heat < -1, np.maximum(plan.temperature, low + DEAD_BAND), high)
        self.set_points = np.clip([heating, cooling], low, high)
        self.last = outlook.ahead(0, 1)
        self.seconds += time.process_time() - began
        return self.set_points

    def _restart(self, temperature: FloatArray, outlook: Outlook) -> None:
        """Take the air as measured. At the very first, the masses start where the air is."""
        controlled = self.model.controlled
        if self.last is None:
            usual = np.clip(USUAL, outlook.lowest[0], outlook.highest[0])
            known = np.where(np.isnan(temperature), usual, temperature)
            self.air = np.full(len(controlled), known.mean())
            self.air[controlled] = known
            self.mass = self.air.copy()
        self.air[controlled] = np.where(np.isnan(temperature), self.air[controlled], temperature)

    def _learn(self, measured: Measured, last: Outlook) -> None:
        slot, mode = int(_slots(last)[0]), int(last.set_back[0])
        unknown = np.isnan(measured.temperature)
        temperature = np.where(unknown, self.plan.temperature, measured.temperature)
        given = last.given(self.building)[0]
        self.air, self.mass, needed = self.model.follow(self.air, self.mass, given, temperature)
        self.heat_error.learn(slot, np.where(unknown, np.nan, needed - measured.heat))
        heat = np.where(np.isnan(measured.heat), needed, measured.heat)
        sign = np.array([[1], [-1]])
        missed = sign * (self.set_points - temperature)
        if IDLE:
            idle = self.idle[slot]
            idle[:] = np.where(missed[0] < -EDGE, np.maximum(idle, heat), idle)
            idle[:] = np.where(missed[1] < -EDGE, np.minimum(idle, heat), idle)
            idle[:] = np.minimum(idle, 0)
        delivered = np.maximum(sign * (heat - self.idle[slot]), 0)
        self.limits.learn(mode, delivered, missed)
        metered = np.array([measured.electricity, measured.fuel])
        assumed = self.tariff.bought(*np.maximum(sign * heat, 0).sum(axis=1))
        metered = np.where(np.isnan(metered), assumed, metered)
        error = self.meters.learn(mode, delivered.sum(axis=1), last.weather["outdoor"][0], metered)
        self.meter_error.learn(slot, np.array([error]))
        self.peaks = np.maximum(self.peaks, metered[0] * last.prices.charged[0])


def excess(building: Building) -> str:
    """Why it is too large to plan for, if it is."""
    rooms = len(building.rooms)
    return f"it has {rooms:,} rooms, and the limit is {MAX_ROOMS:,}" if rooms > MAX_ROOMS else ""


def check_thermostats(building: Building) -> None:
    if not has_thermostat(building).any():
        raise InputError(
            f"{building.name} has no thermostats, so there is nothing to control. Add a "
            "thermostats table to the floorplan, and reduce it again."
        )


def check_plannable(building: Building) -> None:
    """Refuse a model that has nothing to control, or that is too large."""
    check_thermostats(building)
    if excess(building):
        raise InputError(
            f"The model is too large for a predictive controller: {excess(building)}. Reduce it "
            "to fewer rooms."
        )


def _slots(outlook: Outlook) -> IntArray:
    """Each interval's time of day, counted apart for days on which it is set back."""
    return (outlook.time_of_day // INTERVAL).astype(int) + AHEAD * outlook.set_back
