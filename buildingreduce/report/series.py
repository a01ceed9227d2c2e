"""Time series as CSV tables, for simulations and trials."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.files.tables.csv_writer import write_csv

Block = tuple[Sequence[str], FloatArray]  # headings, and times by columns


def write_series(path: Path, start: datetime, times: FloatArray, blocks: Sequence[Block]) -> None:
    """A table with the date and time, then each block's columns."""
    headings = [heading for names, _ in blocks for heading in names]
    write_csv(path, ["time", *headings], ())
    digits = "minutes" if not (times % 60).any() and not start.second else "seconds"
    row = f"%s{',%.5f' * len(headings)}\r\n"  # a year has millions of cells, and this is quick
    with path.open("a", encoding="utf-8", newline="") as file:
        for i, seconds in enumerate(times.tolist()):
            moment = (start + timedelta(seconds=seconds)).isoformat(" ", digits)
            file.write(row % (moment, *np.concatenate([v[i] for _, v in blocks]).tolist()))
