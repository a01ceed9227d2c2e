"""The kinds of quantity in our tables and reports, and their SI and inch-pound units."""

import math
import re
from dataclasses import dataclass
from typing import Literal, TypeVar

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.errors import InputError

Units = Literal["si", "ip"]
Values = TypeVar("Values", float, FloatArray)

BTU = 1055.05585262  # J, International Table
FOOT = 0.3048  # m
MILE = 5280 * FOOT
FAHRENHEIT = 5 / 9  # K


def check_units(units: str) -> None:
    if units not in ("si", "ip"):
        raise InputError(f'Units must be "si" or "ip", not "{units}".')


@dataclass(frozen=True)
class Quantity:
    """A kind of quantity. Values inside the program are always in its `si` unit."""

    name: str
    si: str
    ip: str
    ip_size: float  # one `ip` unit, in `si` units
    ip_zero: float = 0.0  # the reading in `ip` units where the `si` value is zero

    def label(self, units: str = "si") -> str:
        """The unit as it stands in a CSV header."""
        check_units(units)
        return self.si if units == "si" else self.ip

    def symbol(self, units: str = "si") -> str:
        """The unit as it stands in a sentence or on an axis."""
        return self.label(units).replace("^2", "²").replace("^3", "³")

    def header(self, column: str, units: str = "si") -> str:
        """For example "air_capacitance [J/K]"."""
        return f"{column} [{self.label(units)}]" if self.si else column

    def from_si(self, values: Values, units: str = "si") -> Values:
        check_units(units)
        return values if units == "si" else values / self.ip_size + self.ip_zero


_BTUH = BTU / HOUR
CAPACITANCE = Quantity("capacitance", "J/K", "Btu/°F", BTU / FAHRENHEIT)
RESISTANCE = Quantity("resistance", "K/W", "h·°F/Btu", FAHRENHEIT / _BTUH)
CONDUCTANCE = Quantity("conductance", "W/K", "Btu/(h·°F)", _BTUH / FAHRENHEIT)
U_VALUE = Quantity("U-value", "W/(m^2·K)", "Btu/(h·ft^2·°F)", _BTUH / FAHRENHEIT / FOOT**2)
R_VALUE = Quantity("R-value", "m^2·K/W", "h·ft^2·°F/Btu", FOOT**2 * FAHRENHEIT / _BTUH)
AREAL_CAPACITANCE = Quantity(
    "capacitance per area", "J/(m^2·K)", "Btu/(ft^2·°F)", BTU / FAHRENHEIT / FOOT**2
)
LENGTH = Quantity("length", "m", "ft", FOOT)
AREA = Quantity("area", "m^2", "ft^2", FOOT**2)
VOLUME = Quantity("volume", "m^3", "ft^3", FOOT**3)
POWER = Quantity("power", "W", "Btu/h", _BTUH)
IRRADIANCE = Quantity("power per area", "W/m^2", "Btu/(h·ft^2)", _BTUH / FOOT**2)
FLOW = Quantity("air flow", "m^3/s", "cfm", FOOT**3 / 60)
AIR_CHANGES = Quantity("air changes", "1/h", "1/h", 1.0)
SPEED = Quantity("speed", "m/s", "mph", MILE / HOUR)
FLOW_PER_AREA = Quantity("air flow per area", "m^3/(s·m^2)", "cfm/ft^2", FOOT / 60)
ANGLE = Quantity("angle", "deg", "deg", 1.0)
ENERGY = Quantity("energy", "kWh", "kBtu", _BTUH)
TEMPERATURE = Quantity("temperature", "°C", "°F", FAHRENHEIT, 32.0)
TEMPERATURE_DIFFERENCE = Quantity("temperature difference", "K", "°F", FAHRENHEIT)
DEGREE_HOURS = Quantity("degree-hours", "K·h", "°F·h", FAHRENHEIT)
DURATION = Quantity("time", "s", "s", 1.0)
FRACTION = Quantity("plain number", "", "", 1.0)  # needs no unit, and may be given in %

SECONDS = {
    name: seconds
    for names, seconds in (
        ("s sec secs second seconds", 1.0),
        ("min mins minute minutes", 60.0),
        ("h hr hrs hour hours", HOUR),
        ("d day days", 24 * HOUR),
        ("week weeks", 168 * HOUR),
    )
    for name in names.split()
}
# A decimal comma is taken, except in the form 1,500.
_OPTION = re.compile(r"(?![1-9]\d{0,2},\d{3}(?!\d))((?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(.*)")


def _split_option(text: str) -> tuple[float, str]:
    match = _OPTION.fullmatch(text.strip().lower())
    return (float(match[1].replace(",", ".")), match[2]) if match else (math.nan, "")


def parse_duration(text: str) -> float:
    """Seconds, from text such as "15min", "0.25 h" or "900s"."""
    number, unit = _split_option(text)
    seconds = number * SECONDS.get(unit, math.nan)
    if not 0 < seconds < math.inf:
        raise InputError(
            f'"{text}" is not a length of time. Write a number above zero with its unit '
            "(s, min, h or d), such as 15min."
        )
    return seconds


def parse_fraction(text: str) -> float:
    """A fraction, from "2%" or "0.02". A bare "2" is refused: it could be 2% or 200%."""
    number, unit = _split_option(text)
    if unit not in ("", "%") or not math.isfinite(number):
        raise InputError(f'"{text}" is not a percentage of zero or more. Write it as 2% or 0.02.')
    if not unit and number >= 1:
        raise InputError(f'"{text}" has no unit. Write {number:g}% or {number / 100:g}.')
    return number / 100 if unit else number
