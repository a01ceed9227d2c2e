"""Reading numbers as they are written in any country.

Most numbers show their decimal mark: 0,016 and 1,234.5 can each be read in one way only. 1,500 and
1.500 do not, so they are read as decimals and marked, for the table to settle from the others.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import nan
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.files.tables.grid import SheetNumber

OTHER_MARK = {".": ",", ",": "."}
LONGEST_NUMBER = 200

_PLAIN_SIGNS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    ord(sign): plain
    for signs, plain in (("−–", "-"), ("\xa0\u2007\u2009\u202f\u3000", " "), ("’ʼ", "'"))
    for sign in signs
}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_CELL = re.compile(
    r"([-+]?)([.,]?[0-9]+(?:(?! 1/)[.,' ][0-9]+)*\.?)"
    r"(?: ?[eE]([-+]?[0-9]+)| ?[x×*·] ?10(?:(?:\^|\*\*)([-+]?[0-9]+)|([⁻⁺]?[⁰¹²³⁴-⁹]+)))?"
    r"\s*((?:[^\W\d_]|[°˚℃℉%\[({]|1?/h).*)?",
    re.S,
)
# Groups of three, or India's groups of two before the last.
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}([.,' ])(?:(?:[0-9]{3}\1)*|(?:[0-9]{2}\1)+)[0-9]{3}(?:(?!\1)([.,])[0-9]*)?"
)
_UNGROUPED = re.compile(r"[0-9]*(?:([.,])[0-9]*)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Numeral(NamedTuple):
    value: float
    unit: str = ""
    shown: str = ""  # the decimal mark that it proves
    unsure: str = ""  # the mark that might separate thousands instead


def read_numeral(cell: str) -> Numeral | None:
    """The number in a cell, with any unit after it; or None where it holds no number."""
    if isinstance(cell, SheetNumber):
        return Numeral(cell.value, cell.unit)
    match = len(cell) <= LONGEST_NUMBER and _CELL.fullmatch(cell.translate(_PLAIN_SIGNS))
    if not match:
        return None
    sign, digits, *exponents, unit = match.groups("")
    exponent = "".join(exponents).translate(_RAISED)
    unsure = shown = ""
    if simple := _UNGROUPED.fullmatch(digits):
        if not exponent and _EITHER_WAY.fullmatch(digits):
            unsure = simple[1]
        else:
            shown = simple[1] or ""
    elif grouped := _GROUPED.fullmatch(digits):
        shown = grouped[2] or OTHER_MARK.get(grouped[1], "")
        digits = digits.replace(grouped[1], "")
    else:
        return None
    return Numeral(float(f"{sign}{digits.replace(',', '.')}e{exponent or 0}"), unit, shown, unsure)


@dataclass
class NumberColumn:
    """A column's numbers before their units are applied. Keys are indices of rows."""

    values: FloatArray  # NaN where the cell is empty or unreadable
    marks: set[str] = field(default_factory=set)  # the decimal marks that it proves
    units: dict[int, str] = field(default_factory=dict)
    unsure: dict[int, str] = field(default_factory=dict)
    unreadable: list[int] = field(default_factory=list)


def read_numbers(cells: Sequence[str], *, typed: bool) -> NumberColumn:
    """Read a column. `typed` says that it is a workbook's, whose numbers are not text."""
    if not typed and (plain := _read_plain(cells)):
        return plain
    column = NumberColumn(np.full(len(cells), nan))
    for i, cell in enumerate(cells):
        if not cell:
            continue
        numeral = read_numeral(cell)
        if numeral is None:
            column.unreadable.append(i)
            continue
        column.values[i] = numeral.value
        column.marks.update(numeral.shown)
        if numeral.unit:
            column.units[i] = numeral.unit
        if numeral.unsure:
            column.unsure[i] = numeral.unsure
    return column


def _read_plain(cells: Sequence[str]) -> NumberColumn | None:
    """The quick way, for bare numbers with one kind of decimal mark."""
    joined = "".join(cells)
    mark = "," if "," in joined else "."
    if not joined.isascii() or joined.encode().translate(None, f"-+0123456789eE{mark}".encode()):
        return None
    pointed = cells if mark == "." else [cell.replace(",", ".") for cell in cells]
    try:
        whole = pointed if all(pointed) else [cell or "nan" for cell in pointed]
        values = np.fromiter(map(float, whole), float, len(cells))
    except ValueError:
        return None
    column = NumberColumn(values)
    if mark in joined:
        small = np.where((np.abs(values) >= 1) & (np.abs(values) < 1000), values, nan)
        short = np.flatnonzero(small.round(3) == small).tolist()
        column.unsure = {i: mark for i in short if _EITHER_WAY.fullmatch(cells[i])}
        if joined.count(mark) > len(column.unsure):
            column.marks.add(mark)
    return column
