"""Made-up buildings and their logs, stepped by SciPy's matrix exponential and not by the product.

`python benchmarks/made_logs.py docs/examples` writes the example house and its log.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import expm
from scipy.signal import lfilter

import buildingreduce as br

VALUES = (
    "air_capacitance",
    "mass_capacitance",
    "internal_conductance",
    "outdoor_conductance",
    "ground_conductance",
    "wall_conductance",
    "solar_aperture",
)
NAMES = ("Living", "Kitchen", "Bedroom")


def house(seed: int, rooms: int = 3) -> br.Building:
    """Rooms in a row, and from five on in two rows, each with a heater and a sensor."""
    rng = np.random.default_rng(seed)
    area = rng.uniform(12, 40, rooms).round()
    names = NAMES[:rooms] if rooms <= len(NAMES) else [f"Room {i + 1}" for i in range(rooms)]
    walls = [(i, i + 1) for i in range(rooms - 1)] + [
        (i, i + 2) for i in range(rooms - 2) if rooms > 4
    ]
    ports = br.Ports.one_each(names, range(rooms))
    return br.Building(
        rooms=names,
        air_capacitance=area * rng.uniform(8e3, 2e4, rooms),
        mass_capacitance=area * rng.uniform(1e5, 3e5, rooms),
        internal_conductance=area * rng.uniform(6, 15, rooms),
        outdoor_conductance=area * rng.uniform(0.8, 2, rooms),
        ground_conductance=area * rng.uniform(0.2, 0.4, rooms),
        wall_rooms=walls,
        wall_conductance=rng.uniform(15, 50, len(walls)),
        solar_aperture=area * rng.uniform(0.01, 0.05, rooms),
        heaters=ports,
        sensors=ports,
        area=area,
        name="house",
    )


def heat_loss(building: br.Building) -> float:
    return float(building.outdoor_conductance.sum() + building.ground_conductance.sum())


def disturbed(building: br.Building, seed: int) -> br.Building:
    """With each value multiplied by its own factor between a half and two."""
    rng = np.random.default_rng([seed, 1])
    values = {name: getattr(building, name) for name in VALUES}
    return replace(building, **{n: v * 2 ** rng.uniform(-1, 1, len(v)) for n, v in values.items()})


def wander(rng: np.random.Generator, shape: tuple[int, ...], steps: float) -> np.ndarray:
    """Noise of unit variance whose memory lasts so many steps."""
    kept = np.exp(-1 / steps)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=shape), axis=0)


def made_log(
    building: br.Building,
    seed: int,
    *,
    days: int = 21,
    step: float = 3600,
    noise: float = 0.05,
    gaps: int = 0,
    unlogged: float = 0.0,
) -> pd.DataFrame:
    """Readings of a building whose heaters switch at random, after a week that is not logged.

    `noise` is the sensors' [K]. Each of the `gaps` loses all rows for 3 to 12 hours, and one
    sensor for a day. `unlogged` is the spread [W/m²] of a heat that the log lacks.
    """
    rng = np.random.default_rng([seed, 2])
    per_day, rooms = round(86400 / step), len(building.rooms)
    count = (days + 7) * per_day
    hours = np.arange(count + 1) * step / 3600
    outdoor = 3 + 4 * wander(rng, (count + 1,), 2 * per_day) - 3 * np.cos((hours - 3) * np.pi / 12)
    outdoor = outdoor.round(2)
    clear = np.repeat(rng.uniform(0.2, 1, days + 7), per_day)
    sun = (400 * clear * np.maximum(-np.cos(hours[:-1] * np.pi / 12) - 0.3, 0)).round()
    heated = np.unique(building.heaters.room)
    loss = (building.outdoor_conductance + building.ground_conductance)[heated]
    share = loss / loss.sum()
    on = wander(rng, (count // (per_day // 24), len(heated)), 8) > 0
    heat = np.zeros((count, rooms))
    heat[:, heated] = np.repeat(on, per_day // 24, axis=0) * (
        30 * heat_loss(building) * share
    ).round(-1)
    gains = np.outer(sun, building.solar_aperture)
    gains += unlogged * building.known_area * wander(rng, (count, rooms), per_day / 4)
    air = _stepped(building, step, heat + gains, outdoor, ground=9.0)
    columns = {"outdoor [°C]": outdoor[:-1], "ground [°C]": 9.0, "sun [W/m^2]": sun}
    for i, room in enumerate(building.rooms):
        if i in building.sensors.room:
            columns[f"{room} temperature [°C]"] = (air[:, i] + rng.normal(0, noise, count)).round(3)
        if i in heated:
            columns[f"{room} heat [W]"] = heat[:, i]
    times = pd.date_range("2024-01-01", periods=count, freq=f"{step:.0f}s", name="time")
    log = pd.DataFrame(columns, times)[7 * per_day :].copy()
    for _ in range(gaps):
        sensor = rng.choice([name for name in log if "temperature" in name])
        first, second = rng.integers(per_day, len(log) - 2 * per_day, 2)
        log.loc[log.index[first : first + per_day], sensor] = np.nan
        log = log.drop(log.index[second : second + rng.integers(3, 13) * per_day // 24])
    return log


def _stepped(
    building: br.Building, step: float, heat: np.ndarray, outdoor: np.ndarray, ground: float
) -> np.ndarray:
    """The air temperatures at the start of each step. Heat holds, and the outdoors ramps."""
    rooms = len(building.rooms)
    ports = br.Ports.one_each(building.rooms, range(rooms))
    model = br.state_space(replace(building, heaters=ports, gains=br.Ports(), sensors=ports))
    states, inputs = model.B.shape
    whole = np.zeros((states + inputs + 1,) * 2)
    whole[:states, :-1] = np.hstack([model.A.toarray(), model.B.toarray()])
    whole[states + model.inputs.index("outdoor"), -1] = 1 / step
    onward = expm(whole * step)[:states]
    given = np.column_stack([heat, outdoor[:-1], np.full(len(heat), ground), np.diff(outdoor)])
    state, air = np.full(states, 19.0), np.empty_like(heat)
    for k, push in enumerate(given @ onward[:, states:].T):
        air[k], state = state[:rooms], onward[:, :states] @ state + push
    return air


if __name__ == "__main__":
    folder, truth = Path(sys.argv[1]), house(1)
    plan = disturbed(truth, 1)
    rounded = {n: [float(f"{v:.2g}") for v in getattr(plan, n)] for n in VALUES}
    br.write_floorplan(replace(plan, **rounded), folder / "house", force=True)
    made_log(truth, 1).round(2).to_csv(folder / "house-log.csv", date_format="%Y-%m-%d %H:%M")
    print(f"The true heat loss is {heat_loss(truth):.1f} W/K.")
