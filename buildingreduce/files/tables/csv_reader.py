"""Splitting delimited text into cells, with whichever separator shows the table's header."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from buildingreduce.domain.errors import InputError
from buildingreduce.files import limits
from buildingreduce.files.tables.grid import Grid, too_many

SEPARATORS = ",;\t|"
_SEP_LINE = re.compile(r'\s*"?sep=([^\r\n"])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_END = "\ufffe"  # a last line of our own: it lands inside a cell whose quote is never closed
_SAMPLE = 1_000_000  # characters in which to look for the header

HeaderScore = Callable[[Sequence[str]], int]


def read_csv(text: str, label: str, score: HeaderScore, most_rows: int) -> Grid:
    """The cells of a CSV file. `score` counts the known column names in a row."""
    separators = SEPARATORS
    if hint := _SEP_LINE.match(text):
        # Excel hides this line, so it has no row number either.
        separators, text = hint[1] + separators, text[hint.end() :]
    sample = text[:_SAMPLE]
    separator = max(separators, key=lambda sign: _best_score(sample, sign, score))
    if len(text) > limits.MAX_CELLS:
        line_ends = max(text.count("\n"), text.count("\r"))
        if text.count(separator) + line_ends > limits.MAX_CELLS:
            raise too_many(label, limits.MAX_CELLS, "cells")
    grid = Grid(label, separator, is_bare=_is_bare(text, separator))
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    try:
        grid.multiline = grid.fill(reader, most_rows) < reader.line_num
    except csv.Error:
        row = _rows_before_fault(text, separator) + 1
        raise InputError(
            f"{label}, row {row}: a cell runs on for more than {csv.field_size_limit():,} "
            'characters. Shorten it, or close the quote (") that opens it.'
        ) from None
    last = grid.numbers.pop()
    if grid.rows.pop() != [_END]:
        raise InputError(
            f'{label}, row {last}: a quote (") opens a cell that never ends, so the rows below '
            "cannot be read. Close the quote or delete it."
        )
    return grid


def _is_bare(text: str, separator: str) -> bool:
    """Testing the whole text once is far quicker than tidying each cell."""
    signs = set("\"'=#\t\v\f\x1c\x1d\x1e\x1f") - {separator}
    # The first line is never data, and often has signs of units.
    body = text[match.end() :] if (match := re.search("[\r\n]", text)) else ""
    if not body.isascii() or any(sign in body for sign in signs):
        return False
    return " " not in body or not re.search(rf" (?:[{re.escape(separator)}\r\n]|\Z)", body)


def _rows_before_fault(text: str, separator: str) -> int:
    count = 0
    with suppress(csv.Error):
        for _ in csv.reader(_lines(text), delimiter=separator, skipinitialspace=True):
            count += 1
    return count


def _lines(text: str) -> Iterator[str]:
    # A StringIO would take four bytes for each character.
    return chain(io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline=""), [_END])


def _best_score(sample: str, separator: str, score: HeaderScore) -> tuple[int, int]:
    """The most column names in one of the first rows, and how wide that row is."""
    if separator not in sample:
        return 0, 0
    rows = csv.reader(_lines(sample), delimiter=separator, skipinitialspace=True)
    best = (0, 0)
    try:
        for row in islice(filter(any, rows), limits.MAX_ROWS_ABOVE_HEADER):
            best = max(best, (score(row), len(row)))
    except csv.Error:
        pass  # reported once the whole file is read
    return best
