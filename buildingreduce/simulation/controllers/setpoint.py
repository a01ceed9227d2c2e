"""A predictive controller that moves thermostats' set points, within their scheduled band."""

import time
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.operation.conditions import has_thermostat
from buildingreduce.domain.operation.tariff import DEMAND_WINDOW, Prices, Tariff
from buildingreduce.simulation.controllers.equipment import Limits, Meters
from buildingreduce.simulation.controllers.held import HeldModel
from buildingreduce.simulation.controllers.linear_program import LinearProgram, Plan, Problem
from buildingreduce.simulation.controllers.outlook import SET_BACK, Outlook
from buildingreduce.simulation.controllers.residuals import Residuals

INTERVAL = DEMAND_WINDOW  # s between plans
AHEAD = round(DAY / INTERVAL)  # intervals in a plan
MAX_ROOMS = 200  # beyond which a plan takes seconds
USUAL = 21.0  # °C, or the nearest within the band, for a room that has not been measured yet
SIGNS = np.array([[1], [-1]])  # of heating and of cooling
FLOATING = 0.2  # K inside its set point, from which a zone's thermostat asks for nothing
SHORT, SHORT_AT_NIGHT = 0.5, 1.5  # K from its set point, at which a zone's HVAC is at its limit
LEAST_HEAT = 1.0  # W, below which a plan means none

# What heat beyond a zone's limit costs, in multiples of other heat. Around a setback, that must be
# worth an early start. At other times it must not be worth hours of storing heat for a weak zone.
LATE_START, SHORTFALL = 6.0, 1.5
RECOVERY = 3  # intervals after a setback

# Stored heat costs more and returns less in a real HVAC than in the model, so a plan is cautious.
TRUST = 0.5  # the share of a demand charge, and of a price's excess over the lowest, that it counts
DEAD_BAND = 1.0  # K that stored heat keeps from the other set point
RAMP = 0.5  # K in one interval, by which a zone may be taken beyond its tightest set point

