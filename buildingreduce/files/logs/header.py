"""Finding a log's header among titles, keys and notes, and what each column is for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from buildingreduce.domain.errors import InputError
from buildingreduce.files.logs.times import is_count, is_dated
from buildingreduce.files.series.timestamps import parse_stamp
from buildingreduce.files.tables.grid import Grid

MAX_PREAMBLE = 2_000  # rows: a report's key has one for each point
ENDING = ("periodending", "intervalending", "hourending", "periodend", "intervalend")
DATE = ("date", "day", "datum", "fecha", "data")
TIME = (
    *ENDING,
    *("time", "timestamp", "datetime", "dateandtime", "timeofday", "localtime", "ts", "dateheure"),
    *("lastchanged", "lastupdated", "zeit", "uhrzeit", "zeitstempel", "heure", "hora", "tijd"),
)
LOGGED = dict.fromkeys(ENDING, "ending") | {"lastchanged": "change", "lastupdated": "change"}
# In each, the earlier heading is preferred.
VALUE = ("value", "objectvalue", "presentvalue", "pointvalue", "state", "reading", "val", "wert")
NAME = (
    *("entityid", "point", "pointname", "objectname", "namepathreference", "name", "tag"),
    *("tagname", "pointid", "sensor", "sensorid", "variable", "channel", "id"),
)
UNIT = ("unit", "units", "unitofmeasurement", "uom")
STATUS = ("status", "quality", "reliability", "statusflags", "flag", "flags")
NO_POINT = ("", "exceltime", "notes", "trendflags", "index", "row", "no", "unnamed")

_ZONE = re.compile(r"(?i)(?:\b|_)(?:gmt|utc)\s*(?:([-+−])(\d\d?)(?::?(\d\d))?)?(?![a-z])")
_BRACKETS = re.compile(r"[\[(].*[\])]")


def key(heading: str) -> str:
    """A heading's letters, without its unit or time zone."""
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", _ZONE.sub("", heading[:200]))).casefold()


def zone_in(heading: str) -> float | None:
    """The seconds east of UTC that a heading such as "Date Time, GMT-04:00" gives."""
    if not (found := _ZONE.search(heading)):
        return None
    seconds = 3600 * int(found[2] or 0) + 60 * int(found[3] or 0)
    return seconds if found[1] == "+" else -seconds


def time_headings(row: Sequence[str]) -> int:
    """How many of the row's cells head a date or a time."""
    return sum(key(cell) in DATE + TIME for cell in row) if len(row) > 1 else 0


@dataclass(frozen=True)
class Header:
    cells: list[str]
    row: int  # an index into the grid's rows, as is the next
    first_data: int
    clocks: tuple[tuple[int, ...], ...]  # the column of each time, or of its date and its time
    units: list[str]  # from a row under the header

    def find(self, keys: Sequence[str]) -> list[int]:
        """The columns with these headings, in the order of `keys`."""
        own = [key(cell) for cell in self.cells]
        return [own.index(wanted) for wanted in keys if wanted in own]


def find_header(grid: Grid) -> Header:
    """The first row that heads a column of times; or else the row above the first dates."""
    rows = [[cell.strip() for cell in row] for row in grid.rows[:MAX_PREAMBLE]]
    for named in (True, False):
        for i, cells in enumerate(rows):
            if len(cells) < 2 or (named and not time_headings(cells)) or is_dated(cells[0]):
                continue
            for below in range(i + 1, min(i + (4 if named else 2), len(rows))):
                data = rows[below] + [""] * len(cells)
                clocks = _clocks(cells, data) if named else _clocks(["date", "time"], data)
                if clocks and (named or sum(map(bool, cells)) >= sum(map(bool, data)) - 1 > 0):
                    units = rows[i + 1] if below > i + 1 else []
                    return Header(cells, i, below, clocks, units + [""] * len(cells))
    raise InputError(
        f"{grid.label} has no header over a column of dates and times. Head one with "
        '"time" or "period ending", and write its rows as 2024-01-15 07:30.'
    )


def _clocks(cells: list[str], data: list[str]) -> tuple[tuple[int, ...], ...]:
    keys = [key(cell) for cell in cells]
    timed = [i for i, word in enumerate(keys) if word in DATE + TIME]
    counts = cells != ["date", "time"]  # under any other heading, a number is no time
    dated = [i for i in timed if is_dated(data[i]) or (counts and is_count(data[i]))]
    if not dated:
        return ()
    if hours := [i for i in timed if (stamp := parse_stamp(data[i])) and not stamp.dates]:
        return ((dated[0], hours[0]),)
    best = next((i for i in dated if ":" in data[i]), dated[0])
    # Some exports put a column of times before each point.
    return tuple((i,) for i in dated if keys[i] == keys[best])
