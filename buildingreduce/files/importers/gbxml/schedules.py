"""gbXML's schedules: a year of weeks, a week of days, and a day of equal blocks."""

import re
from xml.etree.ElementTree import Element

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.names import claim
from buildingreduce.domain.operation.dates import DAY_KINDS, HOLIDAY, day_name, day_number
from buildingreduce.domain.operation.schedules import DAYS, SHAPE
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
DATE = re.compile(r"\s*(?:\d{4}|-)-(\d\d?)-(\d\d?)(?!\d)")


class BrokenSchedule(ValueError):
    """What is wrong with a schedule, and the mend, as the end of a sentence."""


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

    def find(self, identifier: str) -> Element:
        for tag in ("Schedule", "WeekSchedule", "DaySchedule"):
            if (element := self._document.find(tag, identifier)) is not None:
                return element
        raise BrokenSchedule("is not in the file. Add it, or remove the references to it.")

    def name(self, element: Element, suffix: str = "") -> str:
        """A name that no other schedule has."""
        return claim(f"{label(element)} {suffix}".strip(), self._taken)

    def table(self, element: Element) -> FloatArray:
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
