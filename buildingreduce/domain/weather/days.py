"""Choosing days from a weather file."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import pairwise

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.notes import Note
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.span import Weather

MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
ONE_DAY = timedelta(days=1)
MAX_DAYS = 40 * 366


@dataclass(frozen=True)
class Day:
    """A day of the year as someone typed it, perhaps with its year."""

    month: int
    day: int
    year: int | None = None

    def on_or_after(self, earliest: date) -> date:
        if self.year is not None:
            return date(self.year, self.month, self.day)
        year = earliest.year + ((self.month, self.day) < (earliest.month, earliest.day))
        if (self.month, self.day) == (2, 29) and not calendar.isleap(year):
            raise InputError(
                "29 February does not fall in this run's year. Choose another day, or give the "
                "dates with their years, such as 2024-02-29."
            )
        return date(year, self.month, self.day)


def month_number(name: str) -> int | None:
    """1 for "Jan" or "january"."""
    name = name.lower()
    return next((i + 1 for i, m in enumerate(MONTHS) if len(name) > 2 and m.startswith(name)), None)


def parse_day(text: str) -> Day:
    """From "01-15" (month first, as in ISO dates), "2024-01-15", "Jan 15" or "15 January"."""
    words = re.findall(r"[0-9]{1,4}|[A-Za-z]+", text)
    months = [month for word in words if (month := month_number(word))]
    numbers = [int(word) for word in words if word.isdigit()]
    year = next((n for n in numbers if 1900 <= n <= 2200), None)
    parts = months + [n for n in numbers if n != year]
    iso = re.fullmatch(r"(\d{4}[-/.]\d+[-/.]\d+|\d+-\d+)", text.strip())
    if len(parts) == 2 and not months and not iso:
        if max(parts) <= 12 and parts[0] != parts[1] and min(parts) > 0:
            one, other = (f"{MONTHS[m - 1][:3].title()}{d}" for m, d in (parts, parts[::-1]))
            raise InputError(f'The date "{text}" is ambiguous. Write {one} or {other}.')
        parts.sort()
    try:
        month, day = parts
        if len(words) > len(months) + len(numbers):
            raise ValueError
        date(year or 2000, month, day)
    except ValueError:
        raise InputError(
            f'"{text}" is not a date. Write it as Jan15, 01-15 (month first) or 2024-01-15.'
        ) from None
    return Day(month, day, year)


def chosen_days(file: WeatherData, start: Day | None, end: Day | None) -> tuple[datetime, float]:
    """The start and duration [s] of a run over whole days: by default, all of the file's."""
    first = file.days[0] if start is None else start.on_or_after(file.days[0])
    if end and end.year and not (start and start.year) and end.on_or_after(first) not in file.days:
        # Only the last day has a year, and the weather is of another: the run ends in that year.
        year = end.year - ((first.month, first.day) > (end.month, end.day))
        first = Day(first.month, first.day).on_or_after(date(year, 1, 1))
    if end is not None:
        last = end.on_or_after(first)
    elif (
        start is not None and start.year is not None and not file.days[0] <= first <= file.days[-1]
    ):
        last = Day(file.days[-1].month, file.days[-1].day).on_or_after(first)
    else:  # to the end of the file, or of its period where it has several
        ends = (a for a, b in pairwise(file.days) if a >= first and _is_gap(a, b))
        last = next(ends, max(file.days[-1], first))
    if last < first:
        raise InputError(
            f"{argument('end')} ({last}) is before {argument('start')} ({first}). Swap them."
        )
    return datetime.combine(first, time()), ((last - first).days + 1) * DAY


def coldest_week(file: WeatherData) -> datetime:
    """The start of the seven days with the lowest mean temperature."""
    if len(file.days) < 7:
        raise InputError(f"{file.source} has {len(file.days)} days, and a trial needs seven.")
    means = np.convolve(file.outdoor.mean(axis=1), np.ones(7), "valid")
    gaps = [_is_gap(*pair) for pair in pairwise(file.days)]
    means[np.convolve(gaps, np.ones(6), "valid") > 0] = np.nan
    return datetime.combine(file.days[np.nan_to_num(means, nan=np.inf).argmin()], time())


