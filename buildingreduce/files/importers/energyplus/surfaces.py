"""EnergyPlus's walls, floors, roofs and internal mass, and what lies behind each."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.description import Boundary, Kind, Opening, Surface
from buildingreduce.domain.envelope.geometry import SMALLEST_AREA, polygon_area
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.energyplus.assignments import Assignments
from buildingreduce.files.importers.energyplus.constructions import Constructions
from buildingreduce.files.importers.energyplus.ground import BEHIND, Ground
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.openings import OPENINGS, opening_kind, read_opening
from buildingreduce.files.importers.energyplus.operation.schedules import Schedules
from buildingreduce.files.importers.energyplus.placement import Placement, facing_as
from buildingreduce.files.importers.energyplus.zoning import Zoning

# Each type, with the surface type and the boundary condition that it implies.
SURFACES = {
    "BuildingSurface:Detailed": ("", ""),
    "Wall:Detailed": ("wall", ""),
    "RoofCeiling:Detailed": ("roof", ""),
    "Floor:Detailed": ("floor", ""),
    "Wall:Exterior": ("wall", "outdoors"),
    "Wall:Adiabatic": ("wall", "adiabatic"),
    "Wall:Underground": ("wall", "ground"),
    "Wall:Interzone": ("wall", "interzone"),
    "Roof": ("roof", "outdoors"),
    "Ceiling:Adiabatic": ("ceiling", "adiabatic"),
    "Ceiling:Interzone": ("ceiling", "interzone"),
    "Floor:GroundContact": ("floor", "ground"),
    "Floor:Adiabatic": ("floor", "adiabatic"),
    "Floor:Interzone": ("floor", "interzone"),
}
KINDS: dict[str, Kind] = {"wall": "wall", "floor": "floor", "roof": "ceiling", "ceiling": "ceiling"}
GROUND_METHODS = ("groundfcfactormethod", "groundslab", "groundbasement")
ADIABATIC = "Adiabatic surfaces, and those that face their own zone: mass only, and no wall"


class Face(NamedTuple):
    zone: Entry
    space: str  # its folded name, or ""
    surface: Surface
    is_exterior: bool = False  # as EnergyPlus counts it for infiltration


class SurfaceReader:
    def __init__(
        self,
        model: Model,
        zoning: Zoning,
        constructions: Constructions,
        schedules: Schedules,
        notes: Notes,
    ) -> None:
        self._model, self._zoning, self._notes = model, zoning, notes
        self._constructions = constructions
        self._ground = Ground(model, constructions, schedules, notes)
        self._assignments = Assignments(model)
        self.placement = Placement(model, notes)
        self.opening_polygons: dict[str, FloatArray] = {}  # by folded name
        self._surfaces = model.named(*SURFACES)
        self._frames = model.named("WindowProperty:FrameAndDivider")
        self._coefficients = model.named("SurfaceProperty:OtherSideCoefficients")
        self._side_models = model.named("SurfaceProperty:OtherSideConditionsModel")
        self._openings = defaultdict(list)
        for opening in model.named(*OPENINGS).values():
            base = opening.refers_to("building_surface_name", self._surfaces, "surface")
            self._openings[base].append(opening)

    def faces(self) -> Iterator[Face]:
        for entry in self._surfaces.values():
            yield from self._faces_of(entry)
        for entry in self._model.named("InternalMass").values():
            with self._model.tolerating():
                yield from self._internal_mass(entry)

    def zone_behind(self, shade: Entry) -> Entry:
        return self._zoning.zone_of(shade.refers_to("base_surface_name", self._surfaces, "surface"))

    def _internal_mass(self, entry: Entry) -> Iterator[Face]:
        name = self._assignments.of_surface(entry, "wall", "adiabatic")
        area = entry.number("surface_area", least=0)
        mass = Surface(entry.name, "wall", "adiabatic", area, self._constructions.find(name))
        for place in self._zoning.served_by(entry):
            yield Face(self._zoning.zone_of(place), "", mass)

    def _faces_of(self, entry: Entry) -> Iterator[Face]:
        zone = self._zoning.zone_of(entry)
        kind = KINDS.get(SURFACES[entry.type][0] or entry.word("surface_type"))
        if kind is None:
            entry.refuse(
                f'the surface type is "{entry.text("surface_type")}". Write Wall, Floor, Roof or '
                "Ceiling."
            )
        condition = self._condition(entry)
        boundary, behind = self._boundary(entry, condition)
        vertices = self.placement.vertices(entry, zone, kind)
        area = polygon_area(vertices)
        if area < SMALLEST_AREA:
            what = "Surfaces with no area, and their openings"
            self._notes.add("skipped", what, entry.name, code="no-area")
            return
        construction = self._constructions.find(self._assignments.of_surface(entry, kind, boundary))
        openings = tuple(self._openings_of(entry, boundary, vertices))
        other = self._zoning.zone_of(behind) if behind else zone
        if other is zone and boundary in ("zone", "adiabatic"):
            boundary = "adiabatic"
            self._notes.add("assumed", ADIABATIC, entry.name, code="adiabatic")
        surface = Surface(
            entry.name,
            kind,
            boundary,
            area,
            construction,
            vertices,
            other.name,
            openings,
            exposed_to_sun=condition == "outdoors" and entry.word("sun_exposure") != "nosun",
        )
        if boundary == "ground":
            surface = self._ground.under(surface, entry, condition)
        is_exterior = condition in ("outdoors", "othersideconditionsmodel")
        yield Face(zone, entry.word("space_name"), surface, is_exterior)
        if behind and behind.type in ("Zone", "Space"):
            space = behind.key if behind.type == "Space" else ""
            yield Face(other, space, surface.mirrored(zone.name))

    def _openings_of(self, base: Entry, boundary: Boundary, plane: FloatArray) -> Iterator[Opening]:
        for entry in self._openings[base]:
            kind = opening_kind(entry)
            if kind.startswith("tubular"):
                what = "Tubular daylighting devices"
                self._notes.add("not modelled", what, entry.name, code="tubular-daylighting")
                continue
            name = self._assignments.of_opening(entry, kind, base, boundary)
            frame = None
            if entry.word("frame_and_divider_name") and boundary == "outdoors":
                frame = entry.refers_to("frame_and_divider_name", self._frames, "frame")
            construction = self._constructions.find(name)
            with self._model.tolerating():
                written = self.placement.opening(entry, self._zoning.zone_of(base), plane)
                across = self.placement.starts_across
                opening = read_opening(entry, written, construction, None, across)
                with self._model.tolerating():
                    opening = read_opening(entry, written, construction, frame, across)
                if opening.area > SMALLEST_AREA:
                    self.opening_polygons[entry.key] = polygon = facing_as(written, plane)
                    yield replace(opening, vertices=polygon)

    def _condition(self, entry: Entry) -> str:
        condition = SURFACES[entry.type][1] or entry.word("outside_boundary_condition")
        if condition == "interzone":
            places = {"surface": self._surfaces, "zone": self._zoning.zones}
            places["space"] = self._zoning.spaces
            return next((c for c in places if entry.word(BEHIND) in places[c]), "surface")
        # The simple objects have no field for it, so their construction tells.
        if condition == "ground" and self._constructions.holds_soil(
            entry.word("construction_name")
        ):
            return "groundfcfactormethod"
        return condition

    def _boundary(self, entry: Entry, condition: str) -> tuple[Boundary, Entry | None]:
        """What lies behind a surface, with the surface, space or zone if it names one."""
        if condition == "outdoors":
            return "outdoors", None
        if condition == "adiabatic" or (condition == "surface" and not entry.word(BEHIND)):
            return "adiabatic", None
        if condition == "surface":
            return "zone", entry.refers_to(BEHIND, self._surfaces, "surface")
        if condition == "zone":
            return "zone", entry.refers_to(BEHIND, self._zoning.zones, "zone")
        if condition == "space":
            return "zone", entry.refers_to(BEHIND, self._zoning.spaces, "space")
        if condition in ("ground", "foundation") or condition.startswith(GROUND_METHODS):
            return "ground", None
        if condition not in ("othersidecoefficients", "othersideconditionsmodel"):
            entry.refuse(
                f'"{entry.text("outside_boundary_condition")}" is not an outside boundary '
                "condition. Write Outdoors, Ground, Surface, Zone or Adiabatic, or see whether the "
                "Version matches the file."
            )
        boundary = self._other_side(entry, condition)
        what = f"Other-side conditions: taken as {boundary}"
        self._notes.add("assumed", what, entry.name, code="other-side")
        return boundary, None

    def _other_side(self, entry: Entry, condition: str) -> Boundary:
        """The nearest of our boundaries. A fixed or scheduled temperature counts as ground."""
        if condition == "othersideconditionsmodel":
            side = entry.refers_to(BEHIND, self._side_models, "other-side model")
            in_air = side.word("type_of_modeling") in ("", "gapconvectionradiation")
            return "outdoors" if in_air else "ground"
        side = entry.refers_to(BEHIND, self._coefficients, "set of other-side coefficients")
        weights: dict[Boundary, float] = {
            "outdoors": side.number("external_dry_bulb_temperature_coefficient", 0.0),
            "adiabatic": side.number("zone_air_temperature_coefficient", 0.0),
        }
        weights["ground"] = 1 - sum(weights.values())
        return max(weights, key=lambda boundary: weights[boundary])
