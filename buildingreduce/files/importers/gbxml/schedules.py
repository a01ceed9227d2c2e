"""gbXML's schedules: a year of weeks, a week of days, and a day of equal blocks."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.errors import InputError, listed
from buildingreduce.domain.names import claim
from buildingreduce.domain.operation.dates import DAY_KINDS, HOLIDAY, day_name, day_number
from buildingreduce.domain.operation.schedules import DAYS, SHAPE, Schedule
from buildingreduce.files.importers.gbxml.document import Document, label
from buildingreduce.files.tables.findings import quoted

SUNDAY, LEAP_DAY = 6, day_number(2, 29)
# Indices into DAY_KINDS. A type overrides those before it.
DAY_TYPES = {
    "all": list(range(len(DAY_KINDS))),
    "weekday": [0, 1, 2, 3, 4],
    "weekendorholiday": [5, SUNDAY, HOLIDAY],
    "weekend": [5, SUNDAY],
    "holiday": [HOLIDAY],
} | {kind[:3]: [i] for i, kind in enumerate(DAY_KINDS[:HOLIDAY])}
TAGS = ("Schedule", "WeekSchedule", "DaySchedule")  # a reference may name any of them
HIGHEST_FRACTION = 2.0
DATE = re.compile(r"\s*(?:\d{4}|-)-(\d\d?)-(\d\d?)(?!\d)")

# Makes loads or set points of a name and the values, or raises BrokenSchedule.
Reading = Callable[[str, FloatArray], Schedule]


class BrokenSchedule(ValueError):
    """What is wrong with a schedule, and the mend, as the end of a sentence."""


def is_fraction(table: FloatArray) -> bool:
    return bool(table.min() >= 0 and table.max() <= HIGHEST_FRACTION)


def month_and_day(text: str | None) -> tuple[int, int]:
    """Of a date such as 2024-01-31."""
    try:
        month, day = map(int, DATE.match(text or "").groups())  # type: ignore[union-attr]
        day_number(month, day)
    except (AttributeError, ValueError):
        raise BrokenSchedule(
            f"has the date {quoted(text or '')}. Write it as 2024-01-31."
        ) from None
    return month, day


class Schedules:
    """Reads each schedule when a space or a zone first names it."""

    def __init__(self, document: Document, taken: set[str]) -> None:
        """`taken` has the folded names that none of them may get."""
        self._document, self._taken = document, taken
        self._days: dict[Element, FloatArray] = {}
        self._weeks: dict[Element, FloatArray] = {}
        # The name that each reading of a schedule got, or what is wrong with it.
        self._read: dict[tuple[str, Reading], str | BrokenSchedule] = {}
        self._made: dict[tuple[str, bytes, bytes], Schedule] = {}
        self._faults: defaultdict[str, dict[str, None]] = defaultdict(dict)

    def named(self, identifier: str, room: str, reading: Reading) -> str:
        """The floorplan's name for a room's schedule. A fault is kept for `gathered`."""
        if (identifier, reading) not in self._read:
            self._read[identifier, reading] = self._make(identifier, reading)
        if isinstance(name := self._read[identifier, reading], str):
            return name
        self._faults[str(name)][room] = None
        return ""

    def gathered(self) -> tuple[Schedule, ...]:
        """All that were named. Raises InputError with each one that is missing or broken."""
        if self._faults:
            file, faults = self._document.file, self._faults.items()
            raise InputError(*(f"{file}: {f} It is used by {listed([*r])}." for f, r in faults))
        return tuple(self._made.values())

    def _make(self, identifier: str, reading: Reading) -> str | BrokenSchedule:
        found = (self._document.find(tag, identifier) for tag in TAGS)
        element = next((element for element in found if element is not None), None)
        name = identifier if element is None else label(element)
        try:
            if element is None:
                raise BrokenSchedule("is not in the file. Add it, or remove the references to it.")
            schedule = reading(name, self._table(element))
        except BrokenSchedule as error:
            also = "" if name == identifier else f" ({identifier})"
            return BrokenSchedule(f'the schedule "{name}"{also} {error}')
        key = schedule.name, schedule.profiles.tobytes(), schedule.choice.tobytes()
        if key not in self._made:
            self._made[key] = replace(schedule, name=claim(schedule.name, self._taken))
        return self._made[key].name

    def _table(self, element: Element) -> FloatArray:
        """Days of a leap year by DAY_KINDS by hours, in the file's own units."""
        if element.tag != "Schedule":
            part = self._week(element) if element.tag == "WeekSchedule" else self._day(element)
            return np.broadcast_to(part, SHAPE)
        table = np.full(SHAPE, np.nan)
        for year in element.findall("YearSchedule"):
            first, last = (
                day_number(*month_and_day(year.findtext(tag, "").strip() or default))
                for tag, default in (("BeginDate", "--01-01"), ("EndDate", "--12-31"))
            )
            reference = year.find("WeekScheduleId")
            identifier = None if reference is None else reference.get("weekScheduleIdRef")
            days = (first + np.arange((last - first) % DAYS + 1)) % DAYS
            table[days] = self._week(self._part("WeekSchedule", identifier))
        if np.isnan(table[LEAP_DAY, 0, 0]):
            table[LEAP_DAY] = table[LEAP_DAY - 1]
        if len(bare := np.flatnonzero(np.isnan(table[:, 0, 0]))):
            raise BrokenSchedule(
                f"has no values for {day_name(int(bare[0]))} and {len(bare) - 1} other days. Give "
                "it YearSchedule elements that cover the whole year."
            )
        return table

    def _part(self, tag: str, identifier: str | None) -> Element:
        if (element := self._document.find(tag, identifier)) is None:
            raise BrokenSchedule(
                f"names the {tag} {quoted(identifier or '')}, which is not in the file. Add it, or "
                "name another."
            )
        return element

    def _week(self, week: Element) -> FloatArray:
        """DAY_KINDS by hours."""
        if week in self._weeks:
            return self._weeks[week]
        given = {day.get("dayType", "").strip().casefold(): day for day in week.findall("Day")}
        table = np.full(SHAPE[1:], np.nan)
        for day_type, kinds in DAY_TYPES.items():
            if day_type in given:
                identifier = given[day_type].get("dayScheduleIdRef")
                table[kinds] = self._day(self._part("DaySchedule", identifier))
        if np.isnan(table[HOLIDAY, 0]):
            table[HOLIDAY] = table[SUNDAY]
        if bare := [DAY_KINDS[i].title() for i in np.flatnonzero(np.isnan(table[:HOLIDAY, 0]))]:
            raise BrokenSchedule(
                f'has no values for {", ".join(bare)} in its WeekSchedule "{label(week)}". Add a '
                'Day for them, or one with dayType="All".'
            )
        if "custom" in given:
            self._document.notes.add(
                "skipped", "Custom days of week schedules", label(week), code="custom-days"
            )
        self._weeks[week] = table
        return table

    def _day(self, day: Element) -> FloatArray:
        """The mean of each hour."""
        if day in self._days:
            return self._days[day]
        texts = [value.text or "" for value in day.findall("ScheduleValue")]
        values = list(map(self._document.as_number, texts))
        if not values or None in values:
            fault = f"the value {quoted(texts[values.index(None)])}" if values else "no values"
            raise BrokenSchedule(
                f'has {fault} in its DaySchedule "{label(day)}". Give a number in each '
                "ScheduleValue."
            )
        sums = np.cumsum(np.array([0.0, *values], float))
        hourly = np.diff(np.interp(np.linspace(0, len(values), 25), np.arange(len(sums)), sums))
        self._days[day] = (hourly * 24 / len(values)).round(9)
        return self._days[day]
