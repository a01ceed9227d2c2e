"""The rows of one point in one file, before anything is known of its meaning."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.files.tables.columns import bracketed
from buildingreduce.files.units import quantities as units
from buildingreduce.files.units.quantities import Quantity
from buildingreduce.files.units.reader import is_unit_of

ON_OFF = "on/off"  # the unit of a point that is logged in words
QUANTITIES = (
    units.TEMPERATURE,
    units.POWER,
    units.IRRADIANCE,
    units.ENERGY,
    units.FLOW,
    units.DURATION,
    units.FRACTION,
)
_LOGGER = re.compile(r"(.+?), ([^,()]+?) (\(LGR S/N.*\))")  # HOBO: Temp, °F (LGR S/N: 1, LBL: x)
_LAST_WORD = re.compile(r"(.*?[^\s,_])(?: in |[\s,_]+)([^\s,_]{2,}|[W%℃℉])")
_PLAIN_UNIT = re.compile(r"(?i)°.*|deg.*|[℃℉%]|k?w(h|/m.*)?|k?btu.*|cfm")


class Times(NamedTuple):
    """For each row, what its clock showed."""

    shown: FloatArray  # seconds since 1970
    offset: FloatArray  # seconds east of UTC; NaN where the file does not say
    daylight: BoolArray  # whether the file says that this is daylight saving time

    def take(self, rows: np.ndarray) -> "Times":
        return Times(*(values[rows] for values in self))


@dataclass(eq=False, kw_only=True)
class Piece:
    name: str
    aliases: tuple[str, ...] = ()
    unit: str
    file: str
    times: Times
    values: FloatArray  # NaN where the file marks a row as bad
    logged: str = ""  # "ending" or "change", as in a map, where the file itself says so
    dropped: Counter[str] = field(default_factory=Counter)  # rows, by the reason

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *self.aliases)


def quantity_of(unit: str) -> Quantity | None:
    """What a unit measures, among the things that logs hold."""
    if unit == ON_OFF:
        return units.FRACTION
    return next((quantity for quantity in QUANTITIES if is_unit_of(unit, quantity)), None)


def name_and_unit(heading: str) -> tuple[str, str]:
    """ "Office temperature [°C]" as its two parts. The unit is empty unless it is a known one."""
    if logger := _LOGGER.fullmatch(heading):
        return f"{logger[1]} {logger[3]}", logger[2]
    for name, unit in bracketed(heading):
        if quantity_of(unit):
            return name, unit
    words = _LAST_WORD.fullmatch(heading)
    if words and _PLAIN_UNIT.fullmatch(words[2]) and quantity_of(words[2]):
        return words[1], words[2]
    return heading, ""


def when(seconds: float) -> str:
    """A time for a message."""
    return str(np.datetime64(round(seconds), "s"))[:16].replace("T", " ")
