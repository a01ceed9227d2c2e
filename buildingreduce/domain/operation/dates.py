"""Holidays and daylight saving, and so the kind of day and the clock time of each hour."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.weather.days import MONTHS, WEEKDAYS, month_number, parse_day

HOLIDAY = 7  # the kind of day after Monday (0) to Sunday (6)
DAY_KINDS = (*WEEKDAYS, "holiday")
LEAP_YEAR = 2000  # schedules number their days as in one
ORDINALS = ("1st", "2nd", "3rd", "4th", "5th")
_WEEKS = {word: i + 1 for words in (ORDINALS, "12345") for i, word in enumerate(words)}
_WEEKS |= {"first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5, "last": -1}
_NTH_WEEKDAY = re.compile(r"(\w+)\s+([a-z]{3,})\s+(?:in|of)\s+([a-z]+)")


def day_number(month: int, day: int) -> int:
    """0 for 1 January and 365 for 31 December."""
    return (date(LEAP_YEAR, month, day) - date(LEAP_YEAR, 1, 1)).days


def day_name(number: int) -> str:
    """For example "Mar 1", from its `day_number`."""
    day = date(LEAP_YEAR, 1, 1) + timedelta(number)
    return str(DateRule(day.month, day.day))


@dataclass(frozen=True)
class DateRule:
    """A day of each year: a date, or else the `day`-th such weekday of the month (-1: the last)."""

    month: int
    day: int
    weekday: int | None = None

    @classmethod
    def parse(cls, text: str) -> "DateRule":
        """From "Jul 4", "3rd Monday in January" or "last Monday in May"."""
        match = _NTH_WEEKDAY.fullmatch(text.strip().lower())
        if not match:
            day = parse_day(text)
            return cls(day.month, day.day)
        weekday = next((i for i, name in enumerate(WEEKDAYS) if name.startswith(match[2])), None)
        month = month_number(match[3])
        if match[1] not in _WEEKS or weekday is None or month is None:
            raise InputError(f'"{text}" is not a date. Write Jul 4, or 3rd Monday in January.')
        return cls(month, _WEEKS[match[1]], weekday)

    def __str__(self) -> str:
        month = MONTHS[self.month - 1].title()
        if self.weekday is None:
            return f"{month[:3]} {self.day}"
        week = "last" if self.day < 0 else ORDINALS[self.day - 1]
        return f"{week} {WEEKDAYS[self.weekday].title()} in {month}"

    def in_year(self, year: int) -> date:
        """Its date. A day that the month lacks becomes the last such day that it has."""
        first_weekday, length = calendar.monthrange(year, self.month)
        if self.weekday is None:
            return date(year, self.month, min(self.day, length))
        days = range(1 + (self.weekday - first_weekday) % 7, length + 1, 7)
        return date(year, self.month, days[-1 if self.day < 0 else min(self.day, len(days)) - 1])


@dataclass(frozen=True, kw_only=True)
class SpecialPeriod:
    """Holidays, or daylight saving time. It may run over the new year."""

    kind: Literal["holiday", "daylight saving"]
    name: str = ""
    start: DateRule
    end: DateRule | None = None  # its last day; without one, it lasts for `days`
    days: int = 1

    def span(self, year: int) -> tuple[date, date]:
        """The first and last day of the period that starts in this year."""
        first = self.start.in_year(year)
        if self.end is None:
            return first, first + timedelta(self.days - 1)
        return first, self.end.in_year(year + (self.end.in_year(year) < first))


class Clock(NamedTuple):
    """For each hour of standard time, what the building's own calendar and clocks show."""

    day: IntArray  # as `day_number` counts
    kind: IntArray  # an index into DAY_KINDS
    hour: IntArray  # 0 to 23


def clock(periods: Sequence[SpecialPeriod], first: date, count: int) -> Clock:
    """The clock over `count` days from `first`. Daylight saving changes at midnight."""
    days = [first + timedelta(i) for i in range(count + 1)]
    within = {kind: np.zeros(len(days), bool) for kind in ("holiday", "daylight saving")}
    for period in periods:
        for year in range(first.year - 1, days[-1].year + 1):
            start, end = ((day - first).days for day in period.span(year))
            within[period.kind][max(start, 0) : max(end + 1, 0)] = True
    numbers = np.array([day_number(day.month, day.day) for day in days])
    kinds = np.where(within["holiday"], HOLIDAY, [day.weekday() for day in days])
    shown = np.arange(24 * count) + np.repeat(within["daylight saving"][:-1], 24)
    return Clock(numbers[shown // 24], kinds[shown // 24], shown % 24)
