"""EnergyPlus's walls, floors, roofs and internal mass, and what lies behind each."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from buildingreduce.domain.envelope.description import Boundary, Kind, Opening, Surface
from buildingreduce.domain.envelope.geometry import SMALLEST_AREA, polygon_area
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.energyplus.assignments import Assignments
from buildingreduce.files.importers.energyplus.constructions import Constructions
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.openings import OPENINGS, opening_kind, read_opening
from buildingreduce.files.importers.energyplus.placement import Placement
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
BEHIND = "outside_boundary_condition_object"
ADIABATIC = "Adiabatic surfaces, and those that face their own zone: mass only, and no wall"


class Face(NamedTuple):
    zone: Entry
    space: str  # its folded name, or ""
    surface: Surface


class SurfaceReader:
    def __init__(self, model: Model, zoning: Zoning, notes: Notes) -> None:
        self._model, self._zoning, self._notes = model, zoning, notes
        self._constructions = Constructions(model, notes)
        self._assignments = Assignments(model)
        self._placement = Placement(model)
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
        boundary, behind = self._boundary(entry)
        vertices = self._placement.vertices(entry, zone, kind)
        area = polygon_area(vertices)
        if area < SMALLEST_AREA:
            self._notes.add("skipped", "Surfaces with no area, and their openings", entry.name)
            return
        construction = self._constructions.find(self._assignments.of_surface(entry, kind, boundary))
        openings = tuple(self._openings_of(entry, boundary))
        other = self._zoning.zone_of(behind) if behind else zone
        if other is zone and boundary in ("zone", "adiabatic"):
            boundary = "adiabatic"
            self._notes.add("assumed", ADIABATIC, entry.name)
        surface = Surface(
            entry.name, kind, boundary, area, construction, vertices, other.name, openings
        )
        yield Face(zone, entry.word("space_name"), surface)
        if behind and behind.type in ("Zone", "Space"):
            space = behind.key if behind.type == "Space" else ""
            yield Face(other, space, surface.mirrored(zone.name))

    def _openings_of(self, base: Entry, boundary: Boundary) -> Iterator[Opening]:
        for entry in self._openings[base]:
            kind = opening_kind(entry)
            if kind.startswith("tubular"):
                self._notes.add("not modelled", "Tubular daylighting devices", entry.name)
                continue
            name = self._assignments.of_opening(entry, kind, base, boundary)
            frame = None
            if entry.word("frame_and_divider_name") and boundary == "outdoors":
                frame = entry.refers_to("frame_and_divider_name", self._frames, "frame")
            construction = self._constructions.find(name)
            yield read_opening(entry, construction, frame, self._placement.starts_across)

    def _boundary(self, entry: Entry) -> tuple[Boundary, Entry | None]:
        """What lies behind a surface, with the surface, space or zone if it names one."""
        condition = SURFACES[entry.type][1] or entry.word("outside_boundary_condition")
        if condition == "interzone":
            places = {"surface": self._surfaces, "zone": self._zoning.zones}
            places["space"] = self._zoning.spaces
            condition = next((c for c in places if entry.word(BEHIND) in places[c]), "surface")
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
        if condition in ("ground", "groundfcfactormethod"):
            return "ground", None
        if condition == "foundation" or condition.startswith(("groundslab", "groundbasement")):
            what = (
                "Soil and edge insulation of foundations: the outer face is at ground temperature"
            )
            self._notes.add("not modelled", what, entry.name)
            return "ground", None
        if condition not in ("othersidecoefficients", "othersideconditionsmodel"):
            entry.refuse(
                f'"{entry.text("outside_boundary_condition")}" is not an outside boundary '
                "condition. Mend it, or see whether the Version matches the file."
            )
        boundary = self._other_side(entry, condition)
        what = f"Other-side conditions: taken as {boundary}"
        self._notes.add("assumed", what, entry.name)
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
