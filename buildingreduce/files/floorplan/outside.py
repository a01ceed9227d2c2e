"""The words by which a wall faces outdoors or the ground, in place of another room."""

import re
from functools import lru_cache

from buildingreduce.domain.building import Building
from buildingreduce.domain.errors import listed
from buildingreduce.domain.names import folded
from buildingreduce.domain.room import BOUNDARY_PATHS, leak
from buildingreduce.files.tables.table import Table

_OTHER_WORDS = {
    "outdoor": "outdoors outside exterior external ambient outdoorair outsideair externalair ext",
    "ground": "soil earth",
}
_BOUNDARIES = {
    word: i
    for i, path in reversed([*enumerate(BOUNDARY_PATHS)])  # a boundary's first path takes them
    for word in (path.boundary, *_OTHER_WORDS.get(path.boundary, "").split())
}
# These may well name a perimeter zone or a storey.
_ALSO_ROOMS = ("exterior", "external", "ext", "ground", "earth")


def _word(name: str) -> str:
    return re.sub(r"[\s_.<>()\[\]-]", "", folded(name))


@lru_cache(maxsize=256)
def boundary_of(name: str) -> int | None:
    """The index in BOUNDARY_PATHS of the boundary that this is a word for."""
    return _BOUNDARIES.get(_word(name))


def is_outside(name: str) -> bool:
    return len(name) < 20 and boundary_of(name) is not None


def warn_of_outside_rooms(table: Table, building: Building) -> None:
    """A room that stands for outdoors warms up with the building, and so hides its heat loss."""
    text = "\n".join(building.rooms).lower()
    if not any(start in text for start in {word[:3] for word in _BOUNDARIES}):
        return
    is_real = building.has_mass & (leak(building.room_values) > 0) & (building.area > 0)
    suspects = [
        i
        for i, room in enumerate(building.rooms)
        if is_outside(room) and not (is_real[i] and _word(room) in _ALSO_ROOMS)
    ]
    names = [building.rooms[i] for i in suspects]
    if names:
        table.findings.warn(
            "outside-as-room",
            f"{table.place([table.rows[i] for i in suspects])}: {listed(names)} "
            f"{'are read as rooms' if names[1:] else 'is read as a room'} of the building, so "
            "no heat leaves the building through the walls that face there. Delete each row that "
            "stands for what lies outside, and leave the walls as they are. Rename a real room.",
            names,
        )
