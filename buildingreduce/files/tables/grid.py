"""A sheet's cells as text, before anything is known of its header."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import compress, islice
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import Note
from buildingreduce.files import limits

BATCH = 256  # rows that are looked at together, which is quicker
ZIP_SIGNATURE = b"PK\x03\x04"  # .xlsx and .ods
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # .xls, and an .xlsx with a password


class SheetNumber(str):
    """A workbook's number: the text that the sheet shows, with the value behind it."""

    __slots__ = ("unit", "value")
    value: float
    unit: str  # from the cell's number format, such as %


class SheetDate(str):
    """A workbook's date or time, as ISO 8601 text."""


class Uncalculated(str):
    """A workbook's formula whose result was not saved with it."""


def cell_text(value: object) -> str:
    """A workbook's value as the text of a cell with no format."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        number = SheetNumber(f"{value:.15g}")
        number.value, number.unit = float(value), ""
        return number
    if isinstance(value, datetime.date | datetime.time):
        return SheetDate(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return SheetDate(f"{minutes // 60}:{minutes % 60:02}:{seconds:02}")
    return str(value).replace("_x000D_", "")


class Merge(NamedTuple):
    """Merged cells: the first and last row number, and the first and last column index."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Grid:
    """The rows that are not blank, each with the number that a spreadsheet shows beside it."""

    label: str  # how messages name it
    separator: str = ""  # empty for a workbook's sheet
    rows: list[list[str]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    merged: set[tuple[int, int]] = field(default_factory=set)  # row number, column index
    # For a cell that is merged sideways into another, that one's column index. Keyed likewise.
    spanned: dict[tuple[int, int], int] = field(default_factory=dict)
    formats_known: bool = True  # whether cells come with their number formats
    doubts: list[Note] = field(default_factory=list)
    is_bare: bool = False  # whether no cell has spaces round it, nor a sign with a meaning
    multiline: bool = False  # whether some quoted cell runs over a line end

    def fill(self, rows: Iterable[list[str]], most_rows: int) -> int:
        """Take in rows, stopping as soon as there are too many. Returns how many went by."""
        most = most_rows + limits.MAX_ROWS_ABOVE_HEADER
        number, rows = 0, iter(rows)
        while batch := list(islice(rows, BATCH)):
            numbers: Iterable[int] = range(number + 1, number + len(batch) + 1)
            number += len(batch)
            if not (all(batch) and all(map(str.strip, map(itemgetter(0), batch)))):
                filled = [bool("".join(row).strip()) for row in batch]
                batch, numbers = list(compress(batch, filled)), compress(numbers, filled)
            self.rows += batch
            self.numbers += numbers
            if len(self.rows) > most:
                raise too_many(self.label, most_rows, "rows")
        return number


def too_many(label: str, most: int, things: str) -> InputError:
    return InputError(
        f"{label} has more than {most:,} {things}, which is the limit. Delete what is not needed, "
        "or split it into parts."
    )


def read_bytes(path: Path) -> bytes:
    """A file's content, or a plain message."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Give the path of a CSV file or a workbook.")
        if path.stat().st_size > limits.MAX_BYTES:
            raise too_many(path.name, limits.MAX_BYTES // limits.MEGABYTE, "MB")
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from error


def unreadable(path: Path, error: OSError | ValueError) -> InputError:
    if isinstance(error, FileNotFoundError | NotADirectoryError | ValueError):
        return InputError(f"{path} does not exist. Check the path.")
    if isinstance(error, PermissionError):
        return InputError(
            f"Cannot read {path}: it is locked by another program, or you lack permission. "
            "Close it there, or read a copy."
        )
    return InputError(f"Cannot read {path}: {(error.strerror or str(error)).lower()}.")
