"""A fitted floorplan, what changed in it, and how sure that is."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from buildingreduce.calibration.heat_loss import heat_loss, heat_loss_slopes
from buildingreduce.calibration.solver import Fit
from buildingreduce.calibration.uncertainty import Uncertainty, unlogged_heat_width
from buildingreduce.calibration.values import SCALED_GAINS, WALLS
from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building

Told = Literal["well", "roughly", "no"]
WELL, ROUGHLY = 1.25, 2.0  # the factors within which a value's 90% interval lies


class Change(NamedTuple):
    """One fitted value, in SI."""

    room: str
    other_room: str  # for a wall
    field: str
    before: float  # NaN for one that the fit added
    after: float
    low: float  # of its 90% interval
    high: float

    @property
    def told(self) -> Told:
        """Whether the log could tell it."""
        factor = self.high / self.after
        return "well" if factor <= WELL else "roughly" if factor <= ROUGHLY else "no"


class HeatLoss(NamedTuple):
    """[W/K]."""

    before: float
    after: float
    low: float  # of its 90% interval
    high: float


@dataclass(frozen=True, eq=False)
class Fitted:
    building: Building
    additions: tuple[str, ...]
    changes: tuple[Change, ...]
    heat_loss: HeatLoss

    @classmethod
    def of(cls, plan: Building, fit: Fit) -> "Fitted":
        structure, uncertainty = fit.problem.structure, Uncertainty.of(fit)
        building = _with_operation(fit.point.building, plan, fit)
        loss = heat_loss(building)
        slopes = heat_loss_slopes(structure, building) / (loss or 1)
        width = max(_factors(uncertainty, slopes[None])[0], 1 + unlogged_heat_width(fit))
        widths = _factors(uncertainty, np.eye(len(slopes)))
        changes = []
        for (field, place, *_), size, factor in zip(
            structure.values, fit.sizes.tolist(), widths, strict=True
        ):
            rooms = building.wall_rooms[place] if field == WALLS else [place]
            names = [*(building.rooms[room] for room in rooms), ""][:2]
            planned = np.ones(place + 1) if field in SCALED_GAINS else getattr(plan, field)
            before = float(planned[place]) if place < len(planned) and planned[place] else np.nan
            changes.append(
                Change(names[0], names[1], field, before, size, size / factor, size * factor)
            )
        interval = HeatLoss(heat_loss(plan), loss, loss / width, loss * width)
        return cls(building, structure.additions, tuple(changes), interval)


def _factors(uncertainty: Uncertainty, slopes: FloatArray) -> list[float]:
    return np.exp(np.minimum(uncertainty.half_widths(slopes), 20)).tolist()


def _with_operation(building: Building, plan: Building, fit: Fit) -> Building:
    """With the floorplan's operation, whose loads and windows take the fitted factors."""
    operation, sizes = plan.operation, fit.sizes
    for table, column in SCALED_GAINS.items():
        indices, rooms = fit.problem.structure.by_field.get(table, ([], []))
        factors = {plan.rooms[r]: float(sizes[i]) for i, r in zip(indices, rooms, strict=True)}
        if operation and factors:
            rows = [
                replace(row, **{column: getattr(row, column) * factors.get(row.room, 1)})
                for row in getattr(operation, table)
            ]
            operation = replace(operation, **{table: rows})  # type: ignore[arg-type]
    return replace(building, operation=operation, warnings=())
