"""A log as a DataFrame, in either direction."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.logs.record import Kind, Record, row_times, time_heading
from buildingreduce.files.logs.header import LOGGED, TIME, key
from buildingreduce.files.logs.points import Piece, Times, name_and_unit
from buildingreduce.files.units.quantities import IRRADIANCE, POWER, TEMPERATURE

if TYPE_CHECKING:
    import pandas as pd

LABEL = "The DataFrame"
QUANTITIES = {"temperature": TEMPERATURE, "power": POWER, "irradiance": IRRADIANCE}


def record_frame(record: Record) -> "pd.DataFrame":
    import pandas as pd

    columns = {QUANTITIES[c.kind].header(c.name): c.values for c in record.channels}
    times = row_times(record.first, record.step, len(record))
    frame = pd.DataFrame(columns, pd.DatetimeIndex(times, name=time_heading(record.averaged)))
    frame.attrs["notes"] = record.notes
    return frame


def frame_pieces(frame: "pd.DataFrame", kinds: Mapping[str, Kind]) -> list[Piece]:
    """A piece for each column of numbers. One without a unit is in SI, if `kinds` has it."""
    import pandas as pd

    timed = [name for name in frame.columns if key(str(name)) in TIME]
    if timed and not isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.set_index(timed[0])
    try:
        if pd.api.types.is_numeric_dtype(frame.index):
            raise ValueError
        index = pd.DatetimeIndex(pd.to_datetime(frame.index, format="ISO8601"))
    except (ValueError, TypeError):
        raise InputError(
            f'{LABEL} needs dates and times as its index, or in a column "time" or "period ending".'
        ) from None
    dated = ~np.asarray(index.isna())
    times, logged = _times(index[dated]), LOGGED.get(key(str(frame.index.name)), "")
    pieces = []
    for heading, column in frame.items():
        name, unit = name_and_unit(str(heading))
        values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)[dated]
        rows = np.flatnonzero(np.isfinite(values))
        piece = Piece(
            name=name,
            unit=unit or (QUANTITIES[kinds[name]].si if name in kinds else ""),
            file=LABEL,
            times=times.take(rows),
            values=values[rows],
            logged=logged,
        )
        if unread := int(column[dated].notna().sum()) - len(rows):
            piece.dropped["not numbers"] = unread
        pieces.append(piece)
    return pieces


def _times(index: "pd.DatetimeIndex") -> Times:
    def seconds(moments: "pd.DatetimeIndex") -> np.ndarray:
        return moments.to_numpy().astype("datetime64[ms]").astype(float) / 1000

    shown = seconds(index.tz_localize(None))
    if index.tz is None:
        return Times(shown, np.full(len(shown), np.nan), np.zeros(len(shown), bool))
    daylight = np.array([bool(moment.dst()) for moment in index.to_pydatetime()], bool)
    return Times(shown, np.round(shown - seconds(index.tz_convert(None))), daylight)
