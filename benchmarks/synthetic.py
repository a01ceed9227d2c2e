"""Generated buildings of any size."""

from dataclasses import replace

import numpy as np

import buildingreduce as br


def tower(levels: int, rows: int, columns: int) -> br.Building:
    """Offices on a grid, unlike in size and construction. Three have a heater and a sensor."""
    rng, shape = np.random.default_rng(0), (levels, rows, columns)
    number = np.arange(levels * rows * columns).reshape(shape)
    level, row, column = np.indices(shape).reshape(3, -1)
    area = rng.uniform(12, 40, number.size)
    facades = np.isin(row, (0, rows - 1)) * 1 + np.isin(column, (0, columns - 1))
    floors, *partitions = (
        np.column_stack([np.delete(number, end, axis).ravel() for end in (0, -1)])
        for axis in range(3)
    )
    sides = np.vstack(partitions)
    names = [f"L{a}-{b}-{c}" for a, b, c in zip(level, row, column, strict=True)]
    watched = [0, number[levels // 2, rows // 2, columns // 2], number[-1, -1, columns // 3]]
    ports = br.Ports.one_each([names[i] for i in watched], watched)
    return br.Building(
        rooms=tuple(names),
        air_capacitance=3600 * area,
        mass_capacitance=area * rng.uniform(2e5, 4e5, area.size),
        internal_conductance=area * rng.uniform(15, 25, area.size),
        outdoor_conductance=facades * rng.uniform(12, 25, area.size)
        + (level == levels - 1) * area / 4,
        ground_conductance=(level == 0) * 0.3 * area,
        wall_rooms=np.vstack([floors, sides]),
        wall_conductance=np.concatenate(
            [area[floors[:, 0]] * rng.uniform(1, 2, len(floors)), rng.uniform(10, 40, len(sides))]
        ),
        heaters=ports,
        sensors=ports,
        area=area,
        level=tuple(map(str, level)),
    )


def with_own_ports(building: br.Building) -> br.Building:
    """The building with a heater and a sensor in every room."""
    each = br.Ports.one_each(building.rooms, np.arange(len(building.rooms)))
    return replace(building, heaters=each, sensors=each)


def without_ports(building: br.Building) -> br.Building:
    """The building as an import gives it: `reduce` adds one heater, and a sensor in every room."""
    return replace(building, heaters=br.Ports(), sensors=br.Ports())


def tree(parents: np.ndarray) -> br.Building:
    """The paper's standard rooms, where a wall joins room i + 1 to room `parents[i]`."""
    count = len(parents) + 1
    ones, ports = np.ones(count), br.Ports.one_each(["first", "second"], [2, count // 2])
    return br.Building(
        rooms=tuple(str(i + 1) for i in range(count)),
        air_capacitance=4.35e4 * ones,
        mass_capacitance=9.24e6 * ones,
        internal_conductance=ones / 0.002,
        outdoor_conductance=ones / 0.023,
        ground_conductance=0 * ones,
        wall_rooms=np.column_stack([parents, np.arange(1, count)]),
        wall_conductance=np.random.default_rng(0).uniform(30, 90, count - 1),
        heaters=ports,
        sensors=ports,
    )


PLANS = {
    "tower-100": lambda: tower(4, 5, 5),
    "tower-1000": lambda: tower(10, 5, 20),
    "tower-1000-own": lambda: with_own_ports(tower(10, 5, 20)),
    "tower-10000": lambda: tower(50, 8, 25),
    "tower-100000": lambda: tower(50, 8, 250),
    "tree-1000": lambda: tree(np.random.default_rng(0).integers(np.arange(1, 1000))),
    "chain-1000": lambda: tree(np.arange(999)),
    "hub-200": lambda: tree(np.zeros(200, int)),
}
