"""Buildings and helpers that tests share."""

from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from buildingreduce.cli.app import app
from buildingreduce.domain.building import Building
from buildingreduce.domain.ports import Ports

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "floorplans"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the reference files in ../shared are not beside this checkout"
)


def run(*arguments):
    """Run a command in this process. A traceback fails the test."""
    return CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)


def corridor(rooms=6, watched=2):
    """The paper's corridor, with a heater and a sensor in its third room."""
    ones = np.ones(rooms)
    port = Ports.one_each([str(watched + 1)], [watched])
    return Building(
        rooms=tuple(str(i + 1) for i in range(rooms)),
        air_capacitance=4.35e4 * ones,
        mass_capacitance=9.24e6 * ones,
        internal_conductance=ones / 0.002,
        outdoor_conductance=ones / 0.023,
        ground_conductance=0 * ones,
        wall_rooms=[(i, i + 1) for i in range(rooms - 1)],
        wall_conductance=ones[1:] / 0.016,
        heaters=port,
        sensors=port,
        name="corridor",
    )


def random_building(seed, rooms=12, ports=2):
    """Unlike rooms, some air only and some in the core, joined by walls that form loops."""
    rng = np.random.default_rng(seed)
    area = rng.uniform(10, 80, rooms)
    massive = rng.random(rooms) > 0.15
    outside = (rng.random(rooms) > 0.3) | (np.arange(rooms) == 0)
    walls = [(i, rng.integers(max(0, i - 4), i)) for i in range(1, rooms)]
    walls += [(i, rng.integers(max(0, i - 8), i)) for i in range(2, rooms, 2)]

    def some(kind):
        count = min(ports, rooms)
        return Ports.one_each([f"{kind} {i}" for i in range(count)], rng.permutation(rooms)[:count])

    return Building(
        rooms=tuple(f"room {i}" for i in range(rooms)),
        air_capacitance=3600 * area,
        mass_capacitance=massive * area * rng.uniform(1e5, 4e5, rooms),
        internal_conductance=massive * area * rng.uniform(10, 25, rooms),
        outdoor_conductance=outside * rng.uniform(10, 60, rooms),
        ground_conductance=(rng.random(rooms) > 0.5) * 0.3 * area,
        wall_rooms=walls,
        wall_conductance=rng.uniform(10, 80, len(walls)),
        heaters=some("heater"),
        gains=some("gain"),
        sensors=some("sensor"),
        area=area,
    )
