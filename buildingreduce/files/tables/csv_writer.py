"""Writing CSV files that Excel opens with accents intact and with no name run as a formula."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

# A name that has apostrophes before such a sign gets one more, so that reading can always take
# one off. A whole negative number, such as a basement's level, is safe as it is.
_FORMULA = re.compile(r"'*(?!-[1-9][0-9]*\Z)\s*[-=+@＝＋－＠]")
_SIGN = re.compile(r"\n'*\s*[-=+@＝＋－＠]")  # at the start of any of a column's joined cells
CHUNK = 20_000  # cells that are turned into text at once


def escaped(text: str) -> str:
    """The text behind an apostrophe, if a spreadsheet would take it for a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unescaped(text: str) -> str:
    """The inverse of `escaped`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _cell(value: object) -> str:
    if isinstance(value, str):
        return escaped(value)
    if isinstance(value, float | np.floating):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)


def _cells(column: Sequence[Any]) -> Iterable[str]:
    """A column as text. One of plain names, as most are, is searched in one go."""
    if set(map(type, column)) == {str} and not _SIGN.search("\n" + "\n".join(column)):
        return column
    return map(_cell, column)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table. Text stays text, floats read back exactly, and None or NaN is empty."""
    with Path(path).open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        remaining = iter(rows)
        while chunk := list(islice(remaining, CHUNK // len(header) + 1)):
            writer.writerows(zip(*map(_cells, zip(*chunk, strict=True)), strict=True))


def write_columns(path: Path, columns: Mapping[str, Iterable[object]]) -> None:
    """Write a table from its columns, keyed by their headings."""
    write_csv(path, list(columns), zip(*columns.values(), strict=True))