def weather_from(file: WeatherData, start: datetime, duration: float) -> Weather:
    """The weather for so many seconds. Days that the file lacks are matched by month and day."""
    midnight = datetime.combine(start.date(), time())
    offset = (start - midnight).total_seconds()
    count = int(np.ceil((offset + duration) / DAY))
    if count > MAX_DAYS:
        raise InputError(f"A run of {count:,} days is over the limit of 40 years.")
    days = [start.date() + i * ONE_DAY for i in range(count)]
    (before, *rows), notes = day_rows(file, [days[0] - ONE_DAY, *days], needed_from=1)
    outdoor = file.outdoor[rows].ravel()
    if np.isnan(outdoor).any():
        raise InputError(
            f"{file.source}, line {file.lines[rows].ravel()[np.isnan(outdoor)][0]}: the dry-bulb "
            f"temperature is marked as missing, the first of {np.isnan(outdoor).sum():,} in this "
            f"run. Fill it in, or choose other days with {argument('start')}."
        )
    # Records end their intervals, so midnight's comes from the day before.
    known = before >= 0 and not np.isnan(file.outdoor[before, -1])
    outdoor = np.append(file.outdoor[before, -1] if known else outdoor[0], outdoor)
    times = np.arange(len(outdoor)) * (DAY / file.outdoor.shape[1])
    ground, ground_note = ground_from(file, midnight, times)
    return Weather(start, times - offset, outdoor, ground, (*notes, ground_note))


def day_rows(
    file: WeatherData, days: Sequence[date], needed_from: int
) -> tuple[list[int], tuple[Note, ...]]:
    """The file's row for each day, or -1; and notes on the days that the run itself needs.

    A day that the file lacks is matched by month and day. One that is needed must be found.
    """
    index = {(day.month, day.day): i for i, day in reversed(list(enumerate(file.days)))}
    exact = {day: i for i, day in enumerate(file.days)}
    needed = days[needed_from:]
    span = f"{_spelled(needed[0])} to {_spelled(needed[-1])}"
    source = f"The weather is that of {file.place or 'the file'} ({file.name}), {span}."
    notes = [Note("weather-source", source)]
    if (2, 29) not in index and (2, 28) in index:
        index[2, 29] = index[2, 28]
        if any((day.month, day.day) == (2, 29) for day in needed):
            text = "The weather file has no 29 February, so 28 February is used twice."
            notes.append(Note("weather-leap-day", text))
    if needed[0] not in exact:
        text = "The run is in another year than the weather, so days are matched by date."
        notes.append(Note("weather-other-year", text))
    rows = [exact.get(day, index.get((day.month, day.day), -1)) for day in days]
    if -1 in rows[needed_from:]:
        raise InputError(
            f"{file.source} has no weather for {_spelled(days[rows.index(-1, needed_from)])}: it "
            f"runs from {_periods(file)}. Choose days within it."
        )
    return rows, tuple(notes)


def _periods(file: WeatherData) -> str:
    """For example "1 January to 31 January, and from 1 July to 31 July"."""
    starts = [0] + [i for i in range(1, len(file.days)) if _is_gap(*file.days[i - 1 : i + 1])]
    ends = [*(start - 1 for start in starts[1:]), -1]
    spans = zip(starts, ends, strict=True)
    return ", and from ".join(
        f"{_spelled(file.days[a])} to {_spelled(file.days[b])}" for a, b in spans
    )


def _is_gap(day: date, following: date) -> bool:
    skips_leap_day = (day.month, day.day, following.month, following.day) == (2, 28, 3, 1)
    return (following - day).days > 1 and not skips_leap_day


def ground_from(
    file: WeatherData, midnight: datetime, times: FloatArray
) -> tuple[FloatArray, Note]:
    """The undisturbed soil's temperature [°C] at these times [s] after `midnight`."""
    if file.ground is None:
        mean = float(np.nanmean(file.outdoor))
        note = (
            "The weather file has no ground temperatures, so the ground is at its mean outdoor "
            f"temperature, {mean:.1f} °C ({mean * 1.8 + 32:.1f} °F)."
        )
        return np.full(len(times), mean), Note("ground-at-mean", note)
    years = range(midnight.year - 1, (midnight + timedelta(seconds=times[-1])).year + 2)
    middles = [(datetime(y, m, 16) - midnight).total_seconds() for y in years for m in range(1, 13)]
    note = f"The ground follows the file's monthly temperatures at {file.ground_depth:g} m deep."
    return np.interp(times, middles, np.tile(file.ground, len(years))), Note(
        "ground-from-weather", note
    )


def _spelled(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1].title()}"
