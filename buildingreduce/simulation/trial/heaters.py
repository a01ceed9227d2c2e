"""A trial without operation: controllers set the heaters' power, and read the sensors."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY, HOUR, WEEK
from buildingreduce.domain.dynamics.state_space import capacitances, heat_matrix, sensor_matrix
from buildingreduce.domain.dynamics.steady import heater_sizing, served_area, steady_start
from buildingreduce.domain.errors import InputError, counted
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.tariff import ENERGY_ONLY, Tariff
from buildingreduce.domain.progress import Progress, silent
from buildingreduce.domain.signals import WEATHER_INPUTS, Inputs
from buildingreduce.domain.weather.span import Weather
from buildingreduce.simulation.controllers.mpc import Forecast, PredictiveController
from buildingreduce.simulation.controllers.outlook import LEAST_PER_AREA, OVERSIZE
from buildingreduce.simulation.controllers.program import HORIZON, identical_heaters, program_work
from buildingreduce.simulation.controllers.thermostat import Thermostat
from buildingreduce.simulation.modal import ModalModel, is_exact, modal_model
from buildingreduce.simulation.pairing import Pair
from buildingreduce.simulation.scenario import GAIN_NOTE, default_gains, occupied, on_own_ground
from buildingreduce.simulation.simulate import FLOATING_NOTE
from buildingreduce.simulation.trial.record import Comfort, Run, TrialRecord, too_large_note

PLANT_STEP = 300.0  # s, at which the thermostat acts and comfort is counted
CONTROL_STEPS = (1800.0, 3600.0)  # s: the finer one, unless its program is large
# As `program_work` counts it: a week takes about 20 s at the first, and 10 min at the second.
QUICK_WORK, MAX_WORK = 6e6, 4e8
# Of a model that a controller is designed on, since its filter is dense.
MAX_STATES, MAX_SENSORS = 2000, 2000
MAX_PLANT_VALUES = 2_000_000  # states by inputs, in the large building under control

LIMIT_NOTE = Note(
    "sized-limits",
    "A heater with no limit given can deliver 1.5 times its steady load in the week's coldest "
    "hour, and at least 30 W/m² (9.5 Btu/h·ft²) of its rooms' floor.",
)


class Controller(Protocol):
    step: float  # s between decisions
    seconds: float  # spent deciding so far

    def decide(self, now: int, readings: FloatArray) -> FloatArray: ...


def heater_trial(
    both: Pair,
    weather: Weather,
    comfort: Comfort,
    given_limits: Mapping[str, float],
    *,
    cooling: bool = False,
    tariff: Tariff | None = None,
    progress: Progress = silent,
) -> TrialRecord:
    """Control the full building for a week. Heaters not in `given_limits` [W] are sized."""
    full, reduced, pricing = both.full, both.reduced, tariff or ENERGY_ONLY
    control_step, too_large = _control_step(full, reduced)
    weather = on_own_ground(full, weather)
    times = np.arange(0, WEEK + HORIZON + 1, PLANT_STEP)
    week = round(WEEK / PLANT_STEP) + 1
    busy = occupied(weather.start, times)
    # Past the end of the week, the forecast is its last day again.
    outside = weather.at(np.where(times > WEEK, times - DAY, times))
    outside_by_name = dict(zip(WEATHER_INPUTS, outside[:week].T, strict=True))
    disturbances = np.hstack([default_gains(full, busy), outside])
    lowest = np.where(busy, comfort.lowest, comfort.setback)
    limits, start_power = _heater_sizes(full, outside[:week], comfort, given_limits, cooling)
    first_inputs = np.concatenate([start_power, disturbances[0]])
    every, first = round(control_step / PLANT_STEP), weather.start.date()
    changes = disturbances - disturbances[0]
    ramps = Inputs.of(full).ramps[Inputs.of(full).groups["heaters"].stop :]
    prices = pricing.prices((), first, round((WEEK + HORIZON) / DAY), control_step, WEEK)
    forecast = Forecast(
        control_step, changes[::every], ramps, lowest[::every], comfort.highest, prices, pricing
    )

    room_capacitance = float(capacitances(full).sum()) / len(full.rooms)
    plant, start_readings = _model(full, first_inputs, progress)
    designs = {"reduced": _model(reduced, first_inputs, progress)}
    if not too_large:
        designs["full"] = plant, start_readings
    predictive = {
        name: PredictiveController(
            model, forecast, limits, start_power, start, room_capacitance, cooling
        )
        for name, (model, start) in designs.items()
    }
    controllers: dict[str, Controller] = dict(predictive)
    for name in ("thermostat", "early_start") if tariff else ("thermostat",):
        controllers[name] = Thermostat(
            full, plant, PLANT_STEP, lowest, limits, start_power,
            cool_above=comfort.highest if cooling else None, early=name == "early_start",
        )  # fmt: skip

    prices, runs = pricing.prices((), first, round(WEEK / DAY), PLANT_STEP, WEEK), {}
    for name, controller in controllers.items():
        told = partial(progress, f"Running the {name} controller")
        readings, power = _closed_loop(
            plant, controller, changes[:week], ramps, start_power, start_readings, told
        )
        # Each step counts by its end, against the band that held during it.
        ends, edge = readings[1:], lowest[: week - 1, None]
        beyond = np.maximum(np.maximum(edge - ends, ends - comfort.highest), 0)
        electricity, fuel = pricing.bought(*np.maximum([power, -power], 0).sum(axis=2))
        runs[name] = Run(
            step=PLANT_STEP,
            readings=readings,
            power=power,
            electricity=electricity,
            fuel=fuel,
            discomfort=beyond.sum(axis=0) * PLANT_STEP / HOUR,
            cost=prices.cost(electricity, fuel, PLANT_STEP) if tariff else None,
            solve_seconds=controller.seconds,
        )
    notes = [
        *([too_large_note(too_large)] if too_large else []),
        *both.notes,
        *weather.notes,
        *([LIMIT_NOTE] if len(given_limits) < len(full.heaters) else []),
        *([GAIN_NOTE] if full.gains else []),
        *([FLOATING_NOTE] if full.floating.any() else []),
        *_inaccuracy(sum(one.planner.inaccurate for one in predictive.values())),
    ]
    band = np.ones((week, len(full.sensors)))
    return TrialRecord(
        full=full,
        reduced=reduced,
        sensors=full.sensors.names,
        heaters=full.heaters.names,
        start=weather.start,
        control_step=control_step,
        weather=outside_by_name,
        lowest=band * lowest[:week, None],
        highest=band * comfort.highest,
        limits=np.array([limits, limits * cooling]),
        comfort=comfort,
        tariff=tariff,
        runs=runs,
        notes=tuple(notes),
    )


def _inaccuracy(plans: int) -> list[Note]:
    text = f"For {counted(plans, 'plan')}, the solver met only its looser tolerances."
    return [Note("solver-inaccurate", text)] if plans else []


def _control_step(full: Building, reduced: Building) -> tuple[float, str]:
    """The step of both predictive controllers, and why the full one cannot run if it cannot."""
    heaters, sensors = len(full.heaters), len(full.sensors)
    ports = f"{counted(heaters, 'heater')} and {counted(sensors, 'sensor')}"

    def work(building: Building, step: float) -> float:
        distinct = (
            int(identical_heaters(building.heaters.matrix(len(building.rooms)).toarray()).max()) + 1
        )
        return min(program_work(building.state_count, distinct, sensors, step).values())

    def excess(building: Building) -> str:
        if building.state_count > MAX_STATES:
            return f"it has {building.state_count:,} states, and the limit is {MAX_STATES:,}"
        if sensors > MAX_SENSORS or work(building, CONTROL_STEPS[-1]) > MAX_WORK:
            return (
                f"with {ports}, and {building.state_count:,} states, its plans would take too long"
            )
        return ""

    if excess(reduced):
        raise InputError(
            f"The reduced building is too large for a predictive controller: {excess(reduced)}. "
            "Reduce it to fewer rooms, or give it fewer heaters and sensors."
        )
    inputs = heaters + len(full.gains)
    if not is_exact(full, inputs) and full.state_count * inputs > MAX_PLANT_VALUES:
        raise InputError(
            f"{full.state_count:,} states with {inputs:,} heaters and gains are too many for a "
            "trial. Give heaters and gains that act together one name."
        )
    too_large = excess(full)
    largest = work(reduced if too_large else full, CONTROL_STEPS[0])
    return CONTROL_STEPS[0 if largest <= QUICK_WORK else 1], too_large


def _heater_sizes(
    full: Building,
    outside: FloatArray,
    comfort: Comfort,
    given: Mapping[str, float],
    cooling: bool,
) -> tuple[FloatArray, FloatArray]:
    """Each heater's limit [W], and its power before the start: midway from setback to comfort."""
    loads, shares = heater_sizing(full, floating_time=5 * WEEK)
    surroundings = outside @ shares
    gap = max(comfort.lowest - surroundings.min(), cooling * (surroundings.max() - comfort.highest))
    sized = np.maximum(OVERSIZE * loads * gap, LEAST_PER_AREA * served_area(full, full.heaters))
    limits = np.array([given.get(name, sized[i]) for i, name in enumerate(full.heaters.names)])
    start = loads * ((comfort.setback + comfort.lowest) / 2 - surroundings[0])
    return limits, np.clip(start, 0, limits)


