"""A workbook of any kind that is read: .xlsx, .xls or .ods."""

import io
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from buildingreduce.domain.errors import InputError
from buildingreduce.files import limits
from buildingreduce.files.tables.grid import OLE_SIGNATURE, ZIP_SIGNATURE, Grid, Merge, too_many

__all__ = ["ZIP_SIGNATURE", "Workbook", "is_workbook"]

MAX_SPAN = 50  # columns, of a cell that is merged sideways and might hold their unit


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_SIGNATURE, OLE_SIGNATURE))


class Workbook:
    """An open workbook. Its `sheets` are named in order, with the hidden ones last."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        with self._plain_errors():
            self._book = _open(data, name)
        self.hidden = {title for title, hidden in self._book.hidden.items() if hidden}
        self.sheets = sorted(self._book.hidden, key=self.hidden.__contains__)

    def grid(self, title: str, most_rows: int) -> Grid:
        grid = Grid(f"{self.name}, sheet {title}")
        with self._plain_errors():
            _fill_merged(grid, self._book.fill(grid, title, most_rows))
        return grid

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles and charts left unread
                yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        # A damaged file can fail anywhere in the readers, and a panic of Rust's is no Exception.
        except BaseException as error:
            raise InputError(
                f"{self.name} is damaged, has a password, or is not a workbook. Open it in a "
                "spreadsheet and save it as .xlsx or as CSV, without a password."
            ) from error


class _Sheets(Protocol):
    hidden: dict[str, bool]

    def fill(self, grid: Grid, title: str, most_rows: int) -> list[Merge]: ...


def _open(data: bytes, name: str) -> _Sheets:
    import zipfile

    from buildingreduce.files.tables.sheets.xls_ods import XlsOrOds
    from buildingreduce.files.tables.sheets.xlsx import Xlsx

    if data.startswith(OLE_SIGNATURE):
        return XlsOrOds(data, name)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise too_many(name, limits.MAX_UNPACKED_BYTES // limits.MEGABYTE, "MB once unpacked")
    if "content.xml" in archive.namelist():
        return XlsOrOds(data, name, archive.read("content.xml"))
    return Xlsx(archive)


def _fill_merged(grid: Grid, merges: list[Merge]) -> None:
    """A cell that is merged downwards stands in each of its rows."""
    filled = 0
    for top, bottom, left, right in merges:
        first, end = bisect_left(grid.numbers, top), bisect_right(grid.numbers, bottom)
        if first >= end or grid.numbers[first] != top or len(grid.rows[first]) <= left:
            continue
        if first <= limits.MAX_ROWS_ABOVE_HEADER:
            grid.spanned |= {(top, i): left for i in range(left + 1, right + 1)[:MAX_SPAN]}
        filled += (end - first) * (left + 1)
        if filled > limits.MAX_CELLS:
            raise too_many(grid.label, limits.MAX_CELLS, "cells")
        for i in range(first + 1, end):
            grid.rows[i] += [""] * (left + 1 - len(grid.rows[i]))
            grid.rows[i][left] = grid.rows[first][left]
            grid.merged.add((grid.numbers[i], left))
