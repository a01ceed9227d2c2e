"""summary.json: a reduction's verdict for programs. Values are in SI, and errors are fractions."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from buildingreduce.domain.building import Building
from buildingreduce.domain.plausibility import plausibility_warnings
from buildingreduce.reduction.result import Reduction

FORMAT = 1
PORT_DEFAULTS = ("default-heater", "default-sensors", "zone-ports")


def write_summary(reduction: Reduction, path: Path, units: str, step: float | None) -> None:
    write_json(path, _summary(reduction, units, step))


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Any command's summary, headed by its format."""
    text = json.dumps({"format": FORMAT, **content}, indent=2, allow_nan=False)
    path.write_bytes(f"{text}\n".encode("ascii"))


def warnings_on(building: Building) -> list[str]:
    """What was doubtful in reading a floorplan, and what looks unlikely in its values."""
    return list(dict.fromkeys((*building.warnings, *plausibility_warnings(building))))


def _summary(reduction: Reduction, units: str, step: float | None) -> dict[str, Any]:
    full, reduced, loads = reduction.full, reduction.reduced, reduction.loads
    return {
        "name": full.name,
        "method": reduction.method,
        "fit": reduction.fit,
        "merge": reduction.merge,
        "focus": list(reduction.focus),
        "rooms_before": len(full.rooms),
        "rooms_after": len(reduced.rooms),
        "states_before": full.state_count,
        "states_after": reduced.state_count,
        "walls_before": len(full.wall_rooms),
        "walls_after": len(reduced.wall_rooms),
        "error": float(reduction.error),
        "errors": {group: float(error) for group, error in reduction.errors.items()},
        "lumped_error": float(reduction.lumped_error),
        "readout_error": _optional(reduction.readout_error),
        "readout_outputs": "rooms" if reduction.method == "operation" else "sensors",
        "load_error": reduction.load_error,
        "heating_bias": reduction.heating_bias,
        "cooling_bias": reduction.cooling_bias,
        "room_error_k": reduction.room_error_k,
        "lumped_load_error": loads.lumped_error if loads else None,
        "zone_error_k": loads.zone_error if loads else None,
        "automatic_error": _optional(reduction.automatic_error),
        "tolerance": _optional(reduction.tolerance),
        "bound": _optional(reduction.bound),
        "steady_state": not full.floating.any(),
        "units": units,
        "step": _optional(step),
        "notes": list(reduction.notes),
        "note_codes": [note.code for note in reduction.notes],
        "defaults": [note.code for note in reduction.notes if note.code in PORT_DEFAULTS],
        "warnings": warnings_on(full),
        "sizes_tried": _by_size(reduction.sizes_tried),
        "lumped_error_by_size": _by_size(reduction.error_by_size),
    }


def _optional(value: float | None) -> float | None:
    return None if value is None else float(value)


def _by_size(errors: Iterable[tuple[int, float]]) -> list[dict[str, float]]:
    return [{"rooms": int(rooms), "error": float(error)} for rooms, error in sorted(errors)]
