"""The times of a table of inputs: dates, clock times or elapsed times, at even steps."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.errors import InputError
from buildingreduce.files.series.timestamps import YEAR_IF_NONE, Stamp, parse_stamp
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.numerals import read_numeral
from buildingreduce.files.tables.reader import Column, Findings, Table
from buildingreduce.files.units.quantities import DURATION
from buildingreduce.files.units.reader import is_unit_of

TIME_NAMES = ("timestamp", "datetime", "date/time", "elapsed", "elapsed time")
TIME_COLUMNS = (Column("time", required=False, aliases=TIME_NAMES), Column("date", required=False))
# Headings that are their own unit. An input of the same name comes first.
COUNTS = {"day": DAY, "hour": HOUR, "minute": 60.0, "second": 1.0}
COUNT_COLUMNS = (
    Column("year", required=False),
    Column("month", required=False),
    Column("day", required=False, aliases=("days",)),
    Column("hour", required=False, aliases=("hours", "hr", "hrs", "hour of year", "hour of day")),
    Column("minute", required=False, aliases=("minutes", "min", "mins")),
    Column("second", required=False, aliases=("seconds", "sec", "secs")),
)
JITTER = 0.1  # of a step: rounded hours and loggers' clocks are a little off
MAX_OFFSET = 36_500 * DAY
SPREADSHEET_DAYS = (29_000, 73_000)  # about 1980 to 2100
ORDERS = {"mdy": "month first", "dmy": "day first", "ymd": "year first"}

Reread = Callable[[Sequence[Column], Findings], Table]  # the same table, with other columns


class Times(NamedTuple):
    """When a table's rows are."""

    start: datetime | None  # of the earliest row, in standard time; None without dates
    offset: float  # without dates, that row's time since midnight [s]
    step: float  # s
    newest_first: bool


def time_column(table: Table) -> str | None:
    """The column that messages about the times name; None where the table has no times."""
    return next((name for name in ("time", "date", *COUNTS) if name in table), None)


def read_times(table: Table, reread: Reread) -> Times:
    """The times of a table that has a `time_column`. Faults are raised with those found so far."""
    column = time_column(table) or "time"
    start, seconds = _seconds(table, column, reread)
    newest_first = _runs_backwards(seconds)
    step = _even_step(table, column, -seconds if newest_first else seconds, newest_first)
    table.findings.raise_problems()
    first = float(seconds[-1 if newest_first else 0])
    if start is None:
        return Times(None, first, step, newest_first)
    return Times(start + timedelta(seconds=first), 0.0, step, newest_first)


def _seconds(table: Table, column: str, reread: Reread) -> tuple[datetime | None, FloatArray]:
    """A date and each row's seconds since then; or no date, and elapsed seconds."""
    if "time" in table:
        cells, timed = table.text["time"], is_unit_of(table.units.get("time", ""), DURATION)
        numbers = [c for c in cells[:5] if read_numeral(c) and (timed or not parse_stamp(c))]
        if "date" not in table and 2 * len(numbers) > len(cells[:5]):
            return None, _elapsed(table, reread)
        counted = np.zeros(len(table))
    elif "hour" in table and ":" in table.text["hour"][0]:
        cells, counted = table.text["hour"], np.zeros(len(table))
    else:
        cells, counted = [""] * len(table), _counted(table)
    if dates := _dates(table):
        cells = [f"{date} {time}".strip() for date, time in zip(dates, cells, strict=True)]
    if not any(cells):
        return None, _past_midnight(counted)
    stamps = _stamps(table, column, cells)
    if not stamps[0].dates:
        return None, _past_midnight(np.array([stamp.clock.total_seconds() for stamp in stamps]))
    stamps = [
        stamp._replace(clock=stamp.clock + timedelta(seconds=more))
        for stamp, more in zip(stamps, counted.tolist(), strict=True)
    ]
    first, seconds = _one_reading(table, column, cells, stamps)
    if stamps[0].daylight and (offset := first.utcoffset()) is not None:
        first = first.astimezone(timezone(offset - timedelta(hours=1)))
        table.findings.warn(
            "series-daylight-saving",
            f"{table.label}: {quoted(cells[0])} is daylight saving time. The run and its results "
            f"are in standard time, as weather is, so that row stands at {first:%H:%M}.",
        )
    return first, seconds