# The bill's peak so far is paid for, but a plan that runs right up to it will overshoot. And early
# in a bill, a higher peak is still likely to come. Between the two, a peak costs part of its price.
FREE_PEAK = 0.9  # of the peak so far
LIKELY_PEAK = 0.6  # of the last bill's peak
PEAK_DISCOUNT = 0.2
FIRST_MARGIN = 0.05  # of the peak so far, that the interval about to be carried out keeps spare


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
        self.tariff, self.limits = tariff, Limits(2 * AHEAD, limits)
        self.meters = Meters(tariff, limits, INTERVAL)
        self.heat_error = Residuals(2 * AHEAD, limits.shape[1], INTERVAL)
        self.meter_error = Residuals(2 * AHEAD, 1, INTERVAL)
        # The cooling that a zone gets unasked [W], such as a VAV box's least flow, by `_slots`.
        self.idle = np.zeros((2 * AHEAD, limits.shape[1]))
        # By sides: what each zone took beyond the last plan [W], at its scheduled set points.
        self.unplanned = np.zeros(limits.shape)
        self.peaks, self.earlier_peaks = np.zeros((2, len(tariff.demand)))
        self.last: tuple[Outlook, Plan, FloatArray] | None = None  # and the set points sent
        self.seconds = 0.0  # of processor time, spent deciding so far

    def decide(
        self, measured: Measured, outlook: Outlook, *, follows: bool = True, new_bill: bool = False
    ) -> FloatArray:
        """The heating and the cooling set points [°C] for the next interval, in two rows.

        `follows` says that the measurements are of the interval that was planned last. With
        `new_bill`, the peaks are counted anew.
        """
        began = time.process_time()
        if self.last is None or not follows:
            self._restart(measured.temperature, outlook)
        else:
            self._learn(measured, *self.last)
        if new_bill:
            self.earlier_peaks, self.peaks = self.peaks, np.zeros(len(self.peaks))
        plan = self.program.solve(self._problem(outlook))
        set_points = _set_points(plan, outlook, self.air[self.model.controlled])
        self.last = outlook.ahead(0, 1), plan, set_points
        self.seconds += time.process_time() - began
        return set_points

    def _problem(self, outlook: Outlook) -> Problem:
        given, slots = outlook.given(self.building), _slots(outlook)
        given[:, self.model.controlled] += self.heat_error.ahead(slots) + self.idle[slots]
        limits = self.limits.values[slots] - SIGNS * self.idle[slots, None]
        electricity, fuel, base = self.meters.ahead(outlook.set_back, outlook.weather["outdoor"])
        base += self.meter_error.ahead(slots)[:, 0]
        base[0] += FIRST_MARGIN * self.peaks.max(initial=0)
        base[0] += max((electricity[0] * self.unplanned).sum(), 0)
        return Problem(
            air=self.air,
            mass=self.mass,
            given=given,
            lowest=outlook.lowest,
            highest=outlook.highest,
            limits=np.maximum(limits, 0),
            shortfall=_shortfall_prices(outlook),
            electricity=electricity,
            fuel=fuel,
            base=base,
            prices=_trusted(outlook.prices),
            peaks=FREE_PEAK * self.peaks,
            likely_peaks=np.maximum(self.peaks, LIKELY_PEAK * self.earlier_peaks),
            discount=PEAK_DISCOUNT,
        )

    def _restart(self, temperature: FloatArray, outlook: Outlook) -> None:
        """Take the air as measured. At the very first, the masses start where the air is."""
        controlled = self.model.controlled
        self.unplanned[:] = 0
        if self.last is None:
            usual = np.clip(USUAL, outlook.lowest[0], outlook.highest[0])
            known = np.where(np.isnan(temperature), usual, temperature)
            self.air = np.full(len(controlled), known.mean())
            self.air[controlled] = known
            self.mass = self.air.copy()
        self.air[controlled] = np.where(np.isnan(temperature), self.air[controlled], temperature)

    def _learn(self, measured: Measured, last: Outlook, plan: Plan, sent: FloatArray) -> None:
        """Move the masses on by the measured air, and compare the model with the meters."""
        slot, mode = int(_slots(last)[0]), int(last.set_back[0])
        unknown = np.isnan(measured.temperature)
        temperature = np.where(unknown, plan.temperature, measured.temperature)
        given = last.given(self.building)[0]
        self.air, self.mass, needed = self.model.follow(self.air, self.mass, given, temperature)
        self.heat_error.learn(slot, np.where(unknown, np.nan, needed - measured.heat))
        heat = np.where(np.isnan(measured.heat), needed, measured.heat)
        missed, delivered = SIGNS * (sent - temperature), np.maximum(SIGNS * heat, 0)
        # While set back, fans wait until a zone has drifted. Only an early start shows their limit.
        early = missed > SHORT_AT_NIGHT
        early &= SIGNS * sent > SIGNS * [last.lowest[0], last.highest[0]] + SHORT_AT_NIGHT
        self.limits.learn(slot, early if mode else missed > SHORT, delivered, missed)

        # A zone that asks for no heating gets at most its idle heat, and likewise for cooling.
        idle = self.idle[slot]
        idle = np.where(missed[0] < -FLOATING, np.maximum(idle, heat), idle)
        idle = np.where(missed[1] < -FLOATING, np.minimum(idle, heat), idle)
        self.idle[slot] = np.minimum(idle, 0)
        asked = np.maximum(SIGNS * (heat - self.idle[slot]), 0)

        # A plan lets a whole zone coast to its set point, while the zone's coldest rooms are there
        # already and take heat. Heat stored on top of theirs would set a new peak.
        scheduled = sent == [last.lowest[0], last.highest[0]]
        self.unplanned = scheduled * (asked - np.maximum(SIGNS * plan.heat, 0))

        metered = np.array([measured.electricity, measured.fuel])
        metered = np.where(np.isnan(metered), self.tariff.bought(*delivered.sum(axis=1)), metered)
        error = self.meters.learn(mode, asked, last.weather["outdoor"][0], metered)
        self.meter_error.learn(slot, np.array([error]))
        self.peaks = np.maximum(self.peaks, metered[0] * last.prices.charged[0])


def _shortfall_prices(outlook: Outlook) -> FloatArray:
    """Intervals by sides by zones."""
    edges = SIGNS * np.stack([outlook.lowest, outlook.highest], axis=1)
    before = edges[np.maximum(np.arange(len(edges)) - RECOVERY, 0)]
    recovering = (edges > before + SET_BACK) | outlook.set_back[:, None, None]
    return np.where(recovering, LATE_START, SHORTFALL)


def _trusted(prices: Prices) -> Prices:
    lowest = prices.electricity.min()
    electricity = lowest + TRUST * (prices.electricity - lowest)
    return prices._replace(electricity=electricity, demand=TRUST * prices.demand)


def _set_points(plan: Plan, outlook: Outlook, air: FloatArray) -> FloatArray:
    """The planned temperature for the side that the plan uses, and the schedule's for the other."""
    low, high = outlook.lowest[0], outlook.highest[0]
    tight_low, tight_high = outlook.lowest.max(axis=0), outlook.highest.min(axis=0)
    warmest = np.maximum(tight_low, np.minimum(air + RAMP, tight_high - DEAD_BAND))
    coolest = np.minimum(tight_high, np.maximum(air - RAMP, tight_low + DEAD_BAND))
    heating = np.where(plan.heat > LEAST_HEAT, np.minimum(plan.temperature, warmest), low)
    cooling = np.where(plan.heat < -LEAST_HEAT, np.maximum(plan.temperature, coolest), high)
    return np.clip([heating, cooling], low, high)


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
