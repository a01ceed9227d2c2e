"""The points in one file: a column for each (wide), a row for each reading (long), or one alone."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from buildingreduce.domain.constants import DAY
from buildingreduce.domain.errors import InputError, counted
from buildingreduce.domain.notes import Note, warning
from buildingreduce.files import limits
from buildingreduce.files.logs import header as headings
from buildingreduce.files.logs.cells import Cells
from buildingreduce.files.logs.header import Header, find_header, key, zone_in
from buildingreduce.files.logs.points import Piece, Times, name_and_unit
from buildingreduce.files.logs.times import read_times
from buildingreduce.files.tables.csv_writer import unescaped
from buildingreduce.files.tables.findings import quoted, row_list
from buildingreduce.files.tables.grid import Grid, too_many
from buildingreduce.files.units.reader import bare_unit

MAX_UNTIMED = 0.02  # of the rows: beyond this, the times are in a form that is not understood
_KEY_ROW = re.compile(r"(Point_\d+):")
_TITLE = re.compile(r"(?i)(?:history|plot title):\s*")
_ESCAPE = re.compile(r"\$([0-9a-f]{2})")  # Niagara writes a space as $20
_ENERGYPLUS = re.compile(
    r"(.+:.+?) \[(.*)\] ?\((?:Hourly|TimeStep|Each Call|Daily|Monthly|RunPeriod)\)"
)


@dataclass(frozen=True)
class _Source:
    """Where one point's rows are."""

    name: str
    aliases: tuple[str, ...]
    unit: str
    column: int
    rows: Sequence[int] | None = None  # all of them, unless the layout is long
    status: int | None = None  # a column


def read_pieces(grid: Grid, path: Path, year: int | None, notes: list[Note]) -> list[Piece]:
    """The points of a file's table. `year` serves dates that lack one."""
    header = find_header(grid)
    if len(header.cells) > limits.MAX_COLUMNS:
        raise too_many(grid.label, limits.MAX_COLUMNS, "columns")
    columns = _columns(grid, header)
    clocks = {c[0]: _times(grid, header, columns, c, year, notes) for c in header.clocks}
    logged = headings.LOGGED.get(key(header.cells[header.clocks[0][-1]]), "")
    if any(map(_ENERGYPLUS.fullmatch, header.cells)):
        logged = "ending"
        _drop_design_days(next(iter(clocks.values())), grid.label, notes)
    read = []
    for source in _sources(grid, header, columns, path.name.split(".csv")[0]):
        times = clocks[max((c for c in clocks if c < source.column), default=min(clocks))]
        rows = np.arange(len(times.shown)) if source.rows is None else np.array(source.rows)
        rows = rows[~np.isnan(times.shown[rows])]
        picked, place = rows.tolist(), f"{grid.label}, point {quoted(source.name)}"
        text = columns[source.column]
        cells = Cells.read([text[i] for i in picked], place, typed=not grid.separator)
        if source.status is not None:
            cells.flag([columns[source.status][i] for i in picked])
        read.append((source, cells, times.take(rows[cells.present]), place))
    marks = set().union(*(cells.numbers.marks for _, cells, _, _ in read))
    return [
        Piece(
            name=source.name,
            aliases=source.aliases,
            unit=cells.unit or source.unit,
            file=grid.label,
            times=times,
            values=cells.values(marks, grid.separator, place)[cells.present],
            logged=logged,
            dropped=cells.dropped,
        )
        for source, cells, times, place in read
    ]


def _drop_design_days(times: Times, label: str, notes: list[Note]) -> None:
    """EnergyPlus writes each design day before the run period: a single day, and then a leap."""
    steps, first = np.diff(times.shown), 0
    for leap in np.flatnonzero((steps < 0) | (steps > 1.5 * np.nanmedian(steps))).tolist():
        if times.shown[leap] - times.shown[first] < DAY:
            first = leap + 1
    if first:
        times.shown[:first] = np.nan
        text = f"{label}: the first {counted(first, 'row')} are of design days, and are left out."
        notes.append(Note("log-design-days", text))


def _columns(grid: Grid, header: Header) -> list[list[str]]:
    rows, width = grid.rows[header.first_data :], len(header.cells)
    for i, row in enumerate(rows):
        if len(row) < width:
            rows[i] = row + [""] * (width - len(row))
        elif len(row) > width and "".join(row[width:]).strip():
            raise InputError(
                f"{grid.label}, row {grid.numbers[header.first_data + i]} has more cells than the "
                "header. Quote any number that has a decimal comma, or head the further columns."
            )
    # A subclass of str tells what kind of cell a workbook has, and stripping would lose that.
    return [
        [cell.strip() if type(cell) is str else cell for cell in column]
        for column in zip(*rows, strict=False)
    ][:width]


