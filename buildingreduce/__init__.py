"""Reduce a building's thermal model to a small floorplan with a measured error.

    import buildingreduce as br

    building = br.read_floorplan("corridor")
    reduction = br.reduce(building, rooms=3)
    br.write_results(reduction, "corridor-reduced")

The names in `__all__` are the public API. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from buildingreduce.domain.building import Building as Building
    from buildingreduce.domain.faults import InputError as InputError
    from buildingreduce.domain.handoff import to_control as to_control
    from buildingreduce.domain.network import PassiveNetwork as PassiveNetwork
    from buildingreduce.domain.passive import PassiveSubsystem as PassiveSubsystem
    from buildingreduce.domain.ports import Ports as Ports
    from buildingreduce.domain.response import frequency_response as frequency_response
    from buildingreduce.domain.state_space import state_space as state_space
    from buildingreduce.files.clusters import read_clusters as read_clusters
    from buildingreduce.files.floorplan import read_floorplan as read_floorplan
    from buildingreduce.files.floorplan_writer import write_floorplan as write_floorplan
    from buildingreduce.files.importers.importing import ImportedBuilding as ImportedBuilding
    from buildingreduce.files.importers.importing import import_building as import_building
    from buildingreduce.files.matrices import export_model as export_model
    from buildingreduce.reduction.network import NetworkReduction as NetworkReduction
    from buildingreduce.reduction.network import reduce_network as reduce_network
    from buildingreduce.reduction.reduce import reduce as reduce
    from buildingreduce.reduction.result import Reduction as Reduction
    from buildingreduce.report.results import write_results as write_results

# Each loads on first use, so that the command line starts at once.
_HOMES = {
    "Building": "domain.building",
    "ImportedBuilding": "files.importers.importing",
    "InputError": "domain.faults",
    "NetworkReduction": "reduction.network",
    "PassiveNetwork": "domain.network",
    "PassiveSubsystem": "domain.passive",
    "Ports": "domain.ports",
    "Reduction": "reduction.result",
    "export_model": "files.matrices",
    "frequency_response": "domain.response",
    "import_building": "files.importers.importing",
    "read_clusters": "files.clusters",
    "read_floorplan": "files.floorplan",
    "reduce": "reduction.reduce",
    "reduce_network": "reduction.network",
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
