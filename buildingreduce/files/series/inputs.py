"""A table of heater powers, gains and temperatures at even steps of time."""

from collections import Counter
from datetime import datetime
from pathlib import Path

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.errors import InputError, did_you_mean, listed
from buildingreduce.domain.names import folded
from buildingreduce.domain.series import InputSeries
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.files.series.timestamps import parse_stamp
from buildingreduce.files.tables.columns import Headings, bracketed
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.numerals import read_numeral
from buildingreduce.files.tables.reader import Column, Findings, Table, read_table
from buildingreduce.files.units.quantities import DURATION, POWER, TEMPERATURE
from buildingreduce.files.units.reader import is_unit_of

TIME_NAMES = ("timestamp", "datetime", "date/time", "elapsed", "elapsed time")
OWN_COLUMNS = (
    Column("time", required=False, aliases=TIME_NAMES),
    Column("date", required=False),
    *(
        Column(name, TEMPERATURE, required=False, sign="any", aliases=(f"{name} temperature",))
        for name in WEATHER_INPUTS
    ),
)
JITTER = 0.1  # of a step: rounded hours and loggers' clocks are a little off
MAX_TEMPERATURE, MAX_POWER, MAX_OFFSET = 100.0, 1e12, 36_500 * DAY  # °C, W, s
ORDERS = {"mdy": "month first", "dmy": "day first", "ymd": "year first"}


def power_headings(building: Building) -> list[str]:
    """The column of each heater, then each gain: its name, or "gain 3" where "3" is taken."""
    ports = [("heater", name) for name in building.heaters.names]
    ports += [("gain", name) for name in building.gains.names]
    uses, ours = Counter(name for _, name in ports), Headings(OWN_COLUMNS)
    return [
        f"{kind} {name}" if uses[name] > 1 or ours.match(name) else name for kind, name in ports
    ]


def read_inputs(path: Path, building: Building) -> InputSeries:
    """Read the columns that name this building's heaters and gains, "outdoor" and "ground"."""
    headings, findings = power_headings(building), Findings()
    powers = [Column(name, POWER, required=False, sign="any", user_named=True) for name in headings]
    try:
        table = read_table(path, [*OWN_COLUMNS, *powers], findings)
    except InputError:
        # No one column is required above. With one, the reader can say what header it wants.
        read_table(path, [Column("time", aliases=(*TIME_NAMES, "date"))])
        raise
    if "time" not in table and "date" not in table:
        raise InputError(f'{table.label} has no column "time". Head the times with that word.')
    names = [*headings, *WEATHER_INPUTS]
    _check_columns(table, names)
    findings.raise_problems()
    if len(table) < 2:
        raise InputError(f"{table.label} needs at least two rows: the run goes from first to last.")
    start, seconds = _times(path, table)
    step = _even_step(table, seconds)
    findings.raise_problems()
    values = {i: table.numbers[name] for i, name in enumerate(names) if name in table}
    offset = 0.0 if start else float(seconds[0])
    return InputSeries(table.label, start, offset, step, values, tuple(findings.warnings))


def _check_columns(table: Table, names: list[str]) -> None:
    header, absent = table.place([table.header_row]), [n for n in names[:-2] if n not in table]
    for heading in table.unknown[:50]:
        name = next((name for name, _ in bracketed(heading)), heading)
        meant = did_you_mean(name, absent) or next(
            (f' Did you mean "{n}"?' for n in absent if _holds(name, n) or _holds(n, name)), ""
        )
        unknown = f"{header}: the column {quoted(heading)} is no heater or gain of this floorplan"
        if meant:
            table.findings.problems.append(f"{unknown}.{meant} Rename the column, or delete it.")
        else:
            table.findings.warnings.append(f"{unknown}, so it is ignored.")
    if not any(name in table for name in names):
        table.findings.problems.append(
            f"{header}: no column names an input. Head them with {listed(names[:-2])}, "
            f'"outdoor" or "ground", each with its unit, such as "{POWER.header(names[0])}".'
        )
    for name in names:
        most = MAX_TEMPERATURE if name in WEATHER_INPUTS else MAX_POWER
        table.shared_fault(
            np.flatnonzero(abs(table.numbers[name]) > most),
            name,
            "the value is beyond any building's. Check the unit, and replace any code for "
            "missing data.",
        )


def _holds(heading: str, word: str) -> bool:
    return folded(word) in folded(heading).split()


