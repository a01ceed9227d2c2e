"""Numbers as people read them, in the terminal and in reports."""

import math

# Below this an error is rounding noise, and its digits would differ between machines.
NEGLIGIBLE_ERROR = 1e-6
NEGLIGIBLE_KELVIN = 1e-4


def percent(fraction: float) -> str:
    """An error to three significant digits: "9.37%", "0.0562%", "0%" or "<0.0001%"."""
    if 0 < fraction < NEGLIGIBLE_ERROR:
        return "<0.0001%"
    return f"{_decimal(100 * fraction, 3)}%"


def number(value: float, digits: int = 3) -> str:
    """A value to so many significant digits: "0.0160", "43,500", "9.24e6"; a dash for none."""
    if not math.isfinite(value):
        return "–"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(exponent) < 6:
        return _decimal(value, digits)
    return f"{mantissa}e{int(exponent)}"


def plain_number(value: float, digits: int = 3) -> str:
    """A value without trailing zeros, as on an axis: "0.5", "−2,000", "1e−6"."""
    mantissa, e, power = number(value, digits).partition("e")
    if "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    return f"{mantissa}{e}{power}".replace("-", "−")


def duration(seconds: float, digits: int = 3) -> str:
    """A time in the largest unit that it fills: "15 min", "6 h", "2.5 days"."""
    for unit, size in (("year", 365 * 86400), ("day", 86400), ("h", 3600), ("min", 60)):
        if seconds >= size:
            count = f"{float(f'{seconds / size:.{digits}g}'):,g}"
            return f"{count} {unit}{'s' if size >= 86400 and count != '1' else ''}"
    return f"{plain_number(seconds, digits)} s"


def _decimal(value: float, digits: int) -> str:
    if value == 0 or not math.isfinite(value):
        return f"{abs(value):g}"
    rounded = f"{value:.{digits - 1}e}"
    places = max(digits - 1 - int(rounded.split("e")[1]), 0)
    return f"{float(rounded):,.{places}f}"
