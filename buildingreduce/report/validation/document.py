"""The report of a validation, whose parts a calibration's report has too."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from buildingreduce.domain.notes import Note
from buildingreduce.report.drawing.style import styled
from buildingreduce.report.pdf import render
from buildingreduce.report.validation.figures import (
    MAX_PLOTTED,
    inputs_figure,
    residuals_figure,
    sensors_figure,
)
from buildingreduce.report.validation.results import error_text, headline, score_table, span_text
from buildingreduce.report.wording import duration
from buildingreduce.simulation.validate.scores import DAY_AHEAD, FREE_RUN, YESTERDAY, Scored

MAX_LISTED, MAX_NOTES = 60, 40


def write_report(name: str, scored: Scored, notes: Sequence[Note], path: Path, units: str) -> None:
    data, figures = prediction_parts(name, scored, notes, units)
    with styled():
        figures["inputs"] = inputs_figure(scored.history, units)
    remarks = {
        DAY_AHEAD: "RMS, from each midnight",
        FREE_RUN: "RMS, on heat and weather alone",
        YESTERDAY: "RMS, with no model",
    }
    tiles = [(r.capitalize(), error_text(scored.rms(r), units), t) for r, t in remarks.items()]
    tiles.append(("Scored", span_text(scored), f"in steps of {duration(scored.history.step)}"))
    render(
        "validation.typ",
        data | {"headline": headline(scored, units), "tiles": tiles},
        figures,
        path,
    )


def prediction_parts(
    name: str, scored: Scored, notes: Sequence[Note], units: str, before: Scored | None = None
) -> tuple[dict[str, Any], dict[str, Figure]]:
    """The data and figures for prediction.typ."""
    plotted, count = scored.worst_first()[:MAX_PLOTTED], len(scored.history.outputs.names)
    with styled():
        figures = {f"sensor {i}": sensors_figure(scored, [i], units, before) for i in plotted}
        figures["residuals"] = residuals_figure(scored, units)
    header, rows = score_table(scored, units, MAX_LISTED)
    selection = (
        f"Of the {count:,} sensors, the worst {len(plotted)} are drawn. prediction.csv and "
        "summary.json have them all."
    )
    data = {
        "name": name,
        "paper": "us-letter" if units == "ip" else "a4",
        "warnings": _first([note for note in notes if note.warning]),
        "notes": _first([note for note in notes if not note.warning]),
        "plotted": [f"sensor {i}" for i in plotted],
        "selection": selection * (count > len(plotted)),
        "header": header,
        "rows": rows,
    }
    return data, figures


def _first(notes: list[Note]) -> list[str]:
    more = [f"summary.json has {len(notes) - MAX_NOTES:,} more."] * (len(notes) > MAX_NOTES)
    return [*notes[:MAX_NOTES], *more]
