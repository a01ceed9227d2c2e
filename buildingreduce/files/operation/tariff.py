"""Reading a tariff: a table with a row for each price and each efficiency."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.errors import did_you_mean
from buildingreduce.domain.names import folded
from buildingreduce.domain.notes import Note, as_notes
from buildingreduce.domain.operation.dates import DAY_KINDS, HOLIDAY
from buildingreduce.domain.operation.tariff import DEMAND_WINDOW, Rate, Tariff
from buildingreduce.domain.weather.days import MONTHS, WEEKDAYS
from buildingreduce.files.bundled import bundled
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.reader import Column, Findings, Table, read_table
from buildingreduce.files.units.quantities import BTU, FRACTION

EXAMPLE = "example"
MAX_ROWS = 1000
TIMES = ("days", "from", "to", "months")
COLUMNS = (
    Column("item"),
    Column("value", FRACTION),
    *(Column(name, required=False, blanks=True) for name in ("unit", *TIMES)),
)
_KWH = 3.6e6  # J
_ENERGY = {"kWh": 1, "MWh": 1e3, "GJ": 1e9 / _KWH, "therm": 1e5 * BTU / _KWH}
_ENERGY |= {"MMBtu": 1e6 * BTU / _KWH}
# For each price, its units in kWh or kW.
PRICES = {"electricity": _ENERGY, "fuel": _ENERGY, "demand": {"kW": 1.0, "MW": 1e3}}
# For each efficiency, the least and the most that can be meant.
EFFICIENCIES = {"boiler efficiency": (0.1, 1.2), "heating COP": (0.1, 20), "cooling COP": (0.1, 20)}
DAY_GROUPS = {
    "weekdays": range(5),
    "weekends": (5, 6),
    "weekend": (5, 6),
    "holidays": (HOLIDAY,),
    "holiday": (HOLIDAY,),
    "all": range(len(DAY_KINDS)),
}
_RANGE = r"\s*(?:[-–]|\bto\b)\s*"
# A workbook's time of day arrives with seconds, and perhaps with a date.
_TIME = re.compile(r"(?:\d{4}-\d\d-\d\d[ t])?(\d{1,2})(?:[:.](\d\d)(?::00)?)?\s*(am|pm|h)?")


def read_tariff_table(path: str | os.PathLike[str]) -> Tariff:
    """The tariff in this CSV file or workbook, or the bundled one for "example"."""
    is_example = isinstance(path, str) and path == EXAMPLE
    findings = Findings()
    source = bundled("data") / "example-tariff.csv" if is_example else Path(path)
    table = read_table(source, COLUMNS, findings, most_rows=MAX_ROWS)
    items = {folded(item): item for item in (*PRICES, *EFFICIENCIES)}
    rates: dict[str, list[Rate]] = {item: [] for item in PRICES}
    efficiencies: dict[str, float] = {}
    for i, cell in enumerate(table.text["item"]):
        item = items.get(folded(cell.replace("_", " ")))
        if item in PRICES:
            rates[item].append(_rate(table, i, PRICES[item]))
        elif item:
            efficiencies[item] = _efficiency(table, i, item, efficiencies)
        elif cell:
            known = f"Write one of: {', '.join(items.values())}."
            hint = did_you_mean(cell, items.values())
            table.fault(i, "item", f"{quoted(cell)} is not an item of a tariff. {known}{hint}")
    findings.raise_problems()
    heats_with_fuel = "boiler efficiency" in efficiencies
    for item in ("electricity", "fuel") if heats_with_fuel or rates["fuel"] else ("electricity",):
        _check_covered(table, item, rates[item])
    findings.raise_problems()
    defaults = [
        Note("tariff-default", f"{table.label} has no {item}, so {meaning}.")
        for item, given, meaning in (
            ("heating COP or boiler efficiency", efficiencies.keys() - {"cooling COP"},
             "heating is taken to be electric, with a COP of 1"),
            ("cooling COP", "cooling COP" in efficiencies, "it is taken to be 1"),
        )
        if not given
    ]  # fmt: skip
    return Tariff(
        name="the example tariff" if is_example else source.name,
        electricity=tuple(rates["electricity"]),
        fuel=tuple(rates["fuel"]),
        demand=tuple(rates["demand"]),
        heats_with_fuel=heats_with_fuel,
        heating_efficiency=efficiencies.get(
            "boiler efficiency", efficiencies.get("heating COP", 1)
        ),
        cooling_efficiency=efficiencies.get("cooling COP", 1),
        notes=(*as_notes(findings.warnings, "tariff-table", warning=True), *defaults),
    )


def _rate(table: Table, i: int, units: dict[str, float]) -> Rate:
    cell = table.text["unit"][i]
    # Any one currency may be named, but not its hundredth part, which would mix with it.
    match = re.fullmatch(
        r"(?:[$€£¥]|[A-Z]{3})?\s*(?:[Pp]er\s|/)?\s*(\w+?)([-/ ](per )?month)?", cell
    )
    size = match and next((v for u, v in units.items() if u.lower() == match[1].lower()), None)
    if not size:
        given = f"{quoted(cell)} is not a unit of this price" if cell else "the price has no unit"
        table.fault(i, "unit", f"{given}. Write {' or '.join(f'per {unit}' for unit in units)}.")
    readers: dict[str, tuple[str, Callable[[str], Any], str]] = {
        "days": ("days", _days, "weekdays, weekends, holidays, Sat or Mon-Thu"),
        "from": ("start", _time, "a whole or half hour, such as 12:00 or 18:30"),
        "to": ("end", _time, "a whole or half hour, such as 12:00 or 18:30"),
        "months": ("months", _months, "Jul, or Jun-Sep"),
    }
    times = {}
    for column, (field, read, example) in readers.items():
        if text := table.text[column][i]:
            try:
                times[field] = read(folded(text))
            except ValueError:
                table.fault(i, column, f"{quoted(text)} cannot be read. Write {example}.")
    if bool(table.text["from"][i]) != bool(table.text["to"][i]):
        empty = "to" if table.text["from"][i] else "from"
        table.fault(i, empty, "the cell is empty. Give both times, or neither for all day.")
    return Rate(float(table.numbers["value"][i]) / (size or 1), **times)


def _efficiency(table: Table, i: int, item: str, earlier: dict[str, float]) -> float:
    value, (least, most) = float(table.numbers["value"][i]), EFFICIENCIES[item]
    unit = table.text["unit"][i]
    if unit == "%" and "%" not in table.text["value"][i]:
        value /= 100
    elif unit not in ("", "-", "%"):
        table.fault(i, "unit", f"{item} is a plain ratio, and not in {quoted(unit)}. Convert it.")
    if value < least or value > most:
        mend = f"Write a ratio from {least:g} to {most:g}"
        table.fault(i, "value", f"{quoted(table.text['value'][i])} is no {item}. {mend}.")
    for column in TIMES:
        if table.text[column][i]:
            table.fault(i, column, "an efficiency holds at all times. Empty the cell.")
    if rivals := [name for name in earlier if ("cooling" in name) == ("cooling" in item)]:
        table.fault(i, "item", f"an earlier row gives the {rivals[0]}. Keep one of the two.")
    return value


def _check_covered(table: Table, item: str, rates: Sequence[Rate]) -> None:
    times = np.arange(DEMAND_WINDOW / 2, DAY, DEMAND_WINDOW)
    month, kind, time = np.meshgrid(range(1, 13), range(len(DAY_KINDS)), times, indexing="ij")
    missed = np.ones(time.shape, bool)
    for rate in rates:
        missed &= ~rate.applies(month, kind, time)
    if missed.any():
        hour, minute = divmod(int(time[missed][0] - DEMAND_WINDOW / 2) // 60, 60)
        day, name = DAY_KINDS[kind[missed][0]].title(), MONTHS[month[missed][0] - 1].title()
        when = f" at {hour:02}:{minute:02} on a {day} in {name}" if rates else ""
        table.findings.problems.append(
            f'{table.label} has no price of {item}{when}. Add a first row for "{item}" with no '
            "days, times or months."
        )


def _time(text: str) -> float:
    match = _TIME.fullmatch(text)
    if not match or (match[3] in ("am", "pm") and not 1 <= int(match[1]) <= 12):
        raise ValueError
    hour = int(match[1])
    if match[3] in ("am", "pm"):
        hour = hour % 12 + 12 * (match[3] == "pm")
    seconds = hour * HOUR + 60 * int(match[2] or 0)
    if seconds > DAY or match[2] not in (None, "00", "30"):
        raise ValueError
    return seconds


def _days(text: str) -> frozenset[int]:
    groups = (DAY_GROUPS.get(part) or _span(part, WEEKDAYS) for part in _parts(text))
    return frozenset(day for group in groups for day in group)


def _months(text: str) -> frozenset[int]:
    spans = (range(12) if part == "all" else _span(part, MONTHS) for part in _parts(text))
    return frozenset(1 + month for span in spans for month in span)


def _parts(text: str) -> list[str]:
    parts = re.findall(r"[^\s,;&]+", re.sub(_RANGE, "-", text.replace(" and ", " ")))
    if not parts:
        raise ValueError
    return parts


def _span(text: str, names: Sequence[str]) -> list[int]:
    """The indices of "jun" or "nov-feb" among names that repeat in a circle."""
    starts = [name[:3] for name in names]
    words = text.split("-")
    ends = [starts.index(word[:3]) for word in words]
    if len(ends) > 2 or not all(names[i].startswith(w) for i, w in zip(ends, words, strict=True)):
        raise ValueError
    return [(ends[0] + i) % len(names) for i in range((ends[-1] - ends[0]) % len(names) + 1)]
