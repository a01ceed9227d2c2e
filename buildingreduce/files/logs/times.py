"""Reading a log's column of times."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import Note, warning
from buildingreduce.files.logs.points import Times, when
from buildingreduce.files.series.timestamps import YEAR_IF_NONE, Stamp, parse_stamp
from buildingreduce.files.tables.findings import quoted

EPOCH = datetime(1970, 1, 1)
ORDERS = {"mdy": "month first", "dmy": "day first", "ymd": "year first"}
CLEARLY_SHORTER = 3  # times: reading the day as the month spreads a log over a far longer span
# Numbers that stand for a time from 1990 to 2100: (lowest, highest, seconds in one, zero, zone).
COUNTS = (
    (32_874, 73_051, DAY, 25_569, np.nan),  # a spreadsheet's days
    (6.3e8, 4.1e9, 1, 0, 0),  # Unix seconds
    (6.3e11, 4.1e12, 1e-3, 0, 0),  # and milliseconds
)
_PLAIN = re.compile(r"(?:19|20)\d\d-\d\d-\d\d[T ][012]\d:\d\d(?::\d\d)?")
_NUMBER = re.compile(r"\d{5}[.,]\d+|\d{5}|1\d{9}(?:\d{3}|\.\d+)?")
_NO_YEAR = re.compile(r"(\d\d)/(\d\d) +(\d\d:\d\d:\d\d)")  # as EnergyPlus writes them


def is_dated(cell: str) -> bool:
    stamp = parse_stamp(cell)
    return bool(stamp and stamp.dates)


def is_count(cell: str) -> bool:
    """Whether the cell may be a time written as a number."""
    return bool(_NUMBER.fullmatch(cell.strip()))


def read_times(cells: Sequence[str], place: str, year: int | None, notes: list[Note]) -> Times:
    """The time of each cell; NaN where it holds none. `year` serves dates that lack one."""
    places = {cell: i for i, cell in enumerate(dict.fromkeys(cells))}
    distinct = list(places)
    if any(map(_NO_YEAR.fullmatch, distinct[:2])):
        distinct = _with_years(distinct, year or YEAR_IF_NONE)
        text = f"{place}: the dates have no year, so they are taken from {year or YEAR_IF_NONE} on."
        notes.append(Note("log-without-year", text))
    times = _plain(distinct) or _counted(distinct) or _stamped(distinct, place, notes)
    return times.take(np.fromiter(map(places.__getitem__, cells), np.intp, len(cells)))


def _with_years(cells: list[str], year: int) -> list[str]:
    dated, month = [], ""
    for cell in cells:
        if found := _NO_YEAR.fullmatch(cell):
            year += (month, found[1]) == ("12", "01")
            month, cell = found[1], f"{year}-{found[1]}-{found[2]} {found[3]}"
        dated.append(cell)
    return dated


def _unzoned(shown: FloatArray, offset: float = np.nan) -> Times:
    return Times(shown, np.full(len(shown), offset, float), np.zeros(len(shown), bool))


def _plain(cells: list[str]) -> Times | None:
    """The quick way, for ISO 8601 without a zone."""
    if not all(map(_PLAIN.fullmatch, cells)):
        return None
    try:
        return _unzoned(np.array(cells, "datetime64[s]").astype(float))
    except ValueError:
        return None


def _counted(cells: list[str]) -> Times | None:
    if not is_count(cells[0]):
        return None
    numbers = np.array([float(c.replace(",", ".")) if is_count(c) else np.nan for c in cells])
    for lowest, highest, size, zero, offset in COUNTS:
        if lowest <= numbers[0] <= highest:
            numbers[(numbers < lowest) | (numbers > highest)] = np.nan
            return _unzoned(np.round((numbers - zero) * size), offset)
    return None


def _stamped(cells: list[str], place: str, notes: list[Note]) -> Times:
    stamps = [stamp if stamp and stamp.dates else None for stamp in map(parse_stamp, cells)]
    ambiguous = any(stamp and "" not in stamp.dates for stamp in stamps)
    readings = {order: _seconds(stamps, order) for order in (ORDERS if ambiguous else ["ymd"])}
    zones = [stamp and stamp.zone and stamp.zone.utcoffset(None) for stamp in stamps]
    return Times(
        _one_reading(readings, cells, place, notes),
        np.array([np.nan if zone is None else zone.total_seconds() for zone in zones]),
        np.array([bool(stamp and stamp.daylight) for stamp in stamps]),
    )


def _seconds(stamps: list[Stamp | None], order: str) -> FloatArray:
    moments = (stamp and stamp.read(order) for stamp in stamps)
    return np.array(
        [(m.replace(tzinfo=None) - EPOCH).total_seconds() if m else np.nan for m in moments]
    )


def _one_reading(
    readings: dict[str, FloatArray], cells: list[str], place: str, notes: list[Note]
) -> FloatArray:
    """Settle 01/02/2024 by the other rows: by a day above 12, or by which way they lie closest."""
    read = {order: int((~np.isnan(seconds)).sum()) for order, seconds in readings.items()}
    possible = {
        r.tobytes(): o for o, r in reversed(readings.items()) if read[o] == max(read.values())
    }
    orders = list(possible.values())
    if len(orders) == 1:
        return readings[orders[0]]
    span = {order: np.nanmax(readings[order]) - np.nanmin(readings[order]) for order in orders}
    best, second = sorted(orders, key=lambda order: span[order])[:2]
    if CLEARLY_SHORTER * span[best] >= span[second]:
        row = int(np.flatnonzero(abs(readings[best] - readings[second]) > 0)[0])
        raise InputError(
            f"{place}: {quoted(cells[row])} is ambiguous. It could be {when(readings[best][row])} "
            f"or {when(readings[second][row])}, and no other row tells which. Write the dates "
            "year first, as 2024-01-15 07:30."
        )
    text = (
        f"{place}: the dates are read {ORDERS[best]}, from {when(np.nanmin(readings[best]))}, "
        "since only then do the rows follow each other closely."
    )
    notes.append(warning("log-date-order", text))
    return readings[best]
