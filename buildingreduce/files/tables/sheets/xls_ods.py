"""Reading .xls and .ods workbooks with calamine, which gives values but not how they are shown."""

import io
import re
from itertools import chain, repeat

from buildingreduce.domain.notes import warning
from buildingreduce.files import limits
from buildingreduce.files.tables.grid import Grid, Merge, cell_text, too_many

# Calamine gives a cell with an error as an empty one. In .xls, these are its two kinds of record.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{6}[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00.\x00.{6}\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]\x00\x00\x00\xff\xff",
    re.S,
)
_ODS_ERROR = b'value-type="error"'
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^>]*)>")
_ODS_COUNT = re.compile(rb"number-(rows|columns)-(repeated|spanned)=[\"'](\d+)")


class XlsOrOds:
    """An open workbook. `hidden` says of each sheet, in order, whether it is."""

    def __init__(self, data: bytes, name: str, ods_content: bytes = b"") -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._name = name
        self._has_errors = _ODS_ERROR in ods_content if ods_content else _XLS_ERROR.search(data)
        ods_merges = _survey_ods(ods_content, name)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._merges = dict(zip(self._book.sheet_names, ods_merges, strict=False))
        self.hidden = {
            sheet.name: sheet.visible != SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def fill(self, grid: Grid, title: str, most_rows: int) -> list[Merge]:
        """Put a sheet's rows in the grid, and return its merged cells."""
        sheet = self._book.get_sheet_by_name(title)
        top, left = sheet.start or (0, 0)
        rows = ([*repeat("", left), *map(cell_text, row)] for row in sheet.to_python())
        grid.fill(chain(repeat([], top), rows), most_rows)
        grid.formats_known = False
        if self._has_errors:
            text = (
                f"{self._name} has cells that show an error, such as #DIV/0!, and they are read as "
                "empty. Mend them, or save it as .xlsx to have them named."
            )
            grid.doubts.append(warning("error-cells", text))
        ranges = sheet.merged_cell_ranges or ()
        stated = [Merge(first[0] + 1, last[0] + 1, first[1], last[1]) for first, last in ranges]
        return stated or self._merges.get(title, [])


def _survey_ods(content: bytes, name: str) -> list[list[Merge]]:
    """Each sheet's merged cells, which calamine does not give. Also guards the limits.

    A few bytes can repeat a cell without end, and calamine would set all of them out in memory.
    """
    if content.count(b"</table:table-row>") > limits.MAX_ROWS + limits.MAX_ROWS_ABOVE_HEADER:
        raise too_many(name, limits.MAX_ROWS, "rows")
    sheets: list[list[Merge]] = []
    earlier = row = rows = column = height = width = 0  # `row` is the first of `rows` alike
    for match in _ODS_TAG.finditer(content):
        tag, attributes = match.groups()
        found = _ODS_COUNT.findall(attributes) if b"number-" in attributes else ()
        counts = {axis + how: int(count) for axis, how, count in found}
        if tag == b"table":
            sheets.append([])
            earlier += height * width
            row, rows, height, width = 1, 0, 0, 0
        elif tag == b"table-row":
            row, rows, column = row + rows, counts.get(b"rowsrepeated", 1), 0
        else:
            down, across = counts.get(b"rowsspanned", 1), counts.get(b"columnsspanned", 1)
            if down * across > 1:
                sheets[-1].append(Merge(row, row + down - 1, column, column + across - 1))
            column += counts.get(b"columnsrepeated", 1)
            if b"value" in attributes or b"formula" in attributes:
                height, width = row + rows - 1, max(width, column)
                if earlier + height * width > limits.MAX_CELLS:
                    raise too_many(name, limits.MAX_CELLS, "cells")
    return sheets
