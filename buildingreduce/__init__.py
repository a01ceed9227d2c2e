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
    from buildingreduce.domain.dynamics.interop import to_control as to_control
    from buildingreduce.domain.dynamics.response import frequency_response as frequency_response
    from buildingreduce.domain.dynamics.state_space import state_space as state_space
    from buildingreduce.domain.errors import InputError as InputError
    from buildingreduce.domain.network.network import PassiveNetwork as PassiveNetwork
    from buildingreduce.domain.network.subsystem import PassiveSubsystem as PassiveSubsystem
    from buildingreduce.domain.ports import Ports as Ports
    from buildingreduce.files.exporters.matrices import export_model as export_model
    from buildingreduce.files.floorplan.clusters import read_clusters as read_clusters
    from buildingreduce.files.floorplan.reader import read_floorplan as read_floorplan
    from buildingreduce.files.floorplan.writer import write_floorplan as write_floorplan
    from buildingreduce.files.importers.importing import ImportedBuilding as ImportedBuilding
    from buildingreduce.files.importers.importing import import_building as import_building
    from buildingreduce.reduction.gramian.network import NetworkReduction as NetworkReduction
    from buildingreduce.reduction.gramian.network import reduce_network as reduce_network
    from buildingreduce.reduction.reduce import reduce as reduce
    from buildingreduce.reduction.result import Reduction as Reduction
    from buildingreduce.report.reduction.results import write_results as write_results

__version__ = "1.1.0"

# Each loads on first use, so that the command line starts at once.
_HOMES = {
    "Building": "domain.building",
    "Calibration": "workflows.calibrate",
    "Note": "domain.notes",
    "SetpointController": "workflows.controller",
    "Simulation": "workflows.simulate",
    "Trial": "workflows.trial",
    "Validation": "workflows.validate",
    "WeatherData": "domain.weather.data",
    "calibrate": "workflows.calibrate",
    "from_frames": "files.floorplan.frames",
    "read_inputs": "workflows.simulate",
    "read_log": "workflows.validate",
    "read_reduction": "workflows.stored",
    "read_tariff": "workflows.trial",
    "read_weather": "files.series.weather",
    "simulate": "workflows.simulate",
    "trial": "workflows.trial",
    "validate": "workflows.validate",
    "with_weather": "domain.operation.conditions",
    "write_calibration": "workflows.calibrate",
    "write_inputs": "workflows.simulate",
    "write_simulation": "workflows.simulate",
    "write_trial": "workflows.trial",
    "write_validation": "workflows.validate",
    "write_weather": "files.series.weather",
    "ImportedBuilding": "files.importers.importing",
    "InputError": "domain.errors",
    "NetworkReduction": "reduction.gramian.network",
    "PassiveNetwork": "domain.network.network",
    "PassiveSubsystem": "domain.network.subsystem",
    "Ports": "domain.ports",
    "Reduction": "workflows.reduce",
    "export_model": "files.exporters.matrices",
    "frequency_response": "domain.dynamics.response",
    "import_building": "files.importers.importing",
    "read_clusters": "files.floorplan.clusters",
    "read_floorplan": "files.floorplan.reader",
    "reduce": "workflows.reduce",
    "reduce_network": "reduction.gramian.network",
    "state_space": "domain.dynamics.state_space",
    "to_control": "domain.dynamics.interop",
    "write_floorplan": "files.floorplan.writer",
    "write_results": "report.reduction.results",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'buildingreduce' has no attribute {name!r}")
    return getattr(import_module(f"buildingreduce.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
