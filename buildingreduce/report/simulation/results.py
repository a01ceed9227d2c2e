"""What `simulate` writes: temperatures.csv, inputs.csv, summary.json and report.pdf."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import counted
from buildingreduce.domain.progress import Progress
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.files.series.inputs import power_headings
from buildingreduce.files.units.quantities import POWER, TEMPERATURE, TEMPERATURE_DIFFERENCE
from buildingreduce.report.reduction.summary import write_json
from buildingreduce.report.series import write_series
from buildingreduce.report.wording import duration
from buildingreduce.simulation.scenario import Scenario
from buildingreduce.simulation.simulate import Comparison

MODELS = ("full", "reduced")


@dataclass(frozen=True, eq=False)
class Simulation:
    """A run of the full building, with or without a reduced one."""

    full: Building
    reduced: Building | None
    scenario: Scenario
    readings: Sequence[FloatArray]  # of each building: times by sensors [°C]
    notes: tuple[str, ...]

    @cached_property
    def comparison(self) -> Comparison | None:
        if self.reduced is None:
            return None
        full, reduced = self.readings
        return Comparison(self.scenario, self.full.sensors.names, full, reduced, self.notes)

    def notable_sensors(self, most: int) -> list[int]:
        """Those with the largest errors; or without a reduced building, the first."""
        if self.comparison is None:
            return list(range(min(most, len(self.full.sensors))))
        return np.argsort(-self.comparison.max_errors.round(9), kind="stable")[:most].tolist()

    def headline(self, units: str) -> str:
        span, rooms = duration(self.scenario.times[-1]), counted(len(self.full.rooms), "room")
        if self.comparison is None or self.reduced is None:
            low, high = (degrees(f(self.readings[0]), units) for f in (np.min, np.max))
            return f"Over {span}, the sensors of the {rooms} read from {low} to {high}."
        worst, rms = self.comparison.max_error_k, self.comparison.rms_error_k
        return (
            f"Over {span}, the {len(self.reduced.rooms):,}-room model is at most "
            f"{kelvin(worst, units)} from the full {rooms}, and {kelvin(rms, units)} in root mean "
            "square."
        )

    def sensor_table(self, units: str, most: int) -> tuple[list[str], list[list[str]]]:
        header, rows = ["Sensor", "Lowest", "Mean", "Highest"], []
        for i in self.notable_sensors(most):
            spread = [
                degrees(float(f(self.readings[0][:, i])), units) for f in (np.min, np.mean, np.max)
            ]
            rows.append([self.full.sensors.names[i], *spread])
            if self.comparison is not None:
                errors = self.comparison.max_errors[i], self.comparison.rms_errors[i]
                rows[-1] += [kelvin(error, units) for error in errors]
        return header + ["Largest error", "RMS error"] * (self.comparison is not None), rows


def degrees(value: float, units: str) -> str:
    return f"{TEMPERATURE.from_si(value, units):z.1f} {TEMPERATURE.symbol(units)}"


def kelvin(value: float, units: str) -> str:
    difference = TEMPERATURE_DIFFERENCE
    return f"{difference.from_si(value, units):.3f} {difference.symbol(units)}"


def write_simulation(
    run: Simulation, folder: Path, units: str, pdf: bool, progress: Progress
) -> None:
    scenario, sensors = run.scenario, run.full.sensors.names
    progress("Writing the time series", 0)
    temperatures = [
        (
            [TEMPERATURE.header(f"{sensor} {model}", units) for sensor in sensors],
            TEMPERATURE.from_si(readings, units),
        )
        for model, readings in zip(MODELS, run.readings, strict=False)
    ]
    write_series(folder / "temperatures.csv", scenario.start, scenario.times, temperatures)
    inputs = [
        ([quantity.header(name, units) for name in names], quantity.from_si(values, units))
        for quantity, names, values in (
            (POWER, power_headings(run.full), scenario.power),
            (TEMPERATURE, WEATHER_INPUTS, scenario.weather),
        )
    ]
    write_series(folder / "inputs.csv", scenario.start, scenario.times, inputs)
    write_json(folder / "summary.json", _summary(run))
    if pdf:
        from buildingreduce.report.simulation.document import write_pdf

        progress("Writing the report", 0.5)
        write_pdf(run, folder / "report.pdf", units)


def _summary(run: Simulation) -> dict[str, Any]:
    scenario, comparison = run.scenario, run.comparison
    errors: dict[str, Any] = dict.fromkeys(
        ("max_error_k", "rms_error_k", "worst_sensor", "sensors")
    )
    if comparison is not None:
        each = zip(comparison.max_errors.tolist(), comparison.rms_errors.tolist(), strict=True)
        errors = {
            "max_error_k": comparison.max_error_k,
            "rms_error_k": comparison.rms_error_k,
            "worst_sensor": comparison.sensors[comparison.worst_sensor],
            "sensors": {
                name: {"max_error_k": worst, "rms_error_k": rms}
                for name, (worst, rms) in zip(comparison.sensors, each, strict=True)
            },
        }
    return {
        "name": run.full.name,
        "rooms_before": len(run.full.rooms),
        "rooms_after": None if run.reduced is None else len(run.reduced.rooms),
        "start": scenario.start.isoformat(),
        "end": (scenario.start + timedelta(seconds=scenario.times[-1])).isoformat(),
        "step": scenario.step,
        "notes": list(run.notes),
        **errors,
    }
