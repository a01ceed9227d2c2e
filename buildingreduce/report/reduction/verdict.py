"""The words of the report's first page."""

from typing import Any

import numpy as np

from buildingreduce.domain.errors import counted, listed
from buildingreduce.files.units.quantities import RESISTANCE
from buildingreduce.reduction.result import Reduction
from buildingreduce.report.drawing.fonts import shortened
from buildingreduce.report.reduction.amounts import signed_percent, temperature_difference
from buildingreduce.report.reduction.listings import SHORT_NAME
from buildingreduce.report.reduction.summary import warnings_on
from buildingreduce.report.wording import (
    NEGLIGIBLE_ERROR,
    NEGLIGIBLE_KELVIN,
    duration,
    number,
    percent,
    plain_number,
)
from buildingreduce.simulation.simulate import Comparison

MAX_WARNINGS = 4
LONGEST_NOTE = 600  # characters
CAUSES = {"heaters": "heating", "gains": "a heat gain", "weather": "weather"}
METHODS = {
    "operation": "Operation: rooms are merged where they need the same under their thermostats.",
    "response": "Response: rooms are merged where that changes the sensors' response least.",
    "gramian": "Gramian: the walls that the edge Gramians rank lowest are merged first.",
}
MERGES = {
    "adjacent": " They merge across shared walls.",
    "any": " They may merge wherever they are.",
}
FITS = {
    "none": "None: plain lumping adds up capacitances and conductances.",
    "walls": "Walls: rooms are exact sums, and the walls of merged rooms are fitted.",
    "all": "All: the walls of merged rooms, and those rooms' own values, are fitted.",
}


def verdict(reduction: Reduction, week: Comparison | None, units: str) -> dict[str, Any]:
    warnings = warnings_on(reduction.full)
    if len(warnings) > MAX_WARNINGS + 1:
        more = f"summary.json has {counted(len(warnings) - MAX_WARNINGS, 'more warning')}."
        warnings[MAX_WARNINGS:] = [more]
    return {
        "headline": _headline(reduction, week, units),
        "tiles": _tiles(reduction, week, units),
        "errors": [_error_row(reduction, group) for group in _groups(reduction)],
        "measure": _measure(reduction),
        "settings": _settings(reduction, units),
        "notes": [_cut(note) for note in reduction.notes],
        "week_notes": [note.replace(" °", "\N{NO-BREAK SPACE}°") for note in week.notes]
        if week
        else [],
        "warnings": [_cut(warning) for warning in warnings],
    }


def _cut(note: str) -> str:
    return note if len(note) <= LONGEST_NOTE else f"{note[:LONGEST_NOTE]}… (see summary.json)"


def _headline(reduction: Reduction, week: Comparison | None, units: str) -> str:
    before, after = len(reduction.full.rooms), len(reduction.reduced.rooms)
    zoned, loads = reduction.method == "operation", reduction.loads
    size = counted(after, "zone") if zoned else f"{after:,}"
    sentences = [f"The building's {before:,} rooms become {size}."]
    if before == after:
        sentences = [f"Nothing is merged: the building keeps its {counted(before, 'room')}."]
    if not zoned:
        sentences += _on_response(reduction, week, units)
    if loads:
        sentences.append(
            f"Under the thermostats, hourly heating and cooling differ from the full building's by "
            f"{percent(loads.error)} of the mean load (RMS)."
        )
    if loads and zoned and loads.room_errors.max() >= NEGLIGIBLE_KELVIN:
        usual, worst = (
            temperature_difference(e, units) for e in (loads.room_error, loads.room_errors.max())
        )
        room = _quoted(reduction.full.rooms[loads.room_errors.argmax()])
        sentences.append(
            f"The readout gives the rooms' temperatures to {usual} RMS, and that of the hardest, "
            f"{room}, to {worst} RMS."
        )
    return " ".join(sentences)


def _on_response(reduction: Reduction, week: Comparison | None, units: str) -> list[str]:
    several = len(reduction.full.sensors) > 1
    where = "Over all sensors together" if several else "At the sensor"
    error = f"errs by at most {percent(reduction.error)} of the full one's largest response"
    if reduction.error < NEGLIGIBLE_ERROR:
        error = "matches the full one, to rounding"
    sentences = [f"{where}, the reduced model {error}."]
    if week and week.max_error_k >= NEGLIGIBLE_KELVIN:
        usual, worst = (
            temperature_difference(e, units) for e in (week.rms_error_k, week.max_error_k)
        )
        sensor = f", at {_quoted(week.sensors[week.worst_sensor])}" * several
        sentences.append(
            f"Through a winter week its error is {usual} RMS, and the largest error at any sensor "
            f"is {worst}{sensor}."
        )
    return sentences


def _quoted(name: str) -> str:
    return f"“{shortened(name, SHORT_NAME, 1)}”"