def _model(
    building: Building, first_inputs: FloatArray, progress: Progress
) -> tuple[ModalModel, FloatArray]:
    """The model of changes since a steady start, and what its sensors read at that start."""
    temperatures, unbalanced = steady_start(building, first_inputs)
    heat = sp.hstack([heat_matrix(building), sp.csc_array(unbalanced[:, None])], format="csc")
    model = modal_model(building, heat, progress, exact=building.state_count <= MAX_STATES)
    return model, sensor_matrix(building) @ temperatures


def _closed_loop(
    plant: ModalModel,
    controller: Controller,
    changes: FloatArray,
    ramps: BoolArray,
    start_power: FloatArray,
    start_readings: FloatArray,
    progress: Callable[[float], None],
) -> tuple[FloatArray, FloatArray]:
    """The sensors' readings and the heaters' power, step by step."""
    decay, held, ramp = plant.stepping(PLANT_STEP)
    every, steps = round(controller.step / PLANT_STEP), len(changes) - 1
    readings, power = np.tile(start_readings, (steps + 1, 1)), np.zeros((steps, len(start_power)))
    state = np.zeros(len(decay))
    for k in range(steps):
        if k % every == 0:
            progress(k / steps)
            power[k : k + every] = controller.decide(k // every, readings[k])
        inputs = np.concatenate([power[k] - start_power, changes[k], [1]])
        drift = plant.inputs[:, len(start_power) : -1] @ ((changes[k + 1] - changes[k]) * ramps)
        state = decay * state + held * (plant.inputs @ inputs) + ramp * drift
        readings[k + 1] += plant.outputs @ state
    return readings, power
