"""Writing CSV files that Excel opens with accents intact and with no name run as a formula."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

# A name that has apostrophes before such a sign gets one more, so that reading can always take
# one off. A whole negative number, such as a basement's level, is safe as it is.
_FORMULA = re.compile(r"'*(?!-[1-9][0-9]*\Z)\s*[-=+@＝＋－＠]")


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


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table. Text stays text, floats read back exactly, and None or NaN is empty."""
    with Path(path).open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def write_columns(path: Path, columns: Mapping[str, Iterable[object]]) -> None:
    """Write a table from its columns, keyed by their headings."""
    write_csv(path, list(columns), zip(*columns.values(), strict=True))
