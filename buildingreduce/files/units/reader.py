"""Reading a unit as the building trade writes it.

The trade's shorthand is not pint's: F and C are degrees, Btuh is Btu per hour, symbols run
together (m2K), and all that follows a slash is below the line (Btu/h-ft2-F). So the text is taken
apart here, and pint is asked only about single words that the table below lacks.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from buildingreduce.domain.constants import HOUR
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.units import quantities as units
from buildingreduce.files.units.quantities import BTU, FAHRENHEIT, FOOT, MILE, SECONDS, Quantity

GALLON = 3.785411784e-3  # m³, the US one
LONGEST_UNIT = 80
NO_UNIT = ("", "-", "–", "—", "1")


class UnitError(ValueError):
    """A unit that is unknown, ambiguous or of another quantity. Its text ends with the mend."""


@dataclass(frozen=True)
class _Unit:
    size: float = 1.0  # in joules, metres, seconds, kelvins and degrees of angle
    powers: tuple[int, ...] = (0, 0, 0, 0, 0)  # of the same five

    def times(self, other: "_Unit", power: int = 1) -> "_Unit":
        powers = tuple(a + power * b for a, b in zip(self.powers, other.powers, strict=True))
        return _Unit(self.size * other.size**power, powers)


def _family(powers: tuple[int, ...], sizes: dict[str, float]) -> dict[str, _Unit]:
    powers += (0,) * (len(_Unit().powers) - len(powers))
    return {name: _Unit(size, powers) for names, size in sizes.items() for name in names.split()}


_ENERGY, _POWER, _DEGREE = (1, 0, 0, 0), (1, 0, -1, 0), (0, 0, 0, 1, 0)
# In these, the letter case tells milli from mega.
_CASED = _family(_ENERGY, {"MJ Mj": 1e6, "mJ": 1e-3, "MWh MWH Mwh": 1e6 * HOUR}) | _family(
    _POWER, {"MW Mw": 1e6, "mW": 1e-3}
)
_SYMBOLS = (
    _family(_ENERGY, {"j joule joules": 1, "kj": 1e3, "gj": 1e9, "wh": HOUR, "kwh": 1e3 * HOUR})
    | _family(_ENERGY, {"btu btus": BTU, "kbtu": 1e3 * BTU, "mmbtu": 1e6 * BTU})
    | _family(_ENERGY, {"cal": 4.1868, "kcal": 4186.8})
    | _family(_POWER, {"w watt watts": 1, "kw": 1e3, "btuh btuhr": BTU / HOUR})
    | _family(_POWER, {"kbtuh mbh": 1e3 * BTU / HOUR, "mmbtuh": 1e6 * BTU / HOUR})
    | _family(_POWER, {"ton tons tr rt": 12_000 * BTU / HOUR})  # of refrigeration
    | _family((0, 1, 0, 0), {"m meter meters metre metres": 1, "cm": 0.01, "mm": 0.001})
    | _family((0, 1, 0, 0), {"ft foot feet": FOOT, "in inch inches": FOOT / 12})
    | _family((0, 2, 0, 0), {"sf": FOOT**2, "qm": 1})
    | _family((0, 3, 0, 0), {"l liter liters litre litres": 1e-3})
    | _family((0, 3, -1, 0), {"cfm": FOOT**3 / 60, "cfh": FOOT**3 / HOUR})
    | _family((0, 3, -1, 0), {"cmh": 1 / HOUR, "lps": 1e-3, "lpm": 1e-3 / 60, "gpm": GALLON / 60})
    | _family((0, 1, -1, 0), {"mph": MILE / HOUR, "kph": 1e3 / HOUR, "fpm": FOOT / 60})
    | _family((0, 1, -1, 0), {"knot knots": 1852 / HOUR})
    | _family((0, 0, -1, 0), {"ach": 1 / HOUR})
    | _family((0, 0, 0, 0, 1), {"deg": 1, "rad radian radians": math.degrees(1)})
    | _family((0, 0, 1, 0), SECONDS)
    | _family(_DEGREE, {"k °k kelvin c °c celsius": 1, "f °f fahrenheit °r": FAHRENHEIT})
    | _family((0, 0, 0, 0), {"% percent pct": 0.01, "fraction": 1})
)
_FREEZING_POINT = {"c": 0.0, "celsius": 0.0, "k": 273.15, "kelvin": 273.15, "r": 491.67}
_FREEZING_POINT |= {"f": 32.0, "fahrenheit": 32.0}
_SYMBOL = re.compile("|".join(sorted(_SYMBOLS, key=len, reverse=True)))
_RESPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), spelling)
    for pattern, spelling in (
        (r"^\s*(?:°|deg(?:rees?)?\.?)\s*$", "deg"),
        (r"(tons?)[ _-]*(?:of[ _])?(?:cooling|refrigeration|ref\b)", r"\1"),
        (r"(?:air[ _-]*changes?|ach?|vol)\s*(?:/|per)\s*h(?:ou)?r?\b", "ach"),
        (r"km\s*(?:/|per)\s*h(?:ou)?r?\b|kmh", "kph"),
        (r"delta[_ ]?|[Δ∆]", ""),
        (r"(?:deg(?:rees?)?[._ -]?|°\s*)(?:(c)elsius|(f)ahrenheit|(k)elvin)", r"°\1\2\3"),
        (r"(?:deg(?:rees?)?[._ -]?|°\s*)([cfkr])", r" °\1 "),
        (r"(?:square|sq)[._ -]*(f(?:ee|oo)?t|met(?:er|re)s?|m|in(?:ch(?:es)?)?|yd)", r" \1^2 "),
        (r"(?:cubic|cu)[._ -]*(f(?:ee|oo)?t|met(?:er|re)s?|m)", r" \1^3 "),
        (r"(?<![a-z])per(?![a-z])|[⁄∕÷]", "/"),
        (r"^\s*1\s*/", "/"),
        (r"\*\*", "^"),
        (r"[−–‐‑]", "-"),
        (r"\^[({](-?\d)[)}]", r"^\1"),
        (r"[\[{]", "("),
        (r"[\]}]", ")"),
    )
]
_TOKEN = re.compile(r"(°?[^\W\d_]+|%|\))(?:\^?(-?[1-4])(?!\d))?|([/(])|[-\s.*·⋅∙•×_,]|(.)", re.S)
_KNOWN_QUANTITIES = [value for value in vars(units).values() if isinstance(value, Quantity)]


def bare_unit(text: str) -> str:
    """The unit without any brackets round it; empty for a dash, which stands for none."""
    text = text.strip()
    inner = text[1:-1]
    if text[:1] + text[-1:] in ("[]", "{}", "()") and inner.find("(") <= inner.find(")"):
        text = inner.strip()
    return "" if text in NO_UNIT else text


@lru_cache(maxsize=1024)
def conversion(text: str, quantity: Quantity) -> tuple[float, float]:
    """(scale, zero) such that a reading in this unit is (reading - zero) * scale in SI.

    Degrees are differences, except in `units.TEMPERATURE`. Raises UnitError.
    """
    example = f"Use a unit such as {quantity.si} or {quantity.ip}."
    if quantity.si == quantity.ip:
        example = f"Use {quantity.si or 'no unit, or %'}."
    try:
        unit = _parse(text)
    except (LookupError, ArithmeticError):
        raise UnitError(f"{quoted(text)} is not a known unit. {example}") from None
    wanted = _parse(quantity.si)
    if unit.powers != wanted.powers or not 1e-30 < unit.size < 1e30:
        kinds = (q.name for q in _KNOWN_QUANTITIES if q.si and _parse(q.si).powers == unit.powers)
        kind = next(kinds, None)
        being = f"is a unit of {kind}, not" if kind else "is not a unit"
        raise UnitError(f"{quoted(text)} {being} of {quantity.name}. {example}")
    if quantity is not units.TEMPERATURE:
        return unit.size / wanted.size, 0.0
    scale = _respelled(text).strip(" °()").lower()
    if scale not in _FREEZING_POINT:
        raise UnitError(f"{quoted(text)} is not a temperature scale. {example}")
    return unit.size, _FREEZING_POINT[scale]


@lru_cache(maxsize=1024)
def is_unit_of(text: str, quantity: Quantity) -> bool:
    try:
        conversion(text, quantity)
    except UnitError:
        return False
    return bool(text)


def _respelled(text: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[º˚∘⁰]", "°", text))
    for pattern, spelling in _RESPELLINGS:
        text = pattern.sub(spelling, text)
    return text


@lru_cache(maxsize=256)
def _parse(text: str) -> _Unit:
    """Raises LookupError for text that is no unit."""
    if len(text) > LONGEST_UNIT:
        raise LookupError(text)
    open_groups: list[tuple[_Unit, int]] = []
    unit, side = _Unit(), 1  # the side is -1 below the line
    for word, power, sign, stray in _TOKEN.findall(_respelled(text)):
        if stray:
            raise LookupError(stray)
        if sign == "/":
            side = -1
        elif sign == "(":
            open_groups.append((unit, side))
            unit, side = _Unit(), 1
        elif word == ")":
            group, (unit, side) = unit, open_groups.pop()
            unit = unit.times(group, side * int(power or 1))
        elif word:
            # mK is a millikelvin in mK/W, but the metre-kelvin of a conductivity in W/mK.
            milli = word == "mK" and side == 1 and not power and not open_groups
            *leading, last = [_Unit(1e-3, _DEGREE)] if milli else _symbols(word)
            for symbol in leading:
                unit = unit.times(symbol, side)
            unit = unit.times(last, side * int(power or 1))
    if open_groups:
        raise LookupError(text)
    return unit


def _symbols(word: str) -> list[_Unit]:
    """The units in a run of letters, such as "kJ" or "hrft"."""
    lower = word.lower()
    if word in _CASED:
        return [_CASED[word]]
    if lower.startswith("mbtu"):
        raise UnitError(
            f'"{word}" is a thousand Btu to some and a million to others. '
            "Write kBtu for a thousand, or MMBtu for a million."
        )
    if lower in ("mj", "mw", "mwh"):
        raise UnitError(
            f'"{word}" could be milli or mega. Write M{word[1].upper()}{word[2:]} for mega.'
        )
    symbols = _SYMBOL.findall(lower)
    if "".join(symbols) == lower:
        return [_SYMBOLS[symbol] for symbol in symbols]
    return [_from_pint(word)]


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _from_pint(word: str) -> _Unit:
    import pint

    try:
        one = _registry().Quantity(1.0, _registry().get_name(word)).to_base_units()
    except (pint.PintError, ValueError, TypeError):
        raise LookupError(word) from None
    powers = dict(one.dimensionality)
    mass, length, time = (powers.pop(f"[{name}]", 0) for name in ("mass", "length", "time"))
    # Electrical units, angles, constants and scales with an offset have no place in our tables.
    if powers or not (mass or length or time):
        raise LookupError(word)
    return _Unit(float(one.magnitude), (mass, length - 2 * mass, time + 2 * mass, 0, 0))
