"""Reading the sheets of an .xlsx workbook as a person sees them."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import Any

from buildingreduce.domain.errors import InputError
from buildingreduce.files import limits
from buildingreduce.files.tables.grid import Grid, SheetDate, SheetNumber, Uncalculated, too_many

ZIP_SIGNATURE = b"PK\x03\x04"
SHEET_ROWS = 1_048_576  # all that Excel has

_MERGED = re.compile(rb'mergeCell [^>]{0,40}?ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_FILLED_ROW = re.compile(rb"</v></c></row>(?<!<v></v></c></row>)")
_PADDED = re.compile(r"(0+)(?:\.(0+))?")
_WITH_UNIT = re.compile(r'[#0,.]*[#0](?:E\+0+)?((?:"[^"]*"|\\.|[ /()-])+)')


class Workbook:
    """An open workbook. Its `sheets` are named in order, with the hidden ones last."""

    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name = data, name
        with self._plain_errors():
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                unpacked = sum(entry.file_size for entry in archive.infolist())
            if unpacked > limits.MAX_UNPACKED_BYTES:
                most = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE
                raise too_many(name, most, "MB once unpacked")
            self._values = self._load(data_only=True)
            states = {sheet.title: sheet.sheet_state for sheet in self._values.worksheets}
        self.hidden = {title for title, state in states.items() if state != "visible"}
        self.sheets = sorted(states, key=self.hidden.__contains__)

    def grid(self, title: str, most_rows: int) -> Grid:
        grid = Grid(f"{self.name}, sheet {title}")
        with self._plain_errors():
            # Read-only sheets, which keep memory low, tell of neither merged cells nor formulas.
            with self._values[title]._get_source() as source:
                xml = source.read()
            if len(_FILLED_ROW.findall(xml)) > most_rows + limits.MAX_ROWS_ABOVE_HEADER:
                raise too_many(grid.label, most_rows, "rows")  # parsing them would take a minute
            ranges, has_formulas = _MERGED.findall(xml), bool(_FORMULA.search(xml))
            del xml
            grid.fill(self._rows(title, grid.label, has_formulas), most_rows)
            _fill_merged(grid, ranges)
        return grid

    def _load(self, *, data_only: bool) -> Any:
        from openpyxl import load_workbook

        file = io.BytesIO(self.data)
        return load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    def _rows(self, title: str, label: str, has_formulas: bool) -> Iterator[list[str]]:
        formulas = _cells(self._formulas[title]) if has_formulas else None
        count = 0
        for number, cells in enumerate(_cells(self._values[title])):
            count += len(cells)
            if count > limits.MAX_CELLS or number > SHEET_ROWS:
                raise too_many(label, limits.MAX_CELLS, "cells")
            row = [_text(cell) for cell in cells]
            for i, typed in enumerate(next(formulas) if formulas else ()):
                # A formula whose result is empty text is saved with the type "str".
                if typed.data_type == "f" and not row[i] and cells[i].data_type == "n":
                    row[i] = Uncalculated(getattr(typed.value, "text", typed.value) or "=")
            yield row

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles and charts left unread
                yield
        except InputError:
            raise
        except Exception as error:  # a damaged file can fail anywhere in the zip and XML readers
            raise InputError(
                f"{self.name} is damaged, or is not an .xlsx workbook. Open it in a spreadsheet "
                "and save it as .xlsx or as CSV."
            ) from error


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state a size that leaves rows out
    return iter(sheet.iter_rows())


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(float(value), cell.number_format)
    if isinstance(value, datetime.date | datetime.time):
        return SheetDate(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return SheetDate(f"{minutes // 60}:{minutes % 60:02}:{seconds:02}")
    return str(value).replace("_x000D_", "")


def _number(value: float, number_format: str) -> SheetNumber:
    padding, unit = _read_format(number_format)
    if unit == "%":
        value *= 100
    text = f"{value:.15g}"
    if padding and float(padded := format(value, padding)) == value:
        text = padded  # rooms 007 and 1.10
    number = SheetNumber(text + "%" if unit == "%" else text)
    number.value, number.unit = value, unit
    return number


@lru_cache(maxsize=256)
def _read_format(number_format: str) -> tuple[str, str]:
    """A number format's zeros as a Python format, and the unit that it shows."""
    positive = number_format.split(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", positive):
        return "", "%"
    if zeros := _PADDED.fullmatch(positive):
        return f"0{len(positive)}.{len(zeros[2] or '')}f", ""
    labelled = _WITH_UNIT.fullmatch(positive.replace("General", "0"))
    return "", re.sub(r'["\\]', "", labelled[1]).strip() if labelled else ""


def _fill_merged(grid: Grid, ranges: list[bytes]) -> None:
    """A cell that is merged downwards stands in each of its rows."""
    from openpyxl.utils.cell import range_boundaries

    filled = 0
    for reference in ranges:
        column, top, _, bottom = (int(n or 1) for n in range_boundaries(reference.decode()))
        first, end = bisect_left(grid.numbers, top), bisect_right(grid.numbers, bottom)
        if first >= end or grid.numbers[first] != top or len(grid.rows[first]) < column:
            continue
        filled += (end - first) * column
        if filled > limits.MAX_CELLS:
            raise too_many(grid.label, limits.MAX_CELLS, "cells")
        for i in range(first + 1, end):
            grid.rows[i] += [""] * (column - len(grid.rows[i]))
            grid.rows[i][column - 1] = grid.rows[first][column - 1]
            grid.merged.add((grid.numbers[i], column - 1))
