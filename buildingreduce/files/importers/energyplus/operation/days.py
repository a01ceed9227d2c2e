"""The parts that EnergyPlus's schedules are made of: a day's values, kinds of day, and dates."""

import re
from collections.abc import Sequence

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.operation.dates import DAY_KINDS, HOLIDAY, DateRule, day_number
from buildingreduce.domain.weather.days import WEEKDAYS
from buildingreduce.files.importers.energyplus.objects import Entry

DAY_TYPES = ("Schedule:Day:Hourly", "Schedule:Day:Interval", "Schedule:Day:List")
MINUTES = 24 * 60
EVERY_KIND = tuple(range(len(DAY_KINDS)))
KINDS: dict[str, tuple[int, ...]] = {
    **{name: (i,) for i, name in enumerate(WEEKDAYS)},
    "holiday": (HOLIDAY,),
    "weekday": EVERY_KIND[:5],
    "weekend": EVERY_KIND[5:7],
    "allday": EVERY_KIND,
    "allotherday": EVERY_KIND,  # a kind keeps the first values that it is given
    **dict.fromkeys(("summerdesignday", "winterdesignday", "customday1", "customday2"), ()),
}


def kinds_of_day(schedule: Entry, text: str) -> list[int]:
    """The indices into DAY_KINDS of a list such as "For: Weekends Holidays"."""
    words = re.findall("|".join(KINDS), re.sub(r"\s", "", text.casefold()))
    if not words:
        schedule.refuse(
            f'"{text}" names no kind of day. Write Weekdays, Weekends, Holidays, AllDays, '
            "AllOtherDays or the names of days."
        )
    return [kind for word in words for kind in KINDS[word]]


def date_rule(entry: Entry, text: str) -> DateRule:
    """From "7/4", "Jul 4", "4 July" or "3rd Monday in January"."""
    try:
        if match := re.fullmatch(r"\s*(\d{1,2})\s*[/ -]\s*(\d{1,2})(?:\s*/\s*\d{4})?\s*", text):
            day_number(int(match[1]), int(match[2]))
            return DateRule(int(match[1]), int(match[2]))
        return DateRule.parse(text)
    except (InputError, ValueError):
        entry.refuse(f'"{text.strip()}" is not a date. Write the month and the day, as in 12/31.')


def day_of_year(period: Entry, end: str, suffix: str = "") -> int:
    """The `day_number` of a period's "start" or "end"."""
    month, day = (int(period.number(f"{end}_{part}{suffix}")) for part in ("month", "day"))
    rule = date_rule(period, f"{month}/{day}")
    return day_number(rule.month, rule.day)


def hourly_means(schedule: Entry, steps: Sequence[tuple[str, float]], linear: bool) -> FloatArray:
    """Of a day whose values each hold until a time, or else ramp to it."""
    minutes, start, before = np.empty(MINUTES), 0, steps[0][1] if steps else 0.0
    for until, value in steps:
        match = re.fullmatch(r"(?:until)?[\s:]*(\d{1,2})(?:\s*:\s*([0-5]?\d))?", until.casefold())
        end = 60 * int(match[1]) + int(match[2] or 0) if match else -1
        if not 0 <= end <= MINUTES:
            schedule.refuse(f'"{until}" is not a time of day. Write one from 00:01 to 24:00.')
        if end < start:
            schedule.refuse(f'"{until}" follows a later time. Put the times of a day in order.')
        ramp = (np.arange(end - start) + 0.5) / max(end - start, 1) if linear else 1.0
        minutes[start:end] = value + (before - value) * (1 - ramp)
        start, before = end, value
    if start < MINUTES:
        schedule.refuse(
            f"a day ends at {start // 60:02}:{start % 60:02}. Give its values until 24:00."
        )
    return minutes.reshape(24, 60).mean(axis=1).round(9)


def day_profile(day: Entry) -> FloatArray:
    """The 24 hourly means of one of DAY_TYPES."""
    if day.type == "Schedule:Day:Hourly":
        return np.array([day.number(f"hour_{hour}", 0.0) for hour in range(1, 25)])
    if day.type == "Schedule:Day:Interval":
        steps = [(row.text("time"), row.number("value_until_time", 0.0)) for row in day.each()]
        return hourly_means(day, steps, day.word("interpolate_to_timestep") == "linear")
    values = [row.number("value", 0.0) for row in day.each()]
    minutes = int(day.number("minutes_per_item", MINUTES // max(len(values), 1)))
    if minutes * len(values) != MINUTES:
        day.refuse(
            f"it has {len(values)} values of {minutes} minutes each. Make them add up to 24 hours."
        )
    return np.repeat(values, minutes).reshape(24, 60).mean(axis=1).round(9)
