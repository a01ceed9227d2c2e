"""A DataFrame as a grid of cells, so that it meets the same checks as a workbook's sheet."""

from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from buildingreduce.files.tables.csv_writer import escaped
from buildingreduce.files.tables.grid import Grid, SheetNumber

if TYPE_CHECKING:
    import pandas as pd


def frame_grid(frame: "pd.DataFrame", label: str) -> Grid:
    """Rows are numbered by position, from 0. A named index becomes a column."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    grid = Grid(label, rows=[[str(heading) for heading in frame.columns]], numbers=[-1])
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    for number, row in enumerate(cells):
        texts = [_cell(value) for value in row]
        if "".join(texts).strip():
            grid.rows.append(texts)
            grid.numbers.append(number)
    return grid


def _cell(value: object) -> str:
    if (
        isinstance(value, bool | np.bool_)
        or not isinstance(value, Real)
        or not np.isfinite(float(value))
    ):
        # The reader takes one apostrophe off a name such as '=A, which only a CSV file needs.
        return escaped(value) if isinstance(value, str) and value.startswith("'") else str(value)
    number = SheetNumber(
        repr(float(value)).removesuffix(".0") if not isinstance(value, int) else value
    )
    number.value, number.unit = float(value), ""
    return number
