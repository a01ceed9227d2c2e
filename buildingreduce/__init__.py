"""Reduce a building's thermal model to a small floorplan with a measured error.

    import buildingreduce as br

    building = br.read_floorplan("corridor")
    reduction = br.reduce(building, rooms=3)
    br.write_results(reduction, "corridor-reduced")

The names in `__all__` are the public API. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import Any

# Each loads on first use, so that the command line starts at once.
_HOMES = {
    "Building": "domain.building",
    "InputError": "domain.faults",
    "Ports": "domain.ports",
    "Reduction": "reduction.result",
    "export_model": "files.matrices",
    "frequency_response": "domain.response",
    "read_floorplan": "files.floorplan",
    "reduce": "reduction.reduce",
    "state_space": "domain.state_space",
    "to_control": "domain.handoff",
    "write_floorplan": "files.floorplan_writer",
    "write_results": "report.results",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'buildingreduce' has no attribute {name!r}")
    return getattr(import_module(f"buildingreduce.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
