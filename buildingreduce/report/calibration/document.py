"""The report of a calibration."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from buildingreduce.calibration.calibrate import Outcome
from buildingreduce.calibration.result import Change
from buildingreduce.domain.notes import Note
from buildingreduce.files.units.quantities import CONDUCTANCE
from buildingreduce.report.calibration.results import (
    comparison_table,
    headline,
    label_of,
    loss_text,
    place_of,
    quantity_of,
)
from buildingreduce.report.drawing.charts import Line, decade_axis, legend
from buildingreduce.report.drawing.fonts import shortened
from buildingreduce.report.drawing.style import (
    ERROR,
    MUTED,
    REDUCED,
    SERIES,
    WIDTH,
    add_axes,
    new_figure,
    styled,
)
from buildingreduce.report.pdf import render
from buildingreduce.report.validation.document import prediction_parts
from buildingreduce.report.validation.figures import inputs_figure
from buildingreduce.report.validation.results import error_text
from buildingreduce.report.wording import number
from buildingreduce.simulation.validate.scores import DAY_AHEAD, FREE_RUN

MAX_DRAWN, MAX_LISTED = 56, 400  # values
ROW, LABELS = 10.5, 190.0  # points
WIDEST = 100.0  # factor that the axis shows
TOLD = {
    "well": ("Told well", REDUCED),
    "roughly": ("Told roughly", SERIES[4]),
    "no": ("Not told", ERROR),
}


def write_report(outcome: Outcome, notes: Sequence[Note], path: Path, units: str) -> None:
    fitted, after, before = outcome.fitted, outcome.after, outcome.before
    others = [note for note in notes if note not in outcome.doubts]
    data, figures = prediction_parts(fitted.building.name, after, others, units, before)
    planned = [change for change in fitted.changes if not np.isnan(change.before)]
    moved = set(sorted(planned, key=lambda c: -abs(np.log(c.after / c.before)))[:MAX_DRAWN])
    with styled():
        figures["inputs"] = inputs_figure(outcome.history, units, outcome.held_out)
        figures["changes"] = _changes_figure([change for change in planned if change in moved])
    _, loss, low, high = (loss_text(value, units) for value in fitted.heat_loss)
    tiles = [
        ("Trusted", "No" if outcome.doubts else "Yes", "on the held-out days"),
        ("Heat loss", f"{loss} {CONDUCTANCE.symbol(units)}", f"90%: {low} to {high}"),
        *(
            (
                r.capitalize(),
                error_text(after.rms(r), units),
                f"was {error_text(before.rms(r), units)}",
            )
            for r in (DAY_AHEAD, FREE_RUN)
        ),
    ]
    data |= {
        "headline": headline(outcome, units),
        "tiles": tiles,
        "doubts": outcome.doubts,
        "comparison": comparison_table(outcome, units),
        "drawn": f"These are the {len(moved)} that moved most. " * (len(moved) < len(planned)),
        "changes": [_row(change, units) for change in fitted.changes[:MAX_LISTED]],
        "unlisted": len(fitted.changes) > MAX_LISTED,
    }
    render("calibration.typ", data, figures, path)


def _row(change: Change, units: str) -> list[str]:
    quantity = quantity_of(change)
    sizes = (change.before, change.after, change.low, change.high)
    before, after, low, high = (number(quantity.from_si(size, units)) for size in sizes)
    value = change.field.replace("_", " ")
    return [
        place_of(change),
        value,
        quantity.symbol(units),
        before,
        after,
        f"{low} to {high}",
        change.told,
    ]


def _changes_figure(changes: Sequence[Change]) -> Figure:
    """Each value after the fit over what it was before, with its 90% interval."""
    height = ROW * len(changes)
    figure = new_figure(height + 38)
    axes = add_axes(figure, LABELS, 4, WIDTH - LABELS - 14, height)
    factors = np.array([np.divide([c.low, c.after, c.high], c.before) for c in changes])
    shown = factors.clip(min(1 / WIDEST, factors[:, 1].min()), max(WIDEST, factors[:, 1].max()))
    low, middle, high = np.log10(shown).T
    rows, colours = np.arange(len(changes)), [TOLD[change.told][1] for change in changes]
    axes.hlines(rows, low, high, colors=colours, linewidth=1)
    axes.scatter(middle, rows, s=7, c=colours, zorder=3)
    axes.axvline(0, color=MUTED, linewidth=0.7)
    decade_axis(axes.xaxis, min(shown.min(), 1), max(shown.max(), 1), "×", 9)
    axes.set_yticks(rows, [shortened(label_of(change), LABELS - 10, 7) for change in changes])
    axes.set_ylim(len(changes) - 0.5, -0.5)
    marks: list[tuple[str, Line]] = [
        (name, {"color": colour, "linewidth": 1, "marker": "o", "markersize": 2.6})
        for name, colour in TOLD.values()
    ]
    legend(figure, LABELS, height + 33, marks)
    return figure
