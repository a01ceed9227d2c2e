"""Reading EnergyPlus weather (EPW) files."""

import calendar
import codecs
import csv
import math
import os
import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import NoReturn

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.weather.data import Site, WeatherData
from buildingreduce.domain.weather.days import WEEKDAYS, month_number
from buildingreduce.files.output.destination import staged_file
from buildingreduce.files.series.example_weather import example_epw

EXAMPLE = "example"
MAX_BYTES = 200_000_000
FIELDS, FEWEST_FIELDS = 35, 22  # of a record; old files end after the wind speed
DRY_BULB, DRY_BULB_RANGE = 6, 70.0  # the format's limit in °C; 99.9 marks a missing value
PRESSURE, LEAST_PRESSURE = 9, 31_000  # Pa
# Each one's field, and the most that it can be. The marks for "missing" lie above that.
OTHER_FIELDS = {
    "horizontal": (13, 2000),
    "direct": (14, 2000),
    "diffuse": (15, 2000),
    "infrared": (12, 2000),
    "wind": (21, 80),
}
GROUND_DEPTH = 2.0  # m

Row = tuple[int, list[str]]  # a line's number and its fields
Stamp = tuple[int, int, int]  # year, month and day, as a record gives them
MonthDay = tuple[int, int]


def read_weather(path: str | os.PathLike[str]) -> WeatherData:
    """Read an EnergyPlus weather (EPW) file.

    Parameters
    ----------
    path : str or path-like
        The file, or ``"example"`` for the typical year of Greensboro, North Carolina.

    Returns
    -------
    WeatherData
        Its `data` has temperatures [°C], radiation [W/m²] and wind speeds [m/s].

    Raises
    ------
    InputError
        If the file is cut short, out of order or otherwise damaged.

    Examples
    --------
    >>> list(br.read_weather("example").data.columns)
    ['outdoor', 'horizontal', 'direct', 'diffuse', 'infrared', 'wind']
    """
    if os.fspath(path) == EXAMPLE and not Path(path).is_file():
        return parse_epw(example_epw(), "the example weather")
    return parse_epw(_read_text(Path(path)), str(path))


def write_weather(
    weather: WeatherData, out: str | os.PathLike[str], *, force: bool = False
) -> None:
    """Write weather as an EPW file, which EnergyPlus reads too.

    Parameters
    ----------
    weather : WeatherData
        As `read_weather` gives it.
    out : str or path-like
        The file.
    force : bool, optional
        Replace a file that is there.

    Examples
    --------
    >>> br.write_weather(br.read_weather("example"), "greensboro.epw")
    >>> br.read_weather("greensboro.epw").place
    'Greensboro, NC, USA'
    """
    with staged_file(out, force=force) as path:
        path.write_bytes(weather.text.encode())


def parse_epw(text: str, path: str) -> WeatherData:
    """The weather in the text of an EPW file. Messages name it as `path`."""
    listed = list(_rows(text))
    rows = iter(listed)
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
    per_hour, weekday, periods = _periods(path, header["DATA PERIODS"])
    stamps, records, lines = _records(path, rows, per_hour)
    first, last = periods[0][0], periods[-1][1]
    if stamps[0][1:] != first or stamps[-1][1:] != last:
        found = f"{_spelled(stamps[0][1:])} to {_spelled(stamps[-1][1:])}"
        promised = f"{_spelled(first)} to {_spelled(last)}"
        _damaged(path, None, f"its records run from {found}, but DATA PERIODS says {promised}")
    location = header["LOCATION"][1]
    depth, ground = _ground(path, header.get("GROUND TEMPERATURES"))
    gaps = {(before[1], after[0]) for before, after in pairwise(periods)}
    return WeatherData(
        source=path,
        place=", ".join(name for name in location[1:4] if name not in ("", "-")),
        site=_site(location),
        days=_calendar(path, stamps, weekday, lines[:, 0], gaps),
        records=records,
        lines=lines,
        ground_depth=depth,
        ground=ground,
        text="".join(_standard_line(fields) for _, fields in listed),
    )


def _damaged(path: str, line: int | None, fault: str) -> NoReturn:
    where = f"{path}, line {line}" if line else path
    raise InputError(f"{where}: the EPW file is damaged: {fault}. Mend it, or download it again.")