def _dates(table: Table) -> list[str]:
    """Each row's date, where that has a column or columns of its own."""
    if "date" in table:  # a workbook's dates come with a time of midnight
        timed = "time" in table or "hour" in table
        return [d.removesuffix("00:00:00").rstrip(" T") if timed else d for d in table.text["date"]]
    if "month" not in table or "day" not in table:
        return []
    years = table.text["year"] if "year" in table else [str(YEAR_IF_NONE)] * len(table)
    return list(map("-".join, zip(years, table.text["month"], table.text["day"], strict=True)))


def _counted(table: Table) -> FloatArray:
    """The sum [s] of columns such as "Hour" and "Minute"."""
    dated, seconds = "date" in table or "month" in table, np.zeros(len(table))
    for name, size in COUNTS.items():
        if name in table and not (name == "day" and dated):
            numerals = [read_numeral(cell) for cell in table.text[name]]
            values = np.array([n.value if n and not n.unit else np.nan for n in numerals])
            table.shared_fault(
                np.flatnonzero(~((values >= 0) & (values < MAX_OFFSET / size))),
                name,
                f"give the {name} as a plain number, from 0 up and of under a hundred years.",
            )
            table.findings.raise_problems()
            seconds += size * values
    return seconds


def _stamps(table: Table, column: str, cells: list[str]) -> list[Stamp]:
    parsed = [parse_stamp(cell) for cell in cells]
    first = next((stamp for stamp in parsed if stamp), None)
    table.faults(
        (
            i
            for i, stamp in enumerate(parsed)
            if not (first and stamp and bool(stamp.dates) == bool(first.dates))
            or bool(stamp.zone) != bool(first.zone)
        ),
        column,
        lambda i: (
            f"{quoted(cells[i])} is not a date and time, or not in the form of the other rows. "
            'Write it as 2024-01-15 07:30, or give elapsed times under "time [h]".'
        ),
    )
    table.findings.raise_problems()
    return [stamp for stamp in parsed if stamp]


