"""The heat that refrigerated cases draw from a room, and that their compressors give back."""

from collections.abc import Iterator

from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.curves import CURVES, curve_value
from buildingreduce.files.importers.energyplus.operation.gains import ROOM_TEMPERATURE
from buildingreduce.files.importers.energyplus.operation.schedules import Schedules, Term

SERVED = "refrigeration_case_name_or_walkin_name_or_caseandwalkinlist_name"
HUMIDITY = 0.5  # of the loads that moisture causes at the rating, which is more humid than a room


class Refrigeration:
    """By EnergyPlus's formulas, with a case's load at its rating but for the room's temperature."""

    def __init__(self, model: Model, schedules: Schedules) -> None:
        self._schedules, self._curves = schedules, model.first_named(*CURVES)
        lists = model.first_named("Refrigeration:CaseAndWalkInList")
        self._racks: dict[str, tuple[Entry, int]] = {}  # indoor ones by case, with their cases
        for rack in model.all("Refrigeration:CompressorRack"):
            if rack.word("heat_rejection_location") == "zone":
                listed = lists.get(rack.word(SERVED))
                rows = listed.each() if listed else []
                cases = [row.word("case_or_walkin_name") for row in rows] or [rack.word(SERVED)]
                self._racks |= dict.fromkeys(cases, (rack, len(cases)))

    def terms(self, case: Entry) -> Iterator[Term]:
        """What a case and its share of any indoor rack give to the room."""
        running = self._schedules.of(case, "availability_schedule_name")
        length = case.positive("case_length", 3.0)
        length *= 1 - case.share("under_case_hvac_return_air_fraction", 0.0)
        rejected = 0.0  # into the room, for each watt that the case's evaporator takes
        if case.key in self._racks:
            rack, cases = self._racks[case.key]
            cop = rack.positive("design_compressor_rack_cop", 2.0)
            rejected = 1 + 1 / max(cop * self._factor(rack, "compressor_rack_cop"), 0.1)
            fan = rack.number("design_condenser_fan_power", 250, least=0)
            yield fan * self._factor(rack, "condenser_fan_power") / cases, (running,)
        for to_room, to_case, field, default in _loads(case):
            schedule = self._schedules.of(case, field, default) if to_room or rejected else running
            yield length * (to_room + rejected * to_case), (running, schedule)

    def _factor(self, rack: Entry, of: str) -> float:
        curve = self._curves.get(rack.word(f"{of}_function_of_temperature_curve_name"))
        return float(curve_value(curve, ROOM_TEMPERATURE)) if curve else 1.0


def _loads(case: Entry) -> list[tuple[float, float, str, float]]:
    """Heat into the room and into the case [W/m], its schedule's field, and the value of none."""

    def per_length(name: str, default: float) -> float:
        return case.number(f"{name}_per_unit_length", default, least=0)

    total = per_length("rated_total_cooling_capacity", 1900)
    total *= case.share("rated_runtime_fraction", 0.85)
    latent = total * case.share("rated_latent_heat_ratio", 0.3)
    lights = per_length("standard_case_lighting_power", 90)
    heaters = per_length("case_anti_sweat_heater_power", 0)
    lit = case.share("fraction_of_lighting_energy_to_case", 1.0)
    heated = case.share("fraction_of_anti_sweat_heater_energy_to_case", 1.0)
    # What the rated load leaves after the case's own fans, lights and heaters is from the room.
    drawn = total - latent - lights * lit - heaters * heated
    drawn -= per_length("standard_case_fan_power", 75)
    cold = case.number("case_operating_temperature", 1.1)
    drawn *= ROOM_TEMPERATURE - cold
    drawn /= case.number("rated_ambient_temperature", 23.9, least=cold + 0.01) - cold
    lights = per_length("installed_case_lighting_power", lights)
    control = case.word("anti_sweat_heater_control_type")
    heaters *= {"": 0.0, "none": 0.0, "constant": 1.0}.get(control, HUMIDITY)
    fans = per_length("operating_case_fan_power", 75)
    return [
        (-drawn, drawn + HUMIDITY * latent, "case_credit_fraction_schedule_name", 1.0),
        (lights * (1 - lit), lights * lit, "case_lighting_schedule_name", 1.0),
        (heaters * (1 - heated), heaters * heated + fans, "", 1.0),
        (0.0, per_length("case_defrost_power", 0), "case_defrost_schedule_name", 0.0),
        (0.0, 1.0, "refrigerated_case_restocking_schedule_name", 0.0),
    ]