def _read_text(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is over the limit of 200 MB for a weather file.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the weather file {path}: {error.strerror}.") from error
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:  # only the name of the place can suffer
        return content.decode("cp1252", "replace")


def _rows(text: str) -> Iterator[Row]:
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
            yield number, list(map(str.strip, fields))


def _standard_line(fields: Sequence[str]) -> str:
    """With commas between the fields and none within them."""
    line = ",".join(fields)
    if line.count(",") >= len(fields):
        line = ",".join(re.sub(r"(?<=\d),(?=\d)", ".", f).replace(",", " ") for f in fields)
    return line.replace("−", "-") + "\n"


def _site(location: Sequence[str]) -> Site | None:
    numbers = [_number(text) for text in (*location[6:10], "", "", "", "")[:4]]
    site = Site._make([*numbers[:3], numbers[3] if -500 < numbers[3] < 9000 else 0.0])
    placed = abs(site.latitude) <= 90 and abs(site.longitude) <= 180 and abs(site.utc_offset) <= 14
    return site if placed else None


def _number(text: str) -> float:
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def _periods(path: str, row: Row) -> tuple[int, int, list[tuple[MonthDay, MonthDay]]]:
    """Records in an hour, the first weekday, and each period's first and last day."""
    line, fields = row
    try:
        count, per_hour = int(fields[1]), int(fields[2])
        weekday = WEEKDAYS.index(fields[4].lower())
        periods = [
            (_month_day(fields[i]), _month_day(fields[i + 1])) for i in range(5, 4 * count + 2, 4)
        ]
        if per_hour < 1 or 60 % per_hour or not periods:
            raise ValueError
    except (ValueError, IndexError):
        example = "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"
        _damaged(path, line, f"this line should read like {example}")
    return per_hour, weekday, periods


def _month_day(text: str) -> MonthDay:
    """From 1/31, 2024-01-31, or with the month's name as a spreadsheet saves it: 31-Jan."""
    named = [month for word in re.findall("[A-Za-z]+", text) if (month := month_number(word))]
    parts = [int(part) for part in re.findall("[0-9]+", text)]
    if named:
        parts = named + [part for part in parts if part <= 31]
    month, day = parts[1:] if parts[0] > 12 else parts[:2]
    date(2000, min(month, 13), min(day, 32))
    return month, day


def _spelled(month_day: tuple[int, ...]) -> str:
    return f"{month_day[1]} {calendar.month_name[month_day[0]]}"


def _records(
    path: str, rows: Iterator[Row], per_hour: int
) -> tuple[list[Stamp], dict[str, FloatArray], IntArray]:
    stamps: list[Stamp] = []
    values: list[float] = []
    lines, per_day = [], 24 * per_hour
    whole: list[list[str]] = []
    for line, fields in rows:
        # Some programs add fields at the end. A decimal comma would shift the pressure instead.
        shifted = len(fields) > FIELDS and not _number(fields[PRESSURE]) >= LEAST_PRESSURE
        if (
            len(fields) < FEWEST_FIELDS
            or shifted
            or len(fields) > max(FIELDS, len((whole or [fields])[0]))
        ):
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
        whole.append(fields)
    if not values or len(values) % per_day:
        fault = f"it stops partway through {_spelled(stamps[-1][1:])}" if values else ""
        _damaged(path, lines[-1] if lines else None, fault or "it has no records")
    records = {"outdoor": np.reshape(values, (-1, per_day))}
    for name, (field, most) in OTHER_FIELDS.items():
        numbers = np.reshape([_number(fields[field]) for fields in whole], (-1, per_day))
        # Instruments read slightly below zero at night.
        records[name] = np.where(
            (numbers > -20) & (numbers <= most), np.maximum(numbers, 0), np.nan
        )
    return stamps, records, np.reshape(lines, (-1, per_day))


def _calendar(
    path: str,
    stamps: list[Stamp],
    weekday: int,
    lines: IntArray,
    gaps: set[tuple[MonthDay, MonthDay]],
) -> tuple[date, ...]:
    """A real date for each day: in the file's own years, or else in ones that suit it."""
    for i in range(1, len(stamps)):
        before, after = (date(2000, *stamp[1:]) for stamp in stamps[i - 1 : i + 1])
        no_leap_day = (before, after) == (date(2000, 2, 28), date(2000, 3, 1))
        next_period = (stamps[i - 1][1:], stamps[i][1:]) in gaps
        if (after - before).days not in (1, -365) and not no_leap_day and not next_period:
            fault = f"{_spelled(stamps[i][1:])} follows {_spelled(stamps[i - 1][1:])}"
            _damaged(path, int(lines[i]), f"{fault}, so days are missing, repeated or out of order")
    new_years = np.cumsum(
        [0] + [after[1:] < before[1:] for before, after in pairwise(stamps)]
    ).tolist()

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


def _ground(path: str, row: Row | None) -> tuple[float | None, FloatArray | None]:
    """The depth nearest to 2 m, and the temperature there in each month."""
    if row is None or len(row[1]) < 3:
        return None, None
    line, fields = row
    sets = [fields[i : i + 16] for i in range(2, len(fields), 16)]
    numbers = [[_number(text) for text in (own[0], *own[4:])] for own in sets if _is_given(own[4:])]
    if not numbers:
        return None, None
    if any(len(values) < 13 or not all(abs(v) < 100 for v in values) for values in numbers):
        _damaged(path, line, "each depth of ground needs twelve temperatures")
    depth, *monthly = min(numbers, key=lambda values: abs(values[0] - GROUND_DEPTH))
    return depth, np.array(monthly)


def _is_given(monthly: Sequence[str]) -> bool:
    """Whether a depth has temperatures, and not blanks or marks for "missing" throughout."""
    return not all(not text or abs(_number(text)) >= 99 for text in monthly)
