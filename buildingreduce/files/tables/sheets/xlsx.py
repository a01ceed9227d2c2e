"""Reading the sheets of an .xlsx workbook as a person sees them."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any

from buildingreduce.files import limits
from buildingreduce.files.tables.grid import (
    Grid,
    Merge,
    SheetNumber,
    Uncalculated,
    cell_text,
    too_many,
)

SHEET_ROWS = 1_048_576  # all that Excel has

_SHEET = re.compile(r"worksheets/[^/]+\.xml$")
_BLANK_SHEET = '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"/>'
_MERGED = re.compile(rb'mergeCell [^>]{0,40}?ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_FILLED_ROW = re.compile(rb"</(?:v|is)></c></row>(?<!<v></v></c></row>)")
_DATA = re.compile(rb"<(\w+:|)sheetData>")
_PADDED = re.compile(r"(0+)(?:\.(0+))?")
_WITH_UNIT = re.compile(r'[#0,.]*[#0](?:E\+0+)?((?:"[^"]*"|\\.|[ /()-])+)')


class Xlsx:
    """An open .xlsx workbook. `hidden` says of each sheet, in order, whether it is."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._values = self._load(data_only=True)
        self.hidden = {s.title: s.sheet_state != "visible" for s in self._values.worksheets}

    def fill(self, grid: Grid, title: str, most_rows: int) -> list[Merge]:
        """Put a sheet's rows in the grid, and return its merged cells."""
        from openpyxl.utils.cell import range_boundaries

        # Read-only sheets, which keep memory low, tell of neither merged cells nor formulas.
        xml = self._archive.read(self._values[title]._worksheet_path)
        if len(_FILLED_ROW.findall(xml)) > most_rows + limits.MAX_ROWS_ABOVE_HEADER:
            raise too_many(grid.label, most_rows, "rows")  # parsing them would take a minute
        xml = _without_empty_cells(xml)
        if xml.count(b"</c>") > limits.MAX_CELLS:
            raise too_many(grid.label, limits.MAX_CELLS, "cells")
        grid.fill(self._rows(title, grid.label, xml), most_rows)
        ranges = (range_boundaries(reference.decode()) for reference in _MERGED.findall(xml))
        return [
            Merge(top or 1, bottom or 1, (left or 1) - 1, (right or 1) - 1)
            for left, top, right, bottom in ranges
        ]

    @cached_property
    def _shell(self) -> bytes:
        """The workbook with blank sheets: openpyxl would parse all of them just to open it."""
        shell = io.BytesIO()
        with zipfile.ZipFile(shell, "w") as copy:
            for name in dict.fromkeys(self._archive.namelist()):
                copy.writestr(
                    name, _BLANK_SHEET if _SHEET.search(name) else self._archive.read(name)
                )
        return shell.getvalue()

    def _load(self, *, data_only: bool) -> Any:
        from openpyxl import load_workbook

        file = io.BytesIO(self._shell)
        return load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    def _rows(self, title: str, label: str, xml: bytes) -> Iterator[list[str]]:
        formulas = _cells(self._formulas[title], xml) if _FORMULA.search(xml) else None
        count = 0
        for number, cells in enumerate(_cells(self._values[title], xml)):
            count += len(cells)
            if count > limits.MAX_CELLS or number > SHEET_ROWS:
                raise too_many(label, limits.MAX_CELLS, "cells")
            row = [_text(cell) for cell in cells]
            for i, typed in enumerate(next(formulas) if formulas else ()):
                # A formula whose result is empty text is saved with the type "str".
                if typed.data_type == "f" and not row[i] and cells[i].data_type == "n":
                    row[i] = Uncalculated(getattr(typed.value, "text", typed.value) or "=")
            yield row


def _without_empty_cells(xml: bytes) -> bytes:
    """A style alone makes a cell, and styles often run to the last row or column."""
    data = _DATA.search(xml)
    if not data:
        return xml
    tags = {b"p": data[1]}  # the prefix of the namespace
    filled = max(xml.rfind(tag % tags) for tag in (b"</%(p)sv>", b"</%(p)sis>", b"</%(p)sf>"))
    row_end, data_end = b"</%(p)srow>" % tags, xml.rfind(b"</%(p)ssheetData>" % tags)
    last = xml.find(row_end, max(filled, 0))
    if 0 < last < data_end:
        xml = xml[: last + len(row_end)] + xml[data_end:]
    # A cell or row that states no place is known by those before it, which must then stay.
    if re.search(rb"<%(p)s(?:c|row)(?=[ >/])(?![^>]* r=)" % tags, xml):
        return xml
    xml = re.sub(rb"<%(p)sc [^>]*+(?:(?<=/)>|></%(p)sc>)" % tags, b"", xml)
    return re.sub(rb"<%(p)srow [^>]*+(?:(?<=/)>|></%(p)srow>)" % tags, b"", xml)


def _cells(sheet: Any, xml: bytes) -> Iterator[Any]:
    sheet._get_source = lambda: io.BytesIO(xml)
    sheet.reset_dimensions()  # some programs state a size that leaves rows out
    return iter(sheet.iter_rows())


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(float(value), cell.number_format)
    return cell_text(value)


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
