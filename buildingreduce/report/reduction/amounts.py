"""Errors and loads in words and units, for the terminal and the report."""

from buildingreduce.files.units.quantities import TEMPERATURE_DIFFERENCE
from buildingreduce.report.wording import NEGLIGIBLE_KELVIN, number


def temperature_difference(kelvin: float, units: str) -> str:
    """To two digits: "0.12 K", "9.0 °F" or "<0.001 K"."""
    unit = "\N{NO-BREAK SPACE}" + TEMPERATURE_DIFFERENCE.symbol(units)
    if kelvin < NEGLIGIBLE_KELVIN:
        return f"<0.001{unit}"
    return number(TEMPERATURE_DIFFERENCE.from_si(kelvin, units), 2) + unit


def signed_percent(fraction: float) -> str:
    """A bias: "+0.4%", "-12.0%" or "0.0%"."""
    return f"{100 * fraction:+.1f}%" if abs(fraction) >= 5e-4 else "0.0%"
