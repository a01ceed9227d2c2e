"""The original rooms that a reduced floorplan stands for, since logs name those."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from buildingreduce.domain.attachments import attachments
from buildingreduce.domain.building import Building
from buildingreduce.domain.operation.conditions import has_thermostat


class Member(NamedTuple):
    room: str
    cluster: str
    area: float  # of its floor [m²]; NaN where unknown
    thermostat: bool


@dataclass(frozen=True)
class Members:
    """One row for each original room. A floorplan that is not reduced has none."""

    rows: tuple[Member, ...] = ()

    @classmethod
    def of(cls, full: Building, clusters: Mapping[str, str]) -> "Members":
        """From the full building, and the reduced room of each of its rooms."""
        area = full.known_area * ~attachments(full)
        each = zip(full.rooms, area.tolist(), has_thermostat(full).tolist(), strict=True)
        return cls(tuple(Member(room, clusters[room], area, held) for room, area, held in each))

    @property
    def clusters(self) -> dict[str, str]:
        return {row.room: row.cluster for row in self.rows}