def _times(path: Path, table: Table) -> tuple[datetime | None, FloatArray]:
    """The first row's date and each row's seconds since then; or no date, and elapsed seconds."""
    column = "time" if "time" in table else "date"
    cells = table.text[column]
    timed = is_unit_of(table.units.get("time", ""), DURATION)
    numbers = [
        cell for cell in cells[:5] if read_numeral(cell) and (timed or not parse_stamp(cell))
    ]
    if "date" not in table and 2 * len(numbers) > len(cells[:5]):
        return None, _elapsed(path, table)
    if "date" in table and "time" in table:  # a workbook's dates come with a time of midnight
        dates = [date.removesuffix("00:00:00").rstrip(" T") for date in table.text["date"]]
        cells = [f"{date} {time}" for date, time in zip(dates, table.text["time"], strict=True)]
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
    stamps = [stamp for stamp in parsed if stamp]
    if not stamps[0].dates:
        return None, np.array([stamp.clock.total_seconds() for stamp in stamps])
    readings = {
        order: moments
        for order in ORDERS
        if len(moments := [m for stamp in stamps if (m := stamp.read(order))]) == len(stamps)
    }
    return _one_reading(table, column, cells, readings)


def _one_reading(
    table: Table, column: str, cells: list[str], readings: dict[str, list[datetime]]
) -> tuple[datetime, FloatArray]:
    """Settle 01/02/2024 by the other rows: by a day above 12, or by which way they run evenly."""
    mend = "Write the dates year first, as 2024-01-15 07:30."
    if not readings:
        raise InputError(
            f"{table.label}, column {column}: some dates have the day first and others the month. "
            + mend
        )
    distinct = {tuple(moments): order for order, moments in reversed(readings.items())}
    seconds = {m: np.array([(moment - m[0]).total_seconds() for moment in m]) for m in distinct}
    likely = list(distinct)
    if len(likely) > 1:
        faults = {m: len(_uneven(times)[1]) for m, times in seconds.items()}
        likely = [m for m in likely if faults[m] == min(faults.values())]
        if len(likely) > 1:
            row = next(i for i, both in enumerate(zip(*likely, strict=True)) if both[0] != both[1])
            one, other = (f"{moments[row]:%d %B %Y}".lstrip("0") for moments in likely[:2])
            raise InputError(
                f"{table.place([table.rows[row]], column)}: {quoted(cells[row])} is ambiguous. It "
                f"could be {one} or {other}, and no other row tells which. {mend}"
            )
        table.findings.warnings.append(
            f"{table.label}: the dates are read {ORDERS[distinct[likely[0]]]}, from "
            f"{likely[0][0]:%Y-%m-%d}, since only then do the rows follow each other evenly."
        )
    return likely[0][0].replace(tzinfo=None), seconds[likely[0]]


def _elapsed(path: Path, table: Table) -> FloatArray:
    findings = Findings(decimal_marks=table.findings.decimal_marks)
    numeric = read_table(path, [Column("time", DURATION, aliases=TIME_NAMES)], findings)
    findings.raise_problems()
    by_row = dict(zip(numeric.rows, numeric.numbers["time"], strict=True))
    seconds = np.array([by_row.get(row, np.nan) for row in table.rows])
    table.shared_fault(
        np.flatnonzero(~(seconds < MAX_OFFSET)), "time", "give a time of under a hundred years."
    )
    table.findings.raise_problems()
    return seconds


def _uneven(seconds: FloatArray) -> tuple[float, IntArray]:
    """The usual step, and the rows that do not follow the one before by that much."""
    gaps = np.diff(seconds)
    forward = np.sort(gaps[gaps > 0])
    step = float(forward[(len(forward) - 1) // 2]) if len(forward) else 0.0
    return step, 1 + np.flatnonzero((abs(gaps - step) > JITTER * step) | (gaps <= 0))


def _even_step(table: Table, seconds: FloatArray) -> float:
    column = "time" if "time" in table else "date"
    usual, rows = _uneven(seconds)

    def message(i: int) -> str:
        gap, cell = seconds[i] - seconds[i - 1], quoted(table.text[column][i])
        if gap <= 0:
            fault = "repeats the time of" if gap == 0 else "is earlier than"
            text = f"{cell} {fault} the row before. Give each time once, earliest first."
        else:
            kind = "there is a gap" if gap > usual else "the step is uneven"
            text = (
                f"{kind}: {cell} is {gap / 60:g} min after the row before, where the usual step "
                f"is {usual / 60:g} min. Give a row at every step."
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
