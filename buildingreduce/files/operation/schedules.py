"""The schedules and calendar tables, and the ground's monthly temperatures."""

import re
from collections.abc import Sequence

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.names import folded
from buildingreduce.domain.operation.dates import (
    DAY_KINDS,
    HOLIDAY,
    DateRule,
    SpecialPeriod,
    day_name,
    day_number,
)
from buildingreduce.domain.operation.schedules import DAYS, Schedule
from buildingreduce.domain.operation.tables import HOURS
from buildingreduce.domain.weather.days import MONTHS, month_number
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.table import Table
from buildingreduce.files.units.quantities import FRACTION, TEMPERATURE
from buildingreduce.files.units.reader import UnitError, bare_unit, conversion, is_unit_of

SUNDAY, LEAP_DAY = 6, day_number(2, 29)
DAY_SETS = {"all": range(8), "daily": range(8), "weekday": range(5), "weekend": range(5, 7)}
GROUND_RANGE = (-50.0, 60.0)  # °C


def rows_by_name(table: Table, column: str) -> dict[str, list[int]]:
    """The rows of each name, under its first spelling."""
    first: dict[str, str] = {}
    rows: dict[str, list[int]] = {}
    for i, cell in enumerate(table.text[column]):
        if cell:
            rows.setdefault(first.setdefault(folded(cell), str(cell)), []).append(i)
    return rows


def read_schedules(table: Table, has_holidays: bool) -> list[Schedule]:
    """Each schedule. Where two of its rows cover one day, the later row holds."""
    values = np.column_stack([table.numbers[hour] for hour in HOURS])
    schedules = []
    for name, rows in rows_by_name(table, "schedule").items():
        known = len(table.findings.problems)
        profiles, kinds = zip(*(_profile(table, i, values[i]) for i in rows), strict=True)
        if len(set(kinds)) > 1:
            message = f"the schedule {quoted(name)} has a temperature's unit in only some rows."
            table.shared_fault(rows, "unit", f"{message} Give it in all of them, or in none.")
        choice = np.full((DAYS, len(DAY_KINDS)), -1)
        for number, i in enumerate(rows):
            choice[np.ix_(_dates(table, i), _day_kinds(table, i))] = number
        choice[LEAP_DAY] = np.where(choice[LEAP_DAY] < 0, choice[LEAP_DAY - 1], choice[LEAP_DAY])
        if not has_holidays:
            choice[:, HOLIDAY] = np.where(
                choice[:, HOLIDAY] < 0, choice[:, SUNDAY], choice[:, HOLIDAY]
            )
        if (choice < 0).any() and len(table.findings.problems) == known:
            day, kind = np.argwhere(choice < 0)[0].tolist()
            table.shared_fault(
                rows,
                "",
                f"the schedule {quoted(name)} has no values for a {DAY_KINDS[kind].title()} on "
                f"{day_name(day)}. Add a row for the days that it lacks.",
            )
        schedules.append(Schedule(name, np.array(profiles), np.maximum(choice, 0), kinds[0]))
    return schedules


def _profile(table: Table, i: int, values: FloatArray) -> tuple[FloatArray, bool]:
    """The row's values in SI, and whether they are temperatures."""
    unit = bare_unit(table.text["unit"][i])
    if not unit:
        return values, False
    is_temperature = not is_unit_of(unit, FRACTION)
    try:
        scale, zero = conversion(unit, TEMPERATURE if is_temperature else FRACTION)
    except UnitError:
        mend = "Write °C or °F for set points, % for percentages, or nothing."
        table.fault(i, "unit", f"{quoted(unit)} is not the unit of a schedule. {mend}")
        return values, is_temperature
    return (values - zero) * scale, is_temperature


def _date(table: Table, i: int, column: str) -> DateRule | None:
    """None for an empty or a faulty cell."""
    cell = table.text[column][i]
    try:
        # A spreadsheet turns "Jan 1" into midnight on that day of the current year.
        return DateRule.parse(re.sub(r"[T ]00:00(:00)?$", "", cell)) if cell else None
    except InputError as error:
        table.fault(i, column, str(error))
        return None


