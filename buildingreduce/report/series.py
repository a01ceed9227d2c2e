"""Time series as CSV tables, for simulations and trials."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.files.tables.csv_writer import write_csv

Block = tuple[Sequence[str], FloatArray]  # headings, and times by columns
Words = NDArray[np.uint32]  # text in fours of bytes, where a zero byte stands for nothing

CELLS_AT_ONCE = 50_000
LARGEST = 1e12  # beyond it, five decimals do not fit in a 64-bit integer with room to spare


def write_series(
    path: Path,
    start: datetime,
    times: FloatArray,
    blocks: Sequence[Block],
    first_heading: str = "time",
) -> None:
    """A table with the date and time, then each block's columns to five decimals."""
    headings = [heading for names, _ in blocks for heading in names]
    write_csv(path, [first_heading, *headings], ())
    moments = np.datetime64(start, "us") + np.rint(times * 1e6).astype("timedelta64[us]")
    whole_minutes = not (times % 60).any() and not start.second
    stamps = np.datetime_as_string(moments, "m" if whole_minutes else "s").astype("S20")
    stamps.view(np.uint8).reshape(-1, 20)[:, 10] = ord(" ")
    count = max(CELLS_AT_ONCE // max(len(headings), 1), 1)
    with path.open("ab") as file:
        for first in range(0, len(times), count):
            rows = slice(first, first + count)
            cells = [_cells(values[rows]) for names, values in blocks if len(names)]
            stamp = stamps[rows].view(np.uint32).reshape(-1, 5)
            line_ends = np.tile(_words([b"\r\n"]), (len(stamp), 1))
            file.write(np.hstack([stamp, *cells, line_ends]).tobytes().translate(None, b"\0"))


def _cells(values: FloatArray) -> Words:
    """Each row as ",1.50000,-20.00000". A year has millions of cells: digits come from tables."""
    if not abs(values).max() < LARGEST:
        texts = [b"".join(b",%.5f" % v if v == v else b"," for v in row) for row in values.tolist()]
        words = max(map(len, texts)) // 4 + 1
        return np.array(texts, f"S{4 * words}").view(np.uint32).reshape(-1, words)
    scaled = np.rint(values * 1e5).astype(np.int64)
    whole = abs(scaled) // 100_000
    decimals = abs(scaled) - whole * 100_000
    fours = (len(str(whole.max())) + 3) // 4
    signs, digits, point, last = _tables()
    text = np.empty((*values.shape, fours + 3), np.uint32)
    text[..., 0] = np.where(scaled < 0, signs[1], signs[0])
    for place in range(fours, 0, -1):
        higher = whole // 10_000
        # Zeros in front are kept only behind higher digits, and a lone zero only in the units.
        table = np.where(higher > 0, 0, 10_000 if place == fours else 20_000)
        text[..., place] = digits[whole - higher * 10_000 + table]
        whole = higher
    thousandths = decimals // 100
    text[..., -2], text[..., -1] = point[thousandths], last[decimals - 100 * thousandths]
    return text.reshape(len(values), -1)


def _words(texts: Sequence[bytes]) -> Words:
    return np.array(texts, "S4").view(np.uint32)


@cache
def _tables() -> tuple[Words, Words, Words, Words]:
    plain = [b"%d" % number for number in range(10_000)]
    return (
        _words([b",", b",-"]),
        _words([*(text.zfill(4) for text in plain), *plain, b"", *plain[1:]]),
        _words([b"." + text.zfill(3) for text in plain[:1000]]),
        _words([text.zfill(2) for text in plain[:100]]),
    )
