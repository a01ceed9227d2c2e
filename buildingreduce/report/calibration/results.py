"""What `calibrate` writes, and the words and tables that tell of it."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from buildingreduce.calibration.calibrate import Outcome
from buildingreduce.calibration.result import ROUGHLY, WELL, Change, Fitted
from buildingreduce.domain.errors import listed
from buildingreduce.domain.logs.members import Members
from buildingreduce.domain.notes import Note
from buildingreduce.files.floorplan.writer import write_tables
from buildingreduce.files.logs.members import write_members
from buildingreduce.files.tables.csv_writer import write_columns, write_csv
from buildingreduce.files.units.quantities import AREA, CAPACITANCE, CONDUCTANCE, FRACTION, Quantity
from buildingreduce.report.validation import results as validation
from buildingreduce.report.validation.results import error_key, error_text
from buildingreduce.report.wording import number
from buildingreduce.simulation.validate.scores import DAY_AHEAD, FREE_RUN, LAST_DAY, YESTERDAY

# By the last word of a value's name. Loads and windows have a plain factor.
QUANTITIES = {"capacitance": CAPACITANCE, "conductance": CONDUCTANCE, "aperture": AREA}
ADDITIONS = {
    "sun": "a solar aperture for each room that had none",
    "sun by the time of day": "apertures for the morning and the evening",
    "envelope mass": 'a mass between the air and outdoors (the rooms "… envelope")',
    "second mass": 'a second, quicker mass (the rooms "… furnishings")',
    "heater lag": 'a lag on the heaters (the rooms "… emitter")',
    "scaled gains": "a factor on each room's loads and windows",
}


def quantity_of(change: Change) -> Quantity:
    return QUANTITIES.get(change.field.rpartition("_")[2], FRACTION)


def place_of(change: Change) -> str:
    return f"{change.room} – {change.other_room}" if change.other_room else change.room


def label_of(change: Change) -> str:
    return f"{place_of(change)}: {change.field.replace('_', ' ')}"


def fit_notes(fitted: Fitted) -> list[Note]:
    notes = []
    if fitted.additions:
        added = "; ".join(ADDITIONS[name] for name in fitted.additions)
        notes.append(Note("fit-additions", f"The fitting days call for {added}.", fitted.additions))
    told = Counter(change.told for change in fitted.changes)
    untold = [label_of(change) for change in fitted.changes if change.told == "no"]
    text = (
        f"Of {len(fitted.changes):,} values, the log tells {told['well']:,} within {WELL - 1:.0%} "
        f"and {told['roughly']:,} more within a factor of {ROUGHLY:g}."
    )
    if untold:
        text += f" It cannot tell {listed(untold, 3)}: see changes.csv."
    return [*notes, Note("values-told", text, untold)]


def loss_text(watts_per_kelvin: float, units: str) -> str:
    return number(CONDUCTANCE.from_si(watts_per_kelvin, units), 3 if watts_per_kelvin < 100 else 4)


def headline(outcome: Outcome, units: str) -> str:
    before, after, low, high = (loss_text(value, units) for value in outcome.fitted.heat_loss)
    return (
        f"The calibration is {'NOT trusted' if outcome.doubts else 'trusted'}. The heat loss is "
        f"{after} {CONDUCTANCE.symbol(units)} (90% interval {low} to {high}), where the floorplan "
        f"had {before}."
    )


def comparison_table(outcome: Outcome, units: str) -> tuple[list[str], list[list[str]]]:
    after, before = outcome.after, outcome.before
    errors = {
        "Calibrated": (after.rms(DAY_AHEAD), after.rms(FREE_RUN)),
        "Uncalibrated": (before.rms(DAY_AHEAD), before.rms(FREE_RUN)),
        "Same as yesterday": (after.rms(YESTERDAY), None),
        "The last fitting day, repeated": (None, after.rms(LAST_DAY)),
    }
    first = after.history.time(not after.history.averaged)
    header = [
        f"RMS error, {validation.span_text(after)} from {first:%Y-%m-%d}",
        "Day ahead",
        "Free run",
    ]
    return header, [[name, *(error_text(e, units) for e in pair)] for name, pair in errors.items()]


def change_columns(fitted: Fitted, units: str) -> dict[str, list[Any]]:
    changes = fitted.changes

    def converted(name: str) -> list[float]:
        return [quantity_of(c).from_si(getattr(c, name), units) for c in changes]

    return {
        "room": [change.room for change in changes],
        "other_room": [change.other_room for change in changes],
        "value": [change.field for change in changes],
        "unit": [quantity_of(change).label(units) for change in changes],
        "before": converted("before"),
        "after": converted("after"),
        "factor": [change.after / change.before for change in changes],
        "low": converted("low"),
        "high": converted("high"),
        "told": [change.told for change in changes],
    }


def write_files(
    outcome: Outcome, members: Members, notes: Sequence[Note], folder: Path, units: str
) -> None:
    fitted = outcome.fitted
    write_tables(fitted.building, folder, units)
    if members.rows:
        write_csv(folder / "clusters.csv", ("room", "cluster"), members.clusters.items())
        write_members(members, folder, units)
    write_columns(folder / "changes.csv", change_columns(fitted, units))
    loss = fitted.heat_loss
    summary = {
        "trusted": not outcome.doubts,
        "doubts": list(outcome.doubts),
        "heat_loss_w_per_k": loss.after,
        "heat_loss_interval_w_per_k": [loss.low, loss.high],
        "additions": list(fitted.additions),
        "uncalibrated": {
            **{error_key(run): outcome.before.rms(run) for run in (DAY_AHEAD, FREE_RUN)},
            "heat_loss_w_per_k": loss.before,
        },
    }
    validation.write_files(fitted.building.name, outcome.after, notes, folder, units, summary)
