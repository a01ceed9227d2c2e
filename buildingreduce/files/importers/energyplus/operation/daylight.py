"""How far daylight dims a zone's lights."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from buildingreduce.domain.envelope.description import InternalGain, Surface
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.names import folded
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.sizes import Sizes
from buildingreduce.files.importers.energyplus.surfaces import Face

EFFICACY = 110.0  # lm/W, of daylight
LIGHT_PER_SHGC = 1.1  # a usual window's visible transmittance over its SHGC
ON_WINDOW = {"wall": 0.5, "ceiling": 1.0, "floor": 0.2}  # of the global horizontal irradiance
ABSORBED = 0.5  # of the light that meets a room's surfaces
MINIMUM_POWER = "minimum_input_power_fraction_for_continuous_or_continuousoff_dimming_control"


def dim_lights(
    model: Model,
    sizes: Sizes,
    faces: Mapping[Entry, Sequence[Face]],
    gains: dict[Entry, list[InternalGain]],
    notes: Notes,
) -> None:
    """Change the lights in `gains`. The daylight is a room's mean, by the split-flux method."""
    lights = model.first_named("Lights", "Lights:Instance")
    for control in model.all("Daylighting:Controls"):
        with model.tolerating():
            zone = sizes.zone_named(control, "zone_name")
            points = [(_share(row), row.number("illuminance_setpoint_at_reference_point", 500))
                      for row in control.each()]  # fmt: skip
            share = min(sum(share for share, _ in points), 1.0)
            lux = _lux_per_irradiance([face.surface for face in faces.get(zone, ())])
            if not (share and lux):
                continue
            wanted = sum(part * level for part, level in points) / sum(part for part, _ in points)
            stays_on = control.word("lighting_control_type") in ("", "continuous")
            dimming = share * (1 - stays_on * control.share(MINIMUM_POWER, 0.3))
            space = sizes.space_named(control, "zone_name")
            dimming *= sizes[space].area / sizes[zone].area if space and sizes[zone].area else 1
            for i, gain in enumerate(gains[zone]):
                if gain.kind == "lights":
                    part = dimming * lights[folded(gain.name)].share("fraction_replaceable", 1.0)
                    total, full = min(gain.dimming + part, 1.0), max(wanted, 0) / lux
                    gains[zone][i] = replace(gain, dimming=total, full_daylight=full)
            what = "Dimming by daylight: from the room's mean daylight, without glare control"
            notes.add("assumed", what, control.name, code="daylighting")


def _share(point: Entry) -> float:
    field = next((name for name in point.fields if name.startswith("fraction_of_")), "")
    return point.share(field, 1.0)


def _lux_per_irradiance(surfaces: Sequence[Surface]) -> float:
    """The mean illuminance [lx] for each W/m² of global horizontal irradiance."""
    apertures = sum(
        opening.area * (opening.construction.shgc or 0) * ON_WINDOW[surface.kind]
        for surface in surfaces
        for opening in surface.openings
        if surface.boundary == "outdoors" and opening.construction
    )
    bounds = sum(surface.area for surface in surfaces if surface.vertices is not None)
    return EFFICACY * LIGHT_PER_SHGC * apertures / (ABSORBED * bounds) if apertures else 0.0
