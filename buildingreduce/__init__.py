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
    from buildingreduce.domain.notes import Note as Note
    from buildingreduce.domain.operation.conditions import with_weather as with_weather
    from buildingreduce.domain.ports import Ports as Ports
    from buildingreduce.domain.weather.data import WeatherData as WeatherData
    from buildingreduce.files.floorplan.clusters import read_clusters as read_clusters
    from buildingreduce.files.floorplan.frames import from_frames as from_frames
    from buildingreduce.files.floorplan.reader import read_floorplan as read_floorplan
    from buildingreduce.files.floorplan.writer import write_floorplan as write_floorplan
    from buildingreduce.files.importers.importing import ImportedBuilding as ImportedBuilding
    from buildingreduce.files.importers.importing import import_building as import_building
    from buildingreduce.files.series.weather import read_weather as read_weather
    from buildingreduce.files.series.weather import write_weather as write_weather
    from buildingreduce.reduction.gramian.network import NetworkReduction as NetworkReduction
    from buildingreduce.reduction.gramian.network import reduce_network as reduce_network
    from buildingreduce.workflows.calibrate import Calibration as Calibration
    from buildingreduce.workflows.calibrate import calibrate as calibrate
    from buildingreduce.workflows.calibrate import write_calibration as write_calibration
    from buildingreduce.workflows.controller import SetpointController as SetpointController
    from buildingreduce.workflows.export import export_model as export_model
    from buildingreduce.workflows.reduce import Reduction as Reduction
    from buildingreduce.workflows.reduce import reduce as reduce
    from buildingreduce.workflows.reduce import write_results as write_results
    from buildingreduce.workflows.simulate import Simulation as Simulation
    from buildingreduce.workflows.simulate import read_inputs as read_inputs
    from buildingreduce.workflows.simulate import simulate as simulate
    from buildingreduce.workflows.simulate import write_inputs as write_inputs
    from buildingreduce.workflows.simulate import write_simulation as write_simulation
    from buildingreduce.workflows.stored import read_reduction as read_reduction
    from buildingreduce.workflows.trial import Trial as Trial
    from buildingreduce.workflows.trial import read_tariff as read_tariff
    from buildingreduce.workflows.trial import trial as trial
    from buildingreduce.workflows.trial import write_trial as write_trial
    from buildingreduce.workflows.validate import Validation as Validation
    from buildingreduce.workflows.validate import read_log as read_log
    from buildingreduce.workflows.validate import validate as validate
    from buildingreduce.workflows.validate import write_validation as write_validation

__version__ = "1.1.0"

# Each loads on first use, so that the command line starts at once.
_HOMES = {
    "Building": "domain.building",
    "Calibration": "workflows.calibrate",
    "ImportedBuilding": "files.importers.importing",
    "InputError": "domain.errors",
    "NetworkReduction": "reduction.gramian.network",
    "Note": "domain.notes",
    "PassiveNetwork": "domain.network.network",
    "PassiveSubsystem": "domain.network.subsystem",
    "Ports": "domain.ports",
    "Reduction": "workflows.reduce",
    "SetpointController": "workflows.controller",
    "Simulation": "workflows.simulate",
    "Trial": "workflows.trial",
    "Validation": "workflows.validate",
    "WeatherData": "domain.weather.data",
    "calibrate": "workflows.calibrate",
    "export_model": "workflows.export",
    "frequency_response": "domain.dynamics.response",
    "from_frames": "files.floorplan.frames",
    "import_building": "files.importers.importing",
    "read_clusters": "files.floorplan.clusters",
    "read_floorplan": "files.floorplan.reader",
    "read_inputs": "workflows.simulate",
    "read_log": "workflows.validate",
    "read_reduction": "workflows.stored",
    "read_tariff": "workflows.trial",
    "read_weather": "files.series.weather",
    "reduce": "workflows.reduce",
    "reduce_network": "reduction.gramian.network",
    "simulate": "workflows.simulate",
    "state_space": "domain.dynamics.state_space",
    "to_control": "domain.dynamics.interop",
    "trial": "workflows.trial",
    "validate": "workflows.validate",
    "with_weather": "domain.operation.conditions",
    "write_calibration": "workflows.calibrate",
    "write_floorplan": "files.floorplan.writer",
    "write_inputs": "workflows.simulate",
    "write_results": "workflows.reduce",
    "write_simulation": "workflows.simulate",
    "write_trial": "workflows.trial",
    "write_validation": "workflows.validate",
    "write_weather": "files.series.weather",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'buildingreduce' has no attribute {name!r}")
    return getattr(import_module(f"buildingreduce.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
