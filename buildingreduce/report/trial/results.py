"""What `trial` writes: temperatures.csv, power.csv, summary.json and report.pdf."""

from pathlib import Path
from typing import Any

import numpy as np

from buildingreduce.domain.errors import counted
from buildingreduce.files.units.quantities import DEGREE_HOURS, ENERGY, POWER, TEMPERATURE
from buildingreduce.report.reduction.summary import write_json
from buildingreduce.report.series import write_series
from buildingreduce.report.simulation.results import degrees
from buildingreduce.report.wording import duration, number
from buildingreduce.simulation.trial import PLANT_STEP, Trial

CONTROLLERS = {
    "reduced": "Predictive, reduced model",
    "full": "Predictive, full model",
    "thermostat": "Thermostat",
}


def energy(kwh: float, units: str) -> str:
    return f"{ENERGY.from_si(kwh, units):,.1f} {ENERGY.symbol(units)}"


def discomfort(kh: float, units: str) -> str:
    return f"{DEGREE_HOURS.from_si(kh, units):z,.2f} {DEGREE_HOURS.symbol(units)}"


def headline(trial: Trial, units: str) -> str:
    """What the reduced model costs against the full one; or else, against the thermostat."""
    own, other = trial.runs["reduced"], trial.runs.get("full", trial.runs["thermostat"])
    rival = "the one designed on the full model" if "full" in trial.runs else "a thermostat"
    extra = own.energy_kwh - other.energy_kwh
    share = f" ({abs(extra) / other.energy_kwh:.2%})" if other.energy_kwh >= 0.05 else ""
    worse = (own.discomfort_kh - other.discomfort_kh) / len(trial.full.sensors)
    uses = f"{energy(abs(extra), units)}{share} {'less' if extra < 0 else 'more'} than"
    if energy(abs(extra), units) == energy(0, units):
        uses = "the same energy as"
    feels = f"{discomfort(abs(worse), units)} {'less' if worse < 0 else 'more'} discomfort a sensor"
    if discomfort(abs(worse), units) == discomfort(0, units):
        feels = "the same comfort"
    return (
        f"In a week, the controller designed on the {len(trial.reduced.rooms):,}-room model uses "
        f"{uses} {rival}, with {feels}."
    )


def score_table(trial: Trial, units: str) -> tuple[list[str], list[list[str]]]:
    header = ["Controller", "Energy", "Discomfort a sensor", "Solving"]
    return header, [
        [
            CONTROLLERS[name],
            energy(run.energy_kwh, units),
            discomfort(run.discomfort_kh / len(trial.full.sensors), units),
            f"{run.solve_seconds:.2f} s",
        ]
        for name, run in trial.runs.items()
    ]


def settings(trial: Trial, units: str) -> list[tuple[str, str]]:
    """Labels and sentences; the first two are the ones that options change."""
    comfort, heaters = trial.comfort, counted(len(trial.limits), "heater")
    total = f"{number(POWER.from_si(trial.limits.sum(), units) / 1000)} k{POWER.symbol(units)}"
    return [
        (
            "Comfort",
            f"The band is {degrees(comfort.lowest, units)} to {degrees(comfort.highest, units)} on "
            f"weekdays from 07:00 to 19:00, and down to {degrees(comfort.setback, units)} "
            "otherwise. Discomfort is the time outside it, times how far.",
        ),
        ("Heaters", f"At most {total} from {heaters}, with no cooling."),
        (
            "Predictive",
            f"Every {duration(trial.control_step)}, a Kalman filter reads the sensors and the "
            "controller plans the next 24 h for the least energy within the band. Both know the "
            "weather and gains in advance and are tuned alike: only the model differs.",
        ),
        (
            "Thermostat",
            f"Every {duration(PLANT_STEP)}, it modulates each heater toward the band's lower edge. "
            "It has no forecast, and so does not preheat.",
        ),
    ]


def write_trial(trial: Trial, folder: Path, units: str, pdf: bool) -> None:
    start, times = trial.weather.start, trial.times
    sensors, heaters = trial.full.sensors.names, trial.full.heaters.names
    highest = np.full(len(times), trial.comfort.highest)
    common = np.column_stack([trial.weather.at(times), trial.lowest, highest])
    temperatures = [(["outdoor", "ground", "lowest", "highest"], common)]
    temperatures += [
        ([f"{s} {name}" for s in sensors], r.readings) for name, r in trial.runs.items()
    ]
    powers = [([f"{h} {name}" for h in heaters], run.power) for name, run in trial.runs.items()]
    for file, quantity, rows, blocks in (
        ("temperatures.csv", TEMPERATURE, times, temperatures),
        ("power.csv", POWER, times[:-1], powers),
    ):
        converted = [
            ([quantity.header(name, units) for name in names], quantity.from_si(values, units))
            for names, values in blocks
        ]
        write_series(folder / file, start, rows, converted)
    write_json(folder / "summary.json", _summary(trial))
    if pdf:
        from buildingreduce.report.trial.document import write_pdf

        write_pdf(trial, folder / "report.pdf", units)


def _summary(trial: Trial) -> dict[str, Any]:
    def by_controller(figure: str) -> dict[str, float | None]:
        return {name: getattr(trial.runs.get(name), figure, None) for name in CONTROLLERS}

    return {
        "name": trial.full.name,
        "rooms_before": len(trial.full.rooms),
        "rooms_after": len(trial.reduced.rooms),
        "sensor_count": len(trial.full.sensors),
        **{key: by_controller(key) for key in ("energy_kwh", "discomfort_kh", "solve_seconds")},
        "start": trial.weather.start.isoformat(),
        "step": trial.control_step,
        "comfort_c": [trial.comfort.lowest, trial.comfort.highest],
        "setback_c": trial.comfort.setback,
        "limits_w": dict(zip(trial.full.heaters.names, trial.limits.tolist(), strict=True)),
        "notes": [note for note in (trial.too_large, *trial.notes) if note],
    }
