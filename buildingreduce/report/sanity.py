"""A building's key figures beside their usual ranges, where a fault in its input shows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import AIR_CAPACITANCE, HOUR
from buildingreduce.domain.room import leak
from buildingreduce.files.units.quantities import (
    AIR_CHANGES,
    AREAL_CAPACITANCE,
    FLOW_PER_AREA,
    LENGTH,
    U_VALUE,
    Quantity,
)
from buildingreduce.report.wording import plain_number


class Shown(NamedTuple):
    """A quantity as the table shows it."""

    quantity: Quantity
    si: str
    size: float = 1.0  # of that unit, in the quantity's own
    ip: str = ""  # where the quantity's own symbol is too long


_PER_AREA = Shown(U_VALUE, "W/m²K", ip="Btuh/ft²°F")
_MASS = Shown(AREAL_CAPACITANCE, "kJ/m²K", 1e3, "Btu/ft²°F")
_LEAKAGE = Shown(FLOW_PER_AREA, "L/s·m²", 1e-3)
_MINUTES = Shown(Quantity("time", "s", "min", 60.0), "min", 60.0)
_HOURS = Shown(Quantity("time", "s", "h", HOUR), "h", HOUR)


class Figure(NamedTuple):
    """A ratio of two sums over the rooms, in SI."""

    name: str
    unit: Shown
    usual: tuple[float, float]  # for a whole building, in the unit `unit.si`
    above: FloatArray
    below: FloatArray

    @property
    def value(self) -> float:
        """Of the whole building; NaN where it is unknown."""
        return float(self.above.sum() / self.below.sum()) if self.below.any() else np.nan

    @property
    def verdict(self) -> str:
        """ "low", "high" or nothing."""
        value = self.value / self.unit.size
        return "low" if value < self.usual[0] else "high" if value > self.usual[1] else ""


def sanity_figures(building: Building, infiltration: FloatArray | None = None) -> Iterator[Figure]:
    """`infiltration` [W/K] is each room's, for a source that tells it from other heat loss.

    The usual ranges are round figures that hold the US DOE's reference buildings as they are
    imported, with room for older and leakier ones.
    """
    area, air, mass = building.known_area, building.air_capacitance, building.mass_capacitance
    volume, internal = air / AIR_CAPACITANCE, building.internal_conductance
    loss = leak(building.room_values)
    if infiltration is None:
        infiltration = _outdoor_air(building)
    if (building.area > 0).any():
        yield Figure("height of the air", Shown(LENGTH, "m"), (1.8, 4.5), volume, area)
    yield Figure("heat loss", _PER_AREA, (0.2, 4), loss, area)
    yield Figure("  to the ground", _PER_AREA, (0.005, 2), building.ground_conductance, area)
    flow = np.nan * area if infiltration is None else infiltration / AIR_CAPACITANCE
    yield Figure("infiltration", _LEAKAGE, (0.05, 1.2), flow, area)
    if infiltration is not None:
        yield Figure(
            "  in air changes", Shown(AIR_CHANGES, "1/h"), (0.06, 1.5), flow * HOUR, volume
        )
    yield Figure("mass", _MASS, (30, 500), mass, area)
    yield Figure("air to mass", _PER_AREA, (1.5, 20), internal, area)
    yield Figure("time constant, air", _MINUTES, (2, 30), air, internal + loss)
    yield Figure("  mass", _HOURS, (2, 36), mass, internal)
    yield Figure("  whole building", _HOURS, (4, 250), air + mass, loss)


def _outdoor_air(building: Building) -> FloatArray | None:
    if building.operation is None or not building.operation.airflows:
        return None
    flows = building.operation.airflows
    rooms = [building.room_index[flow.room] for flow in flows]
    return np.bincount(rooms, [flow.counted for flow in flows], len(building.rooms)).astype(float)


HEADER = ("Figure", "Unit", "Building", "Usual", "", "Rooms")


def sanity_row(figure: Figure, units: str) -> list[str]:
    """The cells under HEADER."""
    unit = figure.unit

    def shown(value: float, digits: int = 2) -> str:
        scaled = value / unit.size if units == "si" else unit.quantity.from_si(value, units)
        return plain_number(scaled, 3 if scaled >= 100 else digits)

    rooms = figure.above[figure.below > 0] / figure.below[figure.below > 0]
    spread = dict.fromkeys(map(shown, (rooms.min(), rooms.max()))) if len(rooms) else ()
    return [
        figure.name,
        unit.si if units == "si" else unit.ip or unit.quantity.symbol(units),
        shown(figure.value, 3),
        "–".join(shown(limit * unit.size) for limit in figure.usual),
        figure.verdict,
        "–".join(spread) if np.isfinite(figure.value) else "",
    ]
