"""Infiltration, ventilation, and air that is moved between zones."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.envelope.airflows import TERRAINS, wind_factor
from buildingreduce.domain.envelope.description import Mixing
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import argument
from buildingreduce.domain.operation.sources import Airflow
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.schedules import Schedules, mean
from buildingreduce.files.importers.energyplus.sizes import Sizes

# A winter day, for the design flow of the infiltration that states none.
TEMPERATURE_DIFFERENCE = 20.0  # K
WIND_SPEED = 4.47  # m/s, or 10 mph
WINTER_FLOW = (
    f"Infiltration from leakage: envelope.csv has the flow at {TEMPERATURE_DIFFERENCE:g} K and "
    f"{WIND_SPEED:g} m/s"
)
METHODS = (
    "Flow/Zone", "Flow/Area", "Flow/ExteriorArea", "Flow/ExteriorWallArea", "Flow/Person",
    "AirChanges/Hour",
)  # fmt: skip
INDOOR, INDOOR_RANGE = 22.0, 2.0  # °C and K: where a room is taken to be, against a flow's limits
GRAVITY_PER_KELVIN = 9.81 / 295  # m/(s²·K)
OPENING_EFFECTIVENESS, DISCHARGE = 0.425, 0.42  # EnergyPlus's own, over all winds and at 4 K


class Airflows:
    """What flows into each zone. `design` has the design flow of its infiltration [m³/s]."""

    def __init__(
        self,
        model: Model,
        sizes: Sizes,
        schedules: Schedules,
        people: Mapping[Entry, float],
        notes: Notes,
    ) -> None:
        self._sizes, self._schedules, self._people, self._notes = sizes, schedules, people, notes
        self._terrain = _terrain(model)
        self.design: dict[Entry, float] = defaultdict(float)
        self.outdoor: dict[Entry, list[Airflow]] = defaultdict(list)
        self.mixing: dict[Entry, list[Mixing]] = defaultdict(list)
        for type_name, read in (
            ("ZoneInfiltration:DesignFlowRate", self._design_flow_rate),
            ("ZoneInfiltration:EffectiveLeakageArea", _leakage_area),
            ("ZoneInfiltration:FlowCoefficient", _flow_coefficient),
            ("ZoneVentilation:DesignFlowRate", self._design_flow_rate),
            ("ZoneVentilation:WindandStackOpenArea", _open_area),
        ):
            for entry in model.all(type_name):
                with model.tolerating():
                    self._add(entry, read(entry))
        for entry in model.all("ZoneMixing", "ZoneCrossMixing"):
            with model.tolerating():
                self._add_mixing(entry)

    def _add(self, entry: Entry, unit: Airflow) -> None:
        leaks = entry.type.startswith("ZoneInfiltration")
        stated = entry.type.endswith("DesignFlowRate")
        limits = {} if leaks else self._limits(entry)
        if limits is None:
            what = "Ventilation that runs only while a room is too warm or too cold"
            self._notes.add("not modelled", what, entry.name, code="venting")
            return
        field = "opening_area_fraction_schedule_name" if "Open" in entry.type else "schedule_name"
        scale, schedule = self._schedules.product(self._schedules.of(entry, field))
        if leaks and not stated:
            self._notes.add("assumed", WINTER_FLOW, entry.name, code="leakage")
        for zone, amount in self._amounts(entry, stated).items():
            if leaks:
                winter = 1.0 if stated else unit.factor(TEMPERATURE_DIFFERENCE, WIND_SPEED)
                self.design[zone] += amount * unit.flow * float(winter)
            # The coefficient of a leakage area allows for height and shelter itself.
            local = not entry.type.endswith("LeakageArea")
            wind = wind_factor(self._sizes.height(zone), self._terrain) if local else 1.0
            flow = replace(unit, flow=scale * amount * unit.flow, schedule=schedule, **limits)
            self.outdoor[zone].append(_in_local_wind(flow, wind))

    def _add_mixing(self, entry: Entry) -> None:
        source = self._sizes.zone_named(entry, "source_zone_name")
        scale, schedule = self._schedules.product(self._schedules.of(entry, "schedule_name"))
        limited = any(entry.text(f) for f in entry.fields if "temperature_schedule" in f)
        if limited or entry.number("delta_temperature", 0.0):
            what = "Temperature limits on air moved between zones: it follows its schedule alone"
            self._notes.add("not modelled", what, entry.name, code="mixing-limits")
        for zone, flow in self._amounts(entry, stated=True).items():
            if zone is not source:
                self.mixing[zone].append(Mixing(source.name, scale * flow, schedule))
                if entry.type == "ZoneCrossMixing":
                    self.mixing[source].append(Mixing(zone.name, scale * flow, schedule))

    def _amounts(self, entry: Entry, stated: bool) -> dict[Entry, float]:
        """For each zone, the design flow [m³/s] if it is stated, or else its share of it all."""
        method = entry.choice("design_flow_rate_calculation_method", METHODS) if stated else ""
        if method == "Flow/Person" and not self._people:
            what = f"Airflows for each person, which need People and {argument('weather')}"
            self._notes.add("not modelled", what, entry.name, code="flow-per-person")
        amounts: dict[Entry, float] = defaultdict(float)
        for space, share in self._sizes.spread(entry):
            size = self._sizes[space]
            field, amount = {
                "Flow/Area": ("flow_rate_per_floor_area", size.area),
                "Flow/ExteriorArea": ("flow_rate_per_exterior_surface_area", size.exterior),
                "Flow/ExteriorWallArea": ("flow_rate_per_exterior_surface_area", size.outer_walls),
                "Flow/Person": ("flow_rate_per_person", self._people.get(space, 0.0)),
                "AirChanges/Hour": ("air_changes_per_hour", size.volume / HOUR),
            }.get(method, ("design_flow_rate", share))
            amounts[size.zone] += amount * (entry.number(field, 0.0, least=0) if stated else 1.0)
        return amounts

    def _design_flow_rate(self, entry: Entry) -> Airflow:
        return Airflow(
            room="",
            name=entry.name,
            flow=1.0,
            constant=entry.number("constant_term_coefficient", 1.0),
            per_kelvin=entry.number("temperature_term_coefficient", 0.0),
            per_wind=entry.number("velocity_term_coefficient", 0.0),
            per_wind2=entry.number("velocity_squared_term_coefficient", 0.0),
        )

    def _limits(self, entry: Entry) -> dict[str, Any] | None:
        """The weather in which ventilation runs; None if a usual room temperature stops it."""

        def limit(name: str, none: float) -> float:
            if entry.text(f"{name}_schedule_name"):
                return mean(self._schedules.of(entry, f"{name}_schedule_name", none))
            return entry.number(name, none)

        lowest = limit("minimum_indoor_temperature", -100)
        highest = limit("maximum_indoor_temperature", 100)
        indoor = min(max(INDOOR, lowest), highest)
        if abs(indoor - INDOOR) > INDOOR_RANGE or lowest > highest:
            return None
        coldest = limit("minimum_outdoor_temperature", -100)
        warmest = limit("maximum_outdoor_temperature", 100)
        warmest = min(warmest, indoor - limit("delta_temperature", -100))
        wind = entry.number("maximum_wind_speed", 40)
        return {
            "min_outdoor": coldest if coldest > -60 else math.nan,
            "max_outdoor": warmest if warmest < 60 else math.nan,
            "max_wind": wind if wind < 40 else math.nan,
        }


def _terrain(model: Model) -> tuple[float, float]:
    for site in model.all("Site:HeightVariation"):
        with model.tolerating():
            exponent = site.share("wind_speed_profile_exponent", 0.22)
            return exponent, site.positive("wind_speed_profile_boundary_layer_thickness", 370)
    return TERRAINS.get(model.one("Building").word("terrain"), TERRAINS["suburbs"])


def _in_local_wind(flow: Airflow, wind: float) -> Airflow:
    """The same flow in terms of the weather station's wind, of which the zone has this share."""
    return replace(
        flow,
        per_wind=flow.per_wind * wind,
        per_wind2=flow.per_wind2 * wind**2,
        max_wind=flow.max_wind / max(wind, 0.01),
    )


