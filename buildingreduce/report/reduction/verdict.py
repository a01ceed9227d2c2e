"""The words of the report's first page."""

from typing import Any

import numpy as np

from buildingreduce.domain.errors import counted, listed
from buildingreduce.files.units.quantities import RESISTANCE, TEMPERATURE_DIFFERENCE
from buildingreduce.reduction.result import Reduction
from buildingreduce.report.reduction.amounts import temperature_difference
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
CAUSES = {"heaters": "Heating", "gains": "A heat gain", "weather": "Weather"}
METHODS = {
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
        "errors": [_error_row(reduction, group, units) for group in _groups(reduction)],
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
    size = f"The building's {before:,} rooms become {after:,}."
    if before == after:
        size = f"Nothing is merged: the building keeps its {counted(before, 'room')}."
    error = f"is within {percent(reduction.error)} of the full one."
    if reduction.error < NEGLIGIBLE_ERROR:
        error = "matches the full one, to rounding."
    sentences = [size, f"At the sensors, the reduced model {error}"]
    if week and week.max_error_k >= NEGLIGIBLE_KELVIN:
        worst = temperature_difference(week.max_error_k, units)
        sentences.append(f"Through a winter week, the largest error at any sensor is {worst}.")
    return " ".join(sentences)


def _tiles(reduction: Reduction, week: Comparison | None, units: str) -> list[list[str]]:
    full, reduced = reduction.full, reduction.reduced
    lumped = "by plain lumping"
    if reduction.fit != "none":
        lumped = f"{percent(reduction.lumped_error)} before the fit"
    walls = f"walls: {len(full.wall_rooms):,} → {len(reduced.wall_rooms):,}"
    tiles = [
        ["Rooms", f"{len(full.rooms):,} → {len(reduced.rooms):,}", walls],
        ["States", f"{full.state_count:,} → {reduced.state_count:,}", "air and mass temperatures"],
        ["Largest error", percent(reduction.error), lumped],
    ]
    if week:
        mean = f"{temperature_difference(week.rms_error_k, units)} RMS"
        if units != "si":
            mean = f"{temperature_difference(week.max_error_k, 'si')}; {mean}"
        tiles.append(
            ["Error in a winter week", temperature_difference(week.max_error_k, units), mean]
        )
    return tiles


def _groups(reduction: Reduction) -> list[str]:
    return [group for group in reduction.errors if group != "gains" or reduction.full.gains]


def _error_row(reduction: Reduction, group: str, units: str) -> list[str]:
    """The group of inputs, its error, that error in plain words, and where it peaks."""
    error, spectrum = reduction.errors[group], reduction.spectra.get(group)
    name = group.title()
    if spectrum is None or not spectrum.full.any():
        return [name, "–", "These inputs reach no sensor.", ""]
    if error < NEGLIGIBLE_ERROR:
        return [name, percent(error), "Both models respond alike, to rounding.", ""]
    unit = TEMPERATURE_DIFFERENCE.symbol(units)
    words = (
        f"{CAUSES[group]} that can move the sensors by 10 {unit} is predicted to within "
        f"{number(10 * error, 2)}\N{NO-BREAK SPACE}{unit}."
    )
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
    return text


def _settings(reduction: Reduction, units: str) -> list[list[str]]:
    full, size = reduction.full, counted(len(reduction.reduced.rooms), "room")
    method = METHODS[reduction.method]
    if reduction.method == "response":
        method += MERGES[reduction.merge]
    rows = [["Method", method]]
    if reduction.automatic_error is not None:
        automatic = f"Automatic clusters give {percent(reduction.automatic_error)}"
        rows = [["Clusters", f"Your own. {automatic} at this size, with the same fit."]]
    rows.append(["Fit", FITS[reduction.fit]])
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
