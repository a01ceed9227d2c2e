"""EnergyPlus weather (EPW) files: outdoor and ground temperature for a choice of days."""

import calendar
import codecs
import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NoReturn

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.errors import InputError

MAX_BYTES = 200_000_000
FIELDS, FEWEST_FIELDS = 35, 22  # of a record; old files end after the wind speed
DRY_BULB, DRY_BULB_RANGE = 6, 70.0  # the format's limit in °C; 99.9 marks a missing value
GROUND_DEPTH = 2.0  # m
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

Row = tuple[int, list[str]]  # a line's number and its fields
Stamp = tuple[int, int, int]  # year, month and day, as a record gives them


@dataclass(frozen=True, eq=False)
class WeatherFile:
    """Whole days of records. Each record is the temperature at the end of its interval."""

    path: Path
    place: str
    # A typical year, whose months come from many years, gets one with the file's own weekdays.
    days: tuple[date, ...]
    outdoor: FloatArray  # days by records [°C]; NaN where the file marks one as missing
    lines: IntArray  # days by records
    ground_depth: float | None  # m
    ground: FloatArray | None  # for each month [°C]


def read_epw(path: Path) -> WeatherFile:
    """Read an EPW file, and refuse one that is cut short, out of order or otherwise damaged."""
    path = Path(path)
    rows = _rows(path)
    header: dict[str, Row] = {}
    for line, fields in rows:
        header.setdefault(fields[0].upper(), (line, fields))
        if "DATA PERIODS" in header or len(header) > 20:
            break
    if "LOCATION" not in header:
        raise InputError(
            f"{path} is not an EPW file: it has no LOCATION line. Give the .epw file itself, "
            "unpacked if it came in a .zip."
        )
    if "DATA PERIODS" not in header:
        _damaged(path, None, "its header has no DATA PERIODS line")
    per_hour, weekday, first, last = _period(path, header["DATA PERIODS"])
    stamps, outdoor, lines = _records(path, rows, per_hour)
    if stamps[0][1:] != first or stamps[-1][1:] != last:
        found = f"{_spelled(stamps[0][1:])} to {_spelled(stamps[-1][1:])}"
        promised = f"{_spelled(first)} to {_spelled(last)}"
        _damaged(path, None, f"its records run from {found}, but DATA PERIODS says {promised}")
    place = ", ".join(name for name in header["LOCATION"][1][1:4] if name not in ("", "-"))
    depth, ground = _ground(path, header.get("GROUND TEMPERATURES"))
    days = _calendar(path, stamps, weekday, lines[:, 0])
    return WeatherFile(path, place, days, outdoor, lines, depth, ground)


def _damaged(path: Path, line: int | None, fault: str) -> NoReturn:
    where = f"{path}, line {line}" if line else str(path)
    raise InputError(f"{where}: the EPW file is damaged: {fault}. Mend it, or download it again.")


def _rows(path: Path) -> Iterator[Row]:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is over the limit of 200 MB for a weather file.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the weather file {path}: {error.strerror}.") from error
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:  # only the name of the place can suffer
        text = content.decode("cp1252", "replace")
    lines = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "\ufffd").split("\n")
    # A spreadsheet may have saved it with its own separator, and then with decimal commas.
    period = next((line for line in lines[:40] if "DATA PERIODS" in line[:20].upper()), ",")
    separator = max(",;\t", key=period.count)
    for number, line in enumerate(lines, start=1):
        quoted = '"' in line and len(line) < csv.field_size_limit()
        fields = next(csv.reader([line], delimiter=separator)) if quoted else line.split(separator)
        while fields and not fields[-1].strip(" \x1a"):
            fields.pop()
        if fields:
            yield number, [field.strip() for field in fields]


def _number(text: str) -> float:
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def _period(path: Path, row: Row) -> tuple[int, int, tuple[int, int], tuple[int, int]]:
    """Records in an hour, the first weekday, and the first and last (month, day)."""
    line, fields = row
    try:
        per_hour, weekday = int(fields[2]), WEEKDAYS.index(fields[4].lower())
        ends = [_month_day(fields[5]), _month_day(fields[2 + 4 * int(fields[1])])]
        if per_hour < 1 or 60 % per_hour:
            raise ValueError
    except (ValueError, IndexError):
        example = "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"
        _damaged(path, line, f"this line should read like {example}")
    return per_hour, weekday, ends[0], ends[1]