def _dates(table: Table, i: int) -> list[int]:
    ends = []
    for column, default in (("from", 0), ("to", DAYS - 1)):
        rule = _date(table, i, column)
        if rule and rule.weekday is not None:
            table.fault(
                i, column, f'"{rule}" moves from year to year. Write a date, such as Jul 4.'
            )
        ends.append(day_number(rule.month, rule.day) if rule and rule.weekday is None else default)
    return _through(ends[0], ends[1], DAYS)


def _through(first: int, last: int, cycle: int) -> list[int]:
    return [(first + step) % cycle for step in range((last - first) % cycle + 1)]


def _day_kinds(table: Table, i: int) -> list[int]:
    cell = table.text["days"][i]
    text = re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", cell.casefold())
    text = re.sub(r"^(all|every) ?days?$", "all", text)
    kinds: list[int] = []
    for word in re.findall(r"[^\s,;/&+]+", text) or ["all"]:
        ends = [_day_kind(part) for part in word.split("-")]
        if word.removesuffix("s") in DAY_SETS:
            kinds += DAY_SETS[word.removesuffix("s")]
        elif len(ends) == 1 and ends[0] >= 0:
            kinds += ends
        elif len(ends) == 2 and all(0 <= end < HOLIDAY for end in ends):
            kinds += _through(ends[0], ends[1], HOLIDAY)
        elif word != "and":
            mend = 'Write days such as "Mon-Fri", "Sat Sun Holiday" or "all".'
            table.fault(i, "days", f"{quoted(cell)} is not a list of days. {mend}")
            break
    return kinds


def _day_kind(word: str) -> int:
    stem = word.rstrip(".").removesuffix("s")
    return next((i for i, day in enumerate(DAY_KINDS) if stem[1:] and day.startswith(stem)), -1)


def read_calendar(table: Table) -> list[SpecialPeriod]:
    periods = []
    for i, cell in enumerate(table.text["kind"]):
        word = re.sub(r"[\s_-]", "", cell.casefold())
        saving = word.startswith(("daylightsaving", "summertime")) or word == "dst"
        if cell and not saving and word.removesuffix("s") != "holiday":
            table.fault(
                i, "kind", f'{quoted(cell)} is not known. Write "holiday" or "daylight saving".'
            )
        start, end, days = (
            _date(table, i, "start"),
            _date(table, i, "end"),
            table.numbers["days"][i],
        )
        if days > DAYS or days % 1 > 0 or (end and days > 0):
            table.fault(i, "days", f"write a whole number up to {DAYS}, or an end, and not both.")
        elif saving and not table.text["end"][i] and np.isnan(days):
            table.fault(i, "end", "daylight saving needs its last day. Fill it in.")
        elif start:
            periods.append(
                SpecialPeriod(
                    kind="daylight saving" if saving else "holiday",
                    name=str(table.text["name"][i]),
                    start=start,
                    end=end,
                    days=1 if np.isnan(days) else int(days),
                )
            )
    return periods


def read_ground(table: Table) -> FloatArray:
    """The temperature [°C] in each month."""
    values, cells = table.numbers["temperature"], table.text["month"]
    months = [_month(cell) for cell in cells]
    table.faults(
        (i for i, month in enumerate(months) if cells[i] and (not month or month in months[:i])),
        "month",
        lambda i: (
            f"{quoted(cells[i])} is not a month, or comes twice. Write each once, as Jan or 1."
        ),
    )
    table.faults(
        np.flatnonzero((values < GROUND_RANGE[0]) | (values > GROUND_RANGE[1])).tolist(),
        "temperature",
        lambda i: f"no ground is at {values[i]:.0f} °C. Check the number and its unit.",
    )
    absent: Sequence[str] = [name.title() for m, name in enumerate(MONTHS, 1) if m not in months]
    if absent and all(months):
        table.findings.problems.append(f"{table.label} lacks {listed(absent)}. Give all 12 months.")
    by_month = dict(zip(months, values.tolist(), strict=True))
    return np.array([by_month.get(month, np.nan) for month in range(1, 13)])


def _month(cell: str) -> int | None:
    number = re.fullmatch(r"0?([1-9]|1[0-2])(?:[.,]0*)?", cell)
    return int(number[1]) if number else month_number(cell.rstrip("."))
