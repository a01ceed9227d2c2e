"""The construction that a surface names, or else takes from a ConstructionAssignmentSet."""

from buildingreduce.domain.envelope.description import Boundary, Kind
from buildingreduce.files.importers.energyplus.objects import Entry, Model

SIDES: dict[Boundary, str] = {
    "outdoors": "exterior",
    "zone": "interior",
    "ground": "ground_contact",
}
OPENING_SLOTS = {
    "operablewindow": "operable_window",
    "door": "door",
    "glassdoor": "glass_door",
    "overheaddoor": "overhead_door",
    "skylight": "skylight",
}


class Assignments:
    def __init__(self, model: Model) -> None:
        self._building = model.one("Building")
        self._spaces = model.named("Space")
        self._sets = model.named("ConstructionAssignmentSet")
        self._surfaces = model.named("SurfaceConstructionAssignments")
        self._openings = model.named("SubSurfaceConstructionAssignments")

    def of_surface(self, surface: Entry, kind: Kind, boundary: Boundary) -> str:
        if surface.type == "InternalMass":
            return self._find(surface, surface, "interior_partition")
        if boundary == "adiabatic":
            return self._find(surface, surface, "adiabatic_surface")
        slot = "roof_ceiling" if kind == "ceiling" else kind
        return self._find(surface, surface, slot, f"{SIDES[boundary]}_surface")

    def of_opening(self, opening: Entry, kind: str, base: Entry, boundary: Boundary) -> str:
        side = "exterior" if boundary == "outdoors" else "interior"
        slot = OPENING_SLOTS.get(kind, "fixed_window")
        return self._find(opening, base, slot, f"{side}_subsurface")

    def _find(self, entry: Entry, base: Entry, slot: str, group: str = "") -> str:
        """The entry's own construction comes first, then its space's, then the building's."""
        names = [entry.text("construction_name")]
        for owner in (self._spaces.get(base.word("space_name")), self._building):
            holder = owner and self._sets.get(owner.word("construction_assignment_set_name"))
            if holder and group:
                groups = self._surfaces if entry is base else self._openings
                holder = groups.get(holder.word(f"{group}_construction_assignments_name"))
            if holder:
                names.append(holder.text(f"{slot}_construction_name"))
        return next(filter(None, names), "")