def _month_day(text: str) -> tuple[int, int]:
    parts = [int(part) for part in text.replace("-", "/").split("/")]
    month, day = parts[1:] if parts[0] > 12 else parts[:2]
    date(2000, min(month, 13), min(day, 32))
    return month, day


def _spelled(month_day: tuple[int, ...]) -> str:
    return f"{month_day[1]} {calendar.month_name[month_day[0]]}"


def _records(
    path: Path, rows: Iterator[Row], per_hour: int
) -> tuple[list[Stamp], FloatArray, IntArray]:
    stamps: list[Stamp] = []
    values: list[float] = []
    lines, per_day = [], 24 * per_hour
    for line, fields in rows:
        if not FEWEST_FIELDS <= len(fields) <= FIELDS:
            _damaged(path, line, f"a record has {FIELDS} fields, and this one has {len(fields)}")
        try:
            year, month, day, hour = map(int, fields[:4])
            date(2000, month, day)
        except (ValueError, OverflowError):
            _damaged(path, line, f'"{",".join(fields[:4])[:40]}" is no year, month, day and hour')
        if not len(values) % per_day:
            stamps.append((year, month, day))
        due = (*stamps[-1][1:], len(values) % per_day // per_hour + 1)
        if (month, day, hour) != due:
            _damaged(
                path,
                line,
                f"hour {due[2]} of {_spelled(due)} is due here, but this is hour {hour} of "
                f"{_spelled((month, day))}, so records are missing, repeated or out of order",
            )
        value = _number(fields[DRY_BULB])
        if not (abs(value) <= DRY_BULB_RANGE or value >= 99.9):
            text = fields[DRY_BULB][:40]
            _damaged(path, line, f'the dry-bulb temperature "{text}" is not from -70 to 70 °C')
        values.append(value if value < 99.9 else math.nan)
        lines.append(line)
    if not values or len(values) % per_day:
        fault = f"it stops partway through {_spelled(stamps[-1][1:])}" if values else ""
        _damaged(path, lines[-1] if lines else None, fault or "it has no records")
    return stamps, np.reshape(values, (-1, per_day)), np.reshape(lines, (-1, per_day))


def _calendar(path: Path, stamps: list[Stamp], weekday: int, lines: IntArray) -> tuple[date, ...]:
    """A real date for each day: in the file's own years, or else in ones that suit it."""
    for i in range(1, len(stamps)):
        before, after = (date(2000, *stamp[1:]) for stamp in stamps[i - 1 : i + 1])
        no_leap_day = (before, after) == (date(2000, 2, 28), date(2000, 3, 1))
        if (after - before).days not in (1, -365) and not no_leap_day:
            fault = f"{_spelled(stamps[i][1:])} follows {_spelled(stamps[i - 1][1:])}"
            _damaged(path, int(lines[i]), f"{fault}, so days are missing, repeated or out of order")
    new_years = np.cumsum([0] + [stamp[1:] == (1, 1) for stamp in stamps[1:]]).tolist()

    def dated(year: int) -> tuple[date, ...]:
        try:
            return tuple(date(year + n, *s[1:]) for n, s in zip(new_years, stamps, strict=True))
        except (ValueError, OverflowError):  # 29 February, in a year without one
            return ()

    own = dated(stamps[0][0]) if 1900 <= stamps[0][0] <= 2200 else ()
    if own and all(day.year == stamp[0] for day, stamp in zip(own, stamps, strict=True)):
        return own
    fitting = [days for days in map(dated, range(2001, 2029)) if days]
    if not fitting:
        _damaged(path, None, "it has 29 February in years that are not four apart")
    return min(fitting, key=lambda days: ((days[-1] - days[0]).days, days[0].weekday() != weekday))


def _ground(path: Path, row: Row | None) -> tuple[float | None, FloatArray | None]:
    """The depth nearest to 2 m, and the temperature there in each month."""
    if row is None or len(row[1]) < 3:
        return None, None
    line, fields = row
    sets = [fields[i : i + 16] for i in range(2, len(fields), 16)]
    numbers = [[_number(text) for text in (own[0], *own[4:])] for own in sets]
    if any(len(values) < 13 or not all(abs(v) < 100 for v in values) for values in numbers):
        _damaged(path, line, "each depth of ground needs twelve temperatures")
    depth, *monthly = min(numbers, key=lambda values: abs(values[0] - GROUND_DEPTH))
    return depth, np.array(monthly)
