"""A year under thermostats, as whole commands: python benchmarks/operation.py

"hotel" times the DOE small hotel beside EnergyPlus, and needs the extra `energyplus`. "growth"
times generated towers of 100 to 1,000 rooms. "method" holds the thermostats of large buildings
against the exact ones.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

import buildingreduce as br
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.schedules import Schedule
from buildingreduce.domain.operation.sources import Exterior, Load, Thermostat, Window

from speed import Run, timed
from synthetic import tower

TOWERS = ((4, 5, 5), (6, 5, 10), (10, 10, 10))  # levels, rows and columns
WORKING = np.outer(np.arange(8) < 5, (np.arange(24) >= 7) & (np.arange(24) < 19))


def operated_tower(levels: int, rows: int, columns: int) -> br.Building:
    """Offices with set-back, people, and sun on their facades. One in seven has no thermostat."""
    building, rng = tower(levels, rows, columns), np.random.default_rng(0)
    # Imported rooms have about a quarter of these conductances, and their walls then matter more.
    building = replace(building, internal_conductance=building.internal_conductance / 4)
    _, row, column = np.indices((levels, rows, columns)).reshape(3, -1)
    sides = {0: row == 0, 90: column == columns - 1, 180: row == rows - 1, 270: column == 0}
    facades = [(room, azimuth) for azimuth, on in sides.items() for room in building.names_of(on)]
    power = building.area * rng.uniform(0, 25, len(building.area))
    shares = {"to_air": 0.5, "to_mass": 0.45, "mass_lag": 40_000.0}
    operation = Operation(
        schedules=(
            Schedule.from_table("use", np.where(WORKING, 1, 0.1)),
            Schedule.from_table("heating", np.where(WORKING, 21, 16), is_temperature=True),
            Schedule.from_table("cooling", np.where(WORKING, 24, 28), is_temperature=True),
        ),
        loads=[
            Load(room=room, power=watts, schedule="use", **shares)
            for room, watts in zip(building.rooms, power.tolist(), strict=True)
        ],
        windows=[Window(room=r, azimuth=a, area=4.0, shgc=0.4, **shares) for r, a in facades],
        exteriors=[Exterior(room=r, azimuth=a, conductance=5.0, **shares) for r, a in facades],
        thermostats=[
            Thermostat(room=room, heating_schedule="heating", cooling_schedule="cooling")
            for i, room in enumerate(building.rooms)
            if i % 7
        ],
        weather=br.read_weather("example"),
    )
    return replace(building, operation=operation, heaters=br.Ports(), sensors=br.Ports())


def simulated(building: br.Building, folder: Path, *options: str, repeats: int) -> Run:
    if not folder.exists():
        br.write_floorplan(building, folder)
    command = ("-m", "buildingreduce", "simulate", folder, "--out", f"{folder}-run", *options)
    return timed(*command, repeats=repeats)


def report_hotel(scratch: Path, repeats: int) -> None:
    from energyplus import DATA, RUN, weather_file

    model, weather = next(DATA.rglob("RefBldgSmallHotelNew2004*.idf")), weather_file("Chicago")
    hotel = br.import_building(model, weather=weather).building
    theirs = timed("-c", RUN, "--annual", "-w", weather, "-d", scratch / "energyplus", model)
    runs = {
        "EnergyPlus, with the model as it is shipped": theirs,
        "simulate": simulated(hotel, scratch / "hotel", repeats=repeats),
        "simulate --no-pdf": simulated(hotel, scratch / "hotel", "--no-pdf", repeats=repeats),
    }
    print("\n| A year of the small hotel | Seconds | Times quicker | Peak MB |\n|---|--:|--:|--:|")
    for label, run in runs.items():
        ratio = theirs.seconds / run.seconds
        print(f"| {label} | {run.seconds:.1f} | {ratio:.1f} | {run.megabytes:,.0f} |", flush=True)


def report_growth(scratch: Path, repeats: int) -> None:
    print("\n| Rooms | Seconds | Over the first row's | Peak MB | Over the first row's |")
    print("|--:|--:|--:|--:|--:|")
    runs = []
    for shape in TOWERS:
        rooms = int(np.prod(shape))
        runs.append(run := simulated(operated_tower(*shape), scratch / str(rooms), repeats=repeats))
        time, memory = run.seconds / runs[0].seconds, run.megabytes / runs[0].megabytes
        print(
            f"| {rooms:,} | {run.seconds:.1f} | {time:.1f} | {run.megabytes:,.0f} | {memory:.1f} |"
        )


def report_method() -> None:
    offices = operated_tower(*TOWERS[0])
    walls, nothing = offices.wall_conductance.copy(), np.zeros(len(offices.rooms))
    walls[::9] *= 300
    cases = {
        "Offices": offices,
        "With one wall in nine open": replace(offices, wall_conductance=walls),
        "With air only": replace(offices, mass_capacitance=nothing, internal_conductance=nothing),
    }
    print("\n| 100 rooms, in April | RMS error [K] | Largest [K] | Load error |\n|---|--:|--:|--:|")
    for label, building in cases.items():
        exact = br.simulate(building, start="Apr 1", end="Apr 30")
        with patch("buildingreduce.domain.operation.thermostats.run.EXACT_ROOMS", 0):
            rough = br.simulate(building, start="Apr 1", end="Apr 30")
        error = (rough.temperatures - exact.temperatures).to_numpy()
        loads, change = exact.loads.to_numpy(), (rough.loads - exact.loads).to_numpy()
        load_error = np.sqrt((change**2).sum(axis=1).mean()) / loads.sum(axis=1).mean()
        rms = np.sqrt(np.mean(error**2))
        print(f"| {label} | {rms:.4f} | {abs(error).max():.3f} | {load_error:.2%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", nargs="?", choices=["hotel", "growth", "method"], help="default: all"
    )
    parser.add_argument("--repeats", type=int, default=3, help="of our own runs, for their median")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.part in (None, "hotel"):
            report_hotel(Path(scratch), options.repeats)
        if options.part in (None, "growth"):
            report_growth(Path(scratch), options.repeats)
    if options.part in (None, "method"):
        report_method()


if __name__ == "__main__":
    main()