def _times(
    grid: Grid,
    header: Header,
    columns: list[list[str]],
    clock: tuple[int, ...],
    year: int | None,
    notes: list[Note],
) -> Times:
    cells, heading = columns[clock[0]], header.cells[clock[-1]]
    if len(clock) > 1:  # a workbook's dates come with a time of midnight
        dates = (date.removesuffix("00:00:00").rstrip(" T") for date in cells)
        cells = [
            f"{date} {time}".strip() for date, time in zip(dates, columns[clock[1]], strict=True)
        ]
    times = read_times(cells, f"{grid.label}, column {quoted(heading)}", year, notes)
    if (zone := zone_in(heading)) is not None:
        times.offset[np.isnan(times.offset)] = zone
    # Footers and repeated headers have no digits where the time belongs.
    untimed = [i for i in np.flatnonzero(np.isnan(times.shown)) if re.search(r"\d", cells[i])]
    if len(header.clocks) == 1:
        blank = np.flatnonzero(
            np.isnan(times.shown[: np.flatnonzero(times.shown > 0).max(initial=0)])
        )
        untimed = sorted({*untimed, *(i for i in blank if not cells[i])})
    if untimed:
        rows = [grid.numbers[header.first_data + i] for i in untimed]
        what = f"{grid.label}, {row_list(rows)}: {quoted(cells[untimed[0]])} is not a date and time"
        if len(untimed) > max(MAX_UNTIMED * len(cells), 2):
            raise InputError(f"{what}, or not in the form of the others. Write 2024-01-15 07:30.")
        text = f"{what}, so {counted(len(rows), 'row')} without a time had to be dropped."
        notes.append(warning("log-rows-dropped", text))
    return times


def _sources(grid: Grid, header: Header, columns: list[list[str]], stem: str) -> list[_Source]:
    status = next(iter(header.find(headings.STATUS)), None)
    values, names = header.find(headings.VALUE), header.find(headings.NAME)
    timed = set(header.find(headings.DATE + headings.TIME)).union(*header.clocks)
    points = [i for i, cell in enumerate(header.cells) if key(cell) not in headings.NO_POINT]
    points = [i for i in points if i not in timed and i != status]
    preamble = [[cell.strip() for cell in row] for row in grid.rows[: header.row]]
    if values and names:
        return list(_long(header, columns, values[0], names, status))
    if values and set(points) <= {values[0], *header.find(headings.UNIT)}:
        unit = _unit(header, columns, values[0], range(len(columns[0])))
        name, *aliases = _titles(preamble, stem)
        name, named_unit = (name, "") if unit else name_and_unit(name)
        aliases += [name_and_unit(alias)[0] for alias in aliases]
        return [_Source(name, tuple(aliases), unit or named_unit, values[0], None, status)]
    return list(_wide(header, points, preamble, status))


def _unit(header: Header, columns: list[list[str]], value: int, rows: Sequence[int]) -> str:
    given = (columns[column][i] for column in header.find(headings.UNIT) for i in rows)
    in_heading = name_and_unit(header.cells[value])[1] or bare_unit(header.units[value])
    return next(filter(None, given), in_heading)


def _titles(preamble: list[list[str]], stem: str) -> list[str]:
    """The names of a file's only point: its path above the table, the path's end, the file."""
    if not preamble:
        return [stem]
    title = _TITLE.sub("", ",".join(filter(None, preamble[0])))
    title = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), title)
    end = re.split(r"/(?![^\[(]*[\])])", title)[-1].strip()  # a slash in a unit is none of the path
    return list(dict.fromkeys((title, end, stem)))


def _long(
    header: Header, columns: list[list[str]], value: int, names: list[int], status: int | None
) -> Iterator[_Source]:
    # Two devices may each have a "Zone Temp", and then only the path tells them apart.
    naming = max(names[:2], key=lambda column: len(set(columns[column])))
    if key(header.cells[naming]) == "id":
        naming = names[0]
    rows_of: dict[str, list[int]] = {}
    for i, name in enumerate(columns[naming]):
        rows_of.setdefault(name, []).append(i)
    for cell, rows in rows_of.items():
        if cell and cell != header.cells[naming]:
            unit = _unit(header, columns, value, rows)
            name, unit = (cell, unit) if unit else name_and_unit(cell)
            aliases = tuple(columns[other][rows[0]] for other in names[:2] if other != naming)
            yield _Source(unescaped(name), aliases, unit, value, rows, status)


def _wide(
    header: Header, points: list[int], preamble: list[list[str]], status: int | None
) -> Iterator[_Source]:
    keyed = {m[1]: row[1] for row in preamble if row[1:] and (m := _KEY_ROW.fullmatch(row[0]))}
    sources = {}
    for column in points:
        heading = unescaped(keyed.get(header.cells[column], header.cells[column]))
        variable = _ENERGYPLUS.fullmatch(heading)
        name, unit = variable.groups() if variable else name_and_unit(heading)
        aliases = tuple(re.findall(r"LBL: ([^,)]+)", name))
        if "(LGR S/N" in name and preamble:
            aliases += tuple(_titles(preamble, "")[:1])
        unit = unit or bare_unit(header.units[column])
        sources[column] = _Source(name, aliases, unit, column, None, status)
    # "Office temperature status" belongs to "Office temperature".
    flags = {f"{key(s.name)}{word}": s for s in sources.values() for word in ("status", "quality")}
    for column, source in list(sources.items()):
        if not source.unit and (owner := flags.get(key(source.name))) and owner.unit:
            sources[owner.column] = replace(owner, status=column)
    yield from sources.values()
