"""A readout of every room, fitted to the full building's run under its thermostats."""

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.defaults import with_room_gains
from buildingreduce.domain.operation.zones import zone_heaters
from buildingreduce.domain.room import admittance
from buildingreduce.domain.signals import Inputs
from buildingreduce.reduction.readout.response import SampledResponse, Signals, as_real
from buildingreduce.reduction.readout.weights import fitted_weights
from buildingreduce.reduction.result import rms
from buildingreduce.reduction.zoning.year import Year, membership

# Thermostats hold the zones alike for most of the year, which leaves many weights undecided. The
# frequency response decides them, as if each group of inputs swung the rooms by so many kelvins.
# The largest swing is taken that leaves the year's error within CLOSE_ENOUGH [K RMS].
SWINGS, CLOSE_ENOUGH = (1.0, 0.5, 0.2), 0.15
RIDGE = 1e-6
MAX_VALUES = 3_000_000  # rooms by hours in the fit
STRIDES = (1, 5, 7, 11, 13, 25, 49)  # hours between samples: each meets all hours of the day


def hourly_signals(year: Year) -> FloatArray:
    """A reduced building's states and inputs under its thermostats: signals by hours."""
    building, run = year.building, year.run
    inputs = Inputs.of(with_room_gains(building))
    values = np.zeros((len(inputs), len(run.heat)))
    heaters = zone_heaters(building)
    values[heaters[heaters >= 0]] = run.heat.T[heaters >= 0]
    values[inputs.groups["gains"]][len(building.gains) :] = year.conditions.gains.T
    values[inputs.groups["weather"]] = year.weather.T
    return np.vstack([run.temperature.T, run.mass.T, values])


def room_weights(
    full: Year, reduced: Year, labels: IntArray, response: SampledResponse
) -> sp.csr_array:
    """Rooms by `hourly_signals`. `response` is the full building's, with every room sensed."""
    building, truth = reduced.building, full.run.temperature
    signals = Signals(building)
    stride = next((s for s in STRIDES if truth.size <= s * MAX_VALUES), STRIDES[-1])
    hours, truth = hourly_signals(reduced)[:, ::stride], truth[::stride].T
    # Kelvins about the usual temperature, so that the sums of squares lose no digits.
    usual = truth.mean()
    hours[signals.temperatures] -= usual
    truth = truth - usual
    swings = as_real(signals.at(response.frequencies, response.inputs))
    # Heat counts as the rise that it gives its zone within a day.
    per_watt = 1 / admittance(building.room_values, 1e-5)[signals.room_of]
    scale = np.where(signals.temperatures, 1, per_watt)
    for swing in SWINGS:
        weight = swing * np.sqrt(truth.size / len(response.frequencies))
        weights = fitted_weights(
            scale[:, None] * np.hstack([hours, weight * swings]),
            np.hstack([truth, weight * as_real(response.values)]),
            signals.plain(membership(labels).T.tocsr()),
            signals.temperatures,
            building,
            signals.room_of,
            RIDGE,
        ) @ sp.diags_array(scale)
        if rms(weights @ hours - truth) <= CLOSE_ENOUGH:
            break
    return sp.csr_array(weights)
