"""Comparing a reduced building's run under its thermostats with the full one's."""

from collections.abc import Callable

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.reduction.result import Loads, load_error
from buildingreduce.reduction.zoning.placement import SharedThermostats
from buildingreduce.reduction.zoning.year import Year

HOURS_AT_ONCE = 500


def compared(
    full: Year,
    reduced: Year,
    lumped: Year,
    labels: IntArray,
    readings: Callable[[slice], FloatArray] | None = None,
) -> Loads:
    """`readings` gives every room's temperature in some hours, as hours by rooms, if known."""
    plain = _errors(full, lambda hours: reduced.run.temperature[hours][:, labels])
    thermostats, discomfort = SharedThermostats(full, labels).best()
    conditions = full.conditions
    return Loads(
        ends=conditions.ends,
        full=full.loads,
        reduced=reduced.loads,
        lumped_error=load_error(full.loads, lumped.loads),
        room_errors=plain if readings is None else _errors(full, readings),
        zone_errors=plain,
        area=full.building.known_area,
        occupied=conditions.occupied.mean(axis=0),
        set_points=np.array([conditions.heating.max(axis=0), conditions.cooling.min(axis=0)]),
        room_peaks=full.peaks,
        zone_peaks=reduced.peaks,
        thermostats=thermostats,
        discomfort=discomfort,
    )


def _errors(full: Year, readings: Callable[[slice], FloatArray]) -> FloatArray:
    """Each room's RMS error [K]."""
    truth = full.run.temperature
    spans = (slice(first, first + HOURS_AT_ONCE) for first in range(0, len(truth), HOURS_AT_ONCE))
    squares = [((readings(hours) - truth[hours]) ** 2).sum(axis=0) for hours in spans]
    return np.sqrt(np.sum(squares, axis=0) / len(truth))
