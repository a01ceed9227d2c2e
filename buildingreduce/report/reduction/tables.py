"""The CSV tables that say how a reduced floorplan came from the full one."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.room import ROOM_TABLE
from buildingreduce.files.tables.csv_writer import write_columns, write_csv
from buildingreduce.files.units.quantities import (
    DEGREE_HOURS,
    POWER,
    RESISTANCE,
    TEMPERATURE_DIFFERENCE,
    Quantity,
)
from buildingreduce.reduction.result import Loads, Reduction
from buildingreduce.report.reduction.walls import wall_changes

# Excel holds 32,767 characters in a cell, and spills the rest into the next row.
LONGEST_CELL = 32_000
PEAKS = ("peak_heating", "peak_cooling")


def write_result_tables(reduction: Reduction, folder: Path, units: str) -> None:
    write_csv(folder / "clusters.csv", ("room", "cluster"), reduction.clusters.items())
    write_columns(folder / "wall_changes.csv", wall_columns(reduction, units))
    if loads := reduction.loads:
        zones = {"zone": reduction.reduced.rooms, "rooms": np.bincount(reduction.labels)}
        rooms = {"room": reduction.full.rooms, "zone": list(reduction.clusters.values())}
        write_columns(folder / "zones.csv", zones | _zone_columns(reduction, loads, units))
        write_columns(folder / "comfort.csv", rooms | _comfort_columns(reduction, loads, units))
        hours = np.char.replace(np.datetime_as_string(loads.ends, "m"), "T", " ").tolist()
        write_columns(
            folder / "hourly_loads.csv", load_columns(loads, units) | {"period ending": hours}
        )
    ranking = reduction.ranking
    if ranking is not None:
        room_a, room_b = _ends(reduction.full.rooms, reduction.full.wall_rooms[ranking.walls])
        columns: dict[str, Iterable[object]] = {
            "room_a": room_a,
            "room_b": room_b,
            "controllability": ranking.controllability,
            "observability": ranking.observability,
            "importance": ranking.importance,
        }
        write_columns(folder / "wall_ranking.csv", columns)


def room_columns(reduction: Reduction) -> dict[str, Iterable[object]]:
    """The reduced rooms, in SI."""
    reduced = reduction.reduced
    units = {"capacitance": "J/K", "conductance": "W/K"}
    return {
        "room": reduced.rooms,
        "rooms": np.bincount(reduction.labels),
        "area [m^2]": reduced.area,
        **{f"{v.name} [{units[v.kind]}]": getattr(reduced, v.name) for v in ROOM_TABLE},
        **(_zone_columns(reduction, reduction.loads, "si") if reduction.loads else {}),
    }


def cluster_columns(reduction: Reduction) -> dict[str, Iterable[object]]:
    """The rooms of the full building, in SI."""
    full, clusters = reduction.full, list(reduction.clusters.values())
    return {
        "room": full.rooms,
        "cluster": clusters,
        "level": full.level,
        "area [m^2]": full.area,
        **(_comfort_columns(reduction, reduction.loads, "si") if reduction.loads else {}),
    }


def load_columns(loads: Loads, units: str) -> dict[str, Iterable[object]]:
    """Both buildings' loads, hour by hour."""
    names = [f"{model} {side}" for model in ("full", "reduced") for side in ("heating", "cooling")]
    return {
        "period ending": loads.ends,
        **_in_units(names, [*loads.full, *loads.reduced], POWER, units),
    }


def _zone_columns(reduction: Reduction, loads: Loads, units: str) -> dict[str, Iterable[object]]:
    from buildingreduce.reduction.zoning.facades import facing

    return {
        "windows": facing(reduction.full, reduction.labels),
        **_in_units(PEAKS, loads.zone_peaks, POWER, units),
        "thermostat_room": [reduction.full.rooms[i] * (i >= 0) for i in loads.thermostats.tolist()],
    }


def _comfort_columns(reduction: Reduction, loads: Loads, units: str) -> dict[str, Iterable[object]]:
    from buildingreduce.reduction.zoning.facades import facing

    return {
        "windows": facing(reduction.full, np.arange(len(reduction.labels))),
        **_in_units(PEAKS, loads.room_peaks, POWER, units),
        **_in_units(["room_error"], [loads.room_errors], TEMPERATURE_DIFFERENCE, units),
        **_in_units(["too_cold", "too_warm"], loads.discomfort, DEGREE_HOURS, units),
    }


def _in_units(
    names: Iterable[str], columns: Iterable[FloatArray], quantity: Quantity, units: str
) -> dict[str, Iterable[object]]:
    pairs = zip(names, columns, strict=True)
    return {quantity.header(n, units): quantity.from_si(v, units).round(3) + 0.0 for n, v in pairs}


def _ends(rooms: tuple[str, ...], walls: IntArray) -> list[list[str]]:
    return np.array(rooms, object)[walls.T].tolist()


def wall_columns(reduction: Reduction, units: str) -> dict[str, Iterable[object]]:
    def resistance(name: str, values: FloatArray) -> dict[str, list[float]]:
        converted = RESISTANCE.from_si(values, units).tolist()
        # Twelve digits drop the noise of adding conductances and converting units.
        return {RESISTANCE.header(name, units): [float(f"{value:.12g}") for value in converted]}

    changes, full = wall_changes(reduction), reduction.full
    room_a, room_b = _ends(reduction.reduced.rooms, reduction.reduced.wall_rooms)
    columns: dict[str, Iterable[object]] = {"room_a": room_a, "room_b": room_b}
    columns |= resistance("lumped_resistance", changes.lumped)
    columns |= resistance("resistance", changes.final)
    if changes.directed is not None:
        columns |= resistance("resistance_from_a", changes.directed[:, 0])
        columns |= resistance("resistance_from_b", changes.directed[:, 1])
    columns["walls_replaced"] = [len(walls) for walls in changes.replaced]
    columns["replaces"] = [_wall_list(full.rooms, full.wall_rooms[w]) for w in changes.replaced]
    return columns


def _wall_list(rooms: tuple[str, ...], walls: IntArray) -> str:
    """ "2 | 3; 2 | 7", cut short where a spreadsheet's cell would not hold it."""
    names = [f"{rooms[a]} | {rooms[b]}" for a, b in walls.tolist()]
    fitting = int(np.searchsorted(np.cumsum([len(name) + 2 for name in names]), LONGEST_CELL))
    if fitting < len(names):
        names[fitting:] = [f"and {len(names) - fitting} more"]
    return "; ".join(names)
