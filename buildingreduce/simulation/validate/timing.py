"""Noticing that heat and temperatures were logged by clocks that are an hour or two apart."""

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.room import leak
from buildingreduce.simulation.validate.history import History

SHIFTS = (-2, -1, 0, 1, 2)  # hours by which the heat's clock may be ahead
MIN_CORRELATION, MIN_STEPS = 0.15, 48
CHANCE = 5.0  # standard errors of a correlation, below which it may be luck
# A radiator's lag looks like heat that is logged early, so that takes more proof than late heat.
MARGIN = {"later": 1.5, "earlier": 3.0}


def timing_notes(history: History, building: Building) -> list[Note]:
    """A warning, if the temperatures follow the heat best when it is moved by whole hours.

    A change of heat bends the air temperature at once. So each shift is judged by the correlation
    of the one with the other, which needs no model.
    """
    per_hour = HOUR / history.step
    if per_hour < 1 or per_hour % 1 or len(history) < MIN_STEPS * per_hour:
        return []
    found = shift_correlations(history, building)
    best = max(found, key=lambda shift: found[shift])
    side = "later" if best > 0 else "earlier"
    luck = CHANCE / np.sqrt((~np.isnan(history.measured)).sum())
    if not best or found[best] < max(MIN_CORRELATION, luck, MARGIN[side] * found[0]):
        return []
    hours = "an hour" if abs(best) == 1 else f"{abs(best)} hours"
    text = (
        f"Heat and temperatures seem {hours} apart: the heat is logged {side} than the "
        "temperatures respond to it. Check each point's time zone and daylight saving, and "
        "whether the heat's times mark the start or the end of its intervals."
    )
    return [warning("heat-late" if best > 0 else "heat-early", text)]


def shift_correlations(history: History, building: Building) -> dict[int, float]:
    """For each shift [h], how well changes of the heat explain the bends in the temperatures."""
    heat = history.heat + history.heaters @ building.heaters.matrix(len(building.rooms)).T
    heat[history.guessed] = np.nan
    size = building.air_capacitance / HOUR + building.internal_conductance
    weights = history.outputs.weights
    push = (np.nan_to_num(heat) / (size + leak(building.room_values))) @ weights.T
    push[history.guessed] = np.nan
    span = max(round(HOUR / history.step / 2), 1)  # half an hour, so that noise does not rule

    def change(values: FloatArray) -> FloatArray:
        return values[span:] - values[:-span]

    bends = change(change(history.measured))
    pushes = change(_running_mean(push, span))[1:]
    return {
        shift: _correlation(bends, pushes, round(shift * HOUR / history.step)) for shift in SHIFTS
    }


def _running_mean(values: FloatArray, span: int) -> FloatArray:
    return np.mean([values[i : len(values) - span + 1 + i] for i in range(span)], axis=0)


def _correlation(bends: FloatArray, pushes: FloatArray, lag: int) -> float:
    a, b = (bends[: len(bends) - lag], pushes[lag:]) if lag >= 0 else (bends[-lag:], pushes[:lag])
    known = ~np.isnan(a + b) & np.nan_to_num(b).any(axis=0)
    a, b = a[known], b[known]
    scale = np.sqrt((a @ a) * (b @ b))
    return float(a @ b / scale) if scale else 0.0
