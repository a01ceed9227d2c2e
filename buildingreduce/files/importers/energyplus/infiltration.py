"""EnergyPlus's three ways of giving infiltration, each as one design flow."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.envelope.description import Surface
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.zoning import Zoning

# A winter day, for the two ways that have no design flow of their own.
TEMPERATURE_DIFFERENCE = 20.0  # K
WIND_SPEED = 4.47  # m/s, or 10 mph
DESIGN_FLOW = "Infiltration: the design flow, with no schedule and no wind or temperature terms"
WINTER_FLOW = (
    f"Infiltration from leakage: the flow at {TEMPERATURE_DIFFERENCE:g} K and {WIND_SPEED:g} m/s, "
    "with no schedule"
)


class Size(NamedTuple):
    """Of a zone or a space."""

    area: float
    volume: float
    surfaces: Sequence[Surface]


def infiltration(
    model: Model, zoning: Zoning, sizes: Mapping[Entry, Size], notes: Notes
) -> dict[Entry, float]:
    """The flow into each zone that has any [m³/s]."""
    flows: dict[Entry, float] = defaultdict(float)
    for entry in model.all("ZoneInfiltration:DesignFlowRate"):
        notes.add("assumed", DESIGN_FLOW, entry.name)
        for place in zoning.served_by(entry):
            if place in sizes:
                flows[zoning.zone_of(place)] += _design_flow(entry, sizes[place])
    for type_name, flow in (
        ("ZoneInfiltration:EffectiveLeakageArea", _leakage_area_flow),
        ("ZoneInfiltration:FlowCoefficient", _flow_coefficient_flow),
    ):
        for entry in model.all(type_name):
            notes.add("assumed", WINTER_FLOW, entry.name)
            for place in zoning.served_by(entry):
                flows[zoning.zone_of(place)] += flow(entry)
    return dict(flows)


def _design_flow(entry: Entry, size: Size) -> float:
    outside = [surface for surface in size.surfaces if surface.boundary == "outdoors"]
    # EnergyPlus counts an opaque door twice: in its wall's gross area, and by itself.
    doors = sum(opening.area for s in outside for opening in s.openings if opening.is_door)
    per_surface = "flow_rate_per_exterior_surface_area"
    methods = {
        "flow/zone": ("design_flow_rate", 1.0),
        "flow/area": ("flow_rate_per_floor_area", size.area),
        "flow/exteriorarea": (per_surface, sum(s.area for s in outside) + doors),
        "flow/exteriorwallarea": (per_surface, sum(s.area for s in outside if s.kind == "wall")),
        "airchanges/hour": ("air_changes_per_hour", size.volume / HOUR),
    }
    method = entry.word("design_flow_rate_calculation_method") or "flow/zone"
    if method not in methods:
        entry.refuse(
            f'"{entry.text("design_flow_rate_calculation_method")}" is not a calculation method. '
            "Write Flow/Zone, Flow/Area, Flow/ExteriorArea, Flow/ExteriorWallArea or "
            "AirChanges/Hour."
        )
    field, amount = methods[method]
    return entry.number(field, 0.0, least=0) * amount


def _leakage_area_flow(entry: Entry) -> float:
    """Sherman and Grimsrud's model. The area is in cm², and gives litres a second."""
    stack = entry.number("stack_coefficient", least=0) * TEMPERATURE_DIFFERENCE
    wind = entry.number("wind_coefficient", least=0) * WIND_SPEED**2
    return entry.number("effective_air_leakage_area", least=0) / 1000 * math.sqrt(stack + wind)


def _flow_coefficient_flow(entry: Entry) -> float:
    """Walker and Wilson's model."""
    exponent = entry.positive("pressure_exponent", 0.67)
    if exponent > 1:
        entry.refuse(f"the pressure exponent is {exponent:g}. It lies between 0.5 and 1.")
    sheltered = entry.number("shelter_factor", least=0) * WIND_SPEED
    stack = entry.number("stack_coefficient", least=0) * TEMPERATURE_DIFFERENCE**exponent
    wind = entry.number("wind_coefficient", least=0) * sheltered ** (2 * exponent)
    return entry.number("flow_coefficient", least=0) * math.hypot(stack, wind)
