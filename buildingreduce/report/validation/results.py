"""What `validate` writes, and the words and tables that tell of it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.logs.record import Record, time_heading
from buildingreduce.domain.notes import Note, warning
from buildingreduce.files.logs.frames import QUANTITIES
from buildingreduce.files.tables.csv_writer import write_csv
from buildingreduce.files.units.quantities import TEMPERATURE, TEMPERATURE_DIFFERENCE
from buildingreduce.report.reduction.summary import write_json
from buildingreduce.report.wording import duration
from buildingreduce.simulation.validate.scores import (
    DAY_AHEAD,
    FREE_RUN,
    YESTERDAY,
    Scored,
    column_means,
)

NOTHING_MEASURED = warning(
    "nothing-measured", "The scored days have no measured temperature, so there are no errors."
)


def error_text(kelvin: float | None, units: str) -> str:
    if kelvin is None or np.isnan(kelvin):
        return "–"
    difference = TEMPERATURE_DIFFERENCE
    return f"{difference.from_si(kelvin, units):z.2f} {difference.symbol(units)}"


def span_text(scored: Scored) -> str:
    history = scored.history
    return duration(len(history) * history.step, 2 if len(history) < 100 * history.per_day else 3)


def headline(scored: Scored, units: str) -> str:
    ahead, free, yesterday = (scored.rms(run) for run in (DAY_AHEAD, FREE_RUN, YESTERDAY))
    if ahead is None:
        return f"{span_text(scored)} are predicted, with no measurement to compare."
    text = (
        f"Over {span_text(scored)}, the floorplan is {error_text(ahead, units)} RMS from the "
        f"record a day ahead, and {error_text(free, units)} in a free run."
    )
    beside = f' "Same as yesterday" is {error_text(yesterday, units)} off.'
    return text if yesterday is None else text + beside


def score_columns(scored: Scored) -> dict[str, FloatArray]:
    bias = column_means(scored.errors(FREE_RUN))
    return scored.by_output | {"bias": bias, "share": scored.history.outputs.share}


def score_table(scored: Scored, units: str, most: int) -> tuple[list[str], list[list[str]]]:
    """The worst sensors first."""
    columns, outputs = score_columns(scored), scored.history.outputs
    rows = [
        [
            outputs.names[i] + " (not scored)" * (not outputs.share[i]),
            *(error_text(columns[c][i], units) for c in (DAY_AHEAD, FREE_RUN, "bias", YESTERDAY)),
        ]
        for i in scored.worst_first()[:most]
    ]
    return ["Sensor", "Day ahead", "Free run", "Its bias", "Same as yesterday"], rows


def prediction_columns(scored: Scored) -> dict[str, FloatArray]:
    """The rows that are not scored have no measurement, so that the errors can be worked out."""
    measured = np.where(scored.counts[:, None], scored.history.measured, np.nan)
    series = {"measured": measured} | {run: scored.predicted[run] for run in (DAY_AHEAD, FREE_RUN)}
    return {
        f"{name} {run}": values[:, i]
        for i, name in enumerate(scored.history.outputs.names)
        for run, values in series.items()
    }


def write_files(
    name: str,
    scored: Scored,
    notes: Sequence[Note],
    folder: Path,
    units: str,
    further: Mapping[str, Any] | None = None,
) -> None:
    """prediction.csv, and summary.json with any `further` entries."""
    history = scored.history
    columns = {
        TEMPERATURE.header(heading, units): TEMPERATURE.from_si(values, units)
        for heading, values in prediction_columns(scored).items()
    }
    _write_rows(folder / "prediction.csv", history.time(1), history.step, history.averaged, columns)
    write_json(
        folder / "summary.json", {"name": name, **(further or {}), **_summary(scored, notes)}
    )


def write_record(record: Record, path: Path, units: str) -> None:
    columns = {
        QUANTITIES[c.kind].header(c.name, units): QUANTITIES[c.kind].from_si(c.values, units)
        for c in record.channels
    }
    _write_rows(path, record.first, record.step, record.averaged, columns)


def _write_rows(
    path: Path, first: datetime, step: float, averaged: bool, columns: dict[str, FloatArray]
) -> None:
    write_csv(path, [time_heading(averaged), *columns], ())
    form = ",%.4f" * len(columns)  # a year has millions of cells, and this is quick
    with path.open("a", encoding="utf-8", newline="") as file:
        for i, row in enumerate(np.column_stack(list(columns.values()))):
            moment = (first + timedelta(seconds=i * step)).isoformat(" ", "minutes")
            file.write(f"{moment}{(form % tuple(row.tolist())).replace('nan', '')}\r\n")


def error_key(run: str) -> str:
    """Its name in summary.json."""
    return f"{run.replace(' ', '_')}_rms_k"


def numbers(values: Iterable[float]) -> list[float | None]:
    """For JSON, which has no NaN."""
    return [float(value) if np.isfinite(value) else None for value in values]


def _summary(scored: Scored, notes: Sequence[Note]) -> dict[str, Any]:
    history, columns = scored.history, score_columns(scored)
    keys = [*map(error_key, scored.predicted), "bias_k", "share"]
    return {
        **{error_key(run): scored.rms(run) for run in scored.predicted},
        "worst_day_ahead_rms_k": scored.worst_rms,
        "start": history.time(not history.averaged).isoformat(),
        "end": history.time(len(history)).isoformat(),
        "step": history.step,
        "sensors": {
            name: dict(zip(keys, numbers(values[i] for values in columns.values()), strict=True))
            for i, name in enumerate(history.outputs.names)
        },
        "notes": [note for note in notes if not note.warning],
        "warnings": [note for note in notes if note.warning],
    }
