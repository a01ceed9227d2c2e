"""Time series as CSV tables and on a figure's axis, for simulations and trials."""

import json
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.weather import DAY, HOUR
from buildingreduce.files.csv_writer import write_csv
from buildingreduce.files.weather_dates import MONTHS

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MOST_DRAWN = 1500  # points of one curve

Block = tuple[Sequence[str], FloatArray]  # headings, and times by columns


def write_series(
    path: Path, start: datetime, times: FloatArray, blocks: Sequence[Block], form: str = "%.5f"
) -> None:
    """A table with the date and time, then each block's columns."""
    headings = [heading for names, _ in blocks for heading in names]
    write_csv(path, ["time", *headings], ())
    digits = "minutes" if not (times % 60).any() and not start.second else "seconds"
    row = f"%s{f',{form}' * len(headings)}\r\n"  # a year has millions of cells, and this is quick
    with path.open("a", encoding="utf-8", newline="") as file:
        for i, seconds in enumerate(times.tolist()):
            moment = (start + timedelta(seconds=seconds)).isoformat(" ", digits)
            file.write(row % (moment, *np.concatenate([v[i] for _, v in blocks]).tolist()))


def write_json(path: Path, content: dict[str, Any]) -> None:
    text = json.dumps({"format": 1, **content}, indent=2, allow_nan=False)
    path.write_bytes(f"{text}\n".encode("ascii"))


def thinned(times: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Days and values to draw: all of them, or the lowest and highest in each short span."""
    span = 2 * len(times) // MOST_DRAWN
    if span <= 2:
        return times / DAY, values
    spans = np.pad(values, (0, -len(values) % span), "edge").reshape(-1, span)
    extremes = np.column_stack([spans.argmin(1), spans.argmax(1)])
    kept = np.unique(np.minimum(extremes + span * np.arange(len(spans))[:, None], len(times) - 1))
    return times[kept] / DAY, values[kept]


def date_axis(axes: Axes, start: datetime, duration: float, dated: bool) -> None:
    """An x axis in days since `start`, marked with times of day, days or months."""
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    lead = (start - midnight).total_seconds()
    steps = (60, 300, 900, HOUR, 3 * HOUR, 6 * HOUR, DAY, 2 * DAY, 7 * DAY)
    step = next((step for step in steps if duration <= 10.5 * step), DAY)
    counts = range(int(np.ceil(lead / step)), int((lead + duration) / step) + 1)
    moments = [midnight + timedelta(seconds=count * step) for count in counts]
    if duration > 10.5 * steps[-1]:
        firsts = [moment for moment in moments if moment.day == 1]
        moments = firsts[:: 1 + len(firsts) // 14]

    def label(moment: datetime) -> str:
        month, weekday = MONTHS[moment.month - 1][:3].title(), WEEKDAYS[moment.weekday()]
        if duration > 10.5 * steps[-1]:
            return f"{month} {moment:%y}" if duration > 400 * DAY else month
        if moment.hour or moment.minute:
            return f"{moment:%H:%M}"
        return f"{weekday} {moment.day} {month}" if dated else weekday

    moments = [m for m in moments if (m - start).total_seconds() < 0.98 * duration]
    axes.set_xticks([(m - start).total_seconds() / DAY for m in moments], map(label, moments))
    axes.set_xlim(0, duration / DAY)
