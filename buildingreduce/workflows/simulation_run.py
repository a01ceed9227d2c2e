"""From the arguments of `simulate` to the run that they ask for."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, TypeAlias

from threadpoolctl import threadpool_limits

from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.defaults import with_ports, with_room_gains
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.conditions import with_weather
from buildingreduce.domain.progress import Progress
from buildingreduce.domain.room import APERTURES
from buildingreduce.domain.series import InputSeries
from buildingreduce.domain.signals import Inputs
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.days import Day, chosen_days, parse_day, weather_from
from buildingreduce.files.series.input_frames import inputs_grid
from buildingreduce.files.series.inputs import input_headings, read_inputs
from buildingreduce.simulation.given_inputs import series_scenario
from buildingreduce.simulation.pairing import Pair
from buildingreduce.simulation.runs.by_inputs import run_by_inputs
from buildingreduce.simulation.runs.outcome import Outcome
from buildingreduce.simulation.runs.under_thermostats import run_operated
from buildingreduce.simulation.scenario import default_scenario
from buildingreduce.workflows.stored import (
    AnyPath,
    BuildingLike,
    ReducedLike,
    WeatherLike,
    as_building,
    as_weather,
    paired,
)

if TYPE_CHECKING:
    import pandas as pd

InputsLike: TypeAlias = "pd.DataFrame | AnyPath"
DayLike = str | date


def run_simulation(
    building: BuildingLike,
    reduced: ReducedLike | None,
    weather: WeatherLike | None,
    inputs: "InputsLike | None",
    days: tuple[DayLike | None, DayLike | None],
    focus: Sequence[str],
    progress: Progress,
) -> Outcome:
    """Under thermostats where the building is operated and has no `inputs`; else by its inputs."""
    if focus and reduced is not None:
        raise InputError(
            f"The reduced floorplan brings its own focus rooms. Leave out {argument('focus')}."
        )
    first, last = (None if day is None else _day(day) for day in days)
    full, file = as_building(building), as_weather(weather)
    if file is not None and full.operation is not None:
        full = with_weather(full, file)
    pair = None if reduced is None else paired(full, reduced)
    full, notes = (pair.full, pair.notes) if pair else with_ports(full, focus)
    notes += pair.warnings if pair else full.warnings
    file = file or (full.operation.weather if full.operation else None)
    if file is None and (first or last):
        raise InputError(f"Days are chosen from a weather file. Add {argument('weather')}.")
    # Small matrices are quicker on one thread, and give the same bits on any number of cores.
    with threadpool_limits(1):
        if file is not None and full.is_operated and inputs is None:
            start, duration = chosen_days(file, first, last)
            outcome = run_operated(full, pair, start.date(), round(duration / DAY), progress)
            notes = tuple(note for note in notes if note.code != "default-heater")  # it is unused
        else:
            outcome = _by_inputs(full, pair, file, inputs, (first, last), progress)
    return replace(outcome, notes=tuple(dict.fromkeys(notes + outcome.notes)))


def _by_inputs(
    full: Building,
    pair: Pair | None,
    file: WeatherData | None,
    inputs: "InputsLike | None",
    days: tuple[Day | None, Day | None],
    progress: Progress,
) -> Outcome:
    notes = _left_out(full)
    if inputs is None:
        span = None if file is None else weather_from(file, *chosen_days(file, *days))
        scenario = default_scenario(full, span)
    else:
        series = input_series(inputs, full)
        scenario, notes = series_scenario(full, series, file, *days), notes + series.warnings
    outcome = run_by_inputs(full, pair, scenario, progress)
    return replace(outcome, notes=outcome.notes + notes)


def _left_out(building: Building) -> tuple[Note, ...]:
    if building.is_operated:
        return ()
    if building.operation is not None:
        text = (
            "The floorplan's loads, sun and thermostats need weather, so they are left out. "
            f"To run them, add {argument('weather')}."
        )
        return (Note("operation-unused", text),)
    if any(getattr(building, name).any() for name in APERTURES):
        text = "The floorplan has no operation, so its solar apertures bring no sun into this run."
        return (Note("apertures-unused", text),)
    return ()


def input_series(inputs: InputsLike, building: Building) -> InputSeries:
    """A file's or a DataFrame's series, for a building that has its heaters and sensors."""
    building = with_room_gains(building)
    if isinstance(inputs, str | os.PathLike):
        return read_inputs(inputs, building)
    headings = input_headings(Inputs.of(building))
    powers = [name for name, signal in headings.items() if signal.group != "weather"]
    return read_inputs(inputs_grid(inputs, powers), building)


def _day(day: DayLike) -> Day:
    return parse_day(f"{day:%Y-%m-%d}" if isinstance(day, date) else str(day))
