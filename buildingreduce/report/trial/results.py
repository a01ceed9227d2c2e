"""What `trial` writes: its series as CSV tables, and summary.json."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.files.units.quantities import POWER, TEMPERATURE, Quantity
from buildingreduce.report.reduction.summary import write_json
from buildingreduce.report.series import write_series
from buildingreduce.simulation.trial.record import TrialRecord

SCORES = (
    "energy_kwh", "discomfort_kh", "solve_seconds", "cost", "peak_kw", "electricity_kwh",
    "fuel_kwh",
)  # fmt: skip
METERS, SIDES = ("electricity", "fuel"), ("heating", "cooling")


class Series(NamedTuple):
    """One table. Each block holds a controller's columns, or under "" those that all share."""

    quantity: Quantity
    times: FloatArray  # s since the start
    blocks: dict[str, tuple[list[str], FloatArray]]  # names, and times by names


def time_heading(trial: TrialRecord) -> str:
    return "period ending" if trial.is_operated else "time"


def series(trial: TrialRecord) -> dict[str, Series]:
    """The tables of a trial, by the stems of their files."""
    sensors, heaters, runs = list(trial.sensors), list(trial.heaters), trial.runs.items()
    readings, steps = trial.reading_times, trial.power_times
    shared = dict(trial.weather)
    for edge, band in (("lowest", trial.lowest), ("highest", trial.highest)):
        if not trial.is_operated:
            shared[edge] = band[:, 0]
        else:
            own = zip(sensors, band.T, strict=True)
            shared |= {f"{room} {edge}": t for room, t in own if np.isfinite(t).all()}
    temperatures = {"": (list(shared), np.column_stack(list(shared.values())))}
    temperatures |= {name: (sensors, run.readings) for name, run in runs}
    meters = {name: ([*METERS], np.column_stack([r.electricity, r.fuel])) for name, r in runs}
    found = {
        "temperatures": Series(TEMPERATURE, readings, temperatures),
        "power": Series(POWER, steps, {name: (heaters, run.power) for name, run in runs}),
        "meters": Series(POWER, steps, meters),
    }
    names, set_points = np.array([f"{room} {side}" for side in SIDES for room in sensors]), {}
    for name, run in runs:
        if run.set_points is not None:
            sent = run.set_points.reshape(len(steps), -1)
            used = np.isfinite(sent).all(axis=0)
            set_points[name] = names[used].tolist(), sent[:, used]
    return found | ({"set_points": Series(TEMPERATURE, steps, set_points)} if set_points else {})


def write_tables(trial: TrialRecord, folder: Path, units: str) -> None:
    for stem, (quantity, times, blocks) in series(trial).items():
        if stem == "meters" and not (trial.tariff or trial.energyplus):
            continue  # power.csv tells the same
        converted = [
            (
                [quantity.header(f"{name} {controller}".rstrip(), units) for name in names],
                quantity.from_si(values, units),
            )
            for controller, (names, values) in blocks.items()
        ]
        path = folder / f"{stem}.csv"
        write_series(path, trial.start, times, converted, first_heading=time_heading(trial))
    write_json(folder / "summary.json", summary(trial))


def summary(trial: TrialRecord) -> dict[str, Any]:
    names, comfort = dict.fromkeys(["reduced", "full", *trial.runs]), trial.comfort
    limits = [None, None] if trial.limits is None else trial.limits.tolist()
    heating, cooling = (side and dict(zip(trial.heaters, side, strict=True)) for side in limits)
    return {
        "name": trial.full.name,
        "rooms_before": len(trial.full.rooms),
        "rooms_after": len(trial.reduced.rooms),
        "sensor_count": len(trial.sensors),
        **{key: {n: getattr(trial.runs.get(n), key, None) for n in names} for key in SCORES},
        "start": trial.start.isoformat(),
        "step": trial.control_step,
        "comfort_c": comfort and [comfort.lowest, comfort.highest],
        "setback_c": comfort and comfort.setback,
        "limits_w": heating,
        "cooling_limits_w": cooling,
        "tariff": trial.tariff and trial.tariff.name,
        "energyplus": trial.energyplus or None,
        "notes": [note for note in trial.notes if not note.warning],
        "warnings": [note for note in trial.notes if note.warning],
    }
