"""Inputs over time as DataFrames, which meet the same checks as files."""

from collections.abc import Iterable
from datetime import timedelta, timezone
from typing import TYPE_CHECKING

import numpy as np

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.series import InputSeries
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.files.series.inputs import OWN_COLUMNS
from buildingreduce.files.series.time_column import COUNT_COLUMNS
from buildingreduce.files.tables.columns import Headings, bracketed
from buildingreduce.files.tables.frames import frame_grid
from buildingreduce.files.tables.grid import Grid
from buildingreduce.files.units.quantities import POWER, TEMPERATURE

if TYPE_CHECKING:
    import pandas as pd

LABEL = "`inputs`"


def inputs_grid(frame: "pd.DataFrame", names: Iterable[str] = ()) -> Grid:
    """The frame as a table. A column without a unit is in W or °C; `names` are those of inputs."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{LABEL} must be a DataFrame or a path, not {type(frame).__name__}.")
    known, own = set(names), Headings([*OWN_COLUMNS, *COUNT_COLUMNS])

    def heading(column: str) -> str:
        match = None if column in known else own.match(column)
        if match and match[0].name in WEATHER_INPUTS and not match[1]:
            return TEMPERATURE.header(column)
        return (
            POWER.header(column) if column in known or not (match or _has_unit(column)) else column
        )

    table = frame.rename(columns=lambda column: heading(str(column)))
    if isinstance(frame.index, pd.TimedeltaIndex):
        table.index = pd.Index(frame.index.total_seconds(), name="time [s]")
    elif isinstance(frame.index, pd.PeriodIndex):
        table.index = frame.index.to_timestamp().rename("time")
    elif isinstance(frame.index, pd.DatetimeIndex):
        table.index = _in_standard_time(frame.index).rename("time")
    elif not any(
        (m := own.match(str(c))) and not m[0].quantity for c in (*frame, frame.index.name)
    ):
        raise InputError(f"{LABEL} has no times. Give it a DatetimeIndex or a TimedeltaIndex.")
    return frame_grid(table, LABEL)


def _has_unit(column: str) -> bool:
    """Brackets that hold no unit, as in "Hall (2)", are part of the name."""
    return any(any(c.isalpha() for c in unit) for _, unit in bracketed(column))


def _in_standard_time(index: "pd.DatetimeIndex") -> "pd.DatetimeIndex":
    if index.tz is None or index.empty or index.hasnans:
        return index
    offset, saving = (span or timedelta() for span in (index[0].utcoffset(), index[0].dst()))
    return index.tz_convert(timezone(offset - saving))


def inputs_frame(series: InputSeries, headings: dict[tuple[str, str], str]) -> "pd.DataFrame":
    """In W and °C, by time; or by the time since midnight, for a series without dates."""
    import pandas as pd

    elapsed = pd.to_timedelta(series.offset + series.step * np.arange(series.rows), unit="s")
    index = elapsed if series.start is None else pd.Timestamp(series.start) + elapsed
    columns = {headings[key]: values for key, values in series.values.items()}
    frame = pd.DataFrame(columns, index.rename("time"))
    frame.attrs["warnings"] = series.warnings
    return frame
