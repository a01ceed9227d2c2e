"""Telling whether a row's figures sum up other rows, before their units and marks are settled."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.files.tables.numerals import read_numbers, read_numeral

_SUMS = (
    "totals?|totale|totaal|totalt|sum|summe|suma|somme|gesamt|gesamtsumme|zwischensumme|итого|всего"
    "|all rooms|whole building|overall|σ|∑"
)
_STATISTICS = {
    "averages?|avg|mean|mittelwert|durchschnitt|moyenne|promedio|平均": np.nanmean,
    "median": np.nanmedian,
    "minimum|min": np.nanmin,
    "maximum|max": np.nanmax,
}
_WORDS = "|".join([_SUMS, *_STATISTICS])
SUMMARY = re.compile(
    rf"(?<!\w)(?:grand |sub[- ]?|sous-)?(?:{_WORDS})(?!\w)[.:]?(?: ?\d+$)?|[合小总総][計计]",
    re.I,
)
AGREEMENT = 0.005  # which allows for rounding
MAX_BLOCKS = 40  # of rows between subtotals, that a larger subtotal may cover
NEIGHBOURS = 20


class _Reading(NamedTuple):
    """One column, with its 1,500s read one way."""

    values: FloatArray  # of all rows
    data: FloatArray  # the same, with NaN in the rows that are left out
    sums: FloatArray  # of `data`, before each row and at the end
    counts: FloatArray  # likewise, of its numbers


class Figures:
    """A table's columns of numbers, as text."""

    def __init__(self, columns: Sequence[Sequence[str]]) -> None:
        self.columns = columns
        self.left_out: list[int] = []
        self._statistics: dict[object, float] = {}

    def leave_out(self, rows: list[int]) -> None:
        """Name, in order and before any test of a sum, the rows that are not to be added."""
        self.left_out = rows

    def outweighs_neighbours(self, i: int) -> bool:
        """A quick sign that a row may be the sum of all."""
        for column in self.columns:
            own, added = read_numeral(column[i].strip()), 0.0
            for j in range(max(i - NEIGHBOURS, 0), min(i + NEIGHBOURS, len(column))):
                other = read_numeral(column[j].strip()) if j != i else None
                added += other.value if other else 0.0
                if not own or own.value < (1 - AGREEMENT) * added:
                    break
            else:
                return True
        return False

    def is_sum(self, i: int, least: int, share: float = 0.0) -> bool:
        """Whether its figures are sums of `least` or more rows beside it, or of all rows.

        One figure will do, or else this `share` of them: heights and U-values are not added up.
        """
        return any(self._sums(i, span, least, share) for span in self._spans(i))

    def is_sum_of_all(self, i: int) -> bool:
        return self._sums(i, (0, len(self.columns[0])), least=3, share=0.5)

    def _sums(self, i: int, span: tuple[int, int], least: int, share: float) -> bool:
        start, end = span
        hits = [
            any(
                r.counts[end] - r.counts[start] >= least
                and _agree(r.values[i], r.sums[end] - r.sums[start])
                for r in readings
            )
            for readings in self._filled(i)
        ]
        return any(hits) and sum(hits) >= share * len(hits)

    def is_summary(self, i: int, label: str, least: int) -> bool:
        """Whether its figures are what its label says: a statistic of rows beside it, or sums."""
        named = (f for words, f in _STATISTICS.items() if re.search(rf"(?i)\b({words})\b", label))
        statistic, filled = next(named, None), self._filled(i)
        for start, end in list(self._spans(i))[:3] if statistic else ():
            hits = sum(
                any(
                    r.counts[end] - r.counts[start] > 1
                    and _agree(r.values[i], self._statistic(statistic, r, start, end))
                    for r in readings
                )
                for readings in filled
            )
            if hits and hits >= 0.8 * len(filled):  # a column of equal values proves little
                return True
        is_sum = not statistic or re.search(rf"(?i)\b({_SUMS})\b", label)
        return bool(is_sum) and self.is_sum(i, least, share=1 / 3)

    def _statistic(self, statistic: Any, reading: _Reading, start: int, end: int) -> float:
        key = statistic, id(reading), start, end
        if key not in self._statistics:
            self._statistics[key] = float(statistic(reading.data[start:end]))
        return self._statistics[key]

    def _filled(self, i: int) -> list[list[_Reading]]:
        return [readings for readings in self._readings if not isnan(readings[0].values[i])]

    def _spans(self, i: int) -> Iterator[tuple[int, int]]:
        """All rows, and then ever longer runs of blocks above and below the row."""
        count, place = len(self.columns[0]), bisect_left(self.left_out, i)
        yield 0, count
        for step in range(1, min(len(self.left_out), MAX_BLOCKS) + 1):
            yield (self.left_out[place - step] if step <= place else 0), i
            yield i, (self.left_out[place + step] if place + step < len(self.left_out) else count)

    @cached_property
    def _readings(self) -> list[list[_Reading]]:
        found = []
        for column in self.columns:
            cells = [cell.strip() if type(cell) is str else cell for cell in column]
            numbers = read_numbers(cells, typed=any(type(cell) is not str for cell in cells))
            ways = [numbers.values]
            if numbers.unsure:
                ways.append(numbers.values.copy())
                ways[1][list(numbers.unsure)] *= 1000
            found.append([self._reading(values) for values in ways])
        return found

    def _reading(self, values: FloatArray) -> _Reading:
        values = np.where(np.abs(values) < 1e100, values, np.nan)
        data = values.copy()
        data[self.left_out] = np.nan
        sums, counts = (np.append(0, np.nancumsum(x)) for x in (data, ~np.isnan(data)))
        return _Reading(values, data, sums, counts)


def _agree(shown: float, worked_out: float) -> bool:
    """Closely, or once rounded to two digits."""
    is_close = abs(shown - worked_out) <= AGREEMENT * abs(shown)
    return bool(shown and (is_close or shown == float(f"{worked_out:.2g}")))
