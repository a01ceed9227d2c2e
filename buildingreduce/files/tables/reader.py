"""The one reader behind every table that a user gives, in CSV or in a workbook."""

import gc
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from buildingreduce.files import limits
from buildingreduce.files.tables.asides import IsName
from buildingreduce.files.tables.columns import Column, Headings
from buildingreduce.files.tables.csv_reader import read_csv
from buildingreduce.files.tables.csv_writer import unescaped
from buildingreduce.files.tables.decoding import decode
from buildingreduce.files.tables.findings import Findings
from buildingreduce.files.tables.grid import Grid, read_bytes, too_many
from buildingreduce.files.tables.layout import Layout, header_index
from buildingreduce.files.tables.quantities import read_quantities, report_uncalculated
from buildingreduce.files.tables.table import Table
from buildingreduce.files.tables.workbook import Workbook, is_workbook

__all__ = ["Column", "Findings", "Table", "collector_paused", "read_table"]

_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how some programs stop Excel from changing 007


@contextmanager
def collector_paused() -> Iterator[None]:
    """Rows form no cycles, and searching them for some would take a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@collector_paused()
def read_table(
    source: str | os.PathLike[str] | tuple[Workbook, str] | Grid,
    columns: Sequence[Column],
    findings: Findings | None = None,
    *,
    most_rows: int = limits.MAX_ROWS,
    beside: Sequence[Path] = (),
    is_name: IsName | None = None,
) -> Table:
    """Read these `columns` from a CSV file, a workbook, or one sheet of an open workbook.

    Encoding, separator, title rows, decimal marks and units are dealt with here::

        table = read_table(path, [
            Column("time"),                                          # text, never empty
            Column("outdoor", TEMPERATURE, required=False, sign="any"),
            Column("Hall 1.01", POWER, required=False, user_named=True),
        ])
        table.text["time"]        # a list of str; a workbook's dates are ISO 8601 text
        table.numbers["outdoor"]  # an array in the quantity's SI unit; NaN where empty
        "outdoor" in table        # whether the file has that column
        table.unknown             # headings that matched no column
        table.findings.warnings   # to show to the user

    A number's unit stands in its cell, its heading or a row under the header; one without a unit
    is a fault. For a text column, `table.units[name]` is whatever its heading has in brackets.

    All faults are raised together as one InputError. To add checks of your own to the same list,
    pass `findings`: faulty numbers are then NaN, and it is for you to call `table.fault(...)` and
    at last `findings.raise_problems()`. A file that has no table to read raises at once.

    Of a workbook, the sheet that has most of the columns is read. `beside` are files that share
    names with this one, and so help to tell its code page.

    Footnotes and rows of totals are left out. `is_name` says whether a cell names something real,
    such as a room: its row is then always kept, and so others can be left out more readily.
    """
    found = Findings() if findings is None else findings
    headings = Headings(columns)
    if isinstance(source, Grid):
        grid = source
    elif isinstance(source, tuple):
        grid = source[0].grid(source[1], most_rows)
    else:
        grid = _read_grid(Path(source), headings, found, most_rows, beside)
    found.warnings += [doubt for doubt in grid.doubts if doubt not in found.warnings]
    table = Table(grid.label, found)
    layout = Layout(grid, headings, table, is_name)
    if len(table) > most_rows:
        raise too_many(table.label, most_rows, "rows")
    for column in columns:
        if column in layout.all_places:
            _read_text(table, column, layout)
        else:
            table.text[column.name] = [""] * len(table)
        if column.quantity and column not in layout.places:
            table.numbers[column.name] = np.full(len(table), np.nan)
    read_quantities(table, [column for column in layout.places if column.quantity])
    if findings is None:
        found.raise_problems()
    return table


def _read_grid(
    path: Path, headings: Headings, findings: Findings, most_rows: int, beside: Sequence[Path]
) -> Grid:
    data = read_bytes(path)
    if not is_workbook(data):
        text = decode(data, path.name, findings.warnings, beside)
        return read_csv(text, path.name, headings.score, most_rows)
    book = Workbook(data, path.name)
    visible = [title for title in book.sheets if title not in book.hidden] or book.sheets
    best, most = Grid(path.name), -1
    rivals: list[str] = []
    for title in visible:
        grid = book.grid(title, most_rows)
        score = header_index(grid, headings)[1]
        if score > most:
            best, most, rivals = grid, score, []
        elif score == most > 0:
            rivals.append(title)
    if rivals:
        findings.problems.append(
            f"{best.label} and sheet {rivals[0]} both hold such a table. Delete or hide one."
        )
    return best


def _read_text(table: Table, column: Column, layout: Layout) -> None:
    cells = layout.cells[layout.all_places[column]]
    if layout.grid.is_bare:
        cells = list(cells)
    elif layout.grid.separator:
        cells = list(map(str.strip, cells))
    else:  # a subclass of str tells what kind of cell it is, and stripping would lose that
        cells = [cell.strip() if type(cell) is str else cell for cell in cells]
    joined = "" if layout.grid.is_bare else "".join(cells)
    if any(sign in joined for sign in "'=" + _INVISIBLE):
        cells = [_as_meant(cell) if type(cell) is str else cell for cell in cells]
    table.text[column.name] = cells
    if not column.on_demand:
        report_uncalculated(table, column.name)
    if not column.blanks and not all(cells):
        mend = "a number" if column.quantity else f"the {column.name.split('_')[0]}"
        table.faults(
            (i for i, cell in enumerate(cells) if not cell),
            column.name,
            lambda _: f"the cell is empty. Fill in {mend}, or delete the row.",
        )


def _as_meant(cell: str) -> str:
    cell = cell.strip(_INVISIBLE).strip()
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1].strip() if kept else unescaped(cell)