def _driven(entry: Entry, flow: float, stack: float, wind: float, exponent: float = 0.5) -> Airflow:
    """flow × (stack ΔT + wind v²)^exponent."""
    terms = {"constant": 0.0, "per_kelvin": stack, "per_wind2": wind, "exponent": exponent}
    return Airflow(room="", name=entry.name, flow=flow, schedule="", **terms)


def _leakage_area(entry: Entry) -> Airflow:
    """Sherman and Grimsrud's model. The area is in cm², and gives litres a second."""
    stack, wind = (entry.number(f"{name}_coefficient", least=0) for name in ("stack", "wind"))
    return _driven(entry, entry.number("effective_air_leakage_area", least=0) / 1000, stack, wind)


def _flow_coefficient(entry: Entry) -> Airflow:
    """Walker and Wilson's model, with its two pressures added where it adds flows in quadrature.

    It is scaled to agree with theirs on the winter day, and is within 13% in any weather.
    """
    exponent = entry.positive("pressure_exponent", 0.67)
    if not 0.1 <= exponent <= 1:
        entry.refuse(f"the pressure exponent is {exponent:g}. It lies between 0.5 and 1.")
    stack = entry.number("stack_coefficient", least=0) ** (1 / exponent)
    wind = entry.number("wind_coefficient", least=0) ** (1 / exponent)
    wind *= entry.number("shelter_factor", least=0) ** 2
    pressures = (stack * TEMPERATURE_DIFFERENCE, wind * WIND_SPEED**2)
    theirs = math.hypot(*(pressure**exponent for pressure in pressures))
    scale = theirs / sum(pressures) ** exponent if theirs else 1.0
    return _driven(entry, scale * entry.number("flow_coefficient", least=0), stack, wind, exponent)


def _open_area(entry: Entry) -> Airflow:
    discharge = entry.number("discharge_coefficient_for_opening", DISCHARGE, least=0)
    stack = discharge**2 * 2 * GRAVITY_PER_KELVIN * entry.stated("height_difference")
    wind = entry.number("opening_effectiveness", OPENING_EFFECTIVENESS, least=0) ** 2
    return _driven(entry, entry.stated("opening_area"), stack, wind)
