"""The tables that `simulate` writes, and its summary."""

from pathlib import Path

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.files.series.inputs import QUANTITIES, input_headings
from buildingreduce.files.units.quantities import TEMPERATURE
from buildingreduce.report.reduction.summary import write_json
from buildingreduce.report.series import Block, write_series
from buildingreduce.report.simulation.summary import summary
from buildingreduce.simulation.runs.outcome import MODELS, Outcome

RECORDS = ("operation.csv", "reduced_operation.csv")  # of each building


def write_files(run: Outcome, folder: Path, units: str) -> None:
    """Everything but the report."""
    temperatures: list[Block] = [
        (
            [TEMPERATURE.header(f"{name} {model}", units) for name in names],
            TEMPERATURE.from_si(values, units),
        )
        for model, names, values in temperature_blocks(run)
    ]
    tables: dict[str, list[Block]] = {"temperatures.csv": temperatures}
    if run.scenario is not None:
        columns = dict(zip(input_headings(run.scenario.inputs), run.scenario.values.T, strict=True))
        tables["inputs.csv"] = input_blocks(columns, units)
    tables |= {RECORDS[model]: record_blocks(run, model) for model in range(len(run.operated))}
    for name, blocks in tables.items():
        write_series(folder / name, run.start, run.times, blocks, run.time_heading)
    write_json(folder / "summary.json", summary(run))


def temperature_blocks(run: Outcome) -> list[tuple[str, list[str], FloatArray]]:
    """Each model's name, its sensors, and their readings [°C]; then those of the readout.

    Where the readout gives rooms, the full model's come with it, unless a sensor reads just that.
    """
    sensors = list(run.full.sensors.names)
    blocks = [(model, sensors, values) for model, values in zip(MODELS, run.readings, strict=False)]
    if run.readout is None:
        return blocks
    names = list(run.readout.sensors)
    if run.reads_rooms:
        column, truth = {name: i for i, name in enumerate(sensors)}, run.readout.full
        sensed = [
            n in column and np.allclose(truth[:, i], run.readings[0][:, column[n]], 0, 1e-6)
            for i, n in enumerate(names)
        ]
        names = [
            f"room {n}" if n in column and not same else n
            for n, same in zip(names, sensed, strict=True)
        ]
        others = np.flatnonzero(np.logical_not(sensed))
        blocks.append((MODELS[0], [names[i] for i in others], truth[:, others]))
    return [*blocks, ("readout", names, run.readout.reduced)]


def input_blocks(columns: dict[str, FloatArray], units: str) -> list[Block]:
    """Inputs by their headings, as `--inputs` reads them."""
    quantities = {name: QUANTITIES["°C" if name in WEATHER_INPUTS else "W"] for name in columns}
    values = np.column_stack([q.from_si(columns[name], units) for name, q in quantities.items()])
    return [([q.header(name, units) for name, q in quantities.items()], values)]


def record_blocks(run: Outcome, model: int) -> list[Block]:
    """One building's hourly record. It is for programs: always in SI, with units in ASCII."""
    building, hourly = (run.full, run.reduced)[model], run.operated[model]
    assert building is not None and run.sun is not None
    kinds = {
        "temperature [degC]": hourly.temperature,
        "heat [W]": hourly.heat,
        "gain [W]": hourly.gains,
    }
    return [
        ([f"{name} [degC]" for name in WEATHER_INPUTS], run.weather),
        (["sun [W/m^2]"], run.sun[:, None]),
        *(([f"{room} {kind}" for room in building.rooms], v) for kind, v in kinds.items()),
    ]
