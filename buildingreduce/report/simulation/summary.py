"""summary.json of a simulation. Values are in SI, but for energy in kWh and peaks in kW."""

from typing import Any

import numpy as np

from buildingreduce.reduction.result import load_error, rms
from buildingreduce.simulation.runs.outcome import Outcome
from buildingreduce.simulation.simulate import Errors

KINDS = ("heating", "cooling")


def summary(run: Outcome) -> dict[str, Any]:
    """Everything that programs read of a run."""
    content = {
        "name": run.full.name,
        "rooms_before": len(run.full.rooms),
        "rooms_after": None if run.reduced is None else len(run.reduced.rooms),
        "start": run.start.isoformat(),
        "end": run.moment(-1).isoformat(),
        "step": run.step,
        "thermostats": bool(run.operated),
        "notes": [str(note) for note in run.notes if not note.warning],
        "warnings": [str(note) for note in run.notes if note.warning],
        **_errors(run.comparison, "sensor"),
        "readout": run.readout and _errors(run.readout, "room" if run.reads_rooms else "sensor"),
    }
    if run.operated:
        content |= load_figures(run)
        content["room_error_k"] = room_error(run)
        content["hottest_room"], content["coldest_room"] = _extreme(run, True), _extreme(run, False)
    return content


def _errors(errors: Errors | None, thing: str) -> dict[str, Any]:
    keys = ("max_error_k", "rms_error_k", f"worst_{thing}", f"{thing}s")
    if errors is None:
        return dict.fromkeys(keys)
    each = zip(errors.sensors, errors.max_errors.tolist(), errors.rms_errors.tolist(), strict=True)
    by_name = {name: {"max_error_k": worst, "rms_error_k": usual} for name, worst, usual in each}
    values = errors.max_error_k, errors.rms_error_k, errors.sensors[errors.worst_sensor], by_name
    return dict(zip(keys, values, strict=True))


def room_error(run: Outcome) -> float | None:
    """Under thermostats, the RMS error [K] over all hours and rooms, by floor area."""
    errors = run.room_errors
    return None if errors is None else rms(errors.rms_errors, run.full.known_area)


def load_figures(run: Outcome) -> dict[str, Any]:
    """The full building's energy and peaks; then the reduced one's and its errors, or None."""
    full, *reduced = (_loads(run, model) for model in range(len(run.operated)))
    if not reduced:
        return full | dict.fromkeys(("reduced", "load_error", "heating_bias", "cooling_bias"))
    exact, rough = (each.loads for each in run.operated)
    energy, change = exact.sum(axis=1), (rough - exact).sum(axis=1)
    # Where the full building needs none of one kind, the other gives the scale.
    biases = change / np.where(energy > 0, energy, energy.sum() or change.sum() or 1)
    figures = {f"{kind}_bias": float(bias) for kind, bias in zip(KINDS, biases, strict=True)}
    return full | {"reduced": reduced[0], "load_error": load_error(exact, rough)} | figures


def _loads(run: Outcome, model: int) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for kind, hourly in zip(KINDS, run.operated[model].loads, strict=True):
        figures[f"{kind}_kwh"] = float(hourly.sum() / 1000)
        figures[f"peak_{kind}_kw"] = float(hourly.max() / 1000)
        peak = run.moment(hourly.argmax()).isoformat()
        figures[f"peak_{kind}_hour_ending"] = peak if hourly.any() else None
    months, energy = run.monthly
    figures["monthly"] = [
        {"month": str(month), "heating_kwh": heating, "cooling_kwh": cooling}
        for month, (heating, cooling) in zip(months, energy[model].T.tolist(), strict=True)
    ]
    return figures


def extreme_rooms(run: Outcome, hottest: bool, most: int) -> list[tuple[int, int]]:
    """The hottest or coldest rooms, each with its hour. The mean settles ties at a set point."""
    air, sign = run.operated[0].temperature, -1 if hottest else 1
    extremes = air.max(axis=0) if hottest else air.min(axis=0)
    rooms = np.lexsort((sign * air.mean(axis=0).round(3), sign * extremes.round(3)))[:most]
    return [(room, int((sign * air[:, room].round(3)).argmin())) for room in rooms.tolist()]


def _extreme(run: Outcome, hottest: bool) -> dict[str, Any]:
    ((room, hour),) = extreme_rooms(run, hottest, 1)
    return {
        "room": run.full.rooms[room],
        "temperature_c": float(run.operated[0].temperature[hour, room]),
        "hour_ending": run.moment(hour).isoformat(),
    }