def _tiles(reduction: Reduction, week: Comparison | None, units: str) -> list[list[str]]:
    full, reduced, loads = reduction.full, reduction.reduced, reduction.loads
    rooms = f"{len(full.rooms):,} → {len(reduced.rooms):,}"
    states = f"{full.state_count:,} → {reduced.state_count:,}"

    def before_fit(error: float) -> str:
        return "by plain lumping" if reduction.fit == "none" else f"{percent(error)} before the fit"

    if loads and reduction.method == "operation":
        read, plain = (
            temperature_difference(e, units) for e in (loads.room_error, loads.zone_error)
        )
        return [
            ["Rooms", rooms, f"states: {states}"],
            ["Hourly load error", percent(loads.error), before_fit(loads.lumped_error)],
            ["Energy bias", " / ".join(map(signed_percent, loads.biases)), "heating / cooling"],
            ["Rooms by readout", f"{read} RMS", f"{plain} without it"],
        ]
    tiles = [
        ["Rooms", rooms, f"walls: {len(full.wall_rooms):,} → {len(reduced.wall_rooms):,}"],
        ["States", states, "air and mass temperatures"],
        ["Error of the response", percent(reduction.error), before_fit(reduction.lumped_error)],
    ]
    if week:
        usual, worst = (
            temperature_difference(e, units) for e in (week.rms_error_k, week.max_error_k)
        )
        if units != "si":
            worst += f" ({temperature_difference(week.max_error_k, 'si')})"
        tiles.append(["Error in a winter week", f"{usual} RMS", f"{worst} at worst"])
    return tiles


def _groups(reduction: Reduction) -> list[str]:
    return [group for group in reduction.errors if group != "gains" or reduction.full.gains]


def _error_row(reduction: Reduction, group: str) -> list[str]:
    """The group of inputs, its error, that error in plain words, and where it peaks."""
    error, spectrum = reduction.errors[group], reduction.spectra.get(group)
    name = group.title()
    if spectrum is None or not spectrum.full.any():
        return [name, "–", "These inputs reach no sensor.", ""]
    if error < NEGLIGIBLE_ERROR:
        return [name, percent(error), "Both models respond alike, to rounding.", ""]
    sensors = "sensors together" if len(reduction.full.sensors) > 1 else "sensor"
    words = f"As a share of the furthest that {CAUSES[group]} can move the {sensors}."
    crest = int(spectrum.mismatch.argmax())
    if not reduction.full.floating.any() and spectrum.mismatch[0] > 0.99 * spectrum.mismatch[crest]:
        return [name, percent(error), words, "steady state"]
    period = duration(2 * np.pi / spectrum.frequencies[crest], digits=1)
    return [name, percent(error), words, f"a period near {period}"]


def _measure(reduction: Reduction) -> str:
    span = "all periods up to a year" if reduction.full.floating.any() else "all periods"
    text = (
        f"Each error is the largest difference between the two models over {span}, as a share of "
        "the full model's largest response (a ratio of H∞ norms)."
    )
    if len(reduction.full.sensors) > 1:
        text += " Sensors count together, by root sum of squares: one may be off by a larger share."
    if (error := reduction.readout_error) is not None and reduction.error >= NEGLIGIBLE_ERROR:
        what = "every room" if reduction.method == "operation" else "the sensors"
        text += f" With {what} read through the readout, the largest is {percent(error)}."
    return text


def _settings(reduction: Reduction, units: str) -> list[list[str]]:
    full, size = reduction.full, counted(len(reduction.reduced.rooms), "room")
    method = METHODS[reduction.method]
    if reduction.method != "gramian":
        method += MERGES[reduction.merge]
    rows = [["Method", method]]
    if reduction.automatic_error is not None:
        automatic = f"Automatic clusters give {percent(reduction.automatic_error)}"
        rows = [["Clusters", f"Your own. {automatic} at this size, with the same fit."]]
    offsets = reduction.method == "operation" and reduction.fit != "none"
    rows.append(["Fit", FITS[reduction.fit] + " So are offsets to their set points." * offsets])
    if reduction.loads and full.operation and (weather := full.operation.weather):
        days = counted(len(reduction.loads.ends) // 24, "day")
        rows.append(
            ["Weather", f"{shortened(weather.place or weather.name, 2 * SHORT_NAME, 1)}: {days}."]
        )
    if reduction.tolerance is not None:
        tolerance = f"{plain_number(100 * reduction.tolerance, 6)}%"
        rows.append(["Tolerance", f"{tolerance}. The smallest model found within it has {size}."])
    if reduction.bound is not None:
        rows.append(["Bound", _bound(reduction, reduction.bound, units)])
    if reduction.focus:
        rows.append(["Focus", f"{listed(reduction.focus, 3)}: unmerged, heated and sensed."])
    signals = [(full.heaters, "heater"), (full.gains, "gain"), (full.sensors, "sensor")]
    counts = ", ".join(counted(len(ports), kind) for ports, kind in signals if ports)
    rows.append(["Signals", f"{counts}, and the outdoor and ground temperature."])
    return rows


def _bound(reduction: Reduction, bound: float, units: str) -> str:
    unit = RESISTANCE.symbol(units)
    text = f"{number(RESISTANCE.from_si(bound, units))} {unit} from heaters to sensors"
    text += "." if reduction.fit == "none" else ", before the fit."
    spectrum = reduction.spectra.get("heaters")
    if spectrum is not None and reduction.errors["heaters"] >= NEGLIGIBLE_ERROR:
        measured = RESISTANCE.from_si(float(spectrum.mismatch.max()), units)
        text += f" The measured error is {number(measured, 2)} {unit}."
    return text
