"""What lies behind floors and walls on the ground: its temperature, and any soil between."""

import math
from dataclasses import replace

import numpy as np

from buildingreduce.domain.envelope import fabric
from buildingreduce.domain.envelope.description import UNDER_SLAB, UNDISTURBED, Surface
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.operation.dates import day_number
from buildingreduce.domain.weather.days import MONTHS
from buildingreduce.files.importers.energyplus.constructions import Constructions, soil_behind_wall
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.schedules import Schedules

BEHIND = "outside_boundary_condition_object"
SOIL_CONDUCTIVITY = 1.73  # W/(m·K), Kiva's default
WALL_THICKNESS = 0.3  # m, of the wall on a slab's edge
HOTTEST = 100.0  # °C


class Ground:
    def __init__(
        self, model: Model, constructions: Constructions, schedules: Schedules, notes: Notes
    ) -> None:
        self._model, self._constructions, self._schedules = model, constructions, schedules
        self._notes = notes
        self._under_slab = _monthly(model, "BuildingSurface", 18.0)
        self._f_factor = _monthly(model, "FCfactorMethod", 13.0)
        self._foundations = model.first_named("Foundation:Kiva")
        self._coefficients = model.first_named("SurfaceProperty:OtherSideCoefficients")
        exposed = model.all("SurfaceProperty:ExposedFoundationPerimeter")
        self._perimeters = {entry.word("surface_name"): entry for entry in exposed}

    def under(self, surface: Surface, entry: Entry, condition: str) -> Surface:
        """The surface with the temperature that lies behind it, for each month."""
        if condition == "groundfcfactormethod" and self._f_factor:
            return replace(surface, ground_temperature=self._f_factor)
        if condition in ("groundfcfactormethod", "foundation"):
            what = "Floors and walls whose U-value holds the soil: the weather's ground is behind"
            self._notes.add("assumed", what, surface.name, code="undisturbed-ground")
            with self._model.tolerating():
                surface = self._with_soil(surface, entry) if condition == "foundation" else surface
            return replace(surface, ground_temperature=UNDISTURBED)
        if condition == "othersidecoefficients":
            return replace(surface, ground_temperature=self._other_side(entry))
        if condition != "ground":
            what = "Ground domains and preprocessors: the temperature under the slab stands in"
            self._notes.add("not modelled", what, surface.name, code="ground-domain")
        if not self._under_slab:
            what = f"No ground temperature: {UNDER_SLAB[0]:g} °C under the slab, as in EnergyPlus"
            self._notes.add("filled in", what, surface.name, code="default-ground")
        return replace(surface, ground_temperature=self._under_slab or UNDER_SLAB)

    def _other_side(self, entry: Entry) -> tuple[float, ...]:
        side = entry.refers_to(BEHIND, self._coefficients, "set of other-side coefficients")
        weight = side.number("constant_temperature_coefficient", 1.0)
        if side.number("ground_temperature_coefficient", 0.0) >= weight:
            return self._under_slab or UNDER_SLAB
        fixed = side.number("constant_temperature", 0.0)
        schedule = self._schedules.of(side, "constant_temperature_schedule_name", fixed)
        days = schedule.profiles.mean(axis=1)[schedule.choice[:, :7]].mean(axis=1)
        months = np.split(days, [day_number(month, 1) for month in range(2, 13)])
        return tuple(round(float(month.mean()), 6) for month in months)

    def _with_soil(self, surface: Surface, entry: Entry) -> Surface:
        """Kiva's foundation, with the soil as a resistance."""
        construction = surface.construction
        if construction is None or surface.vertices is None:
            return surface
        what = "Kiva foundations: a steady U-value with the soil, by ISO 13370"
        self._notes.add("assumed", what, surface.name, code="kiva")
        kiva = entry.refers_to(BEHIND, self._foundations, "foundation")
        own = 1 / fabric.u_value(construction, surface.kind, "ground")
        if surface.kind == "floor":
            u_value = self._slab(kiva, own, surface.area, self._perimeter(surface, entry))
        else:
            height = max(float(np.ptp(surface.vertices[:, 2])), 0.01)
            for side in ("interior", "exterior"):
                added, depth = self._insulation(kiva, f"{side}_vertical", "depth")
                # Where it reaches only part of the way down, the two parts conduct side by side.
                bare, covered = own + soil_behind_wall(height), min(depth / height, 1.0)
                own += 1 / (covered / (bare + added) + (1 - covered) / bare) - bare
            u_value = 1 / (own + soil_behind_wall(height))
        return replace(surface, construction=replace(construction, u_value=u_value))

    def _slab(self, kiva: Entry, own: float, area: float, perimeter: float) -> float:
        """ISO 13370's slab on the ground, with its best strip of edge insulation [W/(m²·K)]."""
        if not perimeter:
            return 0.0
        soil = self._model.one("Foundation:Kiva:Settings").positive(
            "soil_conductivity", SOIL_CONDUCTIVITY
        )
        span, depth = 2 * area / perimeter, WALL_THICKNESS + soil * (own + fabric.OUTSIDE_FILM)

        def uniform(depth: float) -> float:
            if depth >= span:
                return soil / (0.457 * span + depth)
            return 2 * soil / (math.pi * span + depth) * math.log1p(math.pi * span / depth)

        saved, most = 0.0, 0.0
        for side in ("interior", "exterior"):
            for way, extent, factor in (("horizontal", "width", 1), ("vertical", "depth", 2)):
                added, reach = self._insulation(kiva, f"{side}_{way}", extent)
                ratio = (1 + factor * reach / depth) / (1 + factor * reach / (depth + soil * added))
                saved, most = max(saved, soil / math.pi * math.log(ratio)), max(most, added)
        return max(uniform(depth) - 2 * saved / span, uniform(depth + soil * most))

    def _insulation(self, kiva: Entry, place: str, extent: str) -> tuple[float, float]:
        """Its resistance [m²K/W], and how far it reaches [m]."""
        if not kiva.text(f"{place}_insulation_material_name"):
            return 0.0, 0.0
        layer = self._constructions.material(kiva, f"{place}_insulation_material_name")
        return layer.resistance, kiva.stated(f"{place}_insulation_{extent}")

    def _perimeter(self, surface: Surface, entry: Entry) -> float:
        """The exposed length of a floor's edge [m]."""
        assert surface.vertices is not None
        edges = np.linalg.norm(np.roll(surface.vertices, -1, axis=0) - surface.vertices, axis=1)
        given = self._perimeters.get(entry.key, Entry("", "", ""))
        method = given.word("exposed_perimeter_calculation_method")
        if method == "totalexposedperimeter":
            return given.number("total_exposed_perimeter", least=0)
        if method == "bysegment":
            exposed = [row.word("surface_segment_exposed") == "yes" for row in given.each()]
            return float(sum(edge for edge, is_so in zip(edges, exposed, strict=False) if is_so))
        return float(edges.sum()) * given.share("exposed_perimeter_fraction", 1.0)


def _monthly(model: Model, kind: str, blank: float) -> tuple[float, ...]:
    """The model's temperatures of this kind [°C], or none."""
    for entry in model.all(f"Site:GroundTemperature:{kind}"):
        with model.tolerating():
            months = tuple(entry.number(f"{m}_ground_temperature", blank, -60) for m in MONTHS)
            if max(months) >= HOTTEST - 1:
                entry.refuse(f"{max(months):g} is not a ground temperature. Give it in °C.")
            return months
    return ()