def _past_midnight(seconds: FloatArray) -> FloatArray:
    """Times of day that start again at midnight, as times that run on, forwards or backwards."""
    if seconds.max() > DAY or (np.diff(seconds) >= 0).all():
        return seconds
    gaps = DAY / 2 - (DAY / 2 - np.diff(seconds)) % DAY  # the shorter way round the clock
    running = seconds[0] + np.append(0, np.cumsum(gaps))
    return running - DAY * min(running.min() // DAY, 0)


def _one_reading(
    table: Table, column: str, cells: list[str], stamps: list[Stamp]
) -> tuple[datetime, FloatArray]:
    """Settle 01/02/2024 by the other rows: by a day above 12, or by which way they run evenly."""
    mend = "Write the dates year first, as 2024-01-15 07:30."
    distinct = {
        moments: order
        for order in reversed(ORDERS)
        if len(moments := tuple(m for stamp in stamps if (m := stamp.read(order)))) == len(stamps)
    }
    if not distinct:
        raise InputError(
            f"{table.label}, column {column}: some dates have the day first and others the month. "
            + mend
        )
    seconds = {m: np.array([(moment - m[0]).total_seconds() for moment in m]) for m in distinct}
    likely = list(distinct)
    if len(likely) > 1:
        faults = {m: len(_uneven(-t if _runs_backwards(t) else t)[1]) for m, t in seconds.items()}
        likely = [m for m in likely if faults[m] == min(faults.values())]
        if len(likely) > 1:
            row = next(i for i, both in enumerate(zip(*likely, strict=True)) if both[0] != both[1])
            one, other = (f"{moments[row]:%d %B %Y}".lstrip("0") for moments in likely[:2])
            raise InputError(
                f"{table.place([table.rows[row]], column)}: {quoted(cells[row])} is ambiguous. It "
                f"could be {one} or {other}, and no other row tells which. {mend}"
            )
        table.findings.warn(
            "series-date-order",
            f"{table.label}: the dates are read {ORDERS[distinct[likely[0]]]}, from "
            f"{likely[0][0]:%Y-%m-%d}, since only then do the rows follow each other evenly.",
        )
    return likely[0][0], seconds[likely[0]]


def _elapsed(table: Table, reread: Reread) -> FloatArray:
    first = read_numeral(table.text["time"][0])
    bare = first is not None and not first.unit and not table.units.get("time")
    if first and bare and SPREADSHEET_DAYS[0] < first.value < SPREADSHEET_DAYS[1]:
        raise InputError(
            f"{table.place([table.rows[0]], 'time')}: {quoted(table.text['time'][0])} looks like a "
            "spreadsheet's number for a date. Format the column as dates and times, and save it "
            'again. If the times are elapsed, give their unit, as in "time [s]".'
        )
    findings = Findings(decimal_marks=table.findings.decimal_marks)
    numeric = reread([Column("time", DURATION, aliases=TIME_NAMES)], findings)
    findings.raise_problems()
    by_row = dict(zip(numeric.rows, numeric.numbers["time"], strict=True))
    seconds = np.array([by_row.get(row, np.nan) for row in table.rows])
    table.shared_fault(
        np.flatnonzero(~(seconds < MAX_OFFSET)), "time", "give a time of under a hundred years."
    )
    table.findings.raise_problems()
    return seconds


def _runs_backwards(seconds: FloatArray) -> bool:
    return bool(np.sign(np.diff(seconds)).sum() < 0)


def _uneven(seconds: FloatArray) -> tuple[float, IntArray]:
    """The usual step, and the rows that do not follow the one before by that much."""
    gaps = np.diff(seconds)
    forward = np.sort(gaps[gaps > 0])
    step = float(forward[(len(forward) - 1) // 2]) if len(forward) else 0.0
    return step, 1 + np.flatnonzero((abs(gaps - step) > JITTER * step) | (gaps <= 0))


def _even_step(table: Table, column: str, seconds: FloatArray, newest_first: bool) -> float:
    """The step [s] of times that should ascend."""
    usual, rows = _uneven(seconds)
    onward, wrong_way = ("earlier", "later") if newest_first else ("later", "earlier")

    def message(i: int) -> str:
        gap, cell = seconds[i] - seconds[i - 1], quoted(table.text[column][i])
        if gap <= 0:
            fault = "repeats the time of" if gap == 0 else f"is {wrong_way} than"
            text = f"{cell} {fault} the row before. Give each time once, in order."
        else:
            kind = "there is a gap" if gap > usual else "the step is uneven"
            text = (
                f"{kind}: {cell} is {gap / 60:g} min {onward} than the row before, where the usual "
                f"step is {usual / 60:g} min. Give a row at every step."
            )
        shifted = abs(abs(gap - usual) - HOUR) < 1 and ":" in cell
        return text + " If the clocks changed here, use standard time throughout." * bool(shifted)

    table.faults(rows[:10].tolist(), column, message)
    table.shared_fault(rows[10:].tolist(), column, "these do not follow evenly either.")
    step = float(seconds[-1] - seconds[0]) / (len(seconds) - 1)
    # 0.17 h stands for 10 min, and a clock's jitter is no part of the step.
    for unit in (60, 1):
        whole = float(unit * round(step / unit))
        if abs(whole - step) * (len(seconds) - 1) <= JITTER * step:
            return whole
    return step
