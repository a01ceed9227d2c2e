"""Models for the tests that run the real EnergyPlus."""

import json
from importlib.util import find_spec
from pathlib import Path

import pytest

from support import ROOT

EXAMPLE = ROOT / "docs/examples/small-office.idf"

needs_energyplus = pytest.mark.skipif(
    find_spec("pyenergyplus") is None, reason="the extra `energyplus` is not installed"
)


def bundled(model):
    """A DOE model that comes with EnergyPlus, and Chicago's weather."""
    data = Path(find_spec("pyenergyplus").origin).parent / "data"
    return data / "model" / model, next((data / "weather").glob("USA_IL_Chicago*"))


def one_room(folder, *, template=False):
    """An epJSON model: three copies of a room of 25 m² with a roof and a floor, and no HVAC."""
    zone, square = "Büro 1", [(0, 0), (5, 0), (5, 5), (0, 5)]

    def surface(kind, boundary, corners, height):
        keys = [f"vertex_{axis}_coordinate" for axis in "xyz"]
        return {
            "surface_type": kind,
            "construction_name": "board",
            "zone_name": zone,
            "outside_boundary_condition": boundary,
            "sun_exposure": "NoSun",
            "vertices": [dict(zip(keys, (*xy, height), strict=True)) for xy in corners],
        }

    board = {"thickness": 0.05, "conductivity": 0.1, "density": 300, "specific_heat": 1000}
    rules = {
        "starting_vertex_position": "UpperLeftCorner",
        "vertex_entry_direction": "Counterclockwise",
        "coordinate_system": "World",
    }
    model = {
        "Version": {"v": {"version_identifier": "25.2"}},
        "Building": {"b": {}},
        "Timestep": {"t": {"number_of_timesteps_per_hour": 3}},
        "GlobalGeometryRules": {"r": rules},
        "Material": {"board": board | {"roughness": "Smooth"}},
        "Construction": {"board": {"outside_layer": "board"}},
        "Zone": {zone: {"multiplier": 3, "volume": 75}},
        "BuildingSurface:Detailed": {
            "roof": surface("Roof", "Outdoors", square, 3),
            "floor": surface("Floor", "Ground", square[::-1], 0),
        },
    }
    if template:
        set_points = {"constant_heating_setpoint": 19, "constant_cooling_setpoint": 26}
        model["HVACTemplate:Thermostat"] = {"t": set_points}
        system = {"zone_name": zone, "template_thermostat_name": "t"}
        model["HVACTemplate:Zone:IdealLoadsAirSystem"] = {"s": system}
    (folder / "room.epJSON").write_text(json.dumps(model))
    return folder / "room.epJSON"
